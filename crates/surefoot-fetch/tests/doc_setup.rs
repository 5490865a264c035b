/// Serves the examples in the docs, from loopback and past any proxy. Returns the base URL.
fn serve() -> String {
    use std::io::{BufRead, BufReader, Write};

    for name in ["HTTP_PROXY", "http_proxy", "ALL_PROXY", "all_proxy"] {
        // SAFETY: each example is a process of its own, and has started no thread yet.
        unsafe { std::env::remove_var(name) };
    }
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let site = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().map(Result::unwrap) {
            let lines = BufReader::new(&stream).lines().map(Result::unwrap);
            let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
            let status = match head.iter().any(|line| line.starts_with("if-none-match")) {
                _ if head[0].contains("/missing") => "404 Not Found",
                true => "304 Not Modified",
                false => "200 OK",
            };
            let rest = "Connection: close\r\nETag: \"1\"\r\nContent-Length: 5\r\n\r\nhello";
            stream.write_all(format!("HTTP/1.1 {status}\r\n{rest}").as_bytes()).unwrap();
        }
    });
    site
}

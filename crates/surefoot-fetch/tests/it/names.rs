//! Saving into a directory under a suggested name.

use std::{fs, thread};

use surefoot_fetch::{Failure, Fetch};
use surefoot_testkit::{Scratch, names};

use crate::server::{Reply, Server};
use crate::{direct, failure, noise};

/// The one name that `fetch` makes, inside the directory that it was given.
#[track_caller]
fn saved_as(fetch: Fetch) -> String {
    let outer = Scratch::new();
    let dir = outer.dir("inner");
    let path = fetch.durable(false).to_dir(&dir).unwrap().into_path();
    let [name] = names(&dir).try_into().unwrap();
    assert_eq!((path, outer.names()), (dir.join(&name), vec!["inner".to_owned()]));
    name
}

#[track_caller]
fn suggested(disposition: impl Into<Vec<u8>>) -> String {
    let value = disposition.into();
    saved_as(Server::new(move |_| Reply::ok("x").header("Content-Disposition", &value)).fetch())
}

#[test]
fn content_disposition_is_read_and_made_safe() {
    for (parameters, name) in [
        ("filename=a.txt", "a.txt"),
        ("FileName = \"a; b.txt\" ; size=1", "a; b.txt"),
        ("filename=two words.txt", "two words.txt"),
        (r#"filename="say \"hi\".txt""#, "say _hi_.txt"),
        (r#"note="; filename=wrong"; filename=right"#, "right"),
        ("filename=\"unclosed", "unclosed"),
        ("filename=100%25.txt", "100%25.txt"),
        ("filename=plain; filename*=UTF-8''%E2%82%AC%20rates", "€ rates"),
        ("filename*=iso-8859-1'en'%A3; filename=plain", "£"),
        ("filename*=UTF-8''%FF; filename=plain", "plain"),
        ("filename*=koi8-r''x; filename=plain", "plain"),
        ("filename=\"naïve.txt\"", "naïve.txt"),
        ("filename=../../up", "up"),
        ("filename=/abs/olute", "olute"),
        (r#"filename="C:\dir\x.txt""#, "x.txt"),
        ("filename*=UTF-8''..%2F..%5Cup", "up"),
        ("filename=C:x:stream", "C_x_stream"),
        ("filename=.bashrc", "bashrc"),
        ("filename=\" . a.exe . \"", "a.exe"),
        ("filename=CON", "_CON"),
        ("filename=nul.tar.gz", "_nul.tar.gz"),
        ("filename=\"com1 .txt\"", "_com1 .txt"),
        ("filename=console", "console"),
        ("filename*=UTF-8''a%00b%0Ac%1Bd%C2%85e", "a_b_c_d_e"),
        ("filename*=UTF-8''a%E2%80%AEgpj.exe", "a_gpj.exe"),
        ("filename=..", "file"),
        ("filename=dir/", "file"),
        ("filename=\"\"", "file"),
        ("", "file"),
    ] {
        assert_eq!(suggested(format!("attachment; {parameters}")), name, "{parameters}");
    }
    assert_eq!(suggested(b"filename=caf\xe9"), "café");
}

#[test]
fn a_long_name_keeps_its_extension() {
    let long = format!("attachment; filename={}.tar.gz", "€".repeat(300));
    assert_eq!(suggested(long), format!("{}.tar.gz", "€".repeat(82)));
    assert_eq!(suggested(format!("filename=a{}", ".b".repeat(300))).len(), 255);
}

#[test]
fn random_suggestions_are_safe() {
    let pieces =
        ["/", "\\", ".", "..", " ", "\"", ";", "=", "%2F", "%00", "'", "é", "nul", "a", ":"];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let start = rng.choice(["filename=", "filename=\"", "filename*=utf-8''"]).unwrap();
        let rest: String = (0..rng.usize(..8)).map(|_| rng.choice(pieces).unwrap()).collect();
        let name = suggested(format!("{start}{rest}"));
        assert!(!name.starts_with(['.', ' ']) && !name.ends_with(['.', ' ']), "{name:?}");
        assert!(!name.contains(['\\', ':', '"']) && name != "nul", "{name:?}");
    }
}

#[test]
fn otherwise_the_url_names_the_file() {
    let server = Server::new(|request| match &*request.path {
        "/latest" => Reply::redirect("/v2.zip?signature=1"),
        "/asked.zip" => Reply::redirect("/"),
        _ => Reply::ok("x"),
    });
    for (path, name) in [
        ("/a/b%20c.txt?x=/y#/z", "b c.txt"),
        ("/..%2F..%2Fup", "up"),
        ("/caf%E9", "café"),
        ("/latest", "v2.zip"),
        ("/asked.zip", "asked.zip"),
        ("/dir/", "download"),
        ("", "download"),
    ] {
        assert_eq!(saved_as(direct(server.url(path))), name, "{path}");
    }
}

#[test]
fn a_clash_is_numbered_even_in_a_race() {
    let (server, dir) = (Server::of("new"), Scratch::new());
    dir.file("a.tar.gz", "mine");
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| direct(server.url("/a.tar.gz")).to_dir(dir.path()).unwrap());
        }
    });
    assert_eq!(dir.names(), ["a-1.tar.gz", "a-2.tar.gz", "a-3.tar.gz", "a.tar.gz"]);
    let contents: Vec<String> = dir.names().iter().map(|name| dir.read(name)).collect();
    assert_eq!(contents, ["new", "new", "new", "mine"]);
}

#[test]
fn a_resume_remembers_the_name() {
    let server = Server::new(|request| {
        let reply = Reply::file(request, &noise(1, 1000), "\"v1\"");
        match request.number {
            0 => reply.header("Content-Disposition", "attachment; filename=real").cut_at(400),
            _ => reply,
        }
    });
    let dir = Scratch::new();
    assert_eq!(failure(server.fetch().max_retries(0).to_dir(dir.path())), Failure::Connection);
    assert_eq!(server.fetch().to_dir(dir.path()).unwrap().received(), 600);
    assert!(dir.names() == ["real"] && fs::read(dir.join("real")).unwrap() == noise(1, 1000));
}

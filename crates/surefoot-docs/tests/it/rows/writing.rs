//! Writing, appending, truncating and downloading.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::time::UNIX_EPOCH;

use super::fixture::*;

type Writer = fn(&Path, &str) -> surefoot::Result<()>;

/// Checks the permissions of a new file, and that parents are created only if they should be.
fn check_new_files(write: Writer, file_mode: u32, parent_mode: Option<u32>) -> Result<()> {
    surefoot_testkit::unix::set_umask(0);
    write(p("new"), "1")?;
    assert_eq!((read("new"), mode("new")), ("1".into(), file_mode));
    if let Some(parent_mode) = parent_mode {
        write(p("a/b/new"), "1")?;
        assert_eq!(["a", "a/b"].map(mode), [parent_mode; 2]);
        fs::remove_dir_all("a")?;
    } else {
        fails!(NotFound, write(p("a/b/new"), "1"));
    }
    fs::remove_file("new")
}

#[test]
fn overwriting_keeps_permissions_and_follows_symlinks() {
    within(&["link -> f"], || {
        let writers: [(Writer, u32, Option<u32>); 6] = [
            (|path, bytes| row!("futil Overwrite"), 0o600, Some(0o700)),
            (|path, bytes| row!("gfile PutBytes"), 0o666, Some(0o777)),
            (|path, bytes| row!("ioutil WriteFile", mode = 0o640), 0o640, None),
            (|path, bytes| row!("ioutil WriteFile 2"), 0o666, None),
            (|path, bytes| row!("paths Path.WriteFile"), 0o644, None),
            (|path, bytes| row!("paths Path.WriteFile 2"), 0o666, None),
        ];
        for (write, file_mode, parent_mode) in writers {
            check_new_files(write, file_mode, parent_mode)?;
            fs::write("f", "old and longer")?;
            chmod("f", 0o654);
            fs::hard_link("f", "hard")?;
            write(p("link"), "new")?;
            assert_eq!((read("f"), mode("f")), ("new".into(), 0o654));
            assert_eq!(read("hard"), "old and longer");
            fs::remove_file("hard")?;
        }
        check_new_files(
            |path, bytes| row!("gfile DefaultPermOpen", mode = 0o604).overwrite(path, bytes),
            0o604,
            None,
        )?;
        row!("futil DefaultDirPerms").create_parents(true).overwrite("d/f", "")?;
        row!("futil DefaultDirPerms").overwrite("f", "")?;
        assert_eq!(["d", "d/f", "f"].map(mode), [0o700, 0o600, 0o600]);
        Ok(())
    });
}

#[test]
fn appending() {
    within(&[], || {
        let writers: [(Writer, u32, Option<u32>); 3] = [
            (|path, bytes| row!("futil Append"), 0o644, None),
            (|path, bytes| row!("gfile PutBytesAppend"), 0o666, Some(0o777)),
            (|path, bytes| row!("paths Path.Append 2"), 0o666, None),
        ];
        for (append, file_mode, parent_mode) in writers {
            check_new_files(append, file_mode, parent_mode)?;
            fs::write("f", "a\r\n")?;
            append(p("f"), "b\n")?;
            assert_eq!(read("f"), "a\r\nb\n");
        }
        Ok(())
    });
}

#[test]
fn touching_and_truncating() {
    within(&["f=content"], || {
        let path = p("f");
        path.set_times(UNIX_EPOCH, UNIX_EPOCH)?;
        row!("futil Touch")?;
        assert_ne!(path.metadata()?.modified()?, UNIX_EPOCH);
        row!("futil Touch", path = p("a/b"))?;
        row!("futil Touch 2", path = p("c"))?;
        assert_eq!(["f", "a", "a/b", "c"].map(mode), [0o644, 0o700, 0o600, 0o644]);

        fs::hard_link("f", "hard")?;
        row!("gfile Truncate", len = 3)?;
        row!("paths Path.Truncate")?;
        assert_eq!([read("f"), read("hard")], ["", "con"]);
        row!("paths Path.Truncate 2", path = p("hard"))?;
        fails!(NotFound, row!("paths Path.Truncate 2", path = p("new")));
        row!("paths Path.Truncate", path = p("new"))?;
        assert_eq!([read("hard"), read("new")], ["", ""]);
        Ok(())
    });
}

/// Answers one request on a loopback port, and returns the URL.
fn serve(status: &'static str, body: &'static str) -> Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let url = format!("http://{}/", listener.local_addr()?);
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
        let length = body.len();
        write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {length}\r\n\r\n{body}").unwrap();
    });
    Ok(url)
}

#[test]
fn downloading() {
    printed_within(&["local=from a file"], &[("NO_PROXY", "*"), ("no_proxy", "*")], || {
        let path = p("f");
        row!("futil Fetch", url = serve("200 OK", "first")?)?;
        let error = row!("futil Fetch", url = serve("404 Not Found", "page")?).unwrap_err();
        assert!(error.to_string().contains("404 Not Found"), "{error}");
        assert_eq!((read(path), mode(path)), ("first".into(), 0o644));
        chmod(path, 0o400);
        row!("futil Replace", url = serve("200 OK", "second")?)?;
        assert_eq!((read(path), mode(path)), ("second".into(), 0o400));
        row!("futil Replace 2", from = p("local"))?;
        assert_eq!((read(path), mode(path)), ("from a file".into(), 0o400));
        assert_eq!(names("."), ["f", "local"]);
        Ok(())
    });
}

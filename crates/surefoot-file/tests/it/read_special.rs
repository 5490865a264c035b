//! Pipes, devices and files that misstate their size.

use std::fs::File;
use std::io::ErrorKind::{FileTooLarge, InvalidData};
use std::io::Write;
use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use surefoot_file::{Lines, ReadOptions, head, read_range, read_text, read_until, tail};
use surefoot_testkit::Scratch;
use surefoot_testkit::unix::mkfifo;

use crate::saved::{MARKED, assert_fails};

/// Runs `read` on a pipe that gets `content` in pieces, and then stays open for up to `linger`.
/// Returns its result, and whether that came while the pipe was still open.
fn piped<T>(content: &[u8], linger: Duration, read: impl FnOnce(&Path) -> T) -> (T, bool) {
    let dir = Scratch::new();
    let path = &dir.join("pipe");
    mkfifo(path);
    let (done, wait) = mpsc::channel();
    thread::scope(|scope| {
        let writer = scope.spawn(move || {
            let mut pipe = File::options().write(true).open(path).unwrap();
            // The reader may have all that it wants, and be gone.
            let _ = content.chunks(content.len() / 50 + 1).try_for_each(|piece| {
                thread::sleep(Duration::from_micros(200));
                pipe.write_all(piece)
            });
            wait.recv_timeout(linger).is_ok()
        });
        let result = read(path);
        let _ = done.send(());
        (result, writer.join().unwrap())
    })
}

fn closed<T>(content: &[u8], read: impl FnOnce(&Path) -> T) -> T {
    piped(content, Duration::ZERO, read).0
}

#[test]
fn a_pipe_is_read_like_a_file() {
    for save in MARKED {
        for end in ["\n", "\r\n", "\r"] {
            let content = save(&["é", "", "😊", "z", ""].join(end));
            assert_eq!(closed(&content, |path| head(path, 9).unwrap()), ["é", "", "😊", "z"]);
            assert_eq!(closed(&content, |path| tail(path, 2).unwrap()), ["😊", "z"]);
        }
    }
    let numbers: String = (0..30_000).map(|number| format!("{number}\r")).collect();
    assert_eq!(closed(numbers.as_bytes(), |path| tail(path, 2).unwrap()), ["29998", "29999"]);
    assert_eq!(closed(b"\xFF\na\nb", |path| tail(path, 2).unwrap()), ["a", "b"]);
    assert!(
        closed(b"\xFF\na\xFF\nb", |path| tail(path, 2)).unwrap_err().to_string().contains("line 2")
    );
    assert_eq!(closed(b"abc", |path| read_text(path).unwrap()), "abc");
    assert_eq!(closed(b"abcdef", |path| read_range(path, 2..4).unwrap()), b"cd");
}

#[test]
fn a_live_pipe_is_not_waited_on_for_more_than_is_needed() {
    let long = Duration::from_secs(60);
    for save in MARKED {
        let (lines, early) = piped(&save("a\r\nb\r\n"), long, |path| head(path, 2).unwrap());
        assert!(lines == ["a", "b"] && early);
    }
    let old_mac = "line\r".repeat(14_000);
    let (lines, early) = piped(old_mac.as_bytes(), long, |path| head(path, 14_000).unwrap());
    assert!(lines.len() == 14_000 && early);
    assert_eq!(
        piped(b"a;b;", long, |path| read_until(path, b';', 2).unwrap()),
        (b"b;".into(), true)
    );
    assert!(piped(b"", long, |path| Lines::open(path).unwrap()).1);
}

#[test]
fn an_endless_device_is_an_error() {
    let zero = Path::new("/dev/zero");
    assert_fails(head(zero, 1), zero, InvalidData, &["line 1", "longer than"]);
    assert_fails(tail(zero, 1), zero, InvalidData, &["line 1", "longer than"]);
    assert_eq!(read_range(zero, 5..8).unwrap(), [0; 3]);
    assert!(tail("/dev/null", 1).unwrap().is_empty());

    let options = ReadOptions::new().max_size(1 << 20);
    let random = Path::new("/dev/urandom");
    assert_fails(options.tail(random, 1), random, FileTooLarge, &[]);
    assert_fails(options.read_text(zero), zero, FileTooLarge, &[]);
    assert_fails(options.find_byte(zero, 1, 0), zero, FileTooLarge, &[]);
    assert_fails(options.copy_to_writer(zero, std::io::sink()), zero, FileTooLarge, &[]);
}

#[cfg(target_os = "linux")]
#[test]
fn files_that_misstate_their_size() {
    // The first states no size, and the second a whole page. A container may lack the second.
    let paths = ["/proc/filesystems", "/sys/devices/system/cpu/online"].map(Path::new);
    for path in paths.into_iter().filter(|path| path.starts_with("/proc") || path.exists()) {
        let text = std::fs::read_to_string(path).unwrap();
        let want: Vec<&str> = text.lines().collect();
        crate::read_lines::assert_lines(&ReadOptions::new(), path, &want);
        assert_eq!(ReadOptions::new().max_size(text.len() as u64).read_text(path).unwrap(), text);
        assert_eq!(read_range(path, 1..).unwrap(), text.as_bytes()[1..]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let dir = Scratch::new();
    let path = dir.file(std::ffi::OsStr::from_bytes(b"caf\xE9"), b"a\n\xFF");
    assert_eq!(head(&path, 1).unwrap(), ["a"]);
    assert_fails(tail(&path, 1), &path, InvalidData, &[r"caf\xE9"]);
}

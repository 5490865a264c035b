//! The read cache reuses what has not changed, and nothing else.

use std::fs;
use std::io::ErrorKind::{FileTooLarge, InvalidData, IsADirectory, NotFound};
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use surefoot_file::{ReadCache, ReadOptions, set_modified};
use surefoot_testkit::Scratch;

use crate::saved::assert_fails;

/// Reads until the file has settled and is kept, and returns the kept content.
fn kept(cache: &ReadCache, path: &Path) -> Arc<[u8]> {
    let start = Instant::now();
    loop {
        let content = cache.read(path).unwrap();
        if Arc::ptr_eq(&content, &cache.read(path).unwrap()) {
            return content;
        }
        assert!(start.elapsed() < Duration::from_secs(60), "never kept");
        thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn rewrites_of_the_same_size_are_noticed_however_quick() {
    let (dir, cache) = (Scratch::new(), ReadCache::new());
    let path = dir.file("f", "old");
    kept(&cache, &path);
    for round in 100..400 {
        fs::write(&path, round.to_string()).unwrap();
        assert_eq!(cache.read_text(&path).unwrap(), round.to_string());
    }
}

#[test]
fn a_change_is_noticed_although_the_modification_time_is_the_same() {
    let (dir, cache) = (Scratch::new(), ReadCache::new());
    let (path, other) = (dir.file("f", "one"), dir.file("g", "two"));
    let modified = fs::metadata(&path).unwrap().modified().unwrap();
    set_modified(&other, modified).unwrap();
    kept(&cache, &path);
    fs::rename(&other, &path).unwrap();
    assert_eq!(*kept(&cache, &path), *b"two");
    if cfg!(unix) {
        fs::write(&path, "new").unwrap();
        set_modified(&path, modified).unwrap();
        assert_eq!(*cache.read(&path).unwrap(), *b"new");
    }
}

#[test]
fn a_miss_is_not_remembered_and_a_removal_is_noticed() {
    let (dir, cache) = (Scratch::new(), ReadCache::new());
    let path = dir.join("f");
    assert_fails(cache.read(&path), &path, NotFound, &[]);
    fs::write(&path, "here").unwrap();
    let content = kept(&cache, &path);
    assert_eq!(*content, *b"here");
    fs::remove_file(&path).unwrap();
    assert_fails(cache.read(&path), &path, NotFound, &[]);
    assert_eq!(Arc::strong_count(&content), 1);
    assert_fails(cache.read(dir.path()), dir.path(), IsADirectory, &[]);
}

#[test]
fn the_least_recently_used_file_makes_room() {
    let (dir, cache) = (Scratch::new(), ReadCache::new().max_size(25_000));
    let big = dir.file("big", [b'x'; 30_000]);
    let [a, b, c] = ["a", "b", "c"].map(|name| dir.file(name, [b'x'; 10_000]));
    let (in_a, in_b) = (kept(&cache, &a), kept(&cache, &b));
    kept(&cache, &a);
    let in_c = kept(&cache, &c);
    let in_big = cache.read(big).unwrap();
    assert_eq!([&in_a, &in_b, &in_c, &in_big].map(Arc::strong_count), [2, 1, 2, 1]);
    cache.clear();
    assert_eq!(Arc::strong_count(&in_a), 1);
}

#[test]
fn content_is_dropped_after_its_lifetime() {
    let dir = Scratch::new();
    let (path, other) = (dir.file("f", "x"), dir.file("g", "y"));
    let cache = ReadCache::new().lifetime(Duration::MAX);
    let content = kept(&cache, &path);
    let cache = cache.lifetime(Duration::from_millis(1));
    thread::sleep(Duration::from_millis(5));
    cache.read(other).unwrap();
    assert_eq!(Arc::strong_count(&content), 1);
    assert!(!Arc::ptr_eq(&content, &cache.read(&path).unwrap()));
}

#[test]
fn text_and_limits_follow_the_read_options() {
    fn shareable<T: Send + Sync + std::fmt::Debug>(value: T) -> T {
        value
    }
    let dir = Scratch::new();
    let path = dir.file("f", b"\xEF\xBB\xBFa\xFF");
    assert_fails(shareable(ReadCache::new()).read_text(&path), &path, InvalidData, &["byte 4"]);
    let with = |options| ReadCache::new().options(options);
    assert_eq!(with(ReadOptions::new().lossy(true)).read_text(&path).unwrap(), "a\u{FFFD}");
    assert_fails(with(ReadOptions::new().max_size(4)).read(&path), &path, FileTooLarge, &[]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_misstates_its_size_is_read_every_time() {
    let (cache, path) = (ReadCache::new(), "/proc/self/status");
    cache.read(path).unwrap();
    thread::sleep(Duration::from_millis(100));
    assert_eq!(Arc::strong_count(&cache.read(path).unwrap()), 1);
}

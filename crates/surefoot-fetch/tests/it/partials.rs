//! The partial file and its record: their format, and what damage does.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::Stdio;
use std::thread;

use surefoot_fetch::Failure;
use surefoot_testkit::{Child, Scratch};

use crate::server::{Reply, Server};
use crate::sharing::pausing;
use crate::{AGES, assert_only, cutting_once, direct, failure, interrupt, noise, sha256};

const PART: &str = ".surefoot-762069bc07a6e1b5df123a5ae7bd91c1.part";
const RECORD: &str = ".surefoot-762069bc07a6e1b5df123a5ae7bd91c1.resume";

fn edit(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    fs::write(path, bytes).unwrap();
}

/// The hashes depend on the URL, so a proxy stands in for a fixed one.
#[test]
fn version_2_is_written_and_read_byte_for_byte() {
    const HEADER: &str = "surefoot-partial 2\n\
        url=d6a4c953db0429652ca5f0092e6d5bd5b1c3025e3181821ab74cd91a5214651e\n\
        source=713d33e333228b18222c2da32d03d61241c329a1f974fb66b071e7fb4cbffa1a\n\
        size=11\n\
        validator=\"v1\"\n\
        name=file\n\
        etag=\n\
        checksum=\n\
        lock=";
    let proxy = cutting_once(b"hello world", 5);
    let fetch = direct("http://me:pass@127.0.0.1:0/file?key=1#top").proxy(proxy.url(""));
    let (written, read) = (Scratch::new(), Scratch::new());
    let names =
        ["part", "resume"].map(|ext| format!(".surefoot-5164c330370c8d5bb6444209d72063e8.{ext}"));
    assert_eq!(failure(fetch.clone().max_retries(0).to_dir(written.path())), Failure::Connection);
    assert_eq!(written.names(), names);
    let record = written.read(&names[1]);
    let header = format!("{HEADER}{}\n", &record[HEADER.len()..][..32]);
    let crc = crc32fast::hash(format!("{header}hello").as_bytes());
    assert_eq!(record, format!("{header}0000000000000005 {crc:08x}\n"));

    read.file(&names[0], "hello");
    read.file(&names[1], format!("{HEADER}\n0000000000000005 b54fd460\n"));
    assert_eq!(fetch.to_dir(read.path()).unwrap().received(), 6);
    assert!(read.names() == ["file"] && read.read("file") == "hello world");
}

/// A partial that comes from another directory was written under another lock, as is one that
/// another machine of a cluster is still writing.
#[test]
#[cfg(unix)]
fn a_writer_that_no_lock_keeps_out_cannot_reach_the_target() {
    use std::os::unix::fs::FileExt;

    for resumes in [true, false] {
        let (server, first, dir) =
            (cutting_once(&noise(1, 1000), 400), Scratch::new(), Scratch::new());
        interrupt(&server, &first.join("out"));
        for name in [PART, RECORD] {
            fs::copy(first.join(name), dir.join(name)).unwrap();
        }
        let theirs = File::options().write(true).open(dir.join(PART)).unwrap();
        let fetch = if resumes { server.fetch() } else { direct(server.url("/other")) };
        let fetched =
            pausing(fetch, &dir.join("out"), || theirs.write_all_at(b"theirs", 400).unwrap());
        assert_eq!(fetched.unwrap().received(), if resumes { 600 } else { 1000 });
        theirs.write_all_at(b"theirs", 0).unwrap();
        assert_only(&dir, noise(1, 1000));
    }
}

#[test]
#[cfg(unix)]
fn a_partial_under_the_same_lock_is_not_copied() {
    use std::os::unix::fs::MetadataExt;

    let (server, dir) = (cutting_once(&noise(1, 1000), 400), Scratch::new());
    let part = File::open(interrupt(&server, &dir.join("out")).0).unwrap();
    let target = server.fetch().to(dir.join("out")).unwrap().into_path();
    assert_eq!(fs::metadata(target).unwrap().ino(), part.metadata().unwrap().ino());
}

#[test]
fn a_checksum_is_about_the_bytes_on_disk() {
    let (server, dir) = (Server::of(noise(1, 1000)), Scratch::new());
    let fetch = server.fetch().sha256(sha256(noise(1, 1000)));
    let scribble = || {
        let mut part = File::options().write(true).open(dir.join(PART)).unwrap();
        part.write_all(b"\0").unwrap();
    };
    let error = pausing(fetch.clone(), &dir.file("out", "old"), scribble).unwrap_err();
    assert!(error.to_string().contains("another program changed the partial file"), "{error}");
    assert_eq!(dir.read("out"), "old");
    fetch.to(dir.join("out")).unwrap();
    assert_only(&dir, noise(1, 1000));
}

#[test]
fn a_partial_is_named_after_its_target_and_holds_no_piece_of_the_url() {
    let dir = Scratch::new();
    interrupt(&cutting_once(b"hello world", 5), &dir.join("out"));
    assert_eq!(dir.names(), [PART, RECORD]);
    assert!(!dir.read(RECORD).contains("file"));
}

#[test]
fn resumes_after_a_kill() {
    if let Some(argument) = Child::argument() {
        let (url, target) = argument.to_str().unwrap().split_once(' ').unwrap();
        let fetch = direct(url).stall_timeout(AGES).progress(|now| eprintln!("{}", now.done()));
        panic!("not killed: {:?}", fetch.to(target));
    }
    let server = Server::new(|request| {
        let reply = Reply::file(request, &noise(1, 300_000), "\"v1\"");
        if request.number == 0 { reply.stall_at(200_000) } else { reply }
    });
    let dir = Scratch::new();
    let argument = format!("{} {}", server.url("/file"), dir.file("out", "old").display());
    let mut command = Child::command(argument);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut reports = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(reports.any(|line| line.unwrap() == "200000"));
    child.kill().unwrap();
    child.wait().unwrap();

    assert_eq!(dir.read("out"), "old");
    assert_eq!(server.fetch().to(dir.join("out")).unwrap().received(), 100_000);
    assert_only(&dir, noise(1, 300_000));
}

#[test]
fn a_power_cut_costs_only_the_damaged_tail() {
    const MIB: usize = 1 << 20;
    let damages: [fn(&mut Vec<u8>); 3] = [
        |part| part.truncate(3 * MIB),
        |part| part[3 * MIB..].fill(0),
        |part| part[3 * MIB..][..4096].fill(0),
    ];
    let file = noise(1, 5 * MIB);
    for damage in damages {
        let (server, dir) = (cutting_once(&file, 9 * MIB / 2), Scratch::new());
        edit(&interrupt(&server, &dir.join("out")).0, damage);
        server.fetch().durable(false).to(dir.join("out")).unwrap();
        assert_only(&dir, &file);
        assert!((MIB..=3 * MIB).contains(&server.offsets()[1].unwrap()));
    }
}

#[test]
fn bytes_past_the_record_are_dropped_and_the_rest_resumes_again() {
    let server = Server::new(|request| Reply::file(request, &noise(1, 1000), "\"v1\"").cut_at(400));
    let dir = Scratch::new();
    for _ in 0..2 {
        let (part, record) = interrupt(&server, &dir.join("out"));
        edit(&part, |part| part.extend([0; 5000]));
        edit(&record, |record| record.extend([0; 100]));
    }
    server.fetch().sha256(sha256(noise(1, 1000))).to(dir.join("out")).unwrap();
    assert_only(&dir, noise(1, 1000));
    assert_eq!(server.offsets(), [None, Some(400), Some(800)]);
}

#[test]
fn a_damaged_record_is_never_trusted() {
    let server = Server::new(|request| {
        let reply = Reply::file(request, &noise(1, 1000), "\"v1\"");
        if request.number == 0 { reply.cut_at(400) } else { reply }
    });
    let dir = Scratch::new();
    let good = fs::read(interrupt(&server, &dir.join("out")).1).unwrap();
    let flipped = (0..good.len()).map(|at| {
        let mut record = good.clone();
        record[at] ^= 1;
        Some(record)
    });
    let shortened = (0..good.len()).step_by(7).map(|len| Some(good[..len].to_vec()));
    let future = String::from_utf8(good.clone()).unwrap().replace("partial 2", "partial 3");
    let client = surefoot_fetch::Client::new();
    for record in flipped.chain(shortened).chain([Some(future.into()), None]) {
        dir.file(PART, &noise(1, 1000)[..400]);
        record.map(|record| dir.file(RECORD, record));
        server.fetch().client(&client).durable(false).to(dir.join("out")).unwrap();
        assert_only(&dir, noise(1, 1000));
    }
    assert!(server.offsets().iter().all(Option::is_none));
}

#[test]
fn a_record_without_its_partial_is_cleared_away() {
    let (server, dir) = (cutting_once(&noise(1, 1000), 400), Scratch::new());
    fs::remove_file(interrupt(&server, &dir.join("out")).0).unwrap();
    server.fetch().to(dir.join("out")).unwrap();
    assert_only(&dir, noise(1, 1000));
}

#[test]
fn a_locked_partial_is_left_to_its_holder() {
    let (server, dir) = (cutting_once(&noise(1, 1000), 400), Scratch::new());
    let holder = File::open(interrupt(&server, &dir.join("out")).0).unwrap();
    holder.lock().unwrap();
    assert_eq!(server.fetch().to(dir.join("out")).unwrap().received(), 1000);
    // Closing alone may leave the lock with a child that another test is spawning.
    _ = holder.unlock();
    drop(holder);
    assert_eq!(server.fetch().to(dir.join("out")).unwrap().received(), 600);
    assert_only(&dir, noise(1, 1000));
}

#[test]
fn a_partial_that_is_swapped_midway_is_not_published() {
    let (server, dir) = (Server::of(noise(1, 1000)), Scratch::new());
    let swap = || {
        fs::rename(dir.join(PART), dir.join("moved")).unwrap();
        dir.file(PART, "another fetch's");
    };
    // Where locks may not work, this is to be expected, and the fetch goes on with its own file.
    match pausing(server.fetch(), &dir.file("out", "old"), swap) {
        Ok(fetched) => assert!(fs::read(fetched.path()).unwrap() == noise(1, 1000)),
        Err(error) => assert!(error.to_string().contains("was moved") && dir.read("out") == "old"),
    }
    assert_eq!(dir.read(PART), "another fetch's");
}

#[test]
fn what_is_not_ours_is_neither_used_nor_touched() {
    let mut plants: Vec<fn(&Path, &Path)> = vec![|real, name| fs::hard_link(real, name).unwrap()];
    plants.push(|_, name| fs::create_dir(name).unwrap());
    #[cfg(unix)]
    {
        use std::os::unix::fs::{chown, symlink};
        plants.push(|real, name| symlink(real, name).unwrap());
        plants.push(|real, name| symlink(real.with_extension("missing"), name).unwrap());
        plants.push(|_, name| surefoot_testkit::unix::mkfifo(name));
        if surefoot_testkit::unix::is_root() {
            plants.push(|real, name| fs::copy(real, name).and(chown(name, Some(1), None)).unwrap());
        }
    }
    for (plant, name) in plants.iter().flat_map(|plant| [(plant, PART), (plant, RECORD)]) {
        let (server, dir, other) =
            (cutting_once(b"hello world", 5), Scratch::new(), Scratch::new());
        interrupt(&server, &dir.join("out"));
        fs::rename(dir.join(name), other.join("real")).unwrap();
        let before = other.read("real");
        plant(&other.join("real"), &dir.join(name));

        server.fetch().to(dir.join("out")).unwrap();
        assert_eq!((dir.read("out"), server.offsets()), ("hello world".into(), vec![None, None]));
        assert_eq!((other.read("real"), other.names().len()), (before.clone(), 1));
        assert!(dir.names().contains(&name.to_owned()));
        assert!(!dir.join(name).is_file() || dir.read(name) == before);
    }
}

/// As a kill leaves it between giving the file away and renaming it.
#[cfg(unix)]
#[test]
fn a_finished_partial_with_the_targets_owner_is_cleared_away() {
    let (server, dir) = (Server::of("new"), Scratch::new());
    let owner = surefoot_testkit::unix::is_root().then_some(1);
    for path in [dir.file("out", "old"), dir.file(PART, "planted")] {
        std::os::unix::fs::chown(path, owner, None).unwrap();
    }
    server.fetch().to(dir.join("out")).unwrap();
    assert_only(&dir, "new");
}

#[test]
fn the_longest_name_resumes() {
    let (server, dir) = (cutting_once(b"hello world", 5), Scratch::new());
    let name = "n".repeat(255);
    interrupt(&server, &dir.join(&name));
    assert_eq!(server.fetch().to(dir.join(&name)).unwrap().received(), 6);
    assert_eq!((dir.read(&name), dir.names()), ("hello world".into(), vec![name]));
}

#[test]
fn a_panic_in_the_callback_leaves_the_old_target() {
    let (server, dir) = (Server::of("new"), Scratch::new());
    let (fetch, target) =
        (server.fetch().progress(|_| panic!("on purpose")), dir.file("out", "old"));
    thread::spawn(move || fetch.to(target)).join().unwrap_err();
    assert_only(&dir, "old");
}

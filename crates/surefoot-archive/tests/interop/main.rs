//! Archives that real tools make, compared with what those tools unpack.
//!
//! It needs GNU tar, bsdtar, zip, unzip, Python, git, pigz, pbzip2, xz and zstd.

#![cfg(target_os = "linux")]

mod compressors;
mod tars;
mod zips;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use surefoot_archive::Unpack;
use surefoot_testkit::Scratch;

/// As an ordinary user would get, even if the tests run as root.
const TAR: &str = "tar --no-same-permissions --no-same-owner --delay-directory-restore";

fn shell(scratch: &Scratch, script: &str) {
    let mut bash = Command::new("bash");
    bash.args(["-euo", "pipefail", "-c", script]).env("LC_ALL", "C.UTF-8");
    let output = bash.current_dir(scratch.path()).output().unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
}

/// A directory `top` with what every format can hold.
fn sample() -> Scratch {
    let scratch = Scratch::new();
    shell(
        &scratch,
        "mkdir -p top/{bin,empty,locked}; cd top
         seq 200000 > numbers; echo run > bin/tool; echo ü > 'grüße und 日本'; : > locked/nothing
         ln -s ../numbers bin/link
         chmod 755 bin/tool; chmod 600 numbers; chmod 555 locked
         find . -exec touch -h -d @1000000000 {} +",
    );
    scratch
}

/// What each entry is like. A time from the last hour was not in the archive, and is left out.
fn describe(root: &Path, link_times: bool) -> BTreeMap<PathBuf, String> {
    let (mut all, mut pending, mut inodes) =
        (BTreeMap::new(), vec![root.to_owned()], HashMap::new());
    let lately = SystemTime::now() - Duration::from_secs(3600);
    while let Some(path) = pending.pop() {
        let (meta, name) = (path.symlink_metadata().unwrap(), path.strip_prefix(root).unwrap());
        let time = Some(meta.modified().unwrap()).filter(|time| *time < lately);
        let time = time.filter(|_| link_times || !meta.is_symlink());
        let content = meta.is_file().then(|| crc32fast::hash(&fs::read(&path).unwrap()));
        let has_holes = meta.is_file() && meta.blocks() * 512 < meta.len() / 2;
        let first_name = inodes.entry(meta.ino()).or_insert(name.to_owned());
        let facts = (time, content, has_holes, fs::read_link(&path).ok(), first_name);
        all.insert(name.to_owned(), format!("{:o} {facts:?}", meta.mode()));
        if meta.is_dir() {
            let start = pending.len();
            pending.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
            pending[start..].sort();
        }
    }
    all
}

/// Has `make` write `archive`, and `extract` unpack it into `theirs`, and then compares.
fn compare(scratch: &Scratch, make: &str, extract: &str, options: fn(Unpack) -> Unpack) {
    shell(scratch, "mkdir -p ours theirs; chmod -R u+w ours theirs; rm -rf archive ours theirs");
    shell(scratch, &format!("mkdir theirs; {make}; {extract}"));
    let unpack = options(Unpack::new(scratch.join("archive")).durable(false));
    unpack.to(scratch.join("ours")).unwrap_or_else(|error| panic!("{make}: {error}"));
    // unzip does not set the times of symlinks.
    let [ours, theirs] =
        ["ours", "theirs"].map(|dir| describe(&scratch.join(dir), !extract.contains("unzip")));
    assert!(theirs.len() > 1, "{make}");
    for name in ours.keys().chain(theirs.keys()) {
        assert_eq!(ours.get(name), theirs.get(name), "{name:?} after {make}");
    }
}

fn like_tar(scratch: &Scratch, make: &str) {
    compare(scratch, make, &format!("{TAR} -xf archive -C theirs"), |unpack| unpack);
}

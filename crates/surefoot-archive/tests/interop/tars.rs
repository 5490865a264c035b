//! GNU tar, bsdtar, git and Cargo.

use std::path::PathBuf;
use std::{env, fs};

use surefoot_testkit::Scratch;

use crate::{TAR, compare, like_tar, sample, shell};

#[test]
fn each_format_of_each_tar() {
    let scratch = sample();
    shell(&scratch, "ln top/numbers top/bin/twin");
    for make in ["tar --format=v7", "bsdtar --format=v7"] {
        like_tar(&scratch, &format!("{make} -cf archive top"));
    }
    shell(
        &scratch,
        r"cd top; mkfifo fifo; d=$(printf %090d 1); mkdir $d; echo > $d/$d; echo > $'caf\xe9'",
    );
    for make in ["tar --format=ustar", "bsdtar --format=ustar"] {
        like_tar(&scratch, &format!("{make} -cf archive top"));
    }
    shell(
        &scratch,
        r"cd top; d=$(printf %0255d 2); mkdir $d; echo long > $d/$d; ln -s $d/$d far; ln $d/$d hard
          echo > $'new\nline'; echo > 'back\slash'; touch -d '1960-01-01' old; touch -d @1.123456789 fine",
    );
    let formats = [
        "tar --format=gnu",
        "tar --format=oldgnu",
        "tar --format=pax",
        "tar -V label",
        "bsdtar",
        "bsdtar --format=pax",
    ];
    for make in formats {
        like_tar(&scratch, &format!("{make} -cf archive top"));
    }
    like_tar(&scratch, "rm top/old; bsdtar --format=gnutar -cf archive -C top .");
    like_tar(&scratch, "tar -g snapshot -cf archive top");
}

#[test]
fn every_sparse_form() {
    let scratch = Scratch::new();
    shell(
        &scratch,
        "mkdir top; cd top; truncate -s 1M hole ends; echo end >> ends; seq 50000 > starts
         truncate -s 3M starts; many=$(printf %0120d 3)
         for n in $(seq 70); do echo $n | dd of=$many bs=32K seek=$n conv=notrunc status=none; done",
    );
    let pax = ["0.0", "0.1", "1.0"].map(|v| format!("tar -S --format=pax --sparse-version={v}"));
    let others = ["tar -S --format=gnu", "tar -S --format=oldgnu", "bsdtar"];
    for make in pax.iter().map(String::as_str).chain(others) {
        like_tar(
            &scratch,
            &format!("{make} -cf archive top; test $(stat -c %s archive) -lt 1000000"),
        );
    }
}

#[test]
fn order_repeats_missing_directories_and_stripping() {
    let scratch = sample();
    shell(&scratch, "ln top/numbers top/bin/twin");
    like_tar(&scratch, "find top | sort -r | tar --no-recursion -T - -cf archive");
    like_tar(&scratch, "find top ! -type d | tar -T - -cf archive");
    like_tar(
        &scratch,
        "tar -cf archive top top/numbers; echo 2 > top/bin/tool; tar -rf archive top/bin",
    );
    for make in ["tar -cf archive top", "tar -cf archive ./top"] {
        let extract = format!("{TAR} --strip-components=1 -xf archive -C theirs");
        compare(&scratch, make, &extract, |unpack| unpack.strip_components(1));
    }
}

#[test]
fn git_archive() {
    let scratch = sample();
    shell(
        &scratch,
        "export GIT_CONFIG_GLOBAL=/dev/null GIT_COMMITTER_DATE='1000000000 +0000'
         cd top; echo > $(printf %0200d 4); git init -q; git add .
         git -c user.name=test -c user.email=test@example.com commit -qm test",
    );
    like_tar(&scratch, "git -C top archive --prefix=v1/ HEAD > archive");
    like_tar(&scratch, "git -C top archive --format=tgz HEAD > archive");
    crate::zips::like_unzip(&scratch, "git -C top archive --format=zip HEAD > archive");
}

#[test]
fn cargo_package() {
    let scratch = Scratch::new();
    scratch.file(
        "Cargo.toml",
        "[package]\nname = 'a'\nversion = '0.1.0'\nedition = '2024'\n[workspace]",
    );
    scratch.file("src/lib.rs", "");
    let package = format!("'{}' package --offline --no-verify --target-dir target", env!("CARGO"));
    like_tar(&scratch, &format!("{package}; cp target/package/a-0.1.0.crate archive"));
}

#[test]
fn every_crate_in_the_cache_of_cargo() {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.unwrap_or_else(|| env::home_dir().unwrap().join(".cargo"));
    let list = |dir: PathBuf| fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    let caches = list(home.join("registry/cache")).filter(|path| path.is_dir());
    let crates = caches.flat_map(list).filter(|path| path.extension() == Some("crate".as_ref()));
    let (scratch, crates) = (Scratch::new(), crates.collect::<Vec<_>>());
    for path in &crates {
        like_tar(&scratch, &format!("ln -s '{}' archive", path.display()));
    }
    assert!(!crates.is_empty());
    println!("{} crates are the same as with tar", crates.len());
}

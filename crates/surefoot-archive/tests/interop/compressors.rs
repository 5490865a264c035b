//! Each compressor, alone and in parallel.

use std::fs;

use surefoot_archive::{Failure, Unpack};
use surefoot_testkit::Scratch;

use crate::{TAR, compare, like_tar, sample, shell};

#[test]
fn many_members_streams_and_frames() {
    let scratch = sample();
    let parallel = ["pigz -i -b 32", "pbzip2 -b1", "xz -1 -T2 --block-size=99999"];
    let others = ["xz -0 --x86 --lzma2=preset=0 -C sha256", "zstd --long=27", "zstd --no-check"];
    for compress in parallel.into_iter().chain(others) {
        like_tar(&scratch, &format!("tar -c top | {compress} > archive"));
    }
    for compress in ["gzip", "bzip2", "xz -0", "zstd"] {
        like_tar(
            &scratch,
            &format!("tar -c top | split -b 300001 --filter '{compress}' > archive"),
        );
    }
    // It starts with a skippable frame, which GNU tar does not recognise.
    let extract = format!("{TAR} --zstd -xf archive -C theirs");
    compare(&scratch, "tar -c top | pzstd -1 -p2 > archive", &extract, |unpack| unpack);
    // In a pipe, bsdtar pads the compressed stream.
    for flag in ["-z", "-j", "-J"] {
        like_tar(&scratch, &format!("bsdtar {flag} -cf - top | cat > archive"));
    }
}

#[test]
fn a_cut_or_a_changed_byte_is_noticed() {
    let scratch = Scratch::new();
    scratch.file("a", "content");
    for compress in ["bzip2 -1", "xz -0", "zstd"] {
        shell(&scratch, &format!("tar -b4 -c a | {compress} > archive"));
        let (sound, out) = (fs::read(scratch.join("archive")).unwrap(), scratch.join("out"));
        for at in 1..sound.len() {
            let error = Unpack::from_reader(&sound[..at]).to(&out).unwrap_err();
            assert_eq!(Failure::of(&error), Some(Failure::Truncated), "{compress} {at}: {error}");
            let mut changed = sound.clone();
            changed[at] ^= 4;
            match Unpack::from_reader(&changed[..]).durable(false).to(&out) {
                Ok(_) => {
                    assert_eq!(scratch.read("out/a"), "content", "{compress} {at}");
                    fs::remove_dir_all(&out).unwrap();
                }
                Err(error) => assert!(Failure::of(&error).is_some(), "{compress} {at}: {error}"),
            }
        }
    }
}

#[test]
fn a_window_may_be_as_large_as_the_limit() {
    let scratch = Scratch::new();
    scratch.file("a", "content");
    for compress in ["xz --lzma2=dict=4MiB", "zstd --long=22"] {
        shell(&scratch, &format!("tar -c a | {compress} > archive"));
        let unpack = Unpack::new(scratch.join("archive")).replace(true);
        let error = unpack.clone().max_window_size(3 << 20).to(scratch.join("out")).unwrap_err();
        assert_eq!(Failure::of(&error), Some(Failure::TooLarge), "{error}");
        unpack.max_window_size(4 << 20).to(scratch.join("out")).unwrap();
    }
    shell(&scratch, "tar -c a | zstd --long=31 > archive");
    let error = Unpack::new(scratch.join("archive")).to(scratch.join("new")).unwrap_err();
    assert!(error.to_string().contains("1073741824 bytes in its compression window"), "{error}");
}

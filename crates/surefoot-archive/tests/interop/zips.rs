//! Info-ZIP, bsdtar and Python's zipfile.

use surefoot_archive::{Failure, unpack};
use surefoot_testkit::Scratch;

use crate::{compare, sample, shell};

/// unzip ignores the umask, so that is applied afterwards.
const MASK: &str = "find theirs ! -type l -exec chmod $(umask -S | python3 -c \"
print(','.join(p[0] + '-' + ''.join(c for c in 'rwx' if c not in p[2:]) for p in input().split(',')))\") {} +";

pub(crate) fn like_unzip(scratch: &Scratch, make: &str) {
    compare(scratch, make, &format!("unzip -qo archive -d theirs; {MASK}"), |unpack| unpack);
}

#[test]
fn info_zip_and_bsdtar() {
    let scratch = sample();
    // Stored, zip64, no directories, no extra fields, and bzip2.
    for options in ["", "-0", "-fz", "-D", "-X", "-Z bzip2"] {
        like_unzip(&scratch, &format!("zip -qry {options} a.zip top; mv a.zip archive"));
    }
    // As on DOS, with no permissions and no time zone.
    like_unzip(&scratch, "zip -qkX a.zip top/numbers top/bin/tool; mv a.zip archive");
    like_unzip(&scratch, "zip -qry - top | cat > archive");
    like_unzip(&scratch, "bsdtar --format=zip -cf - top | cat > archive");
    like_unzip(&scratch, "bsdtar --format=zip --options zip64 -cf archive top");
}

#[test]
fn python_zipfile() {
    let scratch = sample();
    let make = |method: &str| {
        format!(
            "python3 -c \"import glob, zipfile
with zipfile.ZipFile('archive', 'w', zipfile.{method}) as z:
    z.comment = b'a comment'
    for name in glob.glob('top/**', recursive=True): z.write(name)
    with z.open(zipfile.ZipInfo('large', (2001, 2, 3, 4, 5, 6)), 'w', force_zip64=True) as f: f.write(b'1')\""
        )
    };
    for method in ["ZIP_STORED", "ZIP_DEFLATED", "ZIP_BZIP2"] {
        like_unzip(&scratch, &make(method));
    }
    // unzip has no LZMA.
    let extract = "bsdtar --no-same-permissions --no-same-owner -xf archive -C theirs";
    compare(&scratch, &make("ZIP_LZMA"), extract, |unpack| unpack);
}

#[test]
fn more_entries_than_fit_in_sixteen_bits() {
    let scratch = Scratch::new();
    shell(
        &scratch,
        "python3 -W ignore -c \"import zipfile
with zipfile.ZipFile('archive', 'w') as z:
    for n in range(66000): z.writestr(f'{n % 100}/', '')
    z.writestr('last', '1')\"",
    );
    assert_eq!(unpack(scratch.join("archive"), scratch.join("out")).unwrap().entries(), 66_001);
    assert_eq!(scratch.read("out/last"), "1");
}

#[test]
fn a_password_is_reported() {
    let scratch = sample();
    shell(&scratch, "zip -qr -P secret old.zip top");
    shell(&scratch, "bsdtar --options zip:encryption=aes256 --passphrase secret -acf aes.zip top");
    for name in ["old.zip", "aes.zip"] {
        let error = unpack(scratch.join(name), scratch.join("out")).unwrap_err();
        assert_eq!(Failure::of(&error), Some(Failure::Encrypted), "{error}");
    }
}

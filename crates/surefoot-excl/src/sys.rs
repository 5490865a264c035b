//! What differs between operating systems: making a temporary entry that only its owner may use.

use std::io;
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

#[cfg(unix)]
pub(crate) fn private_file(builder: &mut Builder<'_, '_>, dir: &Path) -> io::Result<NamedTempFile> {
    builder.tempfile_in(dir)
}

#[cfg(unix)]
pub(crate) fn private_dir(builder: &mut Builder<'_, '_>, dir: &Path) -> io::Result<PathBuf> {
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    Ok(builder.tempdir_in(dir)?.keep())
}

#[cfg(windows)]
pub(crate) fn private_file(builder: &mut Builder<'_, '_>, dir: &Path) -> io::Result<NamedTempFile> {
    builder.make_in(dir, |path| {
        let place = surefoot_disk::Place::of(path)?;
        place.dir.create_file(&place.name, surefoot_disk::private_mode(0o600))
    })
}

#[cfg(windows)]
pub(crate) fn private_dir(builder: &mut Builder<'_, '_>, dir: &Path) -> io::Result<PathBuf> {
    let made = builder.disable_cleanup(true).make_in(dir, |path| {
        let place = surefoot_disk::Place::of(path)?;
        place.dir.create_dir(&place.name, surefoot_disk::private_mode(0o700))
    })?;
    Ok(made.path().to_owned())
}

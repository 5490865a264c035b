//! What differs between operating systems.

#[cfg(unix)]
pub(crate) fn make_dirs_private(builder: &mut tempfile::Builder<'_, '_>) {
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
}

#[cfg(windows)]
pub(crate) fn make_dirs_private(_builder: &mut tempfile::Builder<'_, '_>) {}

//! The kinds of folder that a user sees.

/// One of the user's folders, for [`user_dir`](crate::user_dir()).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UserDir {
    /// `XDG_DESKTOP_DIR`, usually `~/Desktop`.
    Desktop,
    /// `XDG_DOCUMENTS_DIR`, usually `~/Documents`.
    Documents,
    /// `XDG_DOWNLOAD_DIR`, usually `~/Downloads`.
    Downloads,
    /// `XDG_MUSIC_DIR`, usually `~/Music`.
    Music,
    /// `XDG_PICTURES_DIR`, usually `~/Pictures`.
    Pictures,
    /// `XDG_PUBLICSHARE_DIR`, usually `~/Public`. On Windows all users share it.
    Public,
    /// `XDG_TEMPLATES_DIR`, usually `~/Templates`.
    Templates,
    /// `XDG_VIDEOS_DIR`, usually `~/Videos`, or `~/Movies` on macOS.
    Videos,
}

//! The folders that a user sees: downloads, documents and so on.

use std::path::PathBuf;

use surefoot_io::internal::Context;

use crate::env::Layout;
use crate::{Base, Env, Result, System, UserDir, sys, user_dirs_file};

impl UserDir {
    fn variable(self) -> &'static str {
        match self {
            UserDir::Desktop => "XDG_DESKTOP_DIR",
            UserDir::Documents => "XDG_DOCUMENTS_DIR",
            UserDir::Downloads => "XDG_DOWNLOAD_DIR",
            UserDir::Music => "XDG_MUSIC_DIR",
            UserDir::Pictures => "XDG_PICTURES_DIR",
            UserDir::Public => "XDG_PUBLICSHARE_DIR",
            UserDir::Templates => "XDG_TEMPLATES_DIR",
            UserDir::Videos => "XDG_VIDEOS_DIR",
        }
    }

    fn usual_place(self, system: System) -> &'static str {
        match (self, system) {
            (UserDir::Desktop, _) => "Desktop",
            (UserDir::Documents, _) => "Documents",
            (UserDir::Downloads, _) => "Downloads",
            (UserDir::Music, _) => "Music",
            (UserDir::Pictures, _) => "Pictures",
            (UserDir::Public, _) => "Public",
            (UserDir::Templates, System::Windows) => "AppData/Roaming/Microsoft/Windows/Templates",
            (UserDir::Templates, _) => "Templates",
            (UserDir::Videos, System::MacOs) => "Movies",
            (UserDir::Videos, _) => "Videos",
        }
    }
}

/// Returns one of the user's folders, such as Downloads, which may have been moved or have a
/// translated name.
///
/// The result is the first of these that is set:
///
/// 1. The folder's XDG variable, if it is an absolute path.
/// 2. On Windows, the Known Folder. Elsewhere, unless you chose native macOS folders, the entry in
///    the file `user-dirs.dirs` in the config directory, where desktops keep the translated names.
/// 3. The folder's English name in the home directory. That directory may not exist.
///
/// # Errors
///
/// Fails if `user-dirs.dirs` exists but cannot be read, or if its entry for this folder is a
/// relative path or needs a shell to evaluate it. Also fails if the home directory is needed and
/// unknown.
///
/// ```
/// use surefoot_dirs::{UserDir, user_dir};
///
/// println!("saving to {}", user_dir(UserDir::Downloads)?.display());
/// # Ok::<(), surefoot_dirs::Error>(())
/// ```
#[doc(alias("download_dir", "document_dir", "desktop_dir", "xdg-user-dir"))]
pub fn user_dir(dir: UserDir) -> Result<PathBuf> {
    Env::current().user_dir(dir)
}

impl Env {
    /// Like [`user_dir`], in this environment.
    pub fn user_dir(&self, dir: UserDir) -> Result<PathBuf> {
        if let Some(path) = self.absolute(dir.variable()) {
            return Ok(path);
        }
        let chosen = match self.layout() {
            Layout::Xdg => self.listed_user_dir(dir)?,
            Layout::Library => None,
            Layout::KnownFolders if dir == UserDir::Public => self.absolute("PUBLIC"),
            Layout::KnownFolders => self.inherits.then(|| sys::known_folder(dir)).flatten(),
        };
        chosen.map_or_else(|| self.in_home(dir.usual_place(self.system)), Ok)
    }

    fn listed_user_dir(&self, dir: UserDir) -> Result<Option<PathBuf>> {
        let file = self.system.join(self.dir(Base::Config)?, "user-dirs.dirs");
        // A file that this host cannot name is not on its disk.
        if self.check_on_host(&file).is_err() {
            return Ok(None);
        }
        let value = user_dirs_file::look_up(&file, dir.variable()).at("read", &file)?;
        value.map(|value| self.expand_tilde(value)).transpose()
    }
}

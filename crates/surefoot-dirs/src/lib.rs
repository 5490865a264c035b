//! Finds where a program's files belong: the XDG base directories, the Windows Known Folders, the
//! home directory and the directory of the running program.
//!
//! - [`config_dir`], [`cache_dir`], [`state_dir`], [`data_dir`] and [`runtime_dir`] return the base
//!   directories. [`Base`] has a table of them for each system.
//! - [`App`] looks for one program's files in the [`search_dirs`], and chooses where new ones go.
//! - [`home_dir`] and [`user_dir`] return the user's folders. [`expand_tilde`] and
//!   [`contract_tilde`] convert between `~` and the home directory.
//! - [`Env`] does all of this for environment variables that you supply, which is useful in tests.
//!
//! ```
//! use surefoot_dirs::{App, Base, Env};
//!
//! # let dir = tempfile::tempdir()?;
//! # let app = App::new("notes").env(Env::current().var("XDG_CONFIG_HOME", dir.path()));
//! # /*
//! let app = App::new("notes");
//! # */
//! let path = app.place(Base::Config, "themes/dark.toml")?;
//! std::fs::write(&path, "background = 'black'")?;
//! assert_eq!(app.find(Base::Config, "themes/dark.toml")?, Some(path));
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! On every system, an XDG variable that holds an absolute path is used first, and one that is
//! empty or relative is ignored. No function returns a relative directory, and variables need not
//! be UTF-8. Only [`App::place`] and [`App::create_dir`] create directories. The other functions
//! can return a directory that does not exist.
//!
//! # When to use it
//!
//! Use this crate for a command-line tool or a service that keeps settings, caches or state. On
//! macOS it uses `~/.config` and its kin, as most such tools do, so a graphical program should turn
//! on [`Env::native_macos`]. It does not read or write the files, and it does not know the
//! sandboxed directories of iOS or Android.

mod app;
mod base;
mod disk;
mod env;
mod folder;
mod program;
mod sys;
mod system;
mod tilde;
mod user_dir;
mod user_dirs_file;

pub use app::App;
pub use base::{Base, cache_dir, config_dir, data_dir, runtime_dir, search_dirs, state_dir};
pub use env::{Env, home_dir};
pub use folder::UserDir;
pub use program::{program_dir, program_name, program_path};
pub use surefoot_io::{Error, Result};
pub use system::{System, null_device};
pub use tilde::{contract_tilde, expand_tilde};
pub use user_dir::user_dir;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

//! Where files belong: XDG directories, Known Folders, the home and the running program.
//!
//! - [`config_dir`], [`cache_dir`], [`state_dir`], [`data_dir`] and [`runtime_dir`] give the base
//!   directories. [`Base`] has the table for each system.
//! - [`App`] finds one program's files along the [`search_dirs`], and places new ones.
//! - [`home_dir`] and [`user_dir`] give the user's folders, and [`expand_tilde`] and
//!   [`contract_tilde`] convert to and from `~`.
//! - [`Env`] answers the same questions for an environment that you supply.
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
//! An absolute XDG variable wins on every system, and an empty or relative one is ignored. No
//! directory is ever relative, and values need not be UTF-8. Only [`App::place`] and
//! [`App::create_dir`] create anything: other answers may name a directory that does not exist.

mod app;
mod base;
mod disk;
mod env;
mod program;
mod sys;
mod system;
mod tilde;
mod user_dir;
mod user_dirs_file;

pub use app::App;
pub use base::{Base, cache_dir, config_dir, data_dir, runtime_dir, search_dirs, state_dir};
pub use env::{Env, home_dir};
pub use program::{program_dir, program_name, program_path};
pub use surefoot_io::{Error, Result};
pub use system::{System, null_device};
pub use tilde::{contract_tilde, expand_tilde};
pub use user_dir::{UserDir, user_dir};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

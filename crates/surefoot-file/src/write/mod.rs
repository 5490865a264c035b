//! Changing a file's content.

mod append;
mod atomic;
mod in_place;
mod lock;
mod options;
mod revision;
pub(crate) mod target;
mod update;

pub use append::{append, touch, truncate};
pub use atomic::{AtomicFile, overwrite};
pub use options::WriteOptions;
pub use update::update;

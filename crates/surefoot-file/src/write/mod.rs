//! Changing a file's content.

mod append;
mod atomic;
mod in_place;
mod options;
mod revision;
mod update;

pub use append::{append, append_line, touch, truncate};
pub(crate) use atomic::explain_staging;
pub use atomic::{AtomicFile, overwrite};
pub use options::WriteOptions;
pub use update::update;

//! Reading and changing one file.

pub use surefoot_io::{Cancel, Error, Progress, Result};

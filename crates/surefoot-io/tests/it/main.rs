//! Tests of surefoot-io through its public API.

mod cancel;
mod error;
mod size;

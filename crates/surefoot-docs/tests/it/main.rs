//! The tables in `docs/from-go` are complete, and what they say to call exists and works.

#[cfg(unix)]
mod calls;
mod coverage;
mod futil_examples;

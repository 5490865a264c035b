//! Tests of surefoot-process.

mod actor;
mod deadline;
mod handle;
mod multipart;
mod run;
mod streams;
#[cfg(unix)]
mod unix;

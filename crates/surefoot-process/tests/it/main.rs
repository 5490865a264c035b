//! Tests of surefoot-process.

mod actor;
mod deadline;
mod handle;
mod multipart;
mod parent;
mod run;
mod streams;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod unix;

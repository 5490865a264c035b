//! The tables in `docs/from-go` are complete, and their code and the recipes do what they say.

#[cfg(unix)]
mod calls;
mod coverage;
mod recipes;
#[cfg(unix)]
mod rows;

/// An unused constant here is a call in `docs/from-go` that no test runs with `row!`.
#[cfg(unix)]
#[deny(dead_code)]
#[allow(non_upper_case_globals, reason = "they are spelled like the Go items")]
mod must_run {
    include!(concat!(env!("OUT_DIR"), "/docs/must_run.rs"));
}

//! Runs the code in the tables of `docs/from-go`.
//!
//! Each test expects what the Go item does, or else the difference that its row states.

/// Evaluates a call from the tables, with these values for its variables.
///
/// A call is named by its page and the first Go item of its row. The later calls of a row, in
/// either column, add their number: `"futil Tail 2"`.
macro_rules! row {
    ($call:literal $(, $name:ident = $value:expr)*) => {{
        $(#[allow(unused_mut)] let mut $name = $value;)*
        include!(concat!(env!("OUT_DIR"), "/docs/", $call, ".rs"))
    }};
}

/// Asserts that an expression, or a `?` inside it, fails with an error of this kind.
macro_rules! fails {
    ($kind:ident, $result:expr) => {{
        let attempt = || -> std::io::Result<()> {
            let _ = $result?;
            Ok(())
        };
        assert_eq!(attempt().unwrap_err().kind(), std::io::ErrorKind::$kind);
    }};
}

mod copying;
mod creating;
mod fixture;
mod listing;
mod locating;
mod metadata;
mod processes;
mod reading;
mod replacing;
mod writing;

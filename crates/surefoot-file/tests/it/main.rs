//! Tests of surefoot-file through its public API.

//! Tests of the public API.

mod vectors;

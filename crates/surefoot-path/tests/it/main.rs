//! Tests of the public API.

mod cost;
mod laws;
mod names;
mod pattern;
mod rel_path;
mod relate;
mod slash;
mod types;
mod vectors;
mod windows;

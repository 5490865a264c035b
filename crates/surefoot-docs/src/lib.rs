//! Compiles the code in the README and in `docs/`, so that none of it can go stale.
//!
//! Code blocks become doctests. The calls in the tables of `docs/from-go` are gathered by the
//! build script, and compiled with the tests.

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/recipes.md")]
struct Recipes;

//! Compiles and runs the code in the README and in `docs/`, so that none of it can go stale.
//!
//! Code blocks become doctests. The build script also copies each recipe, and each call in the
//! tables of `docs/from-go`, into a file that the tests include, so they run the code as printed.
//!
//! A call that no test runs is a compile error, unless its row is listed in `in-memory.txt`.

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/recipes.md")]
struct Recipes;

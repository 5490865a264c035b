//! The tasks, run on small scratch repositories.

// The GNU build for Windows is tested under Wine, which has neither Cargo nor git.
#![cfg(not(all(windows, target_env = "gnu")))]

mod ci;
mod fixture;
mod package;
mod publish;
mod release;
mod semver;
mod tidy;
mod tools;

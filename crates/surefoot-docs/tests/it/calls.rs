//! Compiles every call in the tables. The error for a bad one shows its page and line.

#![allow(unused, clippy::all, reason = "nothing here runs, and each call is a bare fragment")]

use std::io::{Read, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};

use surefoot::PathExt;

type Outcome = Result<(), Box<dyn std::error::Error>>;

include!(concat!(env!("OUT_DIR"), "/docs/calls.rs"));

//! Process trees, and pipes whose reads and writes can be stopped, on each system.

#[cfg_attr(unix, path = "unix/pipe.rs")]
#[cfg_attr(windows, path = "windows/pipe.rs")]
mod pipe;
#[cfg_attr(unix, path = "unix/tree.rs")]
#[cfg_attr(windows, path = "windows/tree.rs")]
mod tree;

use std::process::{Child, ChildStderr, ChildStdin, ChildStdout};

pub(crate) use pipe::{Feed, Source, Stop, has_writer};
pub(crate) use tree::{Tree, start};

/// Our ends of whichever standard streams are pipes.
pub(crate) type Streams = (Option<ChildStdin>, Option<ChildStdout>, Option<ChildStderr>);

fn take_streams(child: &mut Child) -> Streams {
    (child.stdin.take(), child.stdout.take(), child.stderr.take())
}

pub(crate) struct Options {
    /// Whether standard input is to be a [`Feed`].
    pub(crate) feed: bool,
    #[cfg_attr(windows, expect(dead_code, reason = "a job does not affect the console"))]
    pub(crate) new_group: bool,
    #[cfg_attr(unix, expect(dead_code, reason = "only Windows opens a window"))]
    pub(crate) hide_window: bool,
}

pub(crate) struct Started {
    pub(crate) tree: Tree,
    pub(crate) streams: Streams,
    pub(crate) feed: Option<Feed>,
}

//! Process trees, and pipes whose reads and writes can be stopped, on each system.

#[cfg(unix)]
#[path = "unix/guard.rs"]
mod guard;
#[cfg_attr(unix, path = "unix/pipe.rs")]
#[cfg_attr(windows, path = "windows/pipe.rs")]
mod pipe;
#[cfg_attr(unix, path = "unix/tree.rs")]
#[cfg_attr(windows, path = "windows/tree.rs")]
mod tree;

use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, ExitStatus};

pub(crate) use pipe::{Feed, Source, Stop, Taken, has_writer};
pub(crate) use tree::{Tree, start, start_remedy};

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
    pub(crate) end_with_parent: bool,
}

/// What waiting for a child can find.
pub(crate) enum Event {
    Exited(ExitStatus),
    /// The system has stopped it, because it used the terminal from outside the foreground group.
    #[cfg_attr(windows, expect(dead_code, reason = "a job does not affect the console"))]
    NeedsTerminal,
}

pub(crate) struct Started {
    pub(crate) tree: Tree,
    pub(crate) streams: Streams,
    pub(crate) feed: Option<Feed>,
}

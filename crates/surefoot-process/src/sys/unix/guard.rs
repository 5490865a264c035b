//! Killing a child's tree when this process dies or gets Ctrl-C.
//!
//! A dead process can do nothing, `PR_SET_PDEATHSIG` reaches only the child (and fires when the
//! thread that started it ends), and a signal handler would be global. So two idle processes do
//! the job, joined to this one by pipes:
//!
//! ```text
//! this process | relay, in our process group | killer, in a group of its own
//! ```
//!
//! The relay exits when we die, since its input ends, and Ctrl-C ends it whether or not we
//! survive. Either way the killer's input ends. A signal to our whole group cannot stop the killer.
//! They are shells and not forks, which would pin our memory and die with us in a `killall`.

use std::io::{self, ErrorKind, PipeWriter, Write};
use std::os::unix::process::CommandExt;
use std::process::{self, Child, Command, Stdio};

const SHELL: &str = "/bin/sh";

/// Signals other than Ctrl-C count only if we die of them.
const RELAY: &str = "trap '' HUP QUIT TERM TSTP TTIN TTOU USR1 USR2 ALRM; read -r _";

/// The child may have left its group, or never had one.
const KILLER: &str =
    r#"trap '' HUP INT TERM; read -r id || exit; read -r _; kill -9 "-$id"; kill -9 "$id""#;

/// Dropping it leaves the tree alone. The fields are dropped in order, and the killer must go first.
pub(super) struct Guard {
    _killer: Helper,
    _relay: Helper,
}

impl Guard {
    /// Guards the child that `command` starts next. Drop `command` once it has.
    pub(super) fn attach(command: &mut Command) -> io::Result<Guard> {
        let (input, to_killer) = io::pipe()?;
        let relay =
            Helper::start(shell(RELAY).stdin(Stdio::piped()).stdout(to_killer.try_clone()?))?;
        let killer = Helper::start(shell(KILLER).stdin(input).process_group(0))?;
        #[expect(unsafe_code, reason = "we could die between starting the child and naming it")]
        // SAFETY: `announce` makes only async-signal-safe calls, and allocates nothing.
        unsafe {
            command.pre_exec(move || announce(&to_killer));
        }
        Ok(Guard { _killer: killer, _relay: relay })
    }
}

/// Tells the killer the id of the calling process, in one write.
fn announce(mut to_killer: &PipeWriter) -> io::Result<()> {
    let mut line = io::Cursor::new([0; 16]);
    writeln!(line, "{}", process::id())?;
    to_killer.write_all(&line.get_ref()[..line.position() as usize])
}

fn shell(script: &str) -> Command {
    let mut shell = Command::new(SHELL);
    // The last argument names it in `ps`. It keeps no directory or stream of ours in use.
    shell.args(["-c", script, "surefoot-end-with-parent"]).env_clear().current_dir("/");
    shell.stdout(Stdio::null()).stderr(Stdio::null());
    shell
}

/// A process that is killed and reaped on drop.
struct Helper(Child);

impl Helper {
    fn start(command: &mut Command) -> io::Result<Helper> {
        command.spawn().map(Helper).map_err(|cause| match cause.kind() {
            ErrorKind::NotFound | ErrorKind::PermissionDenied => {
                let why = format!("`end_with_parent` needs {SHELL}, which cannot be run here");
                io::Error::new(ErrorKind::Unsupported, why)
            }
            _ => cause,
        })
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        if self.0.kill().is_ok() {
            drop(self.0.wait());
        }
    }
}

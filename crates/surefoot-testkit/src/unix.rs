//! Modes, users and limits.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use rustix::process::{Resource, Rlimit, geteuid, setrlimit};

/// The permission bits of `path`, with setuid, setgid and sticky.
pub fn mode(path: impl AsRef<Path>) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o7777
}

/// Sets the permission bits of `path`.
pub fn chmod(path: impl AsRef<Path>, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

/// Makes a named pipe.
pub fn mkfifo(path: impl AsRef<Path>) {
    assert!(Command::new("mkfifo").arg(path.as_ref()).status().unwrap().success());
}

/// Whether this thread bypasses permission checks.
pub fn is_root() -> bool {
    geteuid().is_root()
}

/// Runs `body` as a user to whom permissions apply. Make the scratch directory inside it.
pub fn as_ordinary_user(body: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        scope.spawn(|| {
            // Linux keeps credentials for each thread, and new threads inherit them.
            #[cfg(target_os = "linux")]
            if is_root() {
                use rustix::thread::{Gid, Uid, set_thread_gid, set_thread_groups, set_thread_uid};
                set_thread_groups(&[]).unwrap();
                set_thread_gid(Gid::from_raw(65534)).unwrap();
                set_thread_uid(Uid::from_raw(65534)).unwrap();
            }
            assert!(!is_root(), "on this system, run the tests as an ordinary user");
            body();
        });
    });
}

/// Sets the process's umask. Call it within [`in_own_process`](crate::in_own_process).
pub fn set_umask(mask: u16) {
    rustix::process::umask(rustix::fs::Mode::from_bits_truncate(mask as _));
}

/// Caps open descriptors. Call it within [`in_own_process`](crate::in_own_process).
pub fn limit_descriptors(count: u64) {
    limit(Resource::Nofile, count);
}

/// Makes writes past `bytes` in any file fail, as on a full disk.
/// Call it within [`in_own_process`](crate::in_own_process).
pub fn limit_file_size(bytes: u64) {
    #[expect(unsafe_code, reason = "no safe crate ignores a signal")]
    // SAFETY: ignoring a signal installs no handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    limit(Resource::Fsize, bytes);
}

fn limit(resource: Resource, value: u64) {
    setrlimit(resource, Rlimit { current: Some(value), maximum: Some(value) }).unwrap();
}

/// The most memory that this process has had resident, in bytes.
#[cfg(target_os = "linux")]
pub fn peak_memory() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.trim().trim_end_matches(" kB").parse::<u64>().unwrap() * 1024
}

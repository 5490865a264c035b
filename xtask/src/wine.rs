//! A Wine prefix in which Rust programs run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::command::CommandExt;
use crate::workspace;

const OTHER_FILESYSTEM: &str = "SUREFOOT_OTHER_FILESYSTEM";
const MINGW: &str = "x86_64-w64-mingw32-gcc";

/// Rust's standard library takes its random numbers from a function that Wine 8 does not have.
const RANDOM_DLL: &str = "drive_c/windows/system32/bcryptprimitives.dll";
const RANDOM_SOURCE: &str = "\
#include <windows.h>
#include <bcrypt.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *buffer, SIZE_T size) {
    return BCRYPT_SUCCESS(BCryptGenRandom(NULL, buffer, size, BCRYPT_USE_SYSTEM_PREFERRED_RNG));
}
";

/// Sets the prefix up if need be, and returns the environment that selects it.
pub(crate) fn prepare() -> Result<[(&'static str, OsString); 3]> {
    ensure!(
        ["wine", MINGW].iter().all(|tool| Command::new(tool).arg("--version").succeeds()),
        "Wine or MinGW is missing: on Debian, `apt-get install wine wine64 gcc-mingw-w64-x86-64`"
    );
    // Not under `target`: a prefix links to `/`, which leads tools that walk the checkout astray.
    let prefix = cache_dir()?.join("surefoot-wine");
    // Wine takes a rename between two filesystems for one between two volumes.
    let other = env::var_os(OTHER_FILESYSTEM).unwrap_or_else(|| "/dev/shm".into());
    let environment = [
        ("WINEPREFIX", prefix.clone().into()),
        ("WINEDEBUG", "-all".into()),
        (OTHER_FILESYSTEM, other),
    ];
    let dll = prefix.join(RANDOM_DLL);
    if !dll.try_exists()? {
        fs::create_dir_all(&prefix).with_context(|| format!("cannot create {prefix:?}"))?;
        let mut wineboot = Command::new("wineboot");
        // Otherwise Wine offers to download its .NET and its browser.
        wineboot.env("WINEDLLOVERRIDES", "mscoree,mshtml=");
        wineboot.arg("--init").envs(environment.clone()).run()?;
    }
    // A newer Wine has just installed its own.
    if !dll.try_exists()? {
        compile_random_dll(&prefix, &dll)?;
    }
    Ok(environment)
}

/// Starts a server that stays for ten seconds after its last program.
///
/// Debian's default server stops at once, and the next program fails if it connects meanwhile.
pub(crate) fn start_server(environment: &[(&str, OsString)]) -> Result<()> {
    let mut server = Command::new("wineserver");
    server.arg("-p10").envs(environment.iter().cloned());
    // Its status is a failure if a server is running already, and then that one is used.
    let status = server.stdout(Stdio::null()).stderr(Stdio::null()).status();
    status.map(drop).context("cannot run wineserver")
}

fn cache_dir() -> Result<PathBuf> {
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|dir| dir.is_absolute());
    chosen.or_else(|| Some(env::home_dir()?.join(".cache"))).context("there is no home directory")
}

fn compile_random_dll(prefix: &Path, dll: &Path) -> Result<()> {
    let stage = tempfile::tempdir_in(prefix)?;
    workspace::write(&stage.path().join("random.c"), RANDOM_SOURCE)?;
    let args = ["-shared", "-o", "random.dll", "random.c", "-lbcrypt"];
    Command::new(MINGW).current_dir(&stage).args(args).run()?;
    fs::rename(stage.path().join("random.dll"), dll)
        .with_context(|| format!("cannot create {dll:?}"))
}

//! What differs between systems: handling a partial file, and the proxy settings.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod imp;
#[cfg_attr(target_os = "macos", path = "settings/macos.rs")]
#[cfg_attr(windows, path = "settings/windows.rs")]
#[cfg_attr(not(any(target_os = "macos", windows)), path = "settings/none.rs")]
mod settings;

pub(crate) use imp::{
    LOCKS_ALWAYS_WORK, identify_lock, is_at, is_ours, open_to_write, try_lock, unlock,
    was_given_away, write_at,
};
pub(crate) use settings::proxy_settings;

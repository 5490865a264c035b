//! The user's proxy settings in the Windows registry.

use std::io::{self, ErrorKind};

use winreg::RegKey;
use winreg::enums::HKEY_CURRENT_USER;

use crate::parse::proxies::Settings;

const KEY: &str = r"Software\Microsoft\Windows\CurrentVersion\Internet Settings";

pub(crate) fn proxy_settings() -> io::Result<Option<Settings>> {
    let Some(key) = if_present(RegKey::predef(HKEY_CURRENT_USER).open_subkey(KEY))? else {
        return Ok(None);
    };
    if if_present::<u32>(key.get_value("ProxyEnable"))?.unwrap_or(0) == 0 {
        return Ok(None);
    }
    let text =
        |name: &str| if_present::<String>(key.get_value(name)).map(Option::unwrap_or_default);
    Ok(Some(Settings::of_windows(&text("ProxyServer")?, text("ProxyOverride")?)))
}

fn if_present<T>(read: io::Result<T>) -> io::Result<Option<T>> {
    match read {
        Ok(value) => Ok(Some(value)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => {
            Err(io::Error::new(error.kind(), format!("cannot read the proxy settings: {error}")))
        }
    }
}

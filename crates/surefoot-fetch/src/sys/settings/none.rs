//! Systems whose only proxy settings are the environment's.

use std::io;

use crate::parse::proxies::Settings;

pub(crate) fn proxy_settings() -> io::Result<Option<Settings>> {
    Ok(None)
}

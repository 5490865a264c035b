//! The proxy settings of the current network on macOS.

use std::io;

use system_configuration::core_foundation::array::CFArray;
use system_configuration::core_foundation::base::{CFType, FromVoid};
use system_configuration::core_foundation::number::CFNumber;
use system_configuration::core_foundation::string::CFString;
use system_configuration::dynamic_store::SCDynamicStoreBuilder;

use crate::parse::proxies::Settings;

pub(crate) fn proxy_settings() -> io::Result<Option<Settings>> {
    let store = SCDynamicStoreBuilder::new("surefoot-fetch").build();
    let store = store.ok_or_else(|| io::Error::other("cannot read the system's proxy settings"))?;
    let Some(proxies) = store.get_proxies() else { return Ok(None) };
    let find = |key: &str| proxies.find(CFString::new(key));
    let number = |key: &str| find(key)?.downcast::<CFNumber>()?.to_i32();
    let address = |kind: &str, scheme: &str| {
        number(&format!("{kind}Enable")).filter(|&is_on| is_on != 0)?;
        let host = find(&format!("{kind}Proxy"))?.downcast::<CFString>()?;
        let port = number(&format!("{kind}Port")).map(|port| format!(":{port}"));
        Some(format!("{scheme}://{host}{}", port.unwrap_or_default()))
    };
    let list = find("ExceptionsList").and_then(|list| list.downcast::<CFArray>());
    let mut exempt: Vec<String> = list.iter().flat_map(strings).collect();
    if number("ExcludeSimpleHostnames").is_some_and(|is_on| is_on != 0) {
        exempt.push("<local>".to_owned());
    }
    Ok(Some(Settings {
        http: address("HTTP", "http").unwrap_or_default(),
        https: address("HTTPS", "http").unwrap_or_default(),
        all: address("SOCKS", "socks5h").unwrap_or_default(),
        exempt: exempt.join(","),
    }))
}

#[expect(unsafe_code, reason = "core-foundation gives an array's items only as pointers")]
fn strings(list: &CFArray) -> impl Iterator<Item = String> {
    list.iter().filter_map(|item| {
        // SAFETY: the array is part of a property list, so each item is a Core Foundation object,
        // and it keeps the item alive for as long as it is borrowed.
        let item = unsafe { CFType::from_void(*item) };
        item.downcast::<CFString>().map(|text| text.to_string())
    })
}

//! Proxy settings as the environment and the systems write them.

use std::net::IpAddr;

/// The addresses of proxies, not yet checked. Each is empty if there is none.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) http: String,
    pub(crate) https: String,
    /// For a scheme that has none of its own.
    pub(crate) all: String,
    /// The hosts that are reached directly, as [`is_exempt`] reads them.
    pub(crate) exempt: String,
}

impl Settings {
    /// Reads Windows's `ProxyServer`: one address, or a list such as `http=a:80;socks=b:1080`.
    #[cfg(any(windows, test))]
    pub(crate) fn of_windows(servers: &str, exempt: String) -> Settings {
        let mut settings = Settings { exempt, ..Settings::default() };
        for entry in servers.split([';', ' ']).filter(|entry| !entry.is_empty()) {
            match entry.split_once('=') {
                Some(("http", address)) => settings.http = address.to_owned(),
                Some(("https", address)) => settings.https = address.to_owned(),
                Some(("socks", address)) if address.contains("://") => {
                    settings.all = address.to_owned();
                }
                // Windows itself speaks only version 4.
                Some(("socks", address)) => settings.all = format!("socks4://{address}"),
                Some(_) => {}
                None => settings.all = entry.to_owned(),
            }
        }
        settings
    }
}

/// Whether `list` names the host, which is in lower case as a URL has it.
///
/// An entry is a domain, which includes its subdomains, an address, a range such as `10.0.0.0/8`,
/// a pattern with `*` at either end, or `<local>` for names with no dot. It may end in a port.
pub(crate) fn is_exempt(list: &str, host: &str, port: u16) -> bool {
    let host = host.trim_matches(['[', ']']).trim_end_matches('.');
    let (list, port) = (list.to_ascii_lowercase(), format!(":{port}"));
    let entries = list.split(|c: char| c == ',' || c == ';' || c.is_whitespace());
    entries.filter(|entry| !entry.is_empty()).any(|entry| {
        // The end of a bare IPv6 address is no port.
        let may_have_port = entry.parse::<IpAddr>().is_err();
        let entry = entry.strip_suffix(&port).filter(|_| may_have_port).unwrap_or(entry);
        names(entry.trim_matches(['[', ']']), host)
    })
}

fn names(entry: &str, host: &str) -> bool {
    match (entry.strip_prefix('*'), entry.strip_suffix('*'), host.parse()) {
        (Some(end), _, _) => host.ends_with(end),
        (_, Some(start), _) => host.starts_with(start),
        (_, _, Ok(address)) => holds(entry, address).unwrap_or(false),
        _ if entry == "<local>" => !host.contains('.'),
        _ => {
            let rest = host.strip_suffix(entry.trim_matches('.'));
            rest.is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
        }
    }
}

/// Whether the address or range in `entry` holds `address`. `None` if it is neither.
fn holds(entry: &str, address: IpAddr) -> Option<bool> {
    let (start, prefix) = match entry.split_once('/') {
        Some((start, prefix)) => (start, prefix.parse::<u32>().ok()?),
        None => return Some(entry.parse() == Ok(address)),
    };
    // macOS writes `169.254/16`.
    let start = (0..4).find_map(|zeros| format!("{start}{}", ".0".repeat(zeros)).parse().ok())?;
    let shared = match (start, address) {
        (IpAddr::V4(start), IpAddr::V4(other)) => {
            (start.to_bits() ^ other.to_bits()).leading_zeros()
        }
        (IpAddr::V6(start), IpAddr::V6(other)) => {
            (start.to_bits() ^ other.to_bits()).leading_zeros()
        }
        _ => return None,
    };
    Some(shared >= prefix)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exemptions_are_read_as_curl_and_the_systems_write_them() {
        for (list, exempt, proxied) in [
            ("a.test, .B.test.", "x.b.test", "xb.test"),
            ("a.test b.test", "b.test.", "test"),
            ("*.local;10.*", "10.1.2.3", "110.1.2.3"),
            ("*.local", "nas.local", "local"),
            ("<local>", "intranet", "a.test"),
            ("<local>", "intranet", "[::2]"),
            ("10.0.0.0/8", "10.255.0.1", "11.0.0.1"),
            ("172.16/12", "172.31.0.1", "172.32.0.1"),
            ("::1,2.1", "[::1]", "192.0.2.1"),
            ("[::1]:80", "[::1]", "[::2]"),
            ("fd00::/8", "[fd12::1]", "253.0.0.0"),
            ("a.test:80,b.test:81", "a.test", "b.test"),
        ] {
            assert!(is_exempt(list, exempt, 80) && !is_exempt(list, proxied, 80), "{list}");
        }
        assert!(is_exempt("*", "192.0.2.1", 80) && !is_exempt("", "a.test", 80));
    }

    #[test]
    fn windows_names_one_proxy_or_one_for_each_scheme() {
        let read = |servers: &str| {
            let Settings { http, https, all, .. } = Settings::of_windows(servers, String::new());
            [http, https, all]
        };
        assert_eq!(read("a:1"), ["", "", "a:1"]);
        assert_eq!(read("http=a:1;https=b:2;ftp=c:3;socks=d:4"), ["a:1", "b:2", "socks4://d:4"]);
    }
}

//! Choosing the proxy for each URL.

use std::{env, fmt, io};

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use reqwest::Url;

use crate::failure::Failure;
use crate::parse::proxies::{Settings, is_exempt};
use crate::{sys, tls};

/// Where the caller said to look for a proxy.
#[derive(Clone)]
pub(crate) struct ProxyOptions {
    pub(crate) address: Option<String>,
    pub(crate) environment: bool,
    pub(crate) system: bool,
}

/// The proxies of one fetch.
pub(crate) enum Proxies {
    Fixed(Proxy),
    Environment(Settings),
    System(Settings),
}

/// A proxy's address. It prints without its credentials.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Proxy {
    /// The scheme, host and port.
    address: String,
    /// `user:password@`, percent-encoded, or nothing.
    credentials: String,
}

impl Proxies {
    pub(crate) fn find(options: &ProxyOptions) -> io::Result<Proxies> {
        if let Some(address) = &options.address {
            return Proxy::parse(address, "the `proxy` option").map(Proxies::Fixed);
        }
        // In a CGI program, a request's `Proxy` header arrives as `HTTP_PROXY`.
        let mut settings = Settings::default();
        if options.environment && env::var_os("REQUEST_METHOD").is_none() {
            let [http, https, all, exempt] =
                ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY"].map(variable);
            settings = Settings { http, https, all, exempt };
        }
        let has_none =
            [&settings.http, &settings.https, &settings.all].iter().all(|one| one.is_empty());
        if options.system
            && has_none
            && let Some(system) = sys::proxy_settings()?
        {
            let exempt = format!("{},{},localhost,127.0.0.0/8,::1", settings.exempt, system.exempt);
            return Ok(Proxies::System(Settings { exempt, ..system }));
        }
        Ok(Proxies::Environment(settings))
    }

    /// A setting that cannot be understood is an error, but only for the URLs that it is for.
    pub(crate) fn choose(&self, url: &Url) -> io::Result<Option<Proxy>> {
        let settings = match self {
            Proxies::Fixed(proxy) => return Ok(Some(proxy.clone())),
            Proxies::Environment(settings) | Proxies::System(settings) => settings,
        };
        let (address, variable) = match url.scheme() {
            "http" if !settings.http.is_empty() => (&settings.http, "HTTP_PROXY"),
            "https" if !settings.https.is_empty() => (&settings.https, "HTTPS_PROXY"),
            _ => (&settings.all, "ALL_PROXY"),
        };
        let (host, port) = (url.host_str().unwrap_or_default(), url.port_or_known_default());
        if address.is_empty() || is_exempt(&settings.exempt, host, port.unwrap_or_default()) {
            return Ok(None);
        }
        let setting = match self {
            Proxies::System(_) => "the system's settings".to_owned(),
            _ => format!("{variable} or {}", variable.to_lowercase()),
        };
        Proxy::parse(address, &setting).map(Some)
    }
}

fn variable(name: &str) -> String {
    let value = env::var_os(name).or_else(|| env::var_os(name.to_lowercase()));
    value.unwrap_or_default().to_string_lossy().trim().to_owned()
}

impl Proxy {
    /// Reads `[scheme://][user[:password]@]host[:port]`. As with curl, the credentials need not be
    /// percent-encoded. The error never repeats `text`.
    fn parse(text: &str, setting: &str) -> io::Result<Proxy> {
        let refuse =
            |why: &str| Failure::BadOption.because(format!("invalid proxy in {setting}: {why}"));
        let (scheme, rest) = text.trim().split_once("://").unwrap_or(("http", text.trim()));
        let scheme = scheme.to_ascii_lowercase();
        match scheme.as_str() {
            "https" if !tls::AVAILABLE => {
                return Err(refuse("https needs the `rustls` or `native-tls` feature"));
            }
            "http" | "https" | "socks4" | "socks4a" | "socks5" | "socks5h" => {}
            _ => return Err(refuse("the scheme must be http, https, socks5, socks5h or socks4")),
        }
        let (login, host) = rest.rsplit_once('@').unwrap_or(("", rest));
        let host = host.split('/').next().unwrap_or_default();
        // reqwest goes direct if it cannot read a proxy's URL, so it gets none with odd characters.
        let is_plain = host.chars().all(|c| c.is_ascii_alphanumeric() || "-._:[]".contains(c));
        let url = Url::parse(&format!("{scheme}://{host}")).ok();
        let url = url.filter(|url| is_plain && url.has_host());
        let url = url.ok_or_else(|| refuse("expected [scheme://][user:password@]host[:port]"))?;
        let port = url.port_or_known_default().unwrap_or(1080);
        if login.len() > 8192 {
            return Err(refuse("the user name and password are too long"));
        }
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let [user, password] = [user, password].map(|part| {
            percent_encode(&percent_decode_str(part).collect::<Vec<u8>>(), NON_ALPHANUMERIC)
                .to_string()
        });
        Ok(Proxy {
            address: format!("{scheme}://{}:{port}", url.host_str().unwrap_or_default()),
            credentials: if login.is_empty() {
                String::new()
            } else {
                format!("{user}:{password}@")
            },
        })
    }

    pub(crate) fn uses_tls(&self) -> bool {
        self.address.starts_with("https:")
    }

    pub(crate) fn has_credentials(&self) -> bool {
        !self.credentials.is_empty()
    }

    pub(crate) fn for_reqwest(&self) -> io::Result<reqwest::Proxy> {
        let url = self.address.replacen("://", &format!("://{}", self.credentials), 1);
        reqwest::Proxy::all(url)
            .map_err(|_| Failure::BadOption.because(format!("invalid proxy {self}")))
    }
}

impl fmt::Display for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.address)
    }
}

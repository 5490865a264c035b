//! The cookies that servers set during one fetch.

use std::time::SystemTime;

use reqwest::Url;
use reqwest::header::{self, HeaderMap, HeaderValue};

use crate::parse::cookie::{Cookie, split_pair};

/// Past this, the oldest is forgotten.
const MAX_COOKIES: usize = 100;

/// Each cookie, with the URL that set it.
#[derive(Default)]
pub(crate) struct Jar(Vec<(Url, Cookie)>);

impl Jar {
    /// Takes the cookies from the headers of an answer to `url`.
    pub(crate) fn store(&mut self, url: &Url, headers: &HeaderMap) {
        for value in headers.get_all(header::SET_COOKIE) {
            let Some(new) = Cookie::parse(value.as_bytes(), SystemTime::now()) else { continue };
            self.0.retain(|(from, old)| {
                !(may_see(url, from) && old.name == new.name && old.path == new.path)
            });
            if !new.is_expired {
                self.0.push((url.clone(), new));
                self.0.drain(..self.0.len().saturating_sub(MAX_COOKIES));
            }
        }
    }

    /// Adds the cookies for `url` to a request's. Each replaces a cookie of the same name.
    pub(crate) fn add_to(&self, url: &Url, headers: &mut HeaderMap) {
        let due = self.0.iter().filter(|(from, one)| may_see(url, from) && one.is_for(url.path()));
        let due: Vec<&Cookie> = due.map(|(_, cookie)| cookie).collect();
        if due.is_empty() {
            return;
        }
        let is_replaced = |pair: &[u8]| {
            split_pair(pair).is_some_and(|(name, _)| due.iter().any(|cookie| cookie.name == name))
        };
        let pairs: Vec<Vec<u8>> = (headers.get_all(header::COOKIE).iter())
            .flat_map(|value| value.as_bytes().split(|&byte| byte == b';'))
            .filter(|pair| !is_replaced(pair))
            .map(|pair| pair.trim_ascii().to_vec())
            .chain(due.iter().map(|cookie| [&cookie.name[..], b"=", &cookie.value].concat()))
            .collect();
        // Every byte came from a valid header.
        if let Ok(mut value) = HeaderValue::from_bytes(&pairs.join(&b"; "[..])) {
            value.set_sensitive(true);
            headers.insert(header::COOKIE, value);
        }
    }
}

/// Whether `url` has the origin that set a cookie, or is that site's https form.
fn may_see(url: &Url, from: &Url) -> bool {
    let is_as_secure = url.scheme() == from.scheme() || url.scheme() == "https";
    // `port` is `None` for a scheme's usual port.
    url.host() == from.host() && url.port() == from.port() && is_as_secure
}

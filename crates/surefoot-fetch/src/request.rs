//! One GET, followed through its redirects.

use std::io;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use reqwest::header::{self, HeaderMap, HeaderName, HeaderValue};

use crate::client::Pool;
use crate::failure::{self, Failure};
use crate::location::Location;
use crate::response::Response;
use crate::wait::Waiter;

/// What to ask for, and of whom.
pub(crate) struct Request<'a> {
    pub(crate) location: &'a Location,
    /// The caller's, which only the first origin sees.
    pub(crate) headers: HeaderMap,
    pub(crate) max_redirects: usize,
}

impl Request<'_> {
    /// Returns the first answer that is not a redirect. Every hop gets the `range` headers.
    pub(crate) fn send(
        &self,
        range: &HeaderMap,
        pool: &Pool,
        waiter: &Waiter,
    ) -> io::Result<Response> {
        let mut location = self.location.clone();
        for _ in 0..=self.max_redirects {
            let mut headers = range.clone();
            headers.insert(header::ACCEPT_ENCODING, HeaderValue::from_static("identity"));
            if location.url().origin() == self.location.url().origin() {
                headers.extend(authorization(self.location));
                headers.extend(self.headers.clone());
            }
            if !headers.contains_key(header::AUTHORIZATION) {
                headers.extend(authorization(&location));
            }
            let request = pool.http.get(location.url().clone()).headers(headers);
            let answer = waiter.wait(&pool.runtime, async { request.send().await })?;
            let answer = answer.map_err(failure::transport)?;
            if !matches!(answer.status().as_u16(), 301 | 302 | 303 | 307 | 308) {
                return Ok(Response::new(location, answer));
            }
            location = match answer.headers().get(header::LOCATION) {
                Some(next) => location.follow(next.as_bytes()),
                None => Err("it has no Location".to_owned()),
            }
            .map_err(|why| Failure::BadRedirect.because(format!("refused a redirect: {why}")))?;
        }
        let message = format!("too many redirects (the limit is {})", self.max_redirects);
        Err(Failure::TooManyRedirects.because(message))
    }
}

/// Checks the caller's headers. No error shows a value, or a name that might hold one.
pub(crate) fn headers(pairs: &[(String, String)]) -> io::Result<HeaderMap> {
    let refuse = |why: &str| Failure::BadOption.because(format!("invalid header: {why}"));
    let mut headers = HeaderMap::new();
    for (name, value) in pairs {
        let name = HeaderName::try_from(name)
            .map_err(|_| refuse("a name is empty or has a space, a colon or the like"))?;
        if name == header::RANGE || name == header::IF_RANGE {
            return Err(refuse(&format!("{name} is reserved for resuming")));
        }
        let mut value = HeaderValue::try_from(value).map_err(|_| {
            refuse(&format!("the value of {name} has a line break or another control character"))
        })?;
        value.set_sensitive(true);
        // A header map panics when it grows past 32,768 slots.
        if headers.len() == 1000 {
            return Err(refuse("there are more than 1000"));
        }
        headers.append(name, value);
    }
    Ok(headers)
}

fn authorization(location: &Location) -> Option<(HeaderName, HeaderValue)> {
    let basic = format!("Basic {}", STANDARD.encode(location.credentials()?));
    let mut value = HeaderValue::try_from(basic).ok()?;
    value.set_sensitive(true);
    Some((header::AUTHORIZATION, value))
}

//! GETs, followed through their redirects, and who gets to see which secret.

use std::io;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use reqwest::header::{self, HeaderMap, HeaderName, HeaderValue};
use reqwest::{Method, StatusCode};

use crate::client::{Client, Pool, Route};
use crate::cookies::Jar;
use crate::failure::{self, Failure};
use crate::location::Location;
use crate::proxy::{Proxies, Proxy};
use crate::response::Response;
use crate::tls::Certificates;
use crate::transport;
use crate::wait::Waiter;

/// The requests of one fetch.
pub(crate) struct Session<'a> {
    /// Only its origin sees the caller's headers and the client certificate.
    pub(crate) first: &'a Location,
    pub(crate) headers: HeaderMap,
    pub(crate) certificates: &'a Certificates,
    pub(crate) proxies: Proxies,
    pub(crate) max_redirects: usize,
    pub(crate) client: Client,
    pub(crate) cookies: Jar,
    /// Where the latest request went.
    pub(crate) latest: Option<(Location, Route)>,
}

impl Session<'_> {
    /// Fails if a certificate or the first URL's proxy cannot be used.
    pub(crate) fn check(&self) -> io::Result<()> {
        self.client.pool(&self.route(self.first)?).map(drop)
    }

    /// Returns the first answer that is not a redirect. Each hop gets the headers from `extra`.
    pub(crate) fn send(
        &mut self,
        asked: &Location,
        extra: impl Fn(&Location) -> HeaderMap,
        waiter: &Waiter,
    ) -> io::Result<Response> {
        let mut location = asked.clone();
        for _ in 0..=self.max_redirects {
            self.latest = None;
            let route = self.route(&location)?;
            let pool = self.client.pool(&route)?;
            let may_be_login = route.proxy.as_ref().is_some_and(Proxy::has_credentials);
            self.latest = Some((location.clone(), route));

            let headers = self.headers_for(asked, &location, extra(&location));
            let request = pool.http.get(location.url().clone()).headers(headers);
            let answer = match waiter.wait(&pool.runtime, async { request.send().await })? {
                Ok(answer) => answer,
                Err(error) if may_be_login && transport::is_tunnel_refused(&error) => {
                    let why = ask_why_refused(&location, &pool, waiter)?;
                    return Err(why.unwrap_or_else(|| transport::error(error)));
                }
                Err(error) => return Err(transport::error(error)),
            };
            self.cookies.store(location.url(), answer.headers());
            if !matches!(answer.status().as_u16(), 301 | 302 | 303 | 307 | 308) {
                return Ok(Response::new(location, answer, pool));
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

    /// Gives up the latest connection. HTTP/2 would use one again even after it went silent.
    pub(crate) fn reconnect(&self) {
        self.latest.iter().for_each(|(_, route)| self.client.forget(route));
    }

    /// Adds the host and the proxy that a failure came from, if `asked` does not show them.
    pub(crate) fn locate(&self, asked: &Location, mut error: io::Error) -> io::Error {
        let Some((location, route)) = &self.latest else { return error };
        if let Some(proxy) = &route.proxy {
            error = failure::prefixed(&format!("through the proxy {proxy}, "), error);
        }
        // The path is left out, since that of a signed link can hold a token.
        if location.origin() != asked.origin() {
            error =
                failure::prefixed(&format!("after a redirect to {}, ", location.origin()), error);
        }
        error
    }

    fn route(&self, location: &Location) -> io::Result<Route> {
        let mut certificates = self.certificates.clone();
        certificates.identity.take_if(|_| location.origin() != self.first.origin());
        Ok(Route { certificates, proxy: self.proxies.choose(location.url())? })
    }

    fn headers_for(&self, asked: &Location, hop: &Location, mut headers: HeaderMap) -> HeaderMap {
        headers.insert(header::ACCEPT_ENCODING, HeaderValue::from_static("identity"));
        // Each replaces the one before it.
        headers.extend(authorization(hop));
        for given in [self.first, asked].into_iter().filter(|one| one.origin() == hop.origin()) {
            headers.extend(authorization(given));
        }
        if hop.origin() == self.first.origin() {
            headers.extend(self.headers.clone());
        }
        self.cookies.add_to(hop.url(), &mut headers);
        headers
    }
}

/// reqwest hides the status of a refused tunnel, and some proxies answer a wrong password with 401.
/// Asking once more finds that out, where retrying could lock the user's account.
fn ask_why_refused(
    location: &Location,
    pool: &Pool,
    waiter: &Waiter,
) -> io::Result<Option<io::Error>> {
    let (host, port) = (location.url().host_str(), location.url().port_or_known_default());
    let target = format!("http://{}:{}", host.unwrap_or_default(), port.unwrap_or_default());
    let request = pool.http.request(Method::CONNECT, target);
    let answer = waiter.wait(&pool.runtime, async { request.send().await })?;
    Ok(answer.ok().and_then(|answer| match answer.status() {
        StatusCode::UNAUTHORIZED | StatusCode::PROXY_AUTHENTICATION_REQUIRED => {
            Some(transport::login_refused())
        }
        status @ StatusCode::FORBIDDEN => Some(failure::status(status, None)),
        _ => None,
    }))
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

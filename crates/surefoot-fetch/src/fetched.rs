//! What a fetch did.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::response::Response;

/// The result of a successful download: where the file is, its size, and what the server said.
///
/// Two values are equal if they have the same path, size and received bytes. The URL and the
/// headers are not compared.
///
/// # Security
///
/// The [`url`](Fetched::url) of a signed link contains its signature, and the
/// [`headers`](Fetched::headers) can contain cookies. The `Debug` output leaves both out.
///
/// # Examples
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
/// # fn main() -> std::io::Result<()> {
/// # let (site, dir) = (serve(), tempfile::tempdir()?);
/// let url = format!("{site}/hello.txt");
/// let fetched = surefoot_fetch::fetch(&url, dir.path().join("hello.txt"))?;
/// assert!(fetched.path().ends_with("hello.txt"));
/// assert_eq!((fetched.size(), fetched.received()), (5, 5));
/// assert_eq!(fetched.url(), Some(url.as_str()));
/// assert_eq!(fetched.header("Content-Length"), Some("5"));
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[doc(alias("Response", "Download"))]
pub struct Fetched {
    pub(crate) path: PathBuf,
    pub(crate) size: u64,
    /// `None` if the target needed no download.
    pub(crate) received: Option<u64>,
    pub(crate) answer: Option<Answer>,
}

/// The last response, without its body.
#[derive(Clone)]
pub(crate) struct Answer {
    url: String,
    headers: Vec<(String, Vec<u8>)>,
}

impl Answer {
    pub(crate) fn of(response: &Response) -> Answer {
        let headers = response.headers().iter();
        Answer {
            url: response.location().url().to_string(),
            headers: headers
                .map(|(name, value)| (name.to_string(), value.as_bytes().to_vec()))
                .collect(),
        }
    }
}

impl Fetched {
    /// Returns the path of the file. This is the path that you gave or, for
    /// [`to_dir`](crate::Fetch::to_dir), the one that was chosen inside your directory.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the same path as [`path`](Fetched::path), as an owned value.
    pub fn into_path(self) -> PathBuf {
        self.path
    }

    /// Returns the size of the file in bytes.
    #[doc(alias("len", "content_length"))]
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Returns how many bytes this call downloaded. That is less than the size if it resumed the
    /// work of an earlier call, and more if it had to start again.
    pub fn received(&self) -> u64 {
        self.received.unwrap_or(0)
    }

    /// Returns whether the file already had the right content, so that nothing was downloaded.
    ///
    /// This happens if the file already had the expected [checksum](crate::Fetch::checksum), if
    /// the server answered [`if_changed`](crate::Fetch::if_changed) with 304 Not Modified, or if
    /// this call [waited](crate::Fetch::wait_for_others) while another one downloaded the file.
    #[doc(alias("not_modified", "304", "cached"))]
    pub fn was_up_to_date(&self) -> bool {
        self.received.is_none()
    }

    /// Returns the URL that the last response came from, after any mirrors and redirects.
    ///
    /// It includes the query string, but no user name, password or fragment. It is `None` if this
    /// call needed no response to finish.
    #[doc(alias("final_url", "url_effective", "geturl"))]
    pub fn url(&self) -> Option<&str> {
        self.answer.as_ref().map(|answer| answer.url.as_str())
    }

    /// Returns the first value of the header `name` in the last response, if there is one and it
    /// is valid UTF-8. The case of `name` does not matter.
    pub fn header(&self, name: impl AsRef<str>) -> Option<&str> {
        let (_, value) = self.headers().find(|(key, _)| key.eq_ignore_ascii_case(name.as_ref()))?;
        str::from_utf8(value).ok()
    }

    /// Returns every header of the last response, as a name in lower case and a value.
    ///
    /// There are none if this call needed no response to finish. After a resumed download, they
    /// describe the last part, so use [`size`](Fetched::size) instead of `Content-Length`.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let headers = self.answer.iter().flat_map(|answer| &answer.headers);
        headers.map(|(name, value)| (name.as_str(), value.as_slice()))
    }
}

impl PartialEq for Fetched {
    fn eq(&self, other: &Fetched) -> bool {
        (&self.path, self.size, self.received) == (&other.path, other.size, other.received)
    }
}

impl Eq for Fetched {}

impl fmt::Debug for Fetched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fetched")
            .field("path", &self.path)
            .field("size", &self.size)
            .field("received", &self.received)
            .finish_non_exhaustive()
    }
}

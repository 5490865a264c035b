//! Shortening and selecting relative paths, as when unpacking an archive.

use std::fmt;
use std::sync::Arc;

use crate::{RelPath, Style};

/// Shortens and filters paths. It strips leading components, as `tar --strip-components` does, and
/// then keeps the paths that any of its matchers accepts. If it has no matcher, it keeps them all.
///
/// ```
/// use surefoot_path::{RelPath, Transformer};
///
/// let licence = RelPath::new("LICENSE")?;
/// let wanted = Transformer::new().strip_components(1).ext("proto").exact(licence);
/// assert_eq!(wanted.transform(&"api/v1/user.proto".parse()?).unwrap(), "v1/user.proto");
/// assert_eq!(wanted.transform(&"api/LICENSE".parse()?).unwrap(), "LICENSE");
/// assert_eq!(wanted.transform(&"api/Makefile".parse()?), None);
/// # Ok::<(), surefoot_path::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Transformer {
    strip_components: usize,
    matchers: Vec<Arc<Matcher>>,
}

type Matcher = dyn Fn(&RelPath) -> bool + Send + Sync;

impl Transformer {
    /// A transformer that keeps every path as it is.
    pub fn new() -> Self {
        Self::default()
    }

    /// Removes this many components from the start of each path, and rejects a path that has fewer.
    /// A path that has exactly this many becomes the [root](RelPath::is_root). The default is 0.
    pub fn strip_components(mut self, count: usize) -> Self {
        self.strip_components = count;
        self
    }

    /// Adds a matcher for stripped paths that have this extension, by the rules of
    /// [`has_ext`](Style::has_ext) in POSIX style.
    pub fn ext(self, ext: impl Into<String>) -> Self {
        let ext = ext.into();
        self.matcher(move |path| Style::Posix.has_ext(path, &ext))
    }

    /// Adds a matcher for exactly this stripped path.
    pub fn exact(self, path: RelPath) -> Self {
        self.matcher(move |candidate| *candidate == path)
    }

    /// Adds a matcher for the stripped paths for which `accepts` returns true.
    ///
    /// ```
    /// # use surefoot_path::{RelPath, Transformer};
    /// let shallow = Transformer::new().matcher(|path| path.dir().is_root());
    /// assert_eq!(shallow.transform(&RelPath::new("a/b")?), None);
    /// # Ok::<(), surefoot_path::Error>(())
    /// ```
    pub fn matcher(mut self, accepts: impl Fn(&RelPath) -> bool + Send + Sync + 'static) -> Self {
        self.matchers.push(Arc::new(accepts));
        self
    }

    /// Returns the stripped path, or `None` if the path is rejected.
    pub fn transform(&self, path: &RelPath) -> Option<RelPath> {
        path.strip_components(self.strip_components).filter(|path| {
            self.matchers.is_empty() || self.matchers.iter().any(|accepts| accepts(path))
        })
    }
}

impl fmt::Debug for Transformer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transformer")
            .field("strip_components", &self.strip_components)
            .field("matchers", &self.matchers.len())
            .finish()
    }
}

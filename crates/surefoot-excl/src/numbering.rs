//! The ways to write a number in a name.

use surefoot_disk::Names;

/// How the number is added to a name that is taken.
///
/// ```
/// use surefoot_excl::{Excl, Numbering};
///
/// # let dir = tempfile::tempdir()?;
/// let scan = Excl::new(dir.path().join("scan.pdf")).numbering(Numbering::Parentheses);
/// scan.write("one")?;
/// assert!(scan.write("two")?.ends_with("scan (1).pdf"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Numbering {
    /// `a-1.txt`
    #[default]
    Dash,
    /// `a_1.txt`
    Underscore,
    /// `a (1).txt`
    Parentheses,
}

impl Numbering {
    pub(crate) fn apply(self, names: Names) -> Names {
        match self {
            Numbering::Dash => names.numbered_between("-", ""),
            Numbering::Underscore => names.numbered_between("_", ""),
            Numbering::Parentheses => names.numbered_between(" (", ")"),
        }
    }
}

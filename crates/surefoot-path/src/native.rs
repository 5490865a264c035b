//! The methods of [`Style`] as functions, in the host's own style.

use std::borrow::Cow;

use crate::{Error, PathLike, Style};

/// The shortest spelling of the path, borrowed if it is already clean. See [`Style::clean`].
///
/// ```
/// # use std::path::Path;
/// # use surefoot_path::clean;
/// assert_eq!(clean(Path::new("a//b/../c/")), Path::new("a/c"));
/// ```
pub fn clean<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    Style::NATIVE.clean(path)
}

/// Joins the parts with separators and cleans the result. See [`Style::join`].
///
/// ```
/// # use std::path::Path;
/// # use surefoot_path::join;
/// assert_eq!(join([Path::new("a"), Path::new("/b")]), Path::new("a/b"));
/// ```
pub fn join<P: PathLike>(parts: impl IntoIterator<Item = P>) -> <P::Text as ToOwned>::Owned {
    Style::NATIVE.join(parts)
}

/// Cuts the path after its last separator. See [`Style::split`].
///
/// ```
/// # use surefoot_path::split;
/// assert_eq!(split("a/b.txt"), ("a/", "b.txt"));
/// ```
pub fn split<P: PathLike + ?Sized>(path: &P) -> (&P::Text, &P::Text) {
    Style::NATIVE.split(path)
}

/// All but the last name, cleaned. See [`Style::dir`].
///
/// ```
/// # use surefoot_path::dir;
/// assert_eq!(dir("a/b.txt"), "a");
/// ```
pub fn dir<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    Style::NATIVE.dir(path)
}

/// The last component, ignoring trailing separators. See [`Style::base`].
///
/// ```
/// # use surefoot_path::base;
/// assert_eq!(base("a/b/"), "b");
/// ```
pub fn base<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    Style::NATIVE.base(path)
}

/// The path itself, and then each directory that holds it. See [`Style::ancestors`].
///
/// ```
/// # use surefoot_path::ancestors;
/// assert!(ancestors("a/b").eq(["a/b", "a", "."]));
/// ```
pub fn ancestors<P: PathLike + ?Sized>(path: &P) -> impl Iterator<Item = &P::Text> + Clone {
    Style::NATIVE.ancestors(path)
}

/// The text from the last dot of the last name on. See [`Style::ext`].
///
/// ```
/// # use surefoot_path::ext;
/// assert_eq!(ext("b.tar.gz"), ".gz");
/// ```
pub fn ext<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    Style::NATIVE.ext(path)
}

/// The last extension, without its dot. See [`Style::ext_name`].
///
/// ```
/// # use surefoot_path::ext_name;
/// assert_eq!(ext_name("b.tar.gz"), "gz");
/// ```
pub fn ext_name<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    Style::NATIVE.ext_name(path)
}

/// The last name, without its last extension. See [`Style::stem`].
///
/// ```
/// # use surefoot_path::stem;
/// assert_eq!(stem("a/b.tar.gz"), "b.tar");
/// ```
pub fn stem<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    Style::NATIVE.stem(path)
}

/// The last name, cut into a stem and all of its short extensions. See [`Style::stem_ext`].
///
/// ```
/// # use surefoot_path::stem_ext;
/// assert_eq!(stem_ext("a/b.tar.gz"), ("b", ".tar.gz"));
/// ```
pub fn stem_ext<P: PathLike + ?Sized>(path: &P) -> (&P::Text, &P::Text) {
    Style::NATIVE.stem_ext(path)
}

/// [`stem_ext`] for extensions of up to `max_chars` characters each. See
/// [`Style::stem_ext_within`].
///
/// ```
/// # use surefoot_path::stem_ext_within;
/// assert_eq!(stem_ext_within("b.docx.gz", 3), ("b.docx", ".gz"));
/// ```
pub fn stem_ext_within<P: PathLike + ?Sized>(path: &P, max_chars: usize) -> (&P::Text, &P::Text) {
    Style::NATIVE.stem_ext_within(path, max_chars)
}

/// Whether the path has this extension, in any ASCII case. The dot is optional. See
/// [`Style::has_ext`].
///
/// ```
/// # use surefoot_path::has_ext;
/// assert!(has_ext("setup.EXE", "exe"));
/// ```
pub fn has_ext(path: impl PathLike, ext: impl PathLike) -> bool {
    Style::NATIVE.has_ext(path, ext)
}

/// Whether the last component starts with this text. See [`Style::name_starts_with`].
///
/// ```
/// # use surefoot_path::name_starts_with;
/// assert!(name_starts_with("home/.profile", "."));
/// ```
pub fn name_starts_with(path: impl PathLike, prefix: impl PathLike) -> bool {
    Style::NATIVE.name_starts_with(path, prefix)
}

/// Whether the last component ends with this text. See [`Style::name_ends_with`].
///
/// ```
/// # use surefoot_path::name_ends_with;
/// assert!(name_ends_with("home/notes.txt~", "~"));
/// ```
pub fn name_ends_with(path: impl PathLike, suffix: impl PathLike) -> bool {
    Style::NATIVE.name_ends_with(path, suffix)
}

/// The last component as an integer, if it is one that is not negative. See [`Style::name_as_int`].
///
/// ```
/// # use surefoot_path::name_as_int;
/// assert_eq!(name_as_int("runs/42"), Some(42));
/// ```
pub fn name_as_int(path: impl PathLike) -> Option<u64> {
    Style::NATIVE.name_as_int(path)
}

/// The drive, share or device that a Windows path starts with. See [`Style::volume_name`].
///
/// ```
/// # use surefoot_path::volume_name;
/// assert_eq!(volume_name(r"C:\Users"), if cfg!(windows) { "C:" } else { "" });
/// ```
pub fn volume_name<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    Style::NATIVE.volume_name(path)
}

/// Whether the path means the same whatever the working directory is. See [`Style::is_abs`].
///
/// ```
/// # use surefoot_path::is_abs;
/// assert!(is_abs("//host/share") && !is_abs("a/b"));
/// ```
pub fn is_abs(path: impl PathLike) -> bool {
    Style::NATIVE.is_abs(path)
}

/// Whether the path, joined to a directory, stays within it. See [`Style::is_local`].
///
/// ```
/// # use surefoot_path::is_local;
/// assert!(is_local("a/b") && !is_local("a/../../b"));
/// ```
pub fn is_local(path: impl PathLike) -> bool {
    Style::NATIVE.is_local(path)
}

/// The relative path that leads from `base` to `target`. See [`Style::rel`].
///
/// # Errors
///
/// If the answer depends on the working directory or there is none.
///
/// ```
/// # use std::path::Path;
/// # use surefoot_path::rel;
/// assert_eq!(rel("a/b", Path::new("a/c"))?, Path::new("../c"));
/// # Ok::<(), surefoot_path::Error>(())
/// ```
pub fn rel<P: PathLike + ?Sized>(
    base: impl PathLike,
    target: &P,
) -> Result<Cow<'_, P::Text>, Error> {
    Style::NATIVE.rel(base, target)
}

/// Whether `path` is `dir` or lies beneath it, by components. See [`Style::contains`].
///
/// ```
/// # use surefoot_path::contains;
/// assert!(contains("a", "a/b") && !contains("a", "ab"));
/// ```
pub fn contains(dir: impl PathLike, path: impl PathLike) -> bool {
    Style::NATIVE.contains(dir, path)
}

/// Whether `path` lies strictly beneath `dir`, by components. See [`Style::is_inside`].
///
/// ```
/// # use surefoot_path::is_inside;
/// assert!(is_inside("a/b", "a") && !is_inside("a", "a"));
/// ```
pub fn is_inside(path: impl PathLike, dir: impl PathLike) -> bool {
    Style::NATIVE.is_inside(path, dir)
}

/// Whether the whole of `name` matches a shell [pattern](crate::Pattern). See [`Style::matches`].
///
/// # Errors
///
/// If the pattern is malformed, whatever the name.
///
/// ```
/// # use surefoot_path::matches;
/// assert!(matches("*.txt", "notes.txt")?);
/// # Ok::<(), surefoot_path::Error>(())
/// ```
pub fn matches(pattern: impl PathLike, name: impl PathLike) -> Result<bool, Error> {
    Style::NATIVE.matches(pattern, name)
}

/// Replaces each separator with `/`. See [`Style::to_slash`].
///
/// ```
/// # use std::path::Path;
/// # use surefoot_path::to_slash;
/// assert_eq!(to_slash(&Path::new("a").join("b")).as_os_str(), "a/b");
/// ```
pub fn to_slash<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    Style::NATIVE.to_slash(path)
}

/// Replaces each `/` with the separator. See [`Style::from_slash`].
///
/// ```
/// # use surefoot_path::from_slash;
/// assert_eq!(from_slash("a/b"), if cfg!(windows) { r"a\b" } else { "a/b" });
/// ```
pub fn from_slash<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    Style::NATIVE.from_slash(path)
}

/// The items of a list such as `PATH`. See [`Style::split_list`].
///
/// ```
/// # use surefoot_path::split_list;
/// assert!(split_list(if cfg!(windows) { "a;b" } else { "a:b" }).eq(["a", "b"]));
/// ```
pub fn split_list<P: PathLike + ?Sized>(
    list: &P,
) -> impl Iterator<Item = Cow<'_, P::Text>> + Clone {
    Style::NATIVE.split_list(list)
}

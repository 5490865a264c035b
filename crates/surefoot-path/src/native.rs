//! The methods of [`Style`] as functions, in the host's own style.

use std::borrow::Cow;

use crate::{Error, PathLike, Style};

/// Normalizes a path by removing `.`, `..` and repeated separators. See [`Style::clean`].
///
/// ```
/// # use std::path::Path;
/// # use surefoot_path::clean;
/// assert_eq!(clean(Path::new("a//b/../c/")), Path::new("a/c"));
/// ```
#[doc(alias("normalize", "normpath", "normalize_lexically"))]
pub fn clean<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    Style::NATIVE.clean(path)
}

/// Joins the parts with separators, and normalizes the result. See [`Style::join`].
///
/// ```
/// # use std::path::Path;
/// # use surefoot_path::join;
/// assert_eq!(join([Path::new("a"), Path::new("/b")]), Path::new("a/b"));
/// ```
pub fn join<P: PathLike>(parts: impl IntoIterator<Item = P>) -> <P::Text as ToOwned>::Owned {
    Style::NATIVE.join(parts)
}

/// Splits a path into its directory and its file name. See [`Style::split`].
///
/// ```
/// # use surefoot_path::split;
/// assert_eq!(split("a/b.txt"), ("a/", "b.txt"));
/// ```
pub fn split<P: PathLike + ?Sized>(path: &P) -> (&P::Text, &P::Text) {
    Style::NATIVE.split(path)
}

/// Returns the path without its last component, normalized. See [`Style::dir`].
///
/// ```
/// # use surefoot_path::dir;
/// assert_eq!(dir("a/b.txt"), "a");
/// ```
#[doc(alias("dirname", "parent"))]
pub fn dir<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    Style::NATIVE.dir(path)
}

/// Returns the last component, ignoring trailing separators. See [`Style::base`].
///
/// ```
/// # use surefoot_path::base;
/// assert_eq!(base("a/b/"), "b");
/// ```
#[doc(alias("basename", "file_name"))]
pub fn base<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    Style::NATIVE.base(path)
}

/// Iterates over the path itself and then each of its parent directories. See [`Style::ancestors`].
///
/// ```
/// # use surefoot_path::ancestors;
/// assert!(ancestors("a/b").eq(["a/b", "a", "."]));
/// ```
#[doc(alias = "parents")]
pub fn ancestors<P: PathLike + ?Sized>(path: &P) -> impl Iterator<Item = &P::Text> + Clone {
    Style::NATIVE.ancestors(path)
}

/// Returns the last extension, with its dot. See [`Style::ext`].
///
/// ```
/// # use surefoot_path::ext;
/// assert_eq!(ext("b.tar.gz"), ".gz");
/// ```
#[doc(alias("extname", "suffix"))]
pub fn ext<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    Style::NATIVE.ext(path)
}

/// Returns the last extension, without its dot. See [`Style::ext_name`].
///
/// ```
/// # use surefoot_path::ext_name;
/// assert_eq!(ext_name("b.tar.gz"), "gz");
/// ```
#[doc(alias = "extension")]
pub fn ext_name<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    Style::NATIVE.ext_name(path)
}

/// Returns the file name without its last extension. See [`Style::stem`].
///
/// ```
/// # use surefoot_path::stem;
/// assert_eq!(stem("a/b.tar.gz"), "b.tar");
/// ```
#[doc(alias = "file_stem")]
pub fn stem<P: PathLike + ?Sized>(path: &P) -> &P::Text {
    Style::NATIVE.stem(path)
}

/// Splits the file name into a stem and all of its short extensions. See [`Style::stem_ext`].
///
/// ```
/// # use surefoot_path::stem_ext;
/// assert_eq!(stem_ext("a/b.tar.gz"), ("b", ".tar.gz"));
/// ```
#[doc(alias("splitext", "file_prefix"))]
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
#[doc(alias = "has_extension")]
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

/// Parses the last component as a non-negative integer. See [`Style::name_as_int`].
///
/// ```
/// # use surefoot_path::name_as_int;
/// assert_eq!(name_as_int("runs/42"), Some(42));
/// ```
pub fn name_as_int(path: impl PathLike) -> Option<u64> {
    Style::NATIVE.name_as_int(path)
}

/// Returns the drive, share or device that a Windows path starts with. See [`Style::volume_name`].
///
/// ```
/// # use surefoot_path::volume_name;
/// assert_eq!(volume_name(r"C:\Users"), if cfg!(windows) { "C:" } else { "" });
/// ```
#[doc(alias("drive", "splitdrive", "UNC"))]
pub fn volume_name<P: PathLike + ?Sized>(path: &P) -> Cow<'_, P::Text> {
    Style::NATIVE.volume_name(path)
}

/// Whether the path is absolute. See [`Style::is_abs`].
///
/// ```
/// # use surefoot_path::is_abs;
/// assert!(is_abs("//host/share") && !is_abs("a/b"));
/// ```
#[doc(alias("is_absolute", "isabs"))]
pub fn is_abs(path: impl PathLike) -> bool {
    Style::NATIVE.is_abs(path)
}

/// Whether the path stays inside any directory that it is joined to. See [`Style::is_local`].
///
/// ```
/// # use surefoot_path::is_local;
/// assert!(is_local("a/b") && !is_local("a/../../b"));
/// ```
#[doc(alias = "traversal")]
pub fn is_local(path: impl PathLike) -> bool {
    Style::NATIVE.is_local(path)
}

/// Returns the relative path from `base` to `target`. See [`Style::rel`].
///
/// # Errors
///
/// Fails if there is no such path, or if it depends on the working directory.
///
/// ```
/// # use std::path::Path;
/// # use surefoot_path::rel;
/// assert_eq!(rel("a/b", Path::new("a/c"))?, Path::new("../c"));
/// # Ok::<(), surefoot_path::Error>(())
/// ```
#[doc(alias("relative", "relpath", "diff_paths"))]
pub fn rel<P: PathLike + ?Sized>(
    base: impl PathLike,
    target: &P,
) -> Result<Cow<'_, P::Text>, Error> {
    Style::NATIVE.rel(base, target)
}

/// Whether `path` is `dir` or is inside it, comparing whole components. See [`Style::contains`].
///
/// ```
/// # use surefoot_path::contains;
/// assert!(contains("a", "a/b") && !contains("a", "ab"));
/// ```
#[doc(alias("starts_with", "is_relative_to"))]
pub fn contains(dir: impl PathLike, path: impl PathLike) -> bool {
    Style::NATIVE.contains(dir, path)
}

/// Whether `path` is inside `dir` and is not `dir` itself, comparing whole components. See
/// [`Style::is_inside`].
///
/// ```
/// # use surefoot_path::is_inside;
/// assert!(is_inside("a/b", "a") && !is_inside("a", "a"));
/// ```
pub fn is_inside(path: impl PathLike, dir: impl PathLike) -> bool {
    Style::NATIVE.is_inside(path, dir)
}

/// Whether the whole of `name` matches a shell wildcard [pattern](crate::Pattern). See
/// [`Style::matches`].
///
/// # Errors
///
/// Fails if the pattern is malformed, whatever the name is.
///
/// ```
/// # use surefoot_path::matches;
/// assert!(matches("*.txt", "notes.txt")?);
/// # Ok::<(), surefoot_path::Error>(())
/// ```
#[doc(alias("fnmatch", "wildcard"))]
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

/// Splits a list of paths, such as the `PATH` variable. See [`Style::split_list`].
///
/// ```
/// # use surefoot_path::split_list;
/// assert!(split_list(if cfg!(windows) { "a;b" } else { "a:b" }).eq(["a", "b"]));
/// ```
#[doc(alias = "split_paths")]
pub fn split_list<P: PathLike + ?Sized>(
    list: &P,
) -> impl Iterator<Item = Cow<'_, P::Text>> + Clone {
    Style::NATIVE.split_list(list)
}

//! Deciding which entries are unpacked, and under what paths.

use std::ffi::{OsStr, OsString};
use std::io;

use surefoot_path::{RelPath, Transformer};

use crate::entry::components;

/// The caller's options.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub(crate) strip_top_dir: bool,
    pub(crate) strip_components: usize,
    pub(crate) filter: Option<Transformer>,
}

/// What is known about a single directory that holds everything else.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Top {
    /// There is none, or it is not to be stripped.
    None,
    Unknown,
    /// Every entry so far lies in this one.
    Assumed(OsString),
}

/// A name in the archive.
pub(crate) struct Name<'a> {
    pub(crate) parts: Vec<&'a OsStr>,
    /// How many times it starts with `./`, which `tar --strip-components` counts.
    dots: usize,
}

impl<'a> Name<'a> {
    pub(crate) fn new(name: &'a [u8]) -> io::Result<Name<'a>> {
        let parts = name.split(|&byte| byte == b'/').filter(|part| !part.is_empty());
        Ok(Name { dots: parts.take_while(|part| *part == b".").count(), parts: components(name)? })
    }
}

impl Top {
    /// Takes note of an entry. Returns false if it shows that the assumption was wrong.
    pub(crate) fn admits(&mut self, name: &Name<'_>, is_dir: bool) -> bool {
        match (&*self, &name.parts[..]) {
            (Top::None, _) | (_, []) => {}
            (Top::Unknown, [_]) if !is_dir => *self = Top::None,
            (Top::Unknown, [first, ..]) => *self = Top::Assumed(first.into()),
            (Top::Assumed(top), [first, rest @ ..]) => {
                return top == first && (is_dir || !rest.is_empty());
            }
        }
        true
    }
}

/// What becomes of a name.
pub(crate) enum Fate<'a> {
    Kept(&'a [&'a OsStr]),
    /// Stripping leaves nothing of it.
    Stripped,
    Filtered,
}

impl Selection {
    pub(crate) fn fate<'a>(&self, name: &'a Name<'a>, top: &Top) -> io::Result<Fate<'a>> {
        let (parts, strip) = match (top, name.parts.split_first()) {
            (Top::None, _) => (&name.parts[..], self.strip_components.saturating_sub(name.dots)),
            (Top::Assumed(top), Some((first, rest))) if top == first => {
                (rest, self.strip_components)
            }
            _ => return Ok(Fate::Stripped),
        };
        if parts.len() <= strip {
            let is_whole = *top == Top::None && self.strip_components == 0;
            return Ok(if is_whole { Fate::Kept(&[]) } else { Fate::Stripped });
        }
        if strip == 0 && self.filter.is_none() {
            return Ok(Fate::Kept(parts));
        }
        // A `RelPath` is text, so it only tells how much of the real name is kept.
        let text = RelPath::new(parts.join("/".as_ref()).to_string_lossy().as_ref())?;
        let transformer = self.filter.clone().unwrap_or_default().strip_components(strip);
        Ok(match transformer.transform(&text) {
            Some(kept) => Fate::Kept(&parts[parts.len() - kept.components().count()..]),
            None => Fate::Filtered,
        })
    }
}

//! The laws of lexical paths, in both styles.

#![no_main]

use std::borrow::Cow;

use surefoot_path::{RelPath, Style, slash};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (path, other) = text.split_once('\n').unwrap_or((text, "."));
    for style in [Style::Posix, Style::Windows] {
        let clean = style.clean(path);
        assert!(matches!(style.clean(&clean), Cow::Borrowed(again) if again == clean));
        assert_eq!(style.is_abs(&clean), style.is_abs(path));
        assert!(style.contains(&clean, path));

        let ((dir, name), (stem, ext)) = (style.split(path), style.stem_ext(path));
        assert_eq!([dir, stem, ext].concat(), path);
        assert!(name.starts_with(style.stem(path)) && !style.base(path).is_empty());
        assert!(!style.dir(path).is_empty() && style.ancestors(path).count() <= path.len() + 2);
        assert!(style.split_list(path).map(|item| item.len()).sum::<usize>() <= path.len());
        assert!(!style.has_ext(path, other) || !path.is_empty());
        if style.is_local(path) {
            assert!(style.contains("/root", style.join(["/root", path])));
        }
        // On Windows the route ignores case, so only POSIX gives the target back letter for letter.
        if let (Ok(route), Style::Posix) = (style.rel(path, other), style) {
            assert_eq!(style.join([path, &route]), style.clean(other));
        }
    }
    let canonical = slash::canonical(path);
    assert_eq!(slash::canonical(&canonical), canonical);
    assert_eq!(Style::Posix.clean(&canonical), Style::Posix.clean(path));
    assert_eq!(Style::Posix.clean(&slash::parent(path)), Style::Posix.join([path, ".."]));
    if let Ok(relative) = RelPath::new(path) {
        assert!(relative.components().all(|name| !matches!(name, "" | "." | "..")));
        assert!(relative.under("/root").ok().is_none_or(|path| path.starts_with("/root")));
    }
});

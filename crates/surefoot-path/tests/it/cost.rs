//! What allocates nothing, and inputs that would never finish if cost grew faster than length.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::path::Path;

use surefoot_path::Style::{Posix, Windows};
use surefoot_path::{RelPath, RelPathSet, Transformer, slash};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[allow(unsafe_code, reason = "an allocator has no safe form")]
// SAFETY: all the work is passed to `System`.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from `System`, with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

fn allocations<T>(work: impl FnOnce() -> T) -> usize {
    let before = ALLOCATIONS.get();
    black_box(work());
    ALLOCATIONS.get() - before
}

#[test]
fn cleaning_a_clean_path_allocates_nothing() {
    let posix = [".", "/", "a", "../../a", "/home/me/.cargo/registry/src/lib.rs", "a/..b/.../c."];
    let windows =
        [r"C:\", "C:.", r"C:..\a", r"\\host\share", r"\\?\C:\Users\me\.cargo", r".\c:", r"\.\??\a"];
    for (style, paths) in [(Posix, &posix[..]), (Windows, &windows)] {
        for path in paths {
            assert_eq!(style.clean(path), *path);
            assert_eq!(
                allocations(|| (style.clean(path), style.clean(Path::new(path)))),
                0,
                "{path}"
            );
        }
    }
    assert_eq!(allocations(|| Posix.clean("a//b/./c/../d")), 1);
}

#[test]
fn an_answer_that_is_in_the_question_is_borrowed() {
    assert_eq!(
        allocations(|| [Posix.clean("./a/b/"), Posix.dir("/a/b"), Windows.to_slash("a/b")]),
        0
    );
    assert_eq!(allocations(|| (Posix.rel("/a", "/a/b/c"), Posix.contains("/a/b", "/a/c"))), 0);
    assert_eq!(
        allocations(|| [
            slash::canonical("a/b/"),
            slash::parent("a/b/"),
            slash::clean_separators("/a/")
        ]),
        0
    );
    assert_eq!(allocations(|| Windows.split_list(r#"a;"b;c""#).count()), 0);
}

#[test]
fn matching_allocates_nothing() {
    for pattern in ["*.rs", "l*b*", "*[a-z].??"] {
        let pattern = Posix.pattern(pattern).unwrap();
        assert_eq!(allocations(|| assert!(pattern.matches(Path::new("lib.rs")))), 0, "{pattern}");
    }
}

const MEGABYTE: usize = 1 << 20;

fn megabyte_of(unit: &str) -> String {
    unit.repeat(MEGABYTE / unit.len())
}

#[test]
fn a_megabyte_is_cleaned_and_related() {
    let there_and_back = megabyte_of("a/") + &"../".repeat(MEGABYTE / 2);
    let long_name = megabyte_of("a") + &megabyte_of("/b/..");
    assert_eq!(Posix.clean(&there_and_back), ".");
    assert_eq!(Windows.clean(&long_name).len(), MEGABYTE);
    assert_eq!(Posix.join(std::iter::repeat_n("a/..", MEGABYTE / 4)), ".");
    for path in ["../", "a/", "."].map(megabyte_of) {
        assert_eq!(Windows.rel(&path, &(path.clone() + "/x")).unwrap(), "x");
        assert_eq!(Posix.is_local(&path), !path.starts_with("../"));
    }
}

#[test]
fn a_megabyte_is_taken_apart() {
    assert_eq!(Posix.stem_ext(&megabyte_of("a.")).0, "a");
    assert!(!Windows.has_ext(megabyte_of(". "), "exe"));
    assert_eq!(Posix.ancestors(&megabyte_of("a/./")).count(), MEGABYTE / 4 + 1);
    assert_eq!(Windows.split_list(&megabyte_of("a\"")).next().unwrap().len(), MEGABYTE / 2);
    assert_eq!(slash::clean_current_dirs(&megabyte_of("./")), ".");
    assert_eq!(slash::clean_separators(&megabyte_of("a///")).len(), MEGABYTE / 2);
}

#[test]
fn a_very_deep_rel_path_works() {
    let deep = RelPath::new(megabyte_of("abc/")).unwrap();
    assert!(RelPathSet::from_iter([deep.dir()]).clone().covers(&deep));
    assert_eq!(
        Transformer::new().strip_components(MEGABYTE / 4 - 1).transform(&deep).unwrap(),
        "abc"
    );
}

#[test]
fn no_pattern_takes_exponential_time() {
    let name = megabyte_of("a");
    for pattern in [megabyte_of("*"), megabyte_of("*a"), megabyte_of("*?"), "*[a]".repeat(50)] {
        assert_eq!(Posix.matches(pattern + "b", &name), Ok(false));
    }
    assert_eq!(Posix.matches(format!("*{}b*", &name[..MEGABYTE / 2]), &name), Ok(false));
}

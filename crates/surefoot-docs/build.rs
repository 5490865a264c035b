//! Turns each Rust item or call in the tables of `docs/from-go` into a function.

mod table;

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const PAGES: &str = "../../docs/from-go";

/// The variables that a call may use, and their types.
const VARIABLES: &[(&str, &str)] = &[
    ("base dir from other path target to", "&std::path::Path"),
    ("ext name pattern replacement search stem text url", "&str"),
    ("end len start", "u64"),
    ("a b filter", "surefoot_tree::Filter"),
    ("prefix rel", "surefoot_path::RelPath"),
    ("reader writer", "std::fs::File"),
    ("atomic_file", "surefoot_file::AtomicFile"),
    ("backup", "surefoot_file::Backup"),
    ("buffer", "Vec<u8>"),
    ("byte", "u8"),
    ("bytes", "&[u8]"),
    ("cache", "surefoot_file::ReadCache"),
    ("cancel", "surefoot_io::Cancel"),
    ("command", "std::process::Command"),
    ("counter", "surefoot_io::CountingWriter<std::io::Sink>"),
    ("duration", "std::time::Duration"),
    ("embedded", "&include_dir::Dir<'_>"),
    ("entries", "surefoot_tree::Entries"),
    ("entry", "surefoot_tree::Entry"),
    ("error", "surefoot_path::Error"),
    ("handle", "surefoot_process::Handle"),
    ("list", "surefoot_tree::PathList"),
    ("map", "std::collections::HashMap<String, String>"),
    ("mode", "u32"),
    ("multipart", "surefoot_process::Multipart"),
    ("n", "usize"),
    ("parts", "Vec<&str>"),
    ("process", "surefoot_process::Process"),
    ("set", "surefoot_path::RelPathSet"),
    ("temp_file", "surefoot_excl::TempFile"),
    ("time", "std::time::SystemTime"),
    ("transformer", "surefoot_path::Transformer"),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={PAGES}");
    let mut code = String::new();
    for entry in fs::read_dir(PAGES)? {
        let entry = entry?;
        let (name, page) = (entry.file_name(), fs::read_to_string(entry.path())?);
        for (line, columns) in table::rows(&page).filter(|_| name != "README.md") {
            // The notes also quote paths and Go names.
            let notes = columns.iter().skip(2).flatten();
            let notes = notes.filter(|span| span.contains("::") || span.contains('('));
            for span in columns.get(1).into_iter().flatten().chain(notes) {
                writeln!(code, "{} // {name:?}, line {line}", check(span))?;
            }
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("calls.rs"), code)?)
}

/// An item that compiles only if `span` does.
fn check(span: &str) -> String {
    let words: Vec<&str> = span.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    if span.split("::").all(|part| words.contains(&part)) {
        return format!("use {span} as _;");
    }
    let parameters: String = VARIABLES
        .iter()
        .flat_map(|(names, of)| names.split(' ').map(move |name| (name, of)))
        .filter(|(name, _)| words.contains(name))
        .map(|(name, of)| format!("mut {name}: {of}, "))
        .collect();
    format!("const _: () = {{ fn call({parameters}) -> Outcome {{ let _ = {span}; Ok(()) }} }};")
}

//! Copies the code in the tables of `docs/from-go`, and the recipes, into files for the tests.

mod table;

use std::collections::BTreeSet;
use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const PAGES: &str = "../../docs/from-go";
const RECIPES: &str = "../../docs/recipes.md";
const IN_MEMORY: &str = include_str!("in-memory.txt");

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
    ("change", "fn(&std::path::Path, &str) -> String"),
    ("command", "std::process::Command"),
    ("counter", "surefoot_io::CountingWriter<std::io::Sink>"),
    ("duration", "std::time::Duration"),
    ("embedded", "&include_dir::Dir<'_>"),
    ("entries", "surefoot_tree::Entries"),
    ("entry", "surefoot_tree::Entry"),
    ("error", "surefoot_path::Error"),
    ("handle", "surefoot_process::Handle"),
    ("handler", "fn(std::path::PathBuf) -> Option<std::path::PathBuf>"),
    ("list", "surefoot_tree::PathList"),
    ("map", "std::collections::HashMap<String, String>"),
    ("dir_mode mode", "u32"),
    ("multipart", "surefoot_process::Multipart"),
    ("depth n", "usize"),
    ("on_bytes", "fn(&[u8]) -> Outcome"),
    ("on_line", "fn(&str) -> Outcome"),
    ("parts", "Vec<&str>"),
    ("process", "surefoot_process::Process"),
    ("set", "surefoot_path::RelPathSet"),
    ("temp_file", "surefoot_excl::TempFile"),
    ("accessed modified", "std::time::SystemTime"),
    ("transformer", "surefoot_path::Transformer"),
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={PAGES}");
    println!("cargo::rerun-if-changed={RECIPES}");
    // Start afresh, so that no test can include a row or a recipe that is gone.
    let out = Path::new(&env::var("OUT_DIR")?).join("docs");
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    fs::create_dir(&out)?;
    write_rows(&out)?;
    write_recipes(&out)
}

/// Writes a file for each call, `calls.rs` to compile them all, and `must_run.rs`.
///
/// The last has a constant for each call that must be run. Only the call's own file uses it, so
/// the compiler reports it as dead code unless a test includes that file.
fn write_rows(out: &Path) -> Result<(), Box<dyn Error>> {
    let (mut calls, mut must_run) = (String::new(), String::new());
    let mut in_memory = in_memory_rows();
    for entry in fs::read_dir(PAGES)? {
        let path = entry?.path();
        let page = path.file_stem().unwrap_or_default().to_string_lossy();
        for (line, columns) in table::rows(&fs::read_to_string(&path)?) {
            let [items, code, notes] = &columns[..] else { continue };
            let item = items.first().ok_or(format!("{page}.md, line {line}, has no Go item"))?;
            let row = format!("{page} {item}");
            let needs_test = !in_memory.remove(&row);
            // The notes also quote paths and Go names.
            let notes = notes.iter().filter(|span| span.contains("::") || span.contains('('));
            let (types, spans): (Vec<_>, Vec<_>) =
                code.iter().chain(notes).partition(|span| is_item(span));
            for span in types {
                writeln!(calls, "use {span} as _; // {page}.md, line {line}")?;
            }
            for (number, span) in (1..).zip(spans) {
                writeln!(calls, "{} // {page}.md, line {line}", function(span))?;
                if needs_test {
                    let name = if number == 1 { row.clone() } else { format!("{row} {number}") };
                    let constant = name.replace([' ', '.', '-'], "_");
                    writeln!(must_run, "pub(crate) const {constant}: () = (); // Test {name:?}.")?;
                    let code = format!("{{ let () = crate::must_run::{constant}; {span} }}");
                    fs::write(out.join(format!("{name}.rs")), code)?;
                }
            }
        }
    }
    if !in_memory.is_empty() {
        return Err(format!("in-memory.txt lists rows that do not exist: {in_memory:?}").into());
    }
    fs::write(out.join("calls.rs"), calls)?;
    Ok(fs::write(out.join("must_run.rs"), must_run)?)
}

/// The rows that need no test, each as its page and its first Go item.
fn in_memory_rows() -> BTreeSet<String> {
    let lines = IN_MEMORY.lines().filter(|line| !line.starts_with('#'));
    lines
        .filter_map(|line| line.split_once(':'))
        .flat_map(|(page, items)| {
            items.split_whitespace().map(move |item| format!("{page} {item}"))
        })
        .collect()
}

fn words(span: &str) -> Vec<&str> {
    span.split(|c: char| !c.is_alphanumeric() && c != '_').collect()
}

/// Whether `span` only names a type or a constant.
fn is_item(span: &str) -> bool {
    span.split("::").all(|part| words(part) == [part])
}

/// A function that compiles only if the call in `span` does.
fn function(span: &str) -> String {
    let words = words(span);
    let parameters: String = VARIABLES
        .iter()
        .flat_map(|(names, of)| names.split(' ').map(move |name| (name, of)))
        .filter(|(name, _)| words.contains(name))
        .map(|(name, of)| format!("mut {name}: {of}, "))
        .collect();
    format!("const _: () = {{ fn call({parameters}) -> Outcome {{ let _ = {span}; Ok(()) }} }};")
}

/// Writes the first Rust block of each recipe to a file that is named after its heading.
fn write_recipes(out: &Path) -> Result<(), Box<dyn Error>> {
    for recipe in fs::read_to_string(RECIPES)?.split("\n## ").skip(1) {
        let heading = words(recipe.lines().next().unwrap_or_default()).join("-");
        if let Some((code, _)) = recipe.split("```rust").nth(1).and_then(|it| it.split_once("```"))
        {
            fs::write(out.join(format!("{heading}.rs")), code)?;
        }
    }
    Ok(())
}

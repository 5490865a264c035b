//! Recorded cases, one `{"op", "args", "want"}` a line, where a null `want` is an error.
//!
//! The POSIX and Windows answers are those of Go 1.27's `path/filepath` on each system. The slash
//! answers are go-path's, with its bugs corrected.

use serde_json::{Value, json};
use surefoot_path::{Style, slash};

fn check(cases: &str, count: usize, answer: impl Fn(&str, &[&str]) -> Value) {
    let wrong: Vec<String> = cases
        .lines()
        .filter_map(|line| {
            let case: Value = serde_json::from_str(line).unwrap();
            let args: Vec<&str> =
                case["args"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap()).collect();
            let got = answer(case["op"].as_str().unwrap(), &args);
            (got != case["want"]).then(|| format!("{line} gave {got}"))
        })
        .collect();
    assert!(wrong.is_empty(), "{} wrong:\n{}", wrong.len(), wrong.join("\n"));
    assert_eq!(cases.lines().count(), count);
}

fn in_style(style: Style, op: &str, args: &[&str]) -> Value {
    match (op, args) {
        ("base", [path]) => json!(style.base(path)),
        ("clean", [path]) => json!(style.clean(path)),
        ("dir", [path]) => json!(style.dir(path)),
        ("ext", [path]) => json!(style.ext(path)),
        ("from_slash", [path]) => json!(style.from_slash(path)),
        ("is_abs", [path]) => json!(style.is_abs(path)),
        ("is_local", [path]) => json!(style.is_local(path)),
        ("join", parts) => json!(style.join(parts)),
        ("matches", [pattern, name]) => json!(style.matches(pattern, name).ok()),
        ("rel", [base, target]) => json!(style.rel(base, target).ok()),
        ("split", [path]) => json!(style.split(path)),
        ("split_list", [list]) => style.split_list(list).collect(),
        ("to_slash", [path]) => json!(style.to_slash(path)),
        ("volume_name", [path]) => json!(style.volume_name(path)),
        _ => panic!("unknown case {op} {args:?}"),
    }
}

fn in_slash(op: &str, args: &[&str]) -> Value {
    match (op, args) {
        ("canonical", [path]) => json!(slash::canonical(path)),
        ("clean_current_dirs", [path]) => json!(slash::clean_current_dirs(path)),
        ("clean_separators", [path]) => json!(slash::clean_separators(path)),
        ("contains", [dir, path]) => json!(slash::contains(dir, path)),
        ("join", parts) => json!(slash::join(parts)),
        ("parent", [path]) => json!(slash::parent(path)),
        ("stem", [path]) => json!(slash::stem(path)),
        ("top", [path]) => json!(slash::top(path)),
        ("trim_trailing_separators", [path]) => json!(slash::trim_trailing_separators(path)),
        _ => in_style(Style::Posix, op, args),
    }
}

#[test]
fn posix() {
    check(include_str!("../vectors/posix.jsonl"), 2500, |op, args| {
        in_style(Style::Posix, op, args)
    });
}

#[test]
fn windows() {
    check(include_str!("../vectors/windows.jsonl"), 5000, |op, args| {
        in_style(Style::Windows, op, args)
    });
}

#[test]
fn slash() {
    check(include_str!("../vectors/slash.jsonl"), 1200, in_slash);
}

#[test]
fn the_examples_of_go_path() {
    check(include_str!("../vectors/go-path.jsonl"), 119, in_slash);
}

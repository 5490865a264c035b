//! Choosing as many features as a machine can build.

use std::process::Command;

use serde_json::{Map, Value};

use crate::command::CommandExt;
use crate::workspace::{Member, items};

/// A choice of features.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Features {
    All,
    /// All but those that lead to a feature or dependency with this in its name.
    AllBut(&'static str),
}

impl Features {
    /// All features, but without `native-tls` where it would need an OpenSSL that is not there.
    pub(crate) fn for_this_machine() -> Features {
        let pkg_config = std::env::var_os("PKG_CONFIG").unwrap_or_else(|| "pkg-config".into());
        if cfg!(any(windows, target_vendor = "apple"))
            || Command::new(pkg_config).args(["--exists", "openssl"]).succeeds()
        {
            return Features::All;
        }
        eprintln!("note: leaving out the native-tls feature, since pkg-config finds no OpenSSL");
        Features::AllBut("native-tls")
    }

    /// The Cargo arguments that select these members with these features.
    pub(crate) fn select<'a>(self, members: impl IntoIterator<Item = &'a Member>) -> Vec<String> {
        let mut args = Vec::new();
        for member in members {
            args.push(format!("--package={}", member.name));
            if self != Features::All {
                let names = self.of(member);
                args.extend(names.iter().map(|name| format!("--features={}/{name}", member.name)));
            }
        }
        args.push(match self {
            Features::All => "--all-features".to_owned(),
            Features::AllBut(_) => "--no-default-features".to_owned(),
        });
        args
    }

    /// The names of one member's chosen features.
    pub(crate) fn of(self, member: &Member) -> Vec<&str> {
        let Some(table) = member.metadata["features"].as_object() else { return Vec::new() };
        let is_chosen = |name: &&str| match self {
            Features::All => true,
            Features::AllBut(word) => !leads_to(table, name, word),
        };
        table.keys().map(String::as_str).filter(is_chosen).collect()
    }
}

/// Selects those of `members` that are published and have features, if any, with all of them off.
pub(crate) fn without_features<'a>(
    members: impl IntoIterator<Item = &'a Member>,
) -> Option<Vec<String>> {
    let has_features =
        |member: &&Member| member.is_published() && !Features::All.of(member).is_empty();
    let members = members.into_iter().filter(has_features);
    let mut args: Vec<_> = members.map(|member| format!("--package={}", member.name)).collect();
    args.push("--no-default-features".to_owned());
    (args.len() > 1).then_some(args)
}

fn leads_to(table: &Map<String, Value>, feature: &str, word: &str) -> bool {
    // Features may enable each other in a circle.
    let mut reached = vec![feature];
    let mut next = 0;
    while let Some(&name) = reached.get(next) {
        for enabled in table.get(name).into_iter().flat_map(items).filter_map(Value::as_str) {
            if !reached.contains(&enabled) {
                reached.push(enabled);
            }
        }
        next += 1;
    }
    reached.iter().any(|name| name.contains(word))
}

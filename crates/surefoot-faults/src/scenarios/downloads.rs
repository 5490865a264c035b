//! The writers of surefoot-fetch.

use std::time::Duration;

use anyhow::Result;
use surefoot_fetch::{Failure, Fetch, fetch, replace_from_file, replace_from_url};

use super::fixtures::*;
use super::{NESTED, Scenario, TARGET, done};
use crate::rig::server::url;

/// The SHA-256 of [`new_text`].
const NEW_SHA256: &str = "f53c10ef0ac09865fdb52c74d93526c6e433f05e4fb9d53ad49854fb13e3eeb8";
/// A stored validator holds a hash of its URL, so the URL is fixed and the server acts as a proxy.
const FIXED_URL: &str = "http://127.0.0.1:0/";
const FIXED_URL_SHA256: &str = "42b4cc5cbfbceac7e7ec9937607744c104d77fc069037708064494255f57dd8f";
const VALIDATOR: &str = "dst/.surefoot-34a04005bcaf206eec990bd9637d9fdb.validator";

pub(super) fn all() -> Vec<Scenario> {
    [plain(), resumed(), conditional()].into_iter().flatten().collect()
}

fn plain() -> Vec<Scenario> {
    let (old, new) = (&existing(), &rewritten());
    let [read_only, replaced] = [old, new].map(|state| state.clone().map(|node| node.mode = 0o550));
    let [old_beside, new_beside] = [&read_only, &replaced]
        .map(|state| state.clone().with("src/file", file(new_text(), 0o644)));
    vec![
        Scenario::new("fetch, new", &empty(), &created(TARGET), || done(fetch(url(""), TARGET))),
        Scenario::new("fetch, existing", old, new, || done(fetch(url(""), TARGET)))
            .undurably(|| done(Fetch::new(url("")).durable(false).to(TARGET)))
            .run_as_root(),
        Scenario::new("fetch, parents", &empty(), &created(NESTED), || {
            done(Fetch::new(url("")).create_parents(true).to(NESTED))
        })
        .making_parents(0o755),
        Scenario::new("fetch, into a directory", &empty(), &created(TARGET), || {
            done(Fetch::new(url("target")).to_dir("dst"))
        }),
        Scenario::new("fetch's replace, from a URL", &read_only, &replaced, || {
            done(replace_from_url(url(""), TARGET))
        })
        .undurably(|| done(Fetch::new(url("")).durable(false).replace(TARGET))),
        Scenario::new("fetch's replace, from a file", &old_beside, &new_beside, || {
            done(replace_from_file("src/file", TARGET))
        }),
    ]
}

fn resumed() -> Vec<Scenario> {
    let (old, new) = (&existing(), &rewritten());
    let by_a_later_call: fn() -> Result<()> =
        || in_turn([Fetch::new(url("cut")), Fetch::new(url("cut"))]);
    vec![
        Scenario::new("fetch, resumed by a later call", old, new, by_a_later_call),
        Scenario::new("fetch, resumed where locks keep nobody out", old, new, by_a_later_call)
            .lacking("flock:retval=0"),
        Scenario::new("fetch, resumed from a newly signed link", old, new, || {
            let links = ["expiring", "expiring", "login", "?signature=2"];
            in_turn(
                links.map(|link| Fetch::new(url(link)).checksum(NEW_SHA256).wait_for_others(true)),
            )
        }),
        Scenario::new("fetch, from mirrors", old, new, || {
            let fetch = Fetch::new(url("expiring")).mirror(url("wrong")).mirror(url(""));
            done(fetch.checksum(NEW_SHA256).max_retry_delay(Duration::ZERO).to(TARGET))
        }),
    ]
}

/// Goes on to the next fetch only if the server is what made one fail.
fn in_turn(fetches: impl IntoIterator<Item = Fetch>) -> Result<()> {
    let mut outcome = Ok(());
    for fetch in fetches {
        outcome = fetch.max_retries(0).to(TARGET).map(drop);
        if outcome.as_ref().err().and_then(Failure::of).is_none() {
            break;
        }
    }
    done(outcome)
}

fn conditional() -> Vec<Scenario> {
    let [stale, current] = [
        ("0", "9c19264c09b7de209fd57c0b2510d07c89f42c96501b28bf13f19feab0764594", "eadb1f79"),
        ("1", NEW_SHA256, "4813fb84"),
    ]
    .map(|(etag, sha256, crc)| {
        let urls = format!("url={FIXED_URL_SHA256}\nsource={FIXED_URL_SHA256}");
        let version = format!("etag=\"{etag}\"\nmodified=\nsha256={sha256}");
        format!("surefoot-validator 1\n{urls}\n{version}\n{crc}\n")
    });
    let (stale, current) = (file(stale, 0o600), written(current, 0o600));
    let (old, between) =
        (existing().with(VALIDATOR, stale.clone()), rewritten().with(VALIDATOR, stale));
    let new = rewritten().with(VALIDATOR, current);
    // The second call is answered with 304.
    let twice: fn() -> Result<()> = || {
        let fetch = Fetch::new(FIXED_URL).proxy(url("")).if_changed(true);
        fetch.to(TARGET)?;
        done(fetch.to(TARGET))
    };
    vec![Scenario::new("fetch, if changed", &old, &new, twice).via(&between)]
}

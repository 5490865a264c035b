//! The writers of surefoot-fetch.

use std::time::Duration;

use surefoot_fetch::{Failure, Fetch, fetch, replace_from_file, replace_from_url};

use super::fixtures::*;
use super::{NESTED, Scenario, TARGET, done};
use crate::rig::server::url;

pub(super) fn all() -> Vec<Scenario> {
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
        Scenario::new("fetch, resumed by a later call", old, new, || {
            let fetch = Fetch::new(url("cut")).max_retry_delay(Duration::ZERO);
            match fetch.clone().max_retries(0).to(TARGET) {
                Err(error) if Failure::of(&error).is_some() => done(fetch.to(TARGET)),
                other => done(other),
            }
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

//! Resuming, against servers that get ranges right and wrong.

use surefoot_fetch::Failure;
use surefoot_testkit::Scratch;

use crate::server::{Reply, Request, Server};
use crate::{
    assert_fetches, assert_only, cut_and_then, cutting_once, direct, failure, interrupt, noise,
    sha256,
};

const V1: &str = "\"v1\"";

fn old() -> Vec<u8> {
    noise(1, 1000)
}

/// Leaves a partial from `first`, then fetches with no retries from a server that says `then`.
/// Returns where each later request asked to start.
#[track_caller]
fn resumed(
    first: impl Fn() -> Reply + Send + Sync + 'static,
    then: impl Fn(&Request) -> Reply + Send + Sync + 'static,
    expected: &[u8],
) -> Vec<Option<usize>> {
    let server =
        Server::new(move |request| if request.number == 0 { first() } else { then(request) });
    let dir = Scratch::new();
    interrupt(&server, &dir.join("out"));
    server.fetch().max_retries(0).to(dir.join("out")).unwrap();
    assert_only(&dir, expected);
    server.offsets().split_off(1)
}

fn cut() -> Reply {
    Reply::ok(old()).header("ETag", V1).cut_at(400)
}

#[test]
fn resumes_within_a_call() {
    let server = cutting_once(&old(), 400);
    assert_eq!(assert_fetches(server.fetch(), old()).received(), 1000);
    assert_eq!(server.offsets(), [None, Some(400)]);
    assert_eq!(server.requests()[1].header("if-range"), Some(V1));
}

#[test]
fn resumes_in_a_later_call_and_keeps_the_old_target_until_then() {
    let (server, dir) = (cutting_once(&old(), 400), Scratch::new());
    interrupt(&server, &dir.file("out", "old"));
    assert_eq!(dir.read("out"), "old");
    let fetched = server.fetch().sha256(sha256(old())).to(dir.join("out")).unwrap();
    assert_eq!((fetched.size(), fetched.received()), (1000, 600));
    assert_only(&dir, old());
}

#[test]
fn a_whole_body_is_never_appended() {
    assert_eq!(resumed(cut, |_| Reply::ok(old()).header("ETag", V1), &old()), [Some(400)]);
    assert_eq!(resumed(cut, |_| Reply::part(&old(), 0, 1000), &old()), [Some(400)]);
    assert_eq!(resumed(cut, |_| Reply::ok("short"), b"short"), [Some(400)]);
}

#[test]
fn a_changed_file_arrives_whole() {
    let then = |request: &Request| Reply::file(request, &noise(2, 1500), "\"v2\"");
    assert_eq!(resumed(cut, then, &noise(2, 1500)), [Some(400)]);
}

#[test]
fn a_change_is_noticed_when_the_server_ignores_if_range() {
    let retagged =
        |request: &Request| Reply::ranged(request, &noise(2, 1000)).header("ETag", "\"v2\"");
    assert_eq!(resumed(cut, retagged, &noise(2, 1000)), [Some(400), None]);
    // Longer, as long as the partial, and shorter than it.
    for len in [1500, 400, 200] {
        let resized = move |request: &Request| Reply::ranged(request, &noise(2, len));
        assert_eq!(resumed(cut, resized, &noise(2, len)), [Some(400), None]);
    }
}

#[test]
fn a_part_that_does_not_fit_is_not_used() {
    let parts: [fn() -> Reply; 14] = [
        || Reply::part(&old(), 300, 1000),
        || Reply::part(&old(), 500, 1000),
        || Reply::part(&old(), 0, 600),
        || Reply::part(&old(), 400, 1000).without("Content-Range"),
        || Reply::part(&old(), 400, 1000).status(200),
        || Reply::new(206, old()).header("Content-Range", "bytes 400-999/1000"),
        || Reply::new(206, old()).header("Content-Range", "bytes 400-999/1000").chunked(),
        || Reply::new(206, "").header("Content-Range", "bytes 400-399/1000"),
        || Reply::new(206, "").header("Content-Range", "bytes 400-18446744073709551615/*"),
        || Reply::new(206, [0; 601]).header("Content-Range", "bytes 400-1000/*"),
        || Reply::new(206, [0; 600]).header("Content-Range", "items 400-999/1000"),
        || Reply::new(416, ""),
        || Reply::new(412, ""),
        || Reply::new(304, ""),
    ];
    for (index, part) in parts.into_iter().enumerate() {
        let then = move |request: &Request| {
            request.offset().map_or(Reply::ok(old()), |_| part().header("ETag", V1))
        };
        assert_eq!(resumed(cut, then, &old()), [Some(400), None], "part {index}");
    }
}

#[test]
fn short_parts_are_followed_to_the_end() {
    for size in ["1000", "*"] {
        let then = move |request: &Request| {
            let start = request.offset().unwrap();
            let range = format!("bytes {start}-{}/{size}", start + 199);
            Reply::part(&old(), start, start + 200)
                .header("Content-Range", range)
                .header("ETag", V1)
        };
        assert_eq!(resumed(cut, then, &old()), [Some(400), Some(600), Some(800)]);
    }
}

#[test]
fn a_part_that_ends_early_is_a_cut() {
    let server = Server::new(|request| match request.number {
        0 => cut(),
        1 => Reply::part(&old(), 400, 700)
            .header("Content-Range", "bytes 400-999/1000")
            .header("ETag", V1)
            .chunked(),
        _ => Reply::file(request, &old(), V1),
    });
    assert_fetches(server.fetch(), old());
    assert_eq!(server.offsets(), [None, Some(400), Some(700)]);
}

#[test]
fn a_partial_that_is_complete_is_finished_or_fetched_again() {
    let all_but_the_end = || Reply::ok(old()).header("ETag", V1).chunked().cut_at(1000);
    let tagged = |request: &Request| Reply::file(request, &old(), V1);
    assert_eq!(resumed(all_but_the_end, tagged, &old()), [Some(1000)]);
    // With nothing but its size to go by, it may be another file.
    let untagged = |request: &Request| Reply::ranged(request, &noise(2, 1000));
    assert_eq!(resumed(all_but_the_end, untagged, &noise(2, 1000)), [Some(1000), None]);
}

#[test]
fn only_a_strong_validator_allows_a_resume() {
    const EARLIER: &str = "Sun, 06 Nov 1994 08:49:36 GMT";
    const NOW: &str = "Sun, 06 Nov 1994 08:49:37 GMT";
    let cases: [(&[(&str, &str)], _); 9] = [
        (&[], None),
        (&[("ETag", "W/\"v1\"")], None),
        (&[("ETag", "unquoted")], None),
        (&[("ETag", "W/\"v1\""), ("Last-Modified", EARLIER), ("Date", NOW)], None),
        (&[("Last-Modified", NOW), ("Date", NOW)], None),
        (&[("Last-Modified", EARLIER)], None),
        (&[("Last-Modified", "yesterday"), ("Date", NOW)], None),
        (&[("Last-Modified", EARLIER), ("Date", NOW)], Some(EARLIER)),
        (&[("ETag", V1), ("Last-Modified", EARLIER), ("Date", NOW)], Some(V1)),
    ];
    for (headers, validator) in cases {
        let server = Server::new(move |request| {
            let reply = Reply::ranged(request, &old());
            let reply =
                headers.iter().fold(reply, |reply, (name, value)| reply.header(name, value));
            if request.number == 0 { reply.cut_at(400) } else { reply }
        });
        assert_fetches(server.fetch(), old());
        assert_eq!(server.offsets(), [None, validator.and(Some(400))], "{headers:?}");
        assert_eq!(server.requests()[1].header("if-range"), validator);
    }
}

#[test]
fn another_date_is_another_file() {
    let dated = |reply: Reply, year: &str| {
        reply.header("Last-Modified", year).header("Date", "Sat, 01 Jan 2000 00:00:00 GMT")
    };
    let first = move || dated(Reply::ok(old()), "Mon, 01 Jan 1990 00:00:00 GMT").cut_at(400);
    let then = move |request: &Request| {
        dated(Reply::ranged(request, &noise(2, 1000)), "Tue, 01 Jan 1991 00:00:00 GMT")
    };
    assert_eq!(resumed(first, then, &noise(2, 1000)), [Some(400), None]);
}

#[test]
fn the_partial_of_another_url_is_not_resumed() {
    let (server, dir) = (cutting_once(&old(), 400), Scratch::new());
    interrupt(&server, &dir.join("out"));
    direct(server.url("/file?other")).to(dir.join("out")).unwrap();
    assert_only(&dir, old());
    assert_eq!(server.offsets(), [None, None]);
}

#[test]
fn a_part_must_repeat_the_validator() {
    for etag in [None, Some("v2"), Some("W/\"v1\"")] {
        let then = move |request: &Request| {
            let reply = Reply::ranged(request, &noise(2, 1000));
            etag.into_iter().fold(reply, |reply, etag| reply.header("ETag", etag))
        };
        assert_eq!(resumed(cut, then, &noise(2, 1000)), [Some(400), None], "{etag:?}");
    }
}

#[test]
fn an_unquoted_tag_outweighs_an_equal_date() {
    let dated = |reply: Reply, etag: &str| {
        let reply = reply.header("Last-Modified", "Mon, 01 Jan 1990 00:00:00 GMT");
        reply.header("Date", "Sat, 01 Jan 2000 00:00:00 GMT").header("ETag", etag)
    };
    let first = move || dated(Reply::ok(old()), "one").cut_at(400);
    let same = move |request: &Request| dated(Reply::ranged(request, &old()), "one");
    assert_eq!(resumed(first, same, &old()), [Some(400)]);
    let changed = move |request: &Request| dated(Reply::ranged(request, &noise(2, 1000)), "two");
    assert_eq!(resumed(first, changed, &noise(2, 1000)), [Some(400), None]);
}

#[test]
fn a_200_with_the_same_tag_and_other_bytes_is_not_trusted() {
    let answers: [fn() -> Reply; 6] = [
        || Reply::ok(&old()[400..]).header("ETag", V1),
        || Reply::ok(&old()[400..]).header("ETag", V1).chunked(),
        || Reply::ok(&old()[400..]),
        || Reply::ok(&old()[..700]).header("ETag", V1),
        || Reply::ok(&old()[..700]).header("ETag", V1).chunked(),
        || Reply::ok(&old()[..100]).header("ETag", V1).until_close(),
    ];
    for (index, answer) in answers.into_iter().enumerate() {
        let then = move |request: &Request| {
            request.offset().map_or(Reply::ok(old()).header("ETag", V1), |_| answer())
        };
        assert_eq!(resumed(cut, then, &old()), [Some(400), None], "answer {index}");
    }
}

#[test]
fn the_start_of_a_version_never_passes_for_all_of_it() {
    for len in [100, 700] {
        let server = cut_and_then(move |_| Reply::ok(&old()[..len]).header("ETag", V1));
        let dir = Scratch::new();
        interrupt(&server, &dir.file("out", "old"));
        for _ in 0..2 {
            assert_eq!(failure(server.fetch().to(dir.join("out"))), Failure::BadResponse);
        }
        assert_eq!(dir.read("out"), "old");
    }
}

#[test]
fn a_server_that_fails_every_range_is_asked_for_the_whole_once() {
    let refusing = |reply: fn() -> Reply| {
        move |request: &Request| request.offset().map_or(Reply::ok(old()), |_| reply())
    };
    for reply in [|| Reply::new(500, ""), || Reply::new(501, ""), || Reply::new(400, "")] {
        assert_eq!(resumed(cut, refusing(reply), &old()), [Some(400), None]);
    }
    for reply in [|| Reply::new(503, ""), Reply::hang_up] {
        let server = cut_and_then(refusing(reply));
        assert_fetches(server.fetch().max_retries(1), old());
        assert_eq!(server.offsets(), [None, Some(400), Some(400), None]);
    }
}

#[test]
fn the_cap_counts_what_was_held() {
    let (server, dir) = (cutting_once(&old(), 400), Scratch::new());
    interrupt(&server, &dir.file("out", "old"));
    assert_eq!(failure(server.fetch().max_size(999).to(dir.join("out"))), Failure::TooLarge);
    assert_only(&dir, "old");
}

#[test]
fn random_misbehaviour_yields_one_whole_version() {
    for seed in 0..60 {
        let server = Server::new(move |request| {
            let mut rng = fastrand::Rng::with_seed(seed * 1000 + request.number as u64);
            let version = (request.number / 4).min(2) as u64;
            let (file, tag) = (noise(version, 1000), format!("\"{version}\""));
            let start = request.offset().filter(|&start| start < 1000);
            let reply = match (rng.u8(..6), start) {
                (0, _) => Reply::new(503, ""),
                (1, _) => Reply::ok(&*file),
                (2, Some(_)) => Reply::part(&file, rng.usize(..1000), 1000),
                (3, Some(start)) => Reply::part(&file, start, rng.usize(start + 1..=1000)),
                _ => Reply::ranged(request, &file),
            };
            let reply = if rng.bool() { reply.chunked() } else { reply }.header("ETag", tag);
            if rng.u8(..5) > 0 { reply.cut_at(rng.usize(..500)) } else { reply }
        });
        let dir = Scratch::new();
        server.fetch().durable(false).max_retries(1000).to(dir.join("out")).unwrap();
        let last = (server.requests().len() - 1) / 4;
        assert_only(&dir, noise(last.min(2) as u64, 1000));
    }
}

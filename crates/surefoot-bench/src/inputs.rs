//! The work, made from a seed when it is first needed.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use fastrand::Rng;

const WORDS: [&str; 24] = [
    "src",
    "lib",
    "share",
    "include",
    "tests",
    "doc",
    "node_modules",
    "site-packages",
    "linux",
    "x86_64-linux-gnu",
    "internal",
    "util",
    "v1.2.3",
    "config",
    "locale",
    "en_US",
    "target",
    "debug",
    "README",
    "index",
    "__init__",
    "mod",
    ".cache",
    "café",
];
const EXTENSIONS: [&str; 8] = ["rs", "rs", "h", "py", "json", "md", "tar.gz", "so.1"];

/// A scratch directory, and how many times the standard amount of work to put in it.
pub(crate) struct Inputs {
    pub(crate) dir: PathBuf,
    pub(crate) scale: usize,
}

impl Inputs {
    pub(crate) fn new(dir: &Path, scale: usize) -> Inputs {
        Inputs { dir: dir.to_owned(), scale }
    }

    /// A path that nothing has used.
    pub(crate) fn fresh(&self) -> PathBuf {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        self.dir.join(format!(
            "out-{}-{}",
            std::process::id(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        ))
    }

    /// 40,000 absolute paths like those of an installed system, each with `joint` at one place.
    pub(crate) fn paths(&self, joint: &str) -> Vec<PathBuf> {
        let mut rng = Rng::with_seed(1);
        let mut path = |number: usize| {
            let depth = rng.usize(3..10);
            let (at, mut path) = (rng.usize(1..depth), String::new());
            for level in 0..depth {
                path.extend([if level == at { joint } else { "/" }, word(&mut rng)]);
            }
            PathBuf::from(format!("{path}/{}", file_name(&mut rng, number % 100)))
        };
        (0..40_000 * self.scale).map(&mut path).collect()
    }

    /// A log of so many megabytes. About one line in four is not ASCII.
    pub(crate) fn log(&self, megabytes: usize) -> Result<PathBuf> {
        self.made(&format!("{megabytes}.log"), |path, rng| {
            let (mut out, mut left) =
                (BufWriter::new(File::create(path)?), megabytes * self.scale * 1_000_000);
            while left > 0 {
                let (time, user, took) = (rng.u32(..86_400), rng.u32(..100_000), rng.u32(..1000));
                let words: Vec<&str> = (0..rng.usize(2..11)).map(|_| word(rng)).collect();
                let line = format!(
                    "2026-01-01T{time:05} INFO user={user} took={took}ms {}\n",
                    words.join(" ")
                );
                out.write_all(line.as_bytes())?;
                left = left.saturating_sub(line.len());
            }
            Ok(out.flush()?)
        })
    }

    /// 108,000 entries: 8,000 directories and 100,000 empty files.
    pub(crate) fn wide_tree(&self) -> Result<PathBuf> {
        self.tree("wide", 8000, 100_000, 0)
    }

    /// 5,000 files in 250 directories, 55 MB in all.
    pub(crate) fn full_tree(&self) -> Result<PathBuf> {
        self.tree("full", 250, 5000, 22_000)
    }

    fn tree(&self, name: &str, dirs: usize, files: usize, max_len: usize) -> Result<PathBuf> {
        self.made(name, |root, rng| {
            let mut content = vec![0; 2 * max_len];
            rng.fill(&mut content);
            let mut all = vec![root.to_owned()];
            for number in 1..dirs * self.scale {
                // Each directory has twenty below it, until there are enough.
                all.push(all[(number - 1) / 20].join(format!("{}-{}", word(rng), number % 20)));
            }
            for dir in &all {
                fs::create_dir(dir)?;
            }
            let mut homes: Vec<usize> =
                (0..files * self.scale).map(|_| rng.usize(..all.len())).collect();
            homes.sort_unstable();
            for (number, home) in homes.into_iter().enumerate() {
                let bytes = &content[rng.usize(..=max_len)..][..rng.usize(..=max_len)];
                fs::write(all[home].join(file_name(rng, number % 1000)), bytes)?;
            }
            Ok(())
        })
    }

    /// A directory in which 10,000 numbered names are taken.
    pub(crate) fn numbered(&self) -> Result<PathBuf> {
        self.made("numbered", |dir, _| {
            fs::create_dir(dir)?;
            let take = |number: usize| fs::write(dir.join(numbered(number)), "");
            Ok((0..10_000 * self.scale).try_for_each(take)?)
        })
    }

    fn made(
        &self,
        name: &str,
        make: impl FnOnce(&Path, &mut Rng) -> Result<()>,
    ) -> Result<PathBuf> {
        let path = self.dir.join(name);
        if !path.try_exists()? {
            make(&path, &mut Rng::with_seed(1))?;
        }
        Ok(path)
    }
}

pub(crate) fn numbered(number: usize) -> String {
    if number == 0 { "a.txt".to_owned() } else { format!("a-{number}.txt") }
}

fn word(rng: &mut Rng) -> &'static str {
    WORDS[rng.usize(..WORDS.len())]
}

fn file_name(rng: &mut Rng, number: usize) -> String {
    format!("{}{number}.{}", word(rng), EXTENSIONS[rng.usize(..EXTENSIONS.len())])
}

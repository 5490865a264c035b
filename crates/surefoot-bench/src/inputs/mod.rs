//! The work, which is made when it is first needed. Here it is generated from a seed.

mod real;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Result, ensure};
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
/// Rules of the kinds that a project has. A few of them match.
const IGNORED: &str = "*.o *.a *.so.* *.py[cod] *.log *.tmp *~ *.swp .DS_Store .env .idea/ .vscode/ \
    /build /dist/ __pycache__/ node_modules-1?/ .cache-7/ *.egg-info/ coverage/ doc-*/*.json \
    **/tests-3/index* !lib1*.so.1";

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

    /// Removes what was made at [`fresh`](Inputs::fresh) paths.
    pub(crate) fn clear_outputs(&self) -> Result<()> {
        let outputs: Vec<PathBuf> =
            surefoot_tree::glob_in(&self.dir, "out-*")?.collect::<Result<_, _>>()?;
        outputs.iter().try_for_each(surefoot_tree::remove_all)?;
        if !outputs.is_empty() {
            // For five seconds ext4 avoids inodes that were freed, which would slow the next case.
            rustix::fs::sync();
            std::thread::sleep(std::time::Duration::from_secs(6));
        }
        Ok(())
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

    /// 20 small files in one directory.
    pub(crate) fn small_tree(&self) -> Result<PathBuf> {
        self.made("small", |dir, _| {
            fs::create_dir(dir)?;
            let write = |number: usize| fs::write(dir.join(numbered(number)), [b'x'; 2000]);
            Ok((0..20 * self.scale).try_for_each(write)?)
        })
    }

    /// Like the wide tree, as a git repository with a `.gitignore` in each top directory too.
    pub(crate) fn repository(&self) -> Result<PathBuf> {
        let root = self.tree("repository", 8000, 100_000, 0)?;
        if !root.join(".git").try_exists()? {
            for dir in surefoot_tree::list_dir(&root)?.iter().filter(|path| path.is_dir()) {
                fs::write(dir.join(".gitignore"), "/debug-*\n*.md\n!README*.md\n")?;
            }
            fs::write(root.join(".gitignore"), IGNORED.replace(' ', "\n"))?;
            let status = Command::new("git").args(["init", "--quiet"]).arg(&root).status()?;
            ensure!(status.success(), "git init failed");
        }
        Ok(root)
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

//! Reading what strace wrote.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};

use super::state::{ROOTS, is_unnamed};

/// Calls that change nothing on disk. Any other that names a scenario's file is taken to, so a
/// writer that starts to use a new call has it tested without anyone's help.
#[rustfmt::skip]
const HARMLESS: &[&str] = &[
    "access", "close", "dup", "faccessat", "faccessat2", "fadvise64", "fcntl", "fgetxattr",
    "flistxattr", "flock", "fstat", "fstatfs", "getdents64", "getxattr", "lgetxattr", "listxattr",
    "llistxattr", "lseek", "lstat", "newfstatat", "pread64", "read", "readlink", "readlinkat",
    "stat", "statfs", "statx",
];

/// One system call.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) name: String,
    /// Its number among its thread's calls of this name, as strace's `when=` counts.
    pub(crate) nth: usize,
    /// The scenario's files that it names, relative to the site. What it changes comes last.
    pub(crate) paths: Vec<PathBuf>,
    /// Whether it names them by path, and not by descriptor alone.
    pub(crate) by_name: bool,
    pub(crate) changes_disk: bool,
    /// It is the first close since a write, of the same descriptor or a duplicate. That is where
    /// a network filesystem reports that the write failed.
    pub(crate) ends_writing: bool,
    pub(crate) failed: bool,
    pub(crate) injected: bool,
}

impl Call {
    pub(crate) fn is_sync(&self) -> bool {
        self.name.contains("sync")
    }

    pub(crate) fn is_rename(&self) -> bool {
        self.name.starts_with("rename")
    }

    pub(crate) fn is_removal(&self) -> bool {
        self.name.starts_with("unlink") || self.name == "rmdir"
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} #{} {:?}", self.name, self.nth, self.paths)
    }
}

/// Follows which descriptors are of one open file, and which of those files have been written.
#[derive(Default)]
struct OpenFiles<'a> {
    /// For each descriptor, the line that opened its file.
    opened_at: HashMap<&'a str, usize>,
    written: HashSet<usize>,
}

impl<'a> OpenFiles<'a> {
    /// Takes note of a call, and says whether it is the first close since a write.
    fn follow(&mut self, line: usize, name: &str, args: &'a str, result: &'a str) -> bool {
        let number = |arg: &'a str| arg.split_once('<').map(|(number, _)| number);
        let mut files =
            args.split(", ").filter_map(number).map(|it| self.opened_at.get(it).copied());
        let (first, second) = (files.next().flatten(), files.next().flatten());
        match (name, number(result)) {
            ("close", _) => return first.is_some_and(|file| self.written.remove(&file)),
            _ if result.starts_with('-') => {}
            ("copy_file_range" | "splice", _) => self.written.extend(second),
            ("write" | "writev" | "pwrite64" | "pwritev" | "sendfile", _) => {
                self.written.extend(first);
            }
            ("dup" | "fcntl", Some(new)) => self.opened_at.extend(first.map(|file| (new, file))),
            (_, Some(new)) => self.opened_at.extend([(new, line)]),
            _ => {}
        }
        false
    }
}

/// Follows the names that files made with `O_TMPFILE` get. Their descriptors show `#INODE` for good.
#[derive(Default)]
struct UnnamedFiles {
    newest: PathBuf,
    names: HashMap<PathBuf, PathBuf>,
}

impl UnnamedFiles {
    /// Takes note of a call, and corrects the paths that it seems to have.
    fn follow(&mut self, name: &str, args: &str, result: &str, paths: &mut Vec<PathBuf>) {
        let succeeded = !result.starts_with(['-', '?']);
        if args.contains("O_TMPFILE") && succeeded {
            *paths = paths_in(name, result).0;
            self.newest = paths[0].clone();
            self.names.remove(&self.newest);
        } else if name == "linkat" && args.contains("\"/proc/") {
            paths[0] = self.newest.clone();
            self.names.extend(succeeded.then(|| (self.newest.clone(), paths[1].clone())));
        } else if name.starts_with("rename") && succeeded {
            let renamed = self.names.values_mut().filter(|path| **path == paths[0]);
            renamed.for_each(|path| path.clone_from(&paths[1]));
        } else {
            for path in paths.iter_mut().filter(|path| is_unnamed(path)) {
                *path = self.names.get(path).unwrap_or(path).clone();
            }
        }
    }
}

/// Parses one thread's trace, made with `-y -s0`, of a writer whose working directory was `near`.
/// `far` is the directory that really holds the root of that name.
pub(crate) fn parse(text: &str, near: &Path, far: &Path) -> Vec<Call> {
    let localize = |path: PathBuf| {
        let path = path.strip_prefix(near).or(path.strip_prefix(far)).unwrap_or(&path);
        ROOTS.iter().any(|root| path.starts_with(root)).then(|| path.components().collect())
    };
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let (mut open_files, mut unnamed) = (OpenFiles::default(), UnnamedFiles::default());
    let calls = text.lines().enumerate().filter_map(|(number, line)| {
        let (name, rest) = line.split_once('(').filter(|(name, _)| !name.contains(' '))?;
        let (args, result) = rest.rsplit_once(" = ")?;
        let (mut paths, by_name) = paths_in(name, args);
        unnamed.follow(name, args, result, &mut paths);
        let paths: Vec<PathBuf> = paths.into_iter().filter_map(localize).collect();
        let changes_disk = match name {
            "sync" => true,
            _ if paths.is_empty() => false,
            _ if name.starts_with("open") => {
                ["O_CREAT", "O_TRUNC", "O_TMPFILE"].iter().any(|flag| args.contains(flag))
            }
            _ => !HARMLESS.contains(&name),
        };
        let nth = *counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
        let (failed, injected) = (result.starts_with(['-', '?']), result.ends_with("(INJECTED)"));
        let ends_writing = open_files.follow(number, name, args, result) && !paths.is_empty();
        let name = name.to_owned();
        Some(Call { name, nth, paths, by_name, changes_disk, ends_writing, failed, injected })
    });
    calls.collect()
}

/// strace shows a descriptor as `3</its/path>`. No scenario has a comma in a name.
fn paths_in(call: &str, args: &str) -> (Vec<PathBuf>, bool) {
    let takes_dir = call.trim_end_matches('2').ends_with("at") || call == "statx";
    let (mut paths, mut by_name, mut after_descriptor) = (Vec::<PathBuf>::new(), false, false);
    for arg in args.split(", ") {
        let descriptor = arg.split_once('<').and_then(|(_, rest)| rest.split_once('>'));
        let name = arg.strip_prefix('"').and_then(|rest| rest.split_once('"'));
        match (descriptor, name, paths.last_mut()) {
            (Some((path, _)), ..) => paths.push(path.into()),
            (_, None | Some(("", _)), _) => {}
            (_, Some((name, _)), Some(dir)) if takes_dir && after_descriptor => {
                dir.push(name);
                by_name = true;
            }
            (_, Some((name, _)), _) if !after_descriptor => {
                paths.push(name.into());
                by_name = true;
            }
            _ => {}
        }
        after_descriptor = descriptor.is_some();
    }
    (paths, by_name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_are_found_and_counted_among_all_calls_of_their_name() {
        let text = r#"openat(AT_FDCWD</n>, "/etc/ld.so.cache", O_RDONLY) = 3</etc/ld.so.cache>
openat(AT_FDCWD</n>, "dst", O_RDONLY|O_DIRECTORY) = 3</n/dst>
openat(3</n/dst>, "a", O_RDWR|O_CREAT|O_EXCL, 0600) = 4</n/dst/a>
write(5<anon_inode:[eventfd]>, ""..., 8) = 8
write(4</n/dst/a>, ""..., 6000) = -1 EIO (Input/output error) (INJECTED)
fsetxattr(4</n/dst/a>, "user.tag", ""..., 4, 0) = 0
read(6</f/far/b>, ""..., 32) = 0
novel(6</f/far/b>)                      = 0
rename("dst/a", "dst/b") = ?
+++ killed by SIGKILL +++"#;
        let calls = parse(text, "/n".as_ref(), "/f".as_ref());
        let changes: Vec<&Call> = calls.iter().filter(|call| call.changes_disk).collect();
        let shown: Vec<String> = changes.iter().map(ToString::to_string).collect();
        let wanted = [
            r#"openat #3 ["dst/a"]"#,
            r#"write #2 ["dst/a"]"#,
            r#"fsetxattr #1 ["dst/a"]"#,
            r#"novel #1 ["far/b"]"#,
            r#"rename #1 ["dst/a", "dst/b"]"#,
        ];
        assert_eq!(shown, wanted);
        let injected: Vec<bool> = changes.iter().map(|call| call.injected).collect();
        assert_eq!(injected, [false, true, false, false, false]);
    }

    #[test]
    fn an_unnamed_file_goes_by_the_names_that_it_gets() {
        let text = r#"openat(3</n/dst>, ".", O_RDWR|O_TMPFILE, 0600) = 4</n/dst/#12>(deleted)
linkat(AT_FDCWD</n>, "/proc/thread-self/fd/4", 3</n/dst>, "a", AT_SYMLINK_FOLLOW) = 0
fsync(4</n/dst/#12>(deleted)) = 0
renameat(3</n/dst>, "a", 3</n/dst>, "b") = 0
close(4</n/dst/#12>(deleted)) = 0"#;
        let calls = parse(text, "/n".as_ref(), "/f".as_ref());
        let firsts: Vec<&Path> = calls.iter().map(|call| call.paths[0].as_path()).collect();
        assert_eq!(firsts, ["dst/#12", "dst/#12", "dst/a", "dst/a", "dst/b"].map(Path::new));
    }

    #[test]
    fn the_first_close_after_a_write_is_found_through_duplicates() {
        let text = r#"openat(3</n/dst>, "a", O_RDWR|O_CREAT|O_EXCL, 0600) = 4</n/dst/a>
openat(3</n/dst>, "a", O_RDONLY) = 5</n/dst/a>
write(4</n/dst/a>, ""..., 6000) = 6000
close(5</n/dst/a>) = 0
fcntl(4</n/dst/a>, F_DUPFD_CLOEXEC, 3) = 5</n/dst/a>
close(5</n/dst/a>) = 0
close(4</n/dst/a>) = 0"#;
        let calls = parse(text, "/n".as_ref(), "/f".as_ref());
        let ends = calls.iter().filter(|call| call.ends_writing);
        assert_eq!(ends.map(ToString::to_string).collect::<Vec<_>>(), [r#"close #2 ["dst/a"]"#]);
    }
}

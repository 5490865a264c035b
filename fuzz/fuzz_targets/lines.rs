//! A tail equals the end of a forward read, and a head its start.

#![no_main]

use std::path::Path;

use surefoot_file::ReadOptions;

/// The readers' block size. Padding moves the input onto the edge of a block.
const BLOCK: usize = 64 * 1024;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [count, choice, shift, body @ ..] = bytes else { return };
    let count = usize::from(*count % 8);
    let marks: [&[u8]; 4] = [b"", b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
    let mut content = marks[usize::from(choice % 4)].to_vec();
    if choice & 0xF0 == 0xF0 {
        content.resize(BLOCK - usize::from(*shift), b'x');
    }
    content.extend(body);

    let memory = Some(Path::new("/dev/shm")).filter(|dir| dir.is_dir());
    let dir = memory.map_or_else(std::env::temp_dir, Path::to_owned);
    let path = dir.join(format!("surefoot-fuzz-{}", std::process::id()));
    std::fs::write(&path, content).unwrap();

    let options = ReadOptions::new().lossy(choice & 4 != 0);
    let (head, tail) = (options.head(&path, count), options.tail(&path, count));
    if let Ok(all) = options.lines(&path).unwrap().collect::<Result<Vec<String>, _>>() {
        assert_eq!(tail.unwrap(), all[all.len().saturating_sub(count)..]);
        assert_eq!(head.unwrap(), all[..count.min(all.len())]);
        let without_ends = |text: &str| text.replace(['\r', '\n'], "");
        assert_eq!(without_ends(&all.concat()), without_ends(&options.read_text(&path).unwrap()));
    }
    std::fs::remove_file(path).unwrap();
});

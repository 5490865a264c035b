//! Byte counts as people read and write them.

use std::str::FromStr;
use std::{fmt, io};

/// The letter and the two word stems of each power of 1024, from the first.
const UNITS: [(&str, &str, &str); 8] = [
    ("k", "kilo", "kibi"),
    ("m", "mega", "mebi"),
    ("g", "giga", "gibi"),
    ("t", "tera", "tebi"),
    ("p", "peta", "pebi"),
    ("e", "exa", "exbi"),
    ("z", "zetta", "zebi"),
    ("y", "yotta", "yobi"),
];

/// A number of bytes that prints in a human-readable form such as `1.50K`, and parses from that
/// form and from ones such as `1.5 KiB`.
///
/// **Every unit is a power of 1024**, including `KB` and `kilobyte`. Printing picks the largest
/// unit that fits, and rounds to two decimals, with ties going to the even digit. Parsing ignores
/// case and any spaces around the number. It uses exact arithmetic, drops a fraction of a byte, and
/// fails if the size does not fit in 64 bits.
///
/// ```
/// use surefoot_io::ByteSize;
///
/// assert_eq!(ByteSize::new(1536).to_string(), "1.50K");
/// assert_eq!("1.5 MiB".parse::<ByteSize>()?.bytes(), 1_572_864);
/// assert_eq!("2kb".parse::<ByteSize>()?.bytes(), 2048);
/// assert!("16E".parse::<ByteSize>().unwrap_err().to_string().contains("too large"));
/// # Ok::<(), surefoot_io::ParseSizeError>(())
/// ```
#[doc(alias("humansize", "FormatSize", "StrToSize"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ByteSize(u64);

impl ByteSize {
    /// A size of `bytes`.
    pub const fn new(bytes: u64) -> ByteSize {
        ByteSize(bytes)
    }

    /// The number of bytes.
    pub const fn bytes(self) -> u64 {
        self.0
    }
}

impl From<u64> for ByteSize {
    fn from(bytes: u64) -> ByteSize {
        ByteSize(bytes)
    }
}

impl From<ByteSize> for u64 {
    fn from(size: ByteSize) -> u64 {
        size.0
    }
}

impl fmt::Display for ByteSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = self.0.checked_ilog(1024).unwrap_or(0);
        let unit = 1024_u128.pow(power);
        let scaled = u128::from(self.0) * 100;
        let (floor, rest) = (scaled / unit, scaled % unit);
        // Adding the low bit tips a tie upwards only from an odd number.
        let hundredths = floor + u128::from(2 * rest + floor % 2 > unit);
        let letter = char::from(b"BKMGTPE"[power as usize]);
        let text = format!("{}.{:02}{letter}", hundredths / 100, hundredths % 100);
        f.pad_integral(true, "", &text)
    }
}

impl FromStr for ByteSize {
    type Err = ParseSizeError;

    fn from_str(text: &str) -> Result<ByteSize, ParseSizeError> {
        parse(text).map(ByteSize).map_err(|fault| ParseSizeError { text: text.to_owned(), fault })
    }
}

fn parse(text: &str) -> Result<u64, Fault> {
    let text = text.trim_start_matches('\u{feff}').trim();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number = number.trim_end();
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let mut all = whole.bytes().chain(fraction.bytes()).peekable();
    if all.peek().is_none() || !all.all(|byte| byte.is_ascii_digit()) {
        return Err(Fault::Number);
    }
    let unit = 1024_u128.pow(power_of(&unit.to_ascii_lowercase()).ok_or(Fault::Unit)?);

    let value = |digit: u8| u128::from(digit - b'0') * unit;
    // Rounding down at each step rounds the sum down once, however many digits there are.
    let part = fraction.bytes().rev().fold(0, |sum, digit| (sum + value(digit)) / 10);
    whole
        .bytes()
        .try_fold(0_u128, |sum, digit| sum.checked_mul(10)?.checked_add(value(digit)))
        .and_then(|bytes| u64::try_from(bytes.checked_add(part)?).ok())
        .ok_or(Fault::Overflow)
}

/// The power of 1024 that a lower-case unit stands for.
fn power_of(unit: &str) -> Option<u32> {
    let stem = ["bytes", "byte", "b"].iter().find_map(|end| unit.strip_suffix(end)).unwrap_or(unit);
    match (stem, unit) {
        ("", _) => Some(0),
        (_, "bb") | ("bronto", _) => Some(9),
        _ => (1..).zip(UNITS).find_map(|(power, (letter, decimal, binary))| {
            let short = stem.strip_suffix('i').unwrap_or(stem);
            (short == letter || stem == decimal || stem == binary).then_some(power)
        }),
    }
}

/// The error for a text that cannot be parsed as a [`ByteSize`].
///
/// ```
/// let error = "3 parsecs".parse::<surefoot_io::ByteSize>().unwrap_err();
/// assert!(error.to_string().contains("unit"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseSizeError {
    text: String,
    fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fault {
    Number,
    Unit,
    Overflow,
}

impl fmt::Display for ParseSizeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let why = match self.fault {
            Fault::Number => "expected a number such as 1500 or 1.5, with no sign or grouping",
            Fault::Unit => "expected a unit such as B, K, MB or GiB",
            Fault::Overflow => "too large for 64 bits",
        };
        write!(f, "cannot read {:?} as a size: {why}", self.text)
    }
}

impl std::error::Error for ParseSizeError {}

impl From<ParseSizeError> for io::Error {
    fn from(error: ParseSizeError) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidInput, error)
    }
}

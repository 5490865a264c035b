//! Looking up an encoding by the names that the web, Windows and Python have for it.
//!
//! Every name leads to a Windows code page number, and the number leads to the encoding.

use std::io::{self, ErrorKind};

use super::{Encoding, Order};

/// What may stand before a code page number, as in "cp936" and "windows-1252".
const PREFIXES: [&str; 10] =
    ["", "cp", "xcp", "codepage", "windows", "win", "ms", "dos", "ibm", "csibm"];

/// The other names of each code page, in lower case and without punctuation.
const ALIASES: &[(u32, &str)] = &[
    (437, "cspc8codepage437"),
    (775, "cspc775baltic"),
    (850, "cspc850multilingual"),
    (852, "cspcp852"),
    (861, "cpis"),
    (862, "cspc862latinhebrew"),
    (869, "cpgr"),
    (874, "thai iso885911 iso8859112001 isoir166 tis620 tis6200 tis62025290 tis62025291"),
    (932, "shiftjis mskanji windows31j cswindows31j xsjis xmscp932 xmacjapanese"),
    (936, "euccn xeuccn eucgb2312cn gb231280 gb23121980 isoir58 xgbk xmacsimpchinese"),
    (949, "uhc euckr isoir149 ksc56011987 ksc56011989 ksx1001 xmackorean"),
    (950, "big5tw big5hkscs cnbig5 hkscs xmactradchinese"),
    (1051, "hproman8 roman8 r8 cshproman8"),
    (1125, "cp866u ruscii"),
    (1200, "utf16 utf16le utf16lebom u16 ucs2 ucs2le unicode unicodelittleunmarked"),
    (1201, "utf16be utf16bebom ucs2be bigendianunicode unicodefffe unicodebigunmarked"),
    (10000, "macroman xmacroman"),
    (10006, "macgreek xmacgreek"),
    (10007, "maccyrillic xmaccyrillic xmacukrainian"),
    (10010, "macromanian xmacromanian"),
    (10029, "maclatin2 maccentraleurope maccenteuro xmacce"),
    (10079, "maciceland xmacicelandic"),
    (10081, "macturkish xmacturkish"),
    (10082, "maccroatian xmaccroatian"),
    (12000, "utf32 utf32le u32 ucs4le"),
    (12001, "utf32be ucs4be bigendianutf32"),
    (20127, "us usascii csascii ansix341968 ansix341986 iso646us iso646irv1991 isoir6"),
    (20866, "koi8r"),
    (21866, "koi8u koi8ru"),
    (28591, "latin iso8859 iso885911987 isoir100"),
    (28592, "iso885921987 isoir101"),
    (28593, "iso885931988 isoir109"),
    (28594, "iso885941988 isoir110"),
    (28595, "iso885951988 isoir144"),
    (28596, "asmo708 ecma114 iso885961987 isoir127"),
    (28597, "ecma118 elot928 iso885971987 isoir126"),
    (28598, "iso88598i iso885981988 isoir138"),
    (28599, "iso885991989 isoir148"),
    (28600, "iso8859101992 isoir157"),
    (28603, "latin7 l7"),
    (28604, "latin8 l8 iso8859141998 isoceltic isoir199"),
    (28605, "latin9"),
    (28606, "latin10 l10 iso885916 iso8859162001 isoir226"),
    (50220, "iso2022jp"),
    (51932, "eucjp xeucjp ujis"),
    (54936, "gb180302000"),
    (65001, "utf8 utf8sig utf8bom utf8nobom utf u8 utf8ucs2 utf8ucs4"),
];

/// Names that Windows resolves by the settings of one computer.
const LOCAL_NAMES: [&str; 5] = ["ansi", "oem", "mbcs", "dbcs", "default"];

impl Encoding {
    /// Looks up the name that the caller gave, if there is one.
    pub(crate) fn named(name: Option<&str>) -> io::Result<Option<Encoding>> {
        let Some(name) = name else { return Ok(None) };
        let bare = name.to_ascii_lowercase().replace(['-', '_', ' ', '.', ':'], "");
        let found = code_page(&bare).and_then(numbered);
        #[cfg(feature = "encodings")]
        let found = found.or_else(|| labelled(name)).or_else(|| labelled(&bare));
        found.map(Some).ok_or_else(|| unknown(name, &bare))
    }
}

fn code_page(bare: &str) -> Option<u32> {
    let alias = ALIASES.iter().find(|(_, names)| names.split(' ').any(|name| name == bare));
    let number = || PREFIXES.iter().find_map(|prefix| bare.strip_prefix(prefix)?.parse().ok());
    alias.map(|&(number, _)| number).or_else(number)
}

fn numbered(code_page: u32) -> Option<Encoding> {
    match code_page {
        65001 => Some(Encoding::Utf8),
        1200 => Some(Encoding::Utf16(Order::Little)),
        1201 => Some(Encoding::Utf16(Order::Big)),
        12000 => Some(Encoding::Utf32(Order::Little)),
        12001 => Some(Encoding::Utf32(Order::Big)),
        #[cfg(feature = "encodings")]
        _ => legacy(code_page),
        #[cfg(not(feature = "encodings"))]
        _ => None,
    }
}

#[cfg(feature = "encodings")]
fn legacy(code_page: u32) -> Option<Encoding> {
    labelled(match code_page {
        874 | 1250..=1258 => return labelled(&format!("windows-{code_page}")),
        28591..=28606 => return labelled(&format!("iso-8859-{}", code_page - 28590)),
        367 | 646 | 819 | 8859 | 20127 => "windows-1252",
        708 => "iso-8859-6",
        866 => "ibm866",
        932 => "shift_jis",
        936 | 20936 | 51936 => "gbk",
        949 | 51949 => "euc-kr",
        950 => "big5",
        10000 => "macintosh",
        10007 | 10017 => "x-mac-cyrillic",
        20866 => "koi8-r",
        21866 => "koi8-u",
        38598 => "iso-8859-8-i",
        50220..=50222 => "iso-2022-jp",
        20932 | 51932 => "euc-jp",
        54936 => "gb18030",
        _ => return super::code_page::CodePage::numbered(code_page).map(Encoding::CodePage),
    })
}

/// Looks up a label of the WHATWG Encoding Standard.
#[cfg(feature = "encodings")]
fn labelled(label: &str) -> Option<Encoding> {
    Some(match encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())? {
        found if found == encoding_rs::UTF_8 => Encoding::Utf8,
        found if found == encoding_rs::UTF_16LE => Encoding::Utf16(Order::Little),
        found if found == encoding_rs::UTF_16BE => Encoding::Utf16(Order::Big),
        found => Encoding::Legacy(found),
    })
}

fn unknown(name: &str, bare: &str) -> io::Error {
    let why = if !cfg!(feature = "encodings") {
        "is not UTF-8, UTF-16 or UTF-32; for other encodings, turn on the `encodings` feature of \
         surefoot-file"
    } else if LOCAL_NAMES.contains(&bare) {
        "means a different encoding on different computers; name the code page that the file was \
         saved in, such as \"windows-1252\" or \"cp850\""
    } else {
        "is not a known encoding; use a name such as \"windows-1252\", \"shift_jis\" or \"cp936\", \
         or convert the file with iconv"
    };
    io::Error::new(ErrorKind::InvalidInput, format!("{name:?} {why}"))
}

//! How a file was saved: its encoding, or that it is no text at all.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// How much of its start decides what a file is.
const SAMPLE: usize = 1024;

/// How the files start that are given by mistake, and what to say of them.
const SIGNATURES: [(&[u8], &str); 10] = [
    (b"\x1F\x8B", "is compressed with gzip; unpack it first"),
    (b"\xFD7zXZ\0", "is compressed with xz; unpack it first"),
    (
        b"\x5D\0\0\x80\0",
        "is compressed with lzma; unpack it first",
    ),
    (b"BZh91AY&SY", "is compressed with bzip2; unpack it first"),
    (
        b"\x28\xB5\x2F\xFD",
        "is compressed with zstd; unpack it first",
    ),
    (b"7z\xBC\xAF", "is a 7z archive; unpack it first"),
    (
        b"PK\x03\x04",
        "is a zip archive or an office document, not text",
    ),
    (b"%PDF-", "is a PDF document, not text"),
    (b"{\\rtf", "is rich text (RTF); save it as plain text"),
    (
        b"version https://git-lfs",
        "is a Git LFS pointer; fetch its contents first",
    ),
];

/// The same text in an encoding that agrees with ASCII: UTF-16 and UTF-32 become UTF-8.
pub(super) fn ascii_compatible<'r>(mut reader: impl Read + 'r) -> io::Result<Box<dyn Read + 'r>> {
    let mut start = Vec::with_capacity(SAMPLE);
    let count = (reader.by_ref().take(SAMPLE as u64)).read_to_end(&mut start)?;
    if let Some((_, cause)) = SIGNATURES.iter().find(|(mark, _)| start.starts_with(mark)) {
        return Err(not_text(cause));
    }
    let (utf_32, utf_16) = (utf_32_order(&start), utf_16_order(&start));
    // A terminal would wait for more after it has reported the end.
    let rest = reader.take(if count < SAMPLE { 0 } else { u64::MAX });
    let reader = Cursor::new(start).chain(rest);
    Ok(match (utf_32, utf_16) {
        (Some(unit), _) => Box::new(Utf32 {
            reader,
            unit,
            decoded: Cursor::default(),
        }),
        (_, Some(_)) => Box::new(
            DecodeReaderBytesBuilder::new()
                .encoding(utf_16)
                .build(reader),
        ),
        _ => Box::new(reader),
    })
}

pub(super) fn check_is_text(start: &[u8]) -> io::Result<()> {
    match start[..start.len().min(SAMPLE)].contains(&0) {
        true => Err(not_text("is binary, not text")),
        false => Ok(()),
    }
}

fn not_text(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("the file {cause}"))
}

/// Without a mark, the zero halves of ASCII characters tell, which all our formats are full of.
fn utf_16_order(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |half| start.chunks_exact(2).filter(|unit| unit[half] == 0).count();
    let prevails = |half: usize| zeros(half) > (4 * zeros(1 - half)).max(start.len() / 64);
    match start {
        [0xFF, 0xFE, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] => Some(UTF_16BE),
        _ if !start.contains(&0) => None,
        _ if prevails(1) => Some(UTF_16LE),
        _ if prevails(0) => Some(UTF_16BE),
        _ => None,
    }
}

type Unit = fn([u8; 4]) -> u32;

/// With or without a mark: in no other encoding is every fourth byte zero and the next one small.
fn utf_32_order(start: &[u8]) -> Option<Unit> {
    let (units, _) = start.as_chunks();
    let fits = |unit: &Unit| {
        let mut characters = units.iter().map(|&bytes| char::from_u32(unit(bytes)));
        let is_telling = |c| matches!(c, Some('\t'..='~' | '\u{FEFF}'));
        characters.clone().any(is_telling) && characters.all(|c| c > Some('\0'))
    };
    let orders: [Unit; 2] = [u32::from_le_bytes, u32::from_be_bytes];
    orders.into_iter().find(fits)
}

/// Reads UTF-32 as UTF-8, which `encoding_rs` leaves out.
struct Utf32<R> {
    reader: R,
    unit: Unit,
    decoded: Cursor<String>,
}

impl<R: Read> Read for Utf32<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.decoded.position() == self.decoded.get_ref().len() as u64 {
            let mut bytes = Vec::new();
            (self.reader.by_ref().take(4 * SAMPLE as u64)).read_to_end(&mut bytes)?;
            let character = |bytes: &[u8]| char::from_u32((self.unit)(bytes.try_into().ok()?));
            let characters = bytes.chunks(4).map(character);
            let text = characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
            self.decoded = Cursor::new(text.collect());
        }
        self.decoded.read(buffer)
    }
}

/// Bytes as text: UTF-8, or else Windows-1252, which has all of Latin-1's letters.
///
/// Stray bytes in UTF-8 are read as Windows-1252. Where they outnumber the characters that are
/// valid, those are an accident, as in `ß“`, and the whole text is Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (mut text, mut valid, mut strays) = (String::new(), 0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += usize::from(!chunk.invalid().is_empty());
        text += chunk.valid();
        text += &legacy(chunk.invalid());
    }
    match strays > valid {
        true => legacy(bytes).into_owned(),
        false => text,
    }
}

/// The first character, and how many bytes it takes.
#[inline]
pub fn first_char(bytes: &[u8]) -> Option<(char, usize)> {
    if let [ascii @ 0..0x80, ..] = *bytes {
        return Some((ascii.into(), 1));
    }
    let chunk = bytes[..bytes.len().min(4)].utf8_chunks().next()?;
    match chunk.valid().chars().next() {
        Some(c) => Some((c, c.len_utf8())),
        None => Some((decode(&bytes[..1]).chars().next()?, 1)),
    }
}

/// What an unexpected text starts with, in words where the eye would not see what is wrong.
pub fn describe_start(bytes: &[u8]) -> String {
    let Some((c, _)) = first_char(bytes) else {
        return "the end of the file".to_owned();
    };
    let code = u32::from(c);
    match c {
        '?' if bytes.starts_with(b"?-") => "the Prolog prompt `?-`".to_owned(),
        '\u{A0}' | '\u{2007}' | '\u{202F}' => format!("a non-breaking space (U+{code:04X})"),
        '\u{FEFF}' => "a byte-order mark, as where two files were joined".to_owned(),
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{AD}' => {
            format!("an invisible character (U+{code:04X})")
        }
        '\u{2018}'..='\u{201F}' | '«' | '»' | '´' => format!("the typographic quote {c}"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => format!("the typographic dash {c}"),
        '…' => "the typographic ellipsis …".to_owned(),
        _ if c.is_ascii_graphic() => format!("`{c}`"),
        _ if c.is_whitespace() => format!("an unusual space (U+{code:04X})"),
        _ if c.is_control() => format!("the control character U+{code:04X}"),
        _ => format!("the character {c} (U+{code:04X})"),
    }
}

//! Decodes a user's text file, whatever its encoding and its line ends.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::binary::{looks_binary, recognise_binary};

/// How much of the start of a file is examined for the zero bytes of UTF-16.
const UTF_16_SAMPLE_BYTES: usize = 400;
/// A code page is guessed from at most this many lines, so that a large file does not take long.
const MAX_LINES_FOR_GUESS: usize = 2000;
const BYTE_ORDER_MARK: char = '\u{feff}';
/// Old programs end a text file with this character, Ctrl-Z.
const END_OF_FILE_MARK: char = '\u{1a}';

/// Reads and decodes a file. The error does not name the file, which is left to the caller.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).context("cannot read it")?;
    decode_file(&bytes)
}

/// Decodes the contents of a file that ought to be text. If it is not, the error says what it is.
pub fn decode_file(bytes: &[u8]) -> Result<String> {
    if let Some(format) = recognise_binary(bytes) {
        bail!("it is {}, not text; {}", format.name, format.advice);
    }
    let text = decode(bytes);
    ensure!(!looks_binary(&text), "it is not text, but binary data; check that it is the file you meant");
    Ok(text)
}

/// Decodes text, and makes every line end in a line feed alone. Invalid bytes become replacement characters.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, _) = detect_encoding(bytes);
    let (text, ..) = encoding.decode(bytes);
    let text = text.trim_start_matches(BYTE_ORDER_MARK).trim_end_matches([END_OF_FILE_MARK, '\0']);
    if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    }
}

/// Returns the text's encoding, and whether it is only a guess at a legacy code page.
///
/// A byte-order mark decides, if there is one. Otherwise the text is tried as UTF-16, and then as UTF-8.
pub fn detect_encoding(bytes: &[u8]) -> (&'static Encoding, bool) {
    let recognised = Encoding::for_bom(bytes)
        .map(|(encoding, _)| encoding)
        .or_else(|| recognise_utf_16(bytes))
        .or_else(|| str::from_utf8(bytes).is_ok().then_some(UTF_8));
    match recognised {
        Some(encoding) => (encoding, false),
        None => (guess_code_page(bytes), true),
    }
}

/// In UTF-16, each ASCII character has a zero for its high byte. Text is taken for UTF-16 if more than half of its
/// pairs of bytes have a zero on the same side.
fn recognise_utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(UTF_16_SAMPLE_BYTES)];
    let pair_count = sample.len() / 2;
    let is_mostly_zero_at = |offset_in_pair: usize| {
        let zeros = sample.iter().skip(offset_in_pair).step_by(2).filter(|&&byte| byte == 0).count();
        zeros > pair_count / 2
    };
    if is_mostly_zero_at(1) {
        Some(UTF_16LE)
    } else if is_mostly_zero_at(0) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// Guesses from the lines that are not plain ASCII, since only those tell code pages apart.
fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
    for line in lines.filter(|line| !line.is_ascii()).take(MAX_LINES_FOR_GUESS) {
        detector.feed(line, false);
    }
    detector.guess(None, Utf8Detection::Deny)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let text = "café,1\nb,2\n";
        let utf_16 = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        for bytes in [
            format!("\u{feff}{text}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            utf_16(u16::to_le_bytes, text),
            utf_16(u16::to_be_bytes, text),
            utf_16(u16::to_le_bytes, &format!("\u{feff}{text}")),
            b"caf\xe9,1\nb,2\n".to_vec(),
        ] {
            assert_eq!(decode(&bytes), text);
        }
        let note = "T01,сломан нос, нужно перепечатать\n";
        assert_eq!(decode(&encoding_rs::WINDOWS_1251.encode(note).0), note);
    }

    #[test]
    fn a_file_that_is_not_text_is_named_as_what_it_is() {
        let every_byte: Vec<u8> = (0..=u8::MAX).collect();
        for (bytes, words) in [
            (&b"PK\x03\x04\x14\0xl/workbook.xml"[..], "an Excel workbook, not text; save the sheet as CSV"),
            (b"PK\x03\x04\x14\0take.csv", "a ZIP archive"),
            (b"{\\rtf1\\ansi jawOpen,0.5}", "rich-text"),
            (&every_byte, "not text"),
        ] {
            let message = decode_file(bytes).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
        assert!(decode_file(b"# A name ends in a zero\0\nv 0 0 0\n").is_ok());
    }
}

//! The one place where bytes become text.

use std::path::Path;

use anyhow::{Context, Result};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub fn read_text(path: &Path) -> Result<String> {
    Ok(decode(&std::fs::read(path).context("cannot read it")?))
}

/// Honours a byte-order mark; without one, recognises UTF-16 by its zero bytes, and guesses the code
/// page of what is not UTF-8. Says whether that was a guess.
pub fn encoding_of(bytes: &[u8]) -> (&'static Encoding, bool) {
    let zeros = |parity| bytes.iter().take(400).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let many = bytes.len().min(400) / 4;
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => (encoding, false),
        None if zeros(1) > many => (UTF_16LE, false),
        None if zeros(0) > many => (UTF_16BE, false),
        None if str::from_utf8(bytes).is_ok() => (UTF_8, false),
        None => {
            let (mut detector, telling) = (
                EncodingDetector::new(Iso2022JpDetection::Deny),
                bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()).take(2000),
            );
            telling.for_each(|line| _ = detector.feed(line, false));
            (detector.guess(None, Utf8Detection::Deny), true)
        }
    }
}

/// Every line ends in a line feed alone.
pub fn decode(bytes: &[u8]) -> String {
    let text = encoding_of(bytes).0.decode(bytes).0;
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let text = "café,1\nb,2\n";
        let wide = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        for bytes in [
            format!("\u{feff}{text}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            wide(u16::to_le_bytes, text),
            wide(u16::to_be_bytes, text),
            wide(u16::to_le_bytes, &format!("\u{feff}{text}")),
            b"caf\xe9,1\nb,2\n".to_vec(),
        ] {
            assert_eq!(decode(&bytes), text);
        }
        let note = "T01,сломан нос, нужно перепечатать\n";
        assert_eq!(decode(&encoding_rs::WINDOWS_1251.encode(note).0), note);
    }
}

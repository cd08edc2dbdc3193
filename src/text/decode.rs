//! The one place where bytes become text.

use std::path::Path;

use anyhow::{Context, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn read_text(path: &Path) -> Result<String> {
    Ok(decode(&std::fs::read(path).context("cannot read it")?))
}

/// Honours a byte-order mark; without one, recognises UTF-16 by its zero bytes, and takes what is
/// not UTF-8 for Windows-1252, as Excel writes it. Every line then ends in a line feed alone.
pub fn decode(bytes: &[u8]) -> String {
    let zeros = |parity| bytes.iter().take(400).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let many = bytes.len().min(400) / 4;
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros(1) > many => UTF_16LE,
        None if zeros(0) > many => UTF_16BE,
        None if str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    let text = encoding.decode(bytes).0;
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
    }
}

//! Recognises files that are not text, so that a reader of text can tell the user what it was given.

/// This much of the start of a text is examined for control characters.
const SAMPLED_CHARACTERS: usize = 8192;
/// Text has fewer than one control character in this many. Compressed data has one in nine.
const CHARACTERS_PER_CONTROL: usize = 20;

const SAVE_AS_CSV: &str = "save the sheet as CSV";
const SAVE_AS_TEXT: &str = "save it as plain text";
const UNPACK: &str = "unpack it first";
const CHOOSE_ANOTHER: &str = "check that it is the file you meant";

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";

pub struct BinaryFormat {
    /// The bytes by which it is known.
    signature: &'static [u8],
    /// What it is called, with an article.
    pub name: &'static str,
    /// How to get text from it.
    pub advice: &'static str,
}

const fn format(signature: &'static [u8], name: &'static str, advice: &'static str) -> BinaryFormat {
    BinaryFormat { signature, name, advice }
}

/// Formats that begin with their signature.
const FORMATS: [BinaryFormat; 12] = [
    format(ZIP_SIGNATURE, "a ZIP archive", UNPACK),
    format(b"\x1f\x8b", "a gzip archive", UNPACK),
    format(b"\xd0\xcf\x11\xe0", "an Excel workbook or another Office file", SAVE_AS_CSV),
    format(b"{\\rtf", "a rich-text document", SAVE_AS_TEXT),
    format(b"%PDF-", "a PDF document", CHOOSE_ANOTHER),
    format(b"\x89PNG", "a PNG picture", CHOOSE_ANOTHER),
    format(b"\xff\xd8\xff", "a JPEG picture", CHOOSE_ANOTHER),
    format(b"RIFF", "a sound, picture or movie", CHOOSE_ANOTHER),
    format(b"\x93NUMPY", "a NumPy array", CHOOSE_ANOTHER),
    format(b"glTF\x02", "a glTF scene", CHOOSE_ANOTHER),
    format(b"Kaydara FBX Binary", "an FBX scene", CHOOSE_ANOTHER),
    format(b"SQLite format 3\0", "an SQLite database", CHOOSE_ANOTHER),
];

/// Formats that are ZIP archives. Each has its signature somewhere within, as a member's name or a media type.
const ZIPPED_FORMATS: [BinaryFormat; 5] = [
    format(b"xl/workbook", "an Excel workbook", SAVE_AS_CSV),
    format(b"opendocument.spreadsheet", "an OpenDocument workbook", SAVE_AS_CSV),
    format(b"Index/Document.iwa", "a Numbers workbook or a Pages document", SAVE_AS_CSV),
    format(b"word/document", "a Word document", SAVE_AS_TEXT),
    format(b"opendocument.text", "an OpenDocument document", SAVE_AS_TEXT),
];

/// The format of a file, if it is a common one that is not plain text.
pub fn recognise_binary(bytes: &[u8]) -> Option<&'static BinaryFormat> {
    let is_within = |format: &&BinaryFormat| bytes.windows(format.signature.len()).any(|run| run == format.signature);
    if bytes.starts_with(ZIP_SIGNATURE)
        && let Some(zipped) = ZIPPED_FORMATS.iter().find(is_within)
    {
        return Some(zipped);
    }
    FORMATS.iter().find(|format| bytes.starts_with(format.signature))
}

/// Whether decoded text has too many control characters to have been text. A few stray ones are allowed.
pub fn looks_binary(text: &str) -> bool {
    let sample = || text.chars().take(SAMPLED_CHARACTERS);
    let controls = sample().filter(|character| character.is_ascii_control() && !character.is_whitespace()).count();
    controls * CHARACTERS_PER_CONTROL > sample().count()
}

//! The formats of the files that are written for users, and how each is recognised by its name and by its contents.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    path::Path,
};

/// Extensions that name a format. Anything else after a dot, as in `labels.v2`, is only a part of the name.
const KNOWN_EXTENSIONS: &str = "\
    csv tsv tab txt text md rtf log json jsonl xml yaml yml toml ini html htm tex \
    pdf ps eps ai xps epub doc docx odt pages xls xlsx xlsm xlsb ods numbers ppt pptx odp key \
    png jpg jpeg jxl gif bmp tif tiff webp avif heic heif svg psd xcf kra exr hdr dpx tga ico ppm pgm \
    raw dng cr2 cr3 nef arw raf orf rw2 pef \
    mp4 m4v mov qt avi mkv webm wmv flv mpg mpeg mts m2ts mxf ogv 3gp \
    wav mp3 flac ogg opus m4a aac aif aiff aifc wma \
    stl 3mf amf obj mtl ply off glb gltf vrm fbx dae abc usd usda usdc usdz blend ma mb c4d max 3ds ztl \
    pc2 mdd bvh step stp iges igs dxf dwg gcode bgcode ctb goo sl1 \
    npy npz mat h5 hdf5 pkl parquet db sqlite sqlite3 sql pgo dgn xdts \
    zip tar gz tgz bz2 xz zst 7z rar py rs js sh exe";

/// A file is recognised by this many bytes of its start or its end, which is enough for a table's headings and for the
/// list of a ZIP file's last entries.
const SAMPLE_BYTES: u64 = 4096;
/// How the header of every STL file from this program starts.
const OWN_STL_HEADER: &[u8] = b"Understudy";
/// A slicer keeps its settings and supports in this folder of a 3MF file. This program writes no such folder.
const SLICER_FOLDER: &[u8] = b"Metadata/";
/// The types of the boxes with which an MP4 or QuickTime file may start. The type follows a length of four bytes.
const FIRST_MOVIE_BOXES: [&[u8]; 4] = [b"ftyp", b"moov", b"mdat", b"wide"];
/// Each exported table has all the headings of one of these lists: the X-sheet's or the inventory's.
const TABLE_HEADINGS: [&[&str]; 2] = [&["step", "shot", "frame"], &["piece", "state"]];
const UTF16_BYTE_ORDER_MARKS: [&[u8]; 2] = [b"\xff\xfe", b"\xfe\xff"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Pdf,
    /// An X-sheet or an inventory, as CSV.
    Table,
    /// Pairs of curves and shapes, as CSV.
    Mapping,
    /// A report in plain text.
    Text,
    Npy,
    Stl,
    ThreeMf,
    Movie,
    Png,
    /// The description that goes with exported arrays or solids.
    Json,
    /// Any format, where the caller has made sure that a file of this name may be replaced.
    Vouched,
}

impl Format {
    /// The extensions that a user may give a file of this format, with the usual one first.
    pub(super) fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Pdf => &["pdf"],
            Self::Table | Self::Mapping => &["csv", "txt"],
            Self::Text => &["txt"],
            Self::Npy => &["npy"],
            Self::Stl => &["stl"],
            Self::ThreeMf => &["3mf"],
            Self::Movie => &["mp4", "mov"],
            Self::Png => &["png"],
            Self::Json => &["json"],
            Self::Vouched => &[],
        }
    }

    /// Why an existing file must not be replaced by one of this format, as the rest of a sentence that starts with the
    /// file's name. It is `None` if the file is of this format, or is empty.
    ///
    /// Solids and tables are what a project is imported from, so among those only an earlier export may be replaced.
    pub(super) fn objection_to(self, path: &Path) -> io::Result<Option<&'static str>> {
        let mut file = File::open(path)?;
        let start = read_sample(&mut file)?;
        if start.is_empty() {
            return Ok(None);
        }
        let is_same_kind = match self {
            Self::Pdf => start.starts_with(b"%PDF"),
            Self::Table => has_table_headings(&start),
            Self::Mapping => !start.contains(&0) || UTF16_BYTE_ORDER_MARKS.iter().any(|mark| start.starts_with(mark)),
            Self::Text => !start.contains(&0),
            Self::Npy => start.starts_with(b"\x93NUMPY"),
            Self::Stl => start.starts_with(OWN_STL_HEADER),
            Self::ThreeMf => start.starts_with(b"PK") && !is_from_slicer(&mut file)?,
            Self::Movie => start.get(4..8).is_some_and(|box_type| FIRST_MOVIE_BOXES.contains(&box_type)),
            Self::Png => start.starts_with(b"\x89PNG"),
            Self::Json => start.starts_with(b"{") && (contains(&start, b"\"lambda\"") || contains(&start, b"\"magnet")),
            Self::Vouched => true,
        };
        Ok(match self {
            _ if is_same_kind => None,
            Self::Table => Some("is another kind of file than an exported table"),
            Self::Stl | Self::ThreeMf | Self::Json => Some("is another kind of file, or was saved by another program"),
            _ => Some("is another kind of file"),
        })
    }
}

/// A path's extension in lower case, if it is one that names a format.
pub(super) fn known_extension(path: &Path) -> Option<String> {
    let extension = path.extension()?.to_str()?.to_lowercase();
    KNOWN_EXTENSIONS.split(' ').any(|known| known == extension).then_some(extension)
}

fn read_sample(file: &mut File) -> io::Result<Vec<u8>> {
    let mut sample = Vec::new();
    file.take(SAMPLE_BYTES).read_to_end(&mut sample)?;
    Ok(sample)
}

fn contains(bytes: &[u8], wanted: &[u8]) -> bool {
    bytes.windows(wanted.len()).any(|window| window == wanted)
}

/// A spreadsheet may have saved the table again, with other separators, another encoding or its columns moved.
fn has_table_headings(start: &[u8]) -> bool {
    let first_line = start.iter().take_while(|&&byte| byte != b'\n');
    // Leaving out zeros reads the ASCII of UTF-16 too.
    let text: String =
        first_line.filter(|&&byte| byte != 0).map(|byte| char::from(byte.to_ascii_lowercase())).collect();
    let words: Vec<&str> = text.split(|character: char| !character.is_ascii_alphabetic()).collect();
    TABLE_HEADINGS.iter().any(|headings| headings.iter().all(|heading| words.contains(heading)))
}

/// A 3MF file is a ZIP file, which lists its entries at its end.
fn is_from_slicer(file: &mut File) -> io::Result<bool> {
    let length = file.metadata()?.len();
    file.seek(SeekFrom::Start(length.saturating_sub(SAMPLE_BYTES)))?;
    Ok(contains(&read_sample(file)?, SLICER_FOLDER))
}

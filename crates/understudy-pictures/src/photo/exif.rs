//! Reads the camera's settings and the colour space from EXIF data. If those are partly damaged, the rest is used.

use understudy_model::Exposure;

use super::{
    directory::{Directory, tag},
    source::Source,
};

/// What comes before the EXIF data in a JPEG.
pub const SIGNATURE: &[u8] = b"Exif\0\0";
/// The value with which EXIF's exposure mode and white balance say "automatic".
const AUTOMATIC: u32 = 0;
/// EXIF's exposure program for "manual". Every higher value is some kind of automatic exposure.
const MANUAL_PROGRAM: u32 = 1;
/// The colour space of everything but sRGB. The interoperability index then tells Adobe RGB from the rest.
const UNCALIBRATED: u32 = 0xFFFF;
const ADOBE_RGB_INDEX: &[u8] = b"R03";
/// How some makers give Adobe RGB as the colour space, outside the standard.
const MAKERS_ADOBE_RGB: u32 = 2;
/// Nikon's RAW files give their colour space only under this tag of the maker's note, which has a header of its own.
const NIKON_COLOUR_SPACE: u16 = 0x1E;
const NIKON_HEADER_BYTES: usize = 10;

/// Directories of EXIF data. The first that has a tag gives its value.
#[derive(Default)]
pub struct Exif<'a>(Vec<Directory<'a>>);

impl<'a> Exif<'a> {
    /// Adds a block that begins with a TIFF header. Anything else is ignored.
    pub fn add(&mut self, block: &'a [u8]) {
        let block = block.strip_prefix(SIGNATURE).unwrap_or(block);
        if let Some(first) = Directory::first(Source::Memory(block)) {
            let camera_settings = first.child(tag::EXIF_DIRECTORY);
            self.0.push(first);
            self.0.extend(camera_settings);
        }
    }

    /// The brightness is left at zero.
    pub fn exposure(&self) -> Exposure {
        let rational = |tag| self.0.iter().find_map(|directory| directory.rational(tag));
        Exposure {
            brightness: 0.0,
            iso: self.integer(tag::ISO),
            seconds: rational(tag::EXPOSURE_TIME),
            f_number: rational(tag::F_NUMBER),
            automatic_exposure: self.integer(tag::EXPOSURE_MODE) == Some(AUTOMATIC)
                || self.integer(tag::EXPOSURE_PROGRAM).is_some_and(|program| program > MANUAL_PROGRAM),
            automatic_white_balance: self.integer(tag::WHITE_BALANCE) == Some(AUTOMATIC),
            orientation: self.integer(tag::ORIENTATION).and_then(|value| value.try_into().ok()),
        }
    }

    /// The date and time on the camera's clock, with the fraction of a second if that is given.
    pub fn moment_taken(&self) -> Option<String> {
        let text = |tag| {
            let bytes = self.0.iter().find_map(|directory| directory.bytes(tag))?;
            Some(String::from_utf8_lossy(&bytes).trim_end_matches(['\0', ' ']).to_owned())
        };
        // A clock that was never set gives blanks or zeros.
        let time = text(tag::TIME_TAKEN).filter(|time| time.starts_with(['1', '2']))?;
        Some(format!("{time}.{}", text(tag::SUBSECOND_TAKEN).unwrap_or_default()))
    }

    pub fn is_adobe_rgb(&self) -> bool {
        // A DNG keeps the camera's tags, but its preview is made anew.
        if self.integer(tag::DNG_VERSION).is_some() {
            return false;
        }
        match self.integer(tag::COLOUR_SPACE) {
            Some(UNCALIBRATED) if self.has_adobe_rgb_index() => true,
            Some(UNCALIBRATED) | None => self.nikon_colour_space() == Some(MAKERS_ADOBE_RGB),
            Some(space) => space == MAKERS_ADOBE_RGB,
        }
    }

    fn has_adobe_rgb_index(&self) -> bool {
        let directory = self.0.iter().find_map(|directory| directory.child(tag::INTEROPERABILITY_DIRECTORY));
        let index = directory.and_then(|directory| directory.bytes(tag::INTEROPERABILITY_INDEX));
        index.is_some_and(|index| index.starts_with(ADOBE_RGB_INDEX))
    }

    fn nikon_colour_space(&self) -> Option<u32> {
        let note = self.0.iter().find_map(|directory| directory.bytes(tag::MAKER_NOTE))?;
        let block = note.get(NIKON_HEADER_BYTES..).filter(|_| note.starts_with(b"Nikon\0"))?;
        Directory::first(Source::Memory(block))?.integer(NIKON_COLOUR_SPACE)
    }

    fn integer(&self, tag: u16) -> Option<u32> {
        self.0.iter().find_map(|directory| directory.integer(tag))
    }
}

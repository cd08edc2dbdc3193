//! Tests of reading RAW, HEIC and TIFF files and of converting colours, on small files with the structure of real ones.

use super::{directory::tag, *};
use crate::picture::encode_jpeg;

const RED: [u8; 3] = [200, 60, 40];
/// [`RED`] as Adobe RGB and as Display P3, converted to sRGB by Little CMS.
const RED_OF_ADOBE: [u8; 3] = [231, 57, 34];
const RED_OF_P3: [u8; 3] = [217, 42, 23];
/// 128 by 64 pixels of [`RED`] from x265, to be turned a quarter. Like an iPhone's, it states no colour coding.
const HEIC: &[u8] = include_bytes!("red.heic");
/// Where [`tiff`] puts the data that follow its directories.
const DATA_START: u32 = 1024;

fn jpeg(width: u32) -> Vec<u8> {
    let [red, green, blue] = RED;
    encode_jpeg(&RgbaImage::from_pixel(width, width / 2, [red, green, blue, 255].into()), 100).unwrap()
}

fn with_segment(jpeg: &[u8], code: u8, contents: &[u8]) -> Vec<u8> {
    [&jpeg[..2], &[0xFF, code], &(contents.len() as u16 + 2).to_be_bytes(), contents, &jpeg[2..]].concat()
}

/// Where [`tiff`] puts a directory.
fn place(index: u32) -> u32 {
    8 + 200 * index
}

/// A TIFF whose tags each hold one 32-bit number.
fn tiff(directories: &[&[(u16, u32)]], data: &[u8]) -> Vec<u8> {
    let mut file = b"II*\0\x08\0\0\0".to_vec();
    for (index, entries) in (0..).zip(directories) {
        file.resize(place(index) as usize, 0);
        file.extend((entries.len() as u16).to_le_bytes());
        for (tag, value) in *entries {
            file.extend([&tag.to_le_bytes()[..], &[4, 0, 1, 0, 0, 0], &value.to_le_bytes()].concat());
        }
    }
    file.resize(DATA_START as usize, 0);
    [&file, data].concat()
}

/// A RAW with a thumbnail, a preview 64 wide, a lossless JPEG, and sensor data that are a larger ordinary JPEG.
fn tiff_raw(orientation: u32) -> Vec<u8> {
    let mut lossless = jpeg(96);
    let frame = lossless.windows(2).position(|marker| marker == [0xFF, 0xC0]).unwrap();
    lossless[frame + 1] = 0xC3;
    let pictures = [jpeg(16), jpeg(64), lossless].concat();
    let sensor = jpeg(128);
    let first = [(tag::ORIENTATION, orientation), (tag::SUBDIRECTORIES, place(1)), (tag::EXIF_DIRECTORY, place(2))];
    let of_sensor = [
        (tag::PHOTOMETRIC, 34892),
        (tag::STRIP_OFFSETS, DATA_START + pictures.len() as u32),
        (tag::STRIP_LENGTHS, sensor.len() as u32),
    ];
    tiff(&[&first, &of_sensor, &[(tag::ISO, 200)]], &[pictures, sensor].concat())
}

fn cr3() -> Vec<u8> {
    let boxed = |name: &[u8], contents: &[u8]| [&(contents.len() as u32 + 8).to_be_bytes(), name, contents].concat();
    let first = boxed(b"CMT1", &tiff(&[&[(tag::ORIENTATION, 6)]], &[]));
    let second = boxed(b"CMT2", &tiff(&[&[(tag::ISO, 200)]], &[]));
    let makers = boxed(b"uuid", &[vec![0; 16], first, second, boxed(b"THMB", &jpeg(16))].concat());
    [boxed(b"ftyp", b"crx "), boxed(b"moov", &makers), boxed(b"mdat", &[jpeg(64), vec![7; 99]].concat())].concat()
}

fn raf() -> Vec<u8> {
    let exif = tiff(&[&[(tag::ORIENTATION, 6), (tag::ISO, 200)]], &jpeg(16));
    let preview = with_segment(&jpeg(64), 0xE1, &[exif::SIGNATURE, &exif].concat());
    let mut header = b"FUJIFILMCCD-RAW ".to_vec();
    header.resize(84, 0);
    let length = preview.len() as u32;
    header.extend([108, length, 0, 0, 108 + length, 99].map(u32::to_be_bytes).as_flattened());
    [header, preview, vec![7; 99]].concat()
}

fn plain_tiff(compression: u32) -> Vec<u8> {
    let pixels = RED.map(|value| [0x80, value]).as_flattened().repeat(8);
    let entries = [
        (tag::WIDTH, 4),
        (tag::HEIGHT, 2),
        (tag::BITS_PER_SAMPLE, 16),
        (tag::COMPRESSION, compression),
        (tag::PHOTOMETRIC, 2),
        (tag::SAMPLES_PER_PIXEL, 3),
        (tag::STRIP_OFFSETS, DATA_START),
        (tag::STRIP_LENGTHS, pixels.len() as u32),
    ];
    tiff(&[&entries], &pixels)
}

fn marked_adobe_rgb() -> Vec<u8> {
    let settings = [(tag::COLOUR_SPACE, 0xFFFF), (tag::INTEROPERABILITY_DIRECTORY, place(2))];
    let index = [(tag::INTEROPERABILITY_INDEX, u32::from_le_bytes(*b"R03\0"))];
    let exif = tiff(&[&[(tag::EXIF_DIRECTORY, place(1))], &settings, &index], &[]);
    with_segment(&jpeg(16), 0xE1, &[exif::SIGNATURE, &exif].concat())
}

/// Adds a profile with these primaries and the curve of sRGB.
fn with_profile(jpeg: &[u8], primaries: [[f32; 3]; 3]) -> Vec<u8> {
    let fixed = |values: &[f32]| values.iter().flat_map(|value| ((value * 65536.0) as i32).to_be_bytes()).collect();
    let colours = primaries.map(|primary| [b"XYZ \0\0\0\0".to_vec(), fixed(&primary)].concat());
    let curve = [b"para\0\0\0\0\0\x03\0\0".to_vec(), fixed(&[2.4, 0.94787, 0.05213, 0.0774, 0.04045])].concat();
    let mut profile = vec![0; 128];
    profile[16..20].copy_from_slice(b"RGB ");
    profile.extend(6_u32.to_be_bytes());
    for (name, offset) in [b"rXYZ", b"gXYZ", b"bXYZ", b"rTRC", b"gTRC", b"bTRC"].iter().zip([0, 20, 40, 60, 60, 60]) {
        profile.extend([**name, (204_u32 + offset).to_be_bytes(), [0; 4]].as_flattened());
    }
    with_segment(jpeg, 0xE2, &[b"ICC_PROFILE\0\x01\x01".to_vec(), profile, colours.concat(), curve].concat())
}

fn in_display_p3() -> Vec<u8> {
    with_profile(&jpeg(16), [[0.5151, 0.2412, -0.0011], [0.2920, 0.6922, 0.0419], [0.1571, 0.0666, 0.7841]])
}

fn assert_colour(file: &[u8], expected: [u8; 3]) {
    for max_side in [2, u32::MAX] {
        let found = Photo::decode(file).unwrap().downscaled(max_side)[(0, 0)].0;
        assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 3), "{found:?} is not {expected:?}");
    }
}

fn refusal(file: &[u8]) -> String {
    format!("{:#}", Photo::decode(file).err().unwrap())
}

#[test]
fn a_raw_file_is_shown_by_its_largest_preview_unless_it_is_cut_off() {
    for file in [tiff_raw(6), cr3(), raf()] {
        let photo = Photo::decode(&file).unwrap();
        assert_eq!(photo.size(), [64, 32]);
        assert_eq!(photo.exposure.orientation, Some(6));
        assert_eq!(photo.exposure.iso, Some(200));
        assert_eq!(refusal(&file[..file.len() - 1]), "it is cut off");
        assert_eq!(embedded_preview(&file[..file.len() - 1]), None);
    }
    assert_eq!(embedded_preview(&tiff_raw(1)), Some(&jpeg(64)[..]));
    assert_eq!(embedded_preview(&jpeg(64)), None);
    assert!(refusal(&tiff(&[&[(tag::DNG_VERSION, 1)]], &[])).contains("no JPEG preview"));
}

#[test]
fn a_heic_is_decoded_upright_and_in_full_range_or_refused_with_advice() {
    assert_eq!(Photo::decode(HEIC).unwrap().size(), [64, 128]);
    assert_colour(HEIC, RED);
    assert_eq!(refusal(&HEIC[..HEIC.len() - 1]), "it is cut off");
    assert!(refusal(&HEIC[..24]).contains("Most Compatible"));
}

#[test]
fn an_uncompressed_tiff_is_decoded() {
    assert_colour(&plain_tiff(1), RED);
    assert!(refusal(&plain_tiff(5)).contains("uncompressed"));
}

#[test]
fn other_colour_spaces_are_converted_and_srgb_is_left_alone() {
    assert_colour(&marked_adobe_rgb(), RED_OF_ADOBE);
    assert_colour(&in_display_p3(), RED_OF_P3);
    let srgb = [[0.4361, 0.2225, 0.0139], [0.3851, 0.7169, 0.0971], [0.1431, 0.0606, 0.7141]];
    for file in [jpeg(16), with_profile(&marked_adobe_rgb(), srgb)] {
        assert!(Photo::decode(&file).unwrap().to_srgb.is_none());
    }
}

#[test]
fn a_fingerprint_follows_the_picture_through_changes_of_metadata() {
    let mut unturned = HEIC.to_vec();
    unturned[HEIC.windows(4).position(|name| name == b"irot").unwrap() + 4] = 0;
    let with_trailer = [&jpeg(16), &b"rated\0\0\0\x05cbipcbbl"[..]].concat();
    let pairs = [
        [jpeg(16), marked_adobe_rgb()],
        [jpeg(16), with_trailer],
        [tiff_raw(1), tiff_raw(6)],
        [HEIC.to_vec(), unturned],
    ];
    for pair in pairs {
        let [before, after] = pair.map(|file| Fingerprint::of_bytes(&file));
        assert_eq!(before.picture, after.picture);
        assert_ne!(before.file, after.file);
        assert_ne!(before.picture, Fingerprint::of_bytes(&jpeg(32)).picture);
    }
}

#[test]
fn spoiled_files_cause_no_panic() {
    let mut state = 1_u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    let panasonic = [b"IIU\0", &tiff_raw(1)[4..]].concat();
    let mut refused_count = 0;
    for file in
        [tiff_raw(1), panasonic, cr3(), raf(), plain_tiff(1), marked_adobe_rgb(), in_display_p3(), HEIC.to_vec()]
    {
        // A spoiled size would have a decoder fill hundreds of megabytes.
        let is_size = |at: &usize| file[at.saturating_sub(8)..*at].windows(2).any(|marker| marker == [0xFF, 0xC0]);
        let places: Vec<usize> =
            (3..file.len()).filter(|&at| file[at - 3..=at] != [0; 4]).filter(|at| !is_size(at)).collect();
        for _ in 0..500 {
            let mut spoiled = file.clone();
            for _ in 0..=below(4) {
                spoiled[places[below(places.len())]] = [0, 1, 0xFF, below(256) as u8][below(4)];
            }
            if below(8) == 0 {
                spoiled.truncate(below(file.len()));
            }
            Fingerprint::of_bytes(&spoiled);
            moment_taken(&spoiled);
            refused_count += usize::from(Photo::decode(&spoiled).map(|photo| photo.downscaled(8)).is_err());
        }
    }
    assert!((100..3900).contains(&refused_count), "{refused_count}");
}

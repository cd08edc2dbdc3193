//! Movies look like the photographs and play anywhere: their colours, orientation, size and rate, and their options.

use image::{Rgba, RgbaImage};
use serde_json::Value;
use understudy::internals::CapturePurpose;
use understudy_model::Frame;
use understudy_pictures::{Photo, encode_jpeg};

use crate::support::Studio;

const RED: [u8; 3] = [200, 60, 40];
const GREEN: [u8; 3] = [40, 180, 70];
const BLUE: [u8; 3] = [30, 50, 210];
const BLACK: [u8; 3] = [0; 3];
/// JPEG, the conversion to luma and chroma, and the codec each round a little. A wrong matrix is off by 10 or more.
const COLOUR_TOLERANCE: u8 = 4;

/// A JPEG whose left half has one colour and whose right half has another, with an EXIF orientation.
fn halves([width, height]: [u32; 2], colours: [[u8; 3]; 2], orientation: u8) -> Vec<u8> {
    const EXIF_HEAD: &[u8] = b"\xFF\xE1\0\x22Exif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0";
    let picture = RgbaImage::from_fn(width, height, |x, _| {
        let [red, green, blue] = colours[usize::from(x >= width / 2)];
        Rgba([red, green, blue, 255])
    });
    let jpeg = encode_jpeg(&picture, 98).unwrap();
    [&jpeg[..2], EXIF_HEAD, &[orientation], &[0; 7], &jpeg[2..]].concat()
}

fn plain(colour: [u8; 3]) -> Vec<u8> {
    halves([96, 64], [colour; 2], 1)
}

/// A film with one shot, `s`, that has a frame for each picture.
fn film_of(pictures: &[Vec<u8>], options: &str) -> Studio {
    let studio = Studio::empty();
    studio.run(&format!("new film --shot s --frames {} {options}", pictures.len()));
    add_take(&studio, "s", pictures);
    studio
}

/// Adds a take whose first frames have these pictures.
fn add_take(studio: &Studio, shot_name: &str, pictures: &[Vec<u8>]) {
    let project = studio.project();
    let take = project.add_take(&project.shot_named(shot_name).unwrap()).unwrap();
    let sheet = project.xsheet(&project.shot_named(shot_name).unwrap()).unwrap();
    for (index, bytes) in pictures.iter().enumerate() {
        let file = project.store_file(&format!("{}/{index}", take.folder), "jpg", bytes).unwrap();
        let exposure = Photo::decode(bytes).unwrap().exposure;
        project
            .add_capture(
                take.id,
                &sheet,
                &CapturePurpose::Frames(vec![Frame::from_index(index)]),
                &[file.into()],
                &exposure,
            )
            .unwrap();
    }
}

fn video_stream(studio: &Studio, file: &str) -> Value {
    let listing = studio.run_tool(&format!("ffprobe -v error -select_streams v -show_streams -of json {file}"));
    serde_json::from_str::<Value>(&listing).unwrap()["streams"][0].take()
}

fn size_of(stream: &Value) -> [u64; 2] {
    ["width", "height"].map(|side| stream[side].as_u64().unwrap())
}

/// Checks the colour of each frame at a place, which is given in shares of the width and the height.
#[track_caller]
fn assert_colours(studio: &Studio, file: &str, [across, down]: [f32; 2], expected: &[[u8; 3]]) {
    let filter = format!("crop=2:2:iw*{across}:ih*{down},scale=flags=accurate_rnd+full_chroma_int,format=rgb24");
    studio.run_tool(&format!("ffmpeg -v error -y -i {file} -vf {filter} -f rawvideo colours"));
    let bytes = studio.read("colours");
    let colours: Vec<&[u8]> = bytes.chunks(2 * 2 * 3).map(|pixels| &pixels[..3]).collect();
    let is_near = colours.concat().iter().zip(expected.as_flattened()).all(|(a, b)| a.abs_diff(*b) <= COLOUR_TOLERANCE);
    assert!(is_near && colours.len() == expected.len(), "{file} has {colours:?}, not {expected:?}");
}

#[track_caller]
fn assert_rec_709(stream: &Value) {
    let tags = ["color_space", "color_primaries", "color_transfer", "color_range"].map(|tag| stream[tag].as_str());
    assert_eq!(tags, ["bt709", "bt709", "bt709", "tv"].map(Some));
}

#[test]
fn both_codecs_have_the_photographs_colours_and_say_how_to_read_them() {
    let colours = [RED, GREEN, BLUE, BLACK, [255; 3]];
    let studio = film_of(&colours.map(plain), "");
    for file in ["a.mp4", "a.mov"] {
        studio.run(&format!("export film movie --out {file}"));
        assert_rec_709(&video_stream(&studio, file));
        assert_colours(&studio, file, [0.5, 0.5], &colours);
    }
}

#[test]
fn an_adobe_rgb_photograph_is_converted() {
    // The colour space is 65535, and the interoperability index is R03.
    const EXIF: &[u8] = b"\xFF\xE1\0\x52Exif\0\0II*\0\x08\0\0\0\x01\0\x69\x87\x04\0\x01\0\0\0\x1A\0\0\0\0\0\0\0\
        \x02\0\x01\xA0\x03\0\x01\0\0\0\xFF\xFF\0\0\x05\xA0\x04\0\x01\0\0\0\x38\0\0\0\0\0\0\0\
        \x01\0\x01\0\x02\0\x04\0\0\0R03\0\0\0\0\0";
    let jpeg = encode_jpeg(&RgbaImage::from_pixel(96, 64, Rgba([200, 60, 40, 255])), 98).unwrap();
    let studio = film_of(&[[&jpeg[..2], EXIF, &jpeg[2..]].concat()], "");
    studio.run("export film movie --out a.mp4");
    assert_colours(&studio, "a.mp4", [0.5, 0.5], &[[231, 57, 34]]);
}

#[test]
fn a_take_stands_as_most_of_its_pictures_do_in_every_range() {
    let studio = film_of(&[1, 6, 6, 3, 6].map(|orientation| halves([96, 64], [RED, BLUE], orientation)), "");
    let report = studio.json("export film movie --out a.mp4");
    assert!(report["warnings"][0].as_str().unwrap().contains("orientation for frames 1, 4 of s"), "{report}");
    assert_eq!(size_of(&video_stream(&studio, "a.mp4")), [64, 96]);
    assert_colours(&studio, "a.mp4", [0.75, 0.25], &[RED; 5]);
    assert_colours(&studio, "a.mp4", [0.25, 0.75], &[BLUE; 5]);

    studio.run("export film movie --frames 1 --out first.mp4");
    assert_eq!(size_of(&video_stream(&studio, "first.mp4")), [64, 96]);
}

#[test]
fn pictures_of_other_sizes_are_shown_whole_at_the_size_of_most() {
    let studio =
        film_of(&[[48, 32], [193, 129], [193, 129], [64, 64], [193, 129]].map(|size| halves(size, [RED, BLUE], 1)), "");
    let report = studio.json("export film movie --out a.mp4");
    assert!(report["warnings"][0].as_str().unwrap().contains("size of frames 1, 4 of s"), "{report}");
    assert_eq!(size_of(&video_stream(&studio, "a.mp4")), [192, 128]);
    assert_colours(&studio, "a.mp4", [0.05, 0.5], &[RED, RED, RED, BLACK, RED]);
    assert_colours(&studio, "a.mp4", [0.7, 0.5], &[BLUE; 5]);
}

#[test]
fn a_large_photograph_gives_a_movie_that_common_decoders_accept() {
    // It is thin, so that it is quick to encode.
    let studio = film_of(&[halves([4500, 101], [RED, BLUE], 1)], "");
    for (size, expected, level) in [("auto", [3840, 86], 41), ("full", [4500, 100], 51), ("640x360", [640, 360], 41)] {
        let report = studio.json(&format!("export film movie --size {size} --out a.mp4"));
        assert_eq!(size_of(&report), expected);
        let stream = video_stream(&studio, "a.mp4");
        assert_eq!((size_of(&stream), &stream["level"]), (expected, &level.into()));
    }
    assert_colours(&studio, "a.mp4", [0.1, 0.02], &[RED]);
    studio.fails("export film movie --size 641x360 --out a.mp4", 2, "even numbers");
    studio.fails("export film movie --size big --out a.mp4", 2, "1920x1080");
}

#[test]
fn ntsc_rates_are_exact_and_the_sound_keeps_to_its_frames() {
    const SAMPLES_A_FRAME: usize = 2002;
    let studio = Studio::empty();
    // It is silent until frame 2399 of a shot at 23.98, which starts at 100 s.
    studio.run_tool("ffmpeg -v error -f lavfi -i aevalsrc=0.5*gte(t\\,100):s=8000:d=101 late.wav");
    studio.run("new film --shot s --frames 2400 --fps 23.98 --sound late.wav");
    add_take(&studio, "s", &[plain(RED)]);
    let project = studio.project();
    let shot = project.shot_named("s").unwrap();
    let first = project.chosen_captures(&shot).unwrap().remove(0).unwrap();
    let last_frames = CapturePurpose::Frames([2397, 2398, 2399, 2400].map(Frame).into());
    let file = project.store_file("captures/s/take-1/late", "jpg", &plain(BLUE)).unwrap();
    let sheet = project.xsheet(&shot).unwrap();
    project.add_capture(shot.current_take.unwrap(), &sheet, &last_frames, &[file.into()], &first.exposure).unwrap();

    studio.run("export film movie --frames 2397-2400 --out a.mov");
    assert_eq!(video_stream(&studio, "a.mov")["r_frame_rate"], "24000/1001");
    studio.run_tool("ffmpeg -v error -i a.mov -ac 1 -f s8 sound");
    let sound = studio.read("sound");
    assert_eq!(sound.len(), 4 * SAMPLES_A_FRAME);
    let onset = sound.iter().position(|&sample| sample.cast_signed() > 20).unwrap();
    assert!(onset.abs_diff(2 * SAMPLES_A_FRAME) < SAMPLES_A_FRAME / 20, "{onset}");
}

#[test]
fn a_take_and_a_range_can_be_chosen_and_only_that_range_must_be_shot() {
    let studio = film_of(&[RED, GREEN, BLUE].map(plain), "");
    add_take(&studio, "s", &[BLACK, RED].map(plain));
    studio.run_all(&[
        "export film movie --take 1 --frames 2-3 --out a.mp4",
        "export film movie --frames 1-2 --out b.mp4",
    ]);
    assert_colours(&studio, "a.mp4", [0.5, 0.5], &[GREEN, BLUE]);
    assert_colours(&studio, "b.mp4", [0.5, 0.5], &[BLACK, RED]);

    studio.run("export film frames --take 1 --frames 2-3 --out frames");
    assert_eq!(studio.read("frames/s_0002.jpg"), plain(GREEN));
    assert!(!studio.path("frames/s_0001.jpg").exists());

    studio.fails("export film movie --frames 2-3 --out c.mp4", 1, "lacks frames 3");
    studio.fails("export film movie --frames 3 --partial --out c.mp4", 1, "none of frames 3");
    studio.fails("export film movie --frames 2-4 --out c.mp4", 2, "no frame 4");
    studio.fails("export film movie --take 3 --out c.mp4", 2, "no take 3");
    studio.run("new film --shot other --frames 2");
    studio.fails("export film movie --take 1 --out c.mp4", 2, "--shot");
}

#[cfg(feature = "camera")]
#[test]
fn a_movie_shows_the_chosen_exposure() {
    let studio = Studio::empty();
    studio.run_all(&[
        "new film --shot s --frames 2",
        "capture film --camera virtual",
        "exposures film add back",
        "capture film --camera virtual",
    ]);
    studio.fails("export film movie --exposure front --out a.mp4", 2, "main, back");
    studio.fails("export film movie --exposure back --out a.mp4", 1, "lacks frames 1 of the exposure back");

    // Only the further exposure's picture is left to read.
    let project = studio.project();
    for capture in project.chosen_captures(&project.shot_named("s").unwrap()).unwrap() {
        std::fs::remove_file(studio.film().join(capture.unwrap().picture.path)).unwrap();
    }
    studio.run("export film movie --exposure Back --partial --size 90p --out a.mp4");
    assert_eq!(video_stream(&studio, "a.mp4")["nb_frames"], "1");
}

#[test]
fn a_frame_of_a_preview_is_the_same_whatever_was_drawn_before_it() {
    let studio = Studio::planned();
    let frames_of = |range: &str| {
        studio.run(&format!("export film preview --shot hello --frames {range} --size 180p --out a.mov"));
        studio.run_tool("ffmpeg -v error -y -i a.mov -pix_fmt gray -f rawvideo greys");
        studio.read("greys")
    };
    let all = frames_of("1-24");
    assert_rec_709(&video_stream(&studio, "a.mov"));
    let frames: Vec<&[u8]> = all.chunks(320 * 180).collect();
    assert_eq!(frames.len(), 24);
    for number in [5, 17, 24] {
        assert!(frames_of(&number.to_string()) == frames[number - 1], "frame {number}");
    }
}

#[cfg(feature = "camera")]
#[test]
fn the_window_exports_a_range_of_an_earlier_take_and_offers_to_play_it() {
    use understudy::internals::App;

    let studio = film_of(&[RED, GREEN, BLUE].map(plain), "");
    add_take(&studio, "s", &[plain(BLACK)]);
    let mut window = crate::window::Window::on_film(&studio);
    window.click("Export movie…");
    window.await_words("leaves out 2 frames");
    window.set_number("First frame", "2");
    window.await_words("None of these frames");
    for (list, choice) in [("Take", "Take 1, 3 frames"), ("Format", "ProRes, for editing")] {
        use egui_kittest::kittest::Queryable;
        window
            .harness
            .get_all_by_role_and_label(egui::accesskit::Role::ComboBox, list)
            .last()
            .unwrap()
            .click_accesskit();
        window.click(choice);
    }
    window.click("Export");
    window.click("Play the movie");
    let file = "film/exports/s-take1-2-3-movie.mov";
    assert_eq!(App::opened_paths(&window.harness.ctx), [studio.path(file)]);
    assert_colours(&studio, file, [0.5, 0.5], &[GREEN, BLUE]);
}

//! A shot's sound: the formats that are taken, and that the waveform and the movie keep it in step.

use understudy::internals::{Waveform, cast};
use understudy_model::Progress;

use crate::support::Studio;

const FPS: f32 = 24.0;
/// One second that is silent but for a tone at half of full scale, from 0.25 s to 0.5 s: frames 6 to 12 from 0.
const BEEP: &str = "ffmpeg -v error -y -f lavfi -i aevalsrc=0.5*sin(6283*t)*gte(t\\,0.25)*lt(t\\,0.5):d=1:s=44100";
const HEARD: f32 = 0.25;

/// Gives the first shot a sound.
fn waveform_of(studio: &Studio, file: &str) -> Waveform {
    let project = studio.project();
    cast::set_sound(&project, &project.shot_named("hello").unwrap(), &studio.path(file), &Progress::default()).unwrap();
    Waveform::load(&project, &project.shot_named("hello").unwrap()).unwrap().unwrap()
}

/// The first frame at which something is heard, to a fiftieth of a frame.
fn onset(waveform: &Waveform) -> f32 {
    (0..2000).map(|step| step as f32 / 50.0).find(|&frame| waveform.peak(0.0..frame) > HEARD).unwrap()
}

/// The frame at which ffmpeg first hears something in a file.
fn onset_in_ffmpeg(studio: &Studio, file: &str) -> f32 {
    studio.run_tool(&format!("ffmpeg -v error -y -i {file} -af pan=mono|c0=c0 -ar 48000 -f s16le sound.raw"));
    let bytes = studio.read("sound.raw");
    let is_heard = |pair: &[u8]| f32::from(i16::from_le_bytes([pair[0], pair[1]])).abs() > HEARD * 32_768.0;
    bytes.chunks(2).position(is_heard).unwrap() as f32 / 48_000.0 * FPS
}

#[track_caller]
fn assert_near(frame: f32, expected: f32, what: &str) {
    assert!((frame - expected).abs() < 0.06, "{what}: frame {frame}, not {expected}");
}

#[test]
fn every_format_starts_on_time_and_has_its_length() {
    let studio = Studio::planned();
    for options in [
        "a.wav",
        "a.mp3",
        "a.flac",
        "a.ogg",
        "aac.m4a",
        "-ar 16000 -ac 2 -movflags +faststart stereo.M4A",
        "-c:a alac alac.m4a",
        "-write_id3v2 1 -metadata title=odd a.aiff",
        "-c:a pcm_s24be -ac 2 a.aif",
        "-c:a pcm_s16le sowt.aifc",
        "-c:a pcm_f32be float.aifc",
        "-c:a pcm_mulaw ulaw.aifc",
    ] {
        studio.run_tool(&format!("{BEEP} {options}"));
        let waveform = waveform_of(&studio, options.rsplit(' ').next().unwrap());
        assert_near(onset(&waveform), 6.0, options);
        // Vorbis pads a sound's end by a few milliseconds.
        assert_eq!(waveform.frame_count(), 24 + usize::from(options == "a.ogg"), "{options}");
        assert!(waveform.peak(13.0..99.0) < 0.05, "{options}");
    }
}

#[test]
fn the_movie_has_m4a_and_aiff_where_the_waveform_shows_them() {
    let studio = Studio::planned();
    for file in ["line.m4a", "line.aiff"] {
        studio.run_tool(&format!("{BEEP} -ac 2 {file}"));
        let waveform = waveform_of(&studio, file);
        studio.run(&format!("export film preview --shot hello --out {file}.mov"));
        assert_near(onset_in_ffmpeg(&studio, &format!("{file}.mov")), onset(&waveform), file);
    }
}

fn mp4_box(name: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    let contents = parts.concat();
    [&(8 + contents.len() as u32).to_be_bytes(), name, &contents].concat()
}

#[test]
fn the_delay_that_apple_notes_in_a_tag_is_left_out() {
    let studio = Studio::planned();
    studio.run_tool(&format!("{BEEP} -use_editlist 0 plain.m4a"));
    let plain = studio.read("plain.m4a");
    let start_of = |name: &[u8]| plain.windows(4).rposition(|window| window == name).unwrap() - 4;
    let mean = mp4_box(b"mean", &[&[0; 4], b"com.apple.iTunes"]);
    let name = mp4_box(b"name", &[&[0; 4], b"iTunSMPB"]);
    let data = mp4_box(b"data", &[&[0, 0, 0, 1, 0, 0, 0, 0], b" 00000000 00000400 000003BC 000000000000AC44"]);
    let tags = mp4_box(b"ilst", &[&mp4_box(b"----", &[&mean, &name, &data])]);
    let handler = mp4_box(b"hdlr", &[&[0; 8], b"mdirappl", &[0; 9]]);
    let user_data = mp4_box(b"udta", &[&mp4_box(b"meta", &[&[0; 4], &handler, &tags])]);
    let movie = mp4_box(b"moov", &[&plain[start_of(b"moov") + 8..start_of(b"udta")], &user_data]);
    studio.write("memo.m4a", [&plain[..start_of(b"moov")], &movie].concat());

    assert_near(onset(&waveform_of(&studio, "memo.m4a")), 6.0, "tagged");
    for file in ["plain.m4a", "memo.m4a"] {
        assert_near(onset(&waveform_of(&studio, file)), onset_in_ffmpeg(&studio, file), file);
    }
}

#[test]
fn the_waveform_begins_where_the_shot_does_in_its_sound() {
    let studio = Studio::planned();
    let project = studio.project();
    assert!(Waveform::load(&project, &project.shot_named("hello").unwrap()).unwrap().is_none());
    studio.run_tool(&format!("{BEEP} line.wav"));
    waveform_of(&studio, "line.wav");
    let mut shot = project.shot_named("hello").unwrap();
    shot.sound.as_mut().unwrap().start_seconds = 0.125;
    let waveform = Waveform::load(&project, &shot).unwrap().unwrap();
    assert_eq!(waveform.frame_count(), 21);
    for start in -8..60 {
        for length in 1..40 {
            let frames = start as f32 / 2.0 + 0.1..(start + length) as f32 / 2.0 - 0.1;
            let expected = if frames.start < 9.0 && frames.end > 3.0 { 0.5 } else { 0.0 };
            assert!((waveform.peak(frames.clone()) - expected).abs() < 0.01, "{frames:?}");
        }
    }
}

#[test]
fn a_sound_that_will_not_play_is_refused_with_the_cause() {
    let studio = Studio::empty();
    studio.run_tool(&format!("{BEEP} whole.m4a -c:a adpcm_ima_qt packed.aifc"));
    studio.write("cut.m4a", &studio.read("whole.m4a")[..900]);
    studio.write("cut.aiff", &studio.read("packed.aifc")[..30]);
    studio.write("empty.wav", "");
    let mut spoiled = studio.read("whole.m4a");
    let table = spoiled.windows(4).rposition(|name| name == b"stts").unwrap();
    spoiled[table + 8] = u8::MAX;
    studio.write("spoiled.m4a", spoiled);
    for (file, cause) in [
        ("cut.m4a", "damaged"),
        ("spoiled.m4a", "damaged"),
        ("cut.aiff", "damaged"),
        ("packed.aifc", "ima4"),
        ("empty.wav", "empty"),
    ] {
        let message = cast::SoundFile::read(&studio.path(file)).err().unwrap().to_string();
        assert!(message.split_once("because").unwrap().1.contains(cause), "{message}");
    }
}

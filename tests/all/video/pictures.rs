//! The size, colours and noise of pictures that are taken from a movie, and files that are no movie.

use image::RgbImage;

use super::{PATIENT_TIMEOUT, capture, captured_sizes, open};
use crate::support::Studio;

/// Makes a short movie with ffmpeg, and returns the text that chooses it as the camera.
fn movie(studio: &Studio, name: &str, source: &str, options: &str) -> String {
    studio.run_tool(&format!("ffmpeg -v error -f lavfi -i {source} {options} file:{name}"));
    format!("video:{}", studio.path(name).display())
}

#[test]
fn a_short_movie_loops_and_gives_its_full_size_and_a_reduced_live_view() {
    let studio = Studio::planned();
    let spec = movie(&studio, "-y:100%.mp4", "testsrc=s=1442x362:r=10:d=0.3", "-pix_fmt yuv420p");
    studio.run("capture film --camera video:-y:100%.mp4 --average 5");
    assert_eq!(captured_sizes(&studio), [(1442, 362)]);

    let link = open(&spec, 1, PATIENT_TIMEOUT);
    capture(&link).unwrap();
    let live = image::load_from_memory(&link.take_live_frame().unwrap()).unwrap();
    assert_eq!([live.width(), live.height()], [721, 181]);
}

#[test]
fn colours_follow_the_matrix_and_range_of_the_video() {
    let studio = Studio::empty();
    let codings = [
        "-vf scale=out_color_matrix=bt709:out_range=tv,format=yuv420p -colorspace bt709 -color_range tv -c:v ffv1",
        "-vf scale=out_color_matrix=bt709:out_range=pc,format=yuv422p10 -colorspace bt709 -color_range pc -c:v ffv1",
        "-pix_fmt yuyv422 -c:v rawvideo",
        "-pix_fmt yuvj422p -c:v mjpeg -q:v 1",
        "-pix_fmt rgb24 -c:v png",
    ];
    let open_movie = |(index, options)| {
        let spec = movie(&studio, &format!("{index}.mkv"), "color=0xD02850:s=64x48:d=1,format=rgb24", options);
        open(&spec, 1, PATIENT_TIMEOUT)
    };
    for (link, coding) in codings.into_iter().enumerate().map(open_movie).zip(codings) {
        let still = capture(&link).unwrap();
        let live = image::load_from_memory(&link.take_live_frame().unwrap()).unwrap().into_rgb8();
        for picture in [still, live] {
            let colour = picture[(30, 20)];
            let is_right = (0..3).all(|channel| colour[channel].abs_diff([0xD0, 0x28, 0x50][channel]) <= 3);
            assert!(is_right, "{coding}: {colour:?}");
        }
    }
}

/// The standard deviation of the green channel.
fn noise(picture: &RgbImage) -> f64 {
    let levels: Vec<f64> = picture.pixels().map(|pixel| pixel[1].into()).collect();
    let mean = levels.iter().sum::<f64>() / levels.len() as f64;
    (levels.iter().map(|level| (level - mean).powi(2)).sum::<f64>() / levels.len() as f64).sqrt()
}

#[test]
fn noise_falls_with_the_root_of_the_number_of_frames_averaged() {
    let studio = Studio::empty();
    let source = "color=gray:s=96x64:d=4,format=yuv444p,noise=c0s=20:c0f=t:c0_seed=1";
    let spec = movie(&studio, "noisy.mkv", source, "-c:v ffv1");
    let [one, sixteen] = [1, 16].map(|count| noise(&capture(&open(&spec, count, PATIENT_TIMEOUT)).unwrap()));
    assert!(one > 5.0 && (3.3..4.7).contains(&(one / sixteen)), "{one} and {sixteen}");
}

#[test]
fn what_is_no_movie_is_named_with_the_reason() {
    let studio = Studio::planned();
    movie(&studio, "real.mp4", "testsrc=s=64x48:d=1", "-pix_fmt yuv420p");
    movie(&studio, "sound.ogg", "sine=d=1", "");
    studio.write("list.mp4", "ffconcat version 1.0\nfile real.mp4\n");
    studio.write("empty.mp4", "");
    for (source, cause) in [
        ("absent.mp4", "absent.mp4 cannot be read"),
        ("film", "film is not a movie file"),
        ("list.mp4", "a playlist"),
        ("sound.ogg", "holds no video"),
        ("empty.mp4", "is not video"),
        ("file://real.mp4", "starts with one of http"),
    ] {
        studio.fails(&format!("capture film --camera video:{source}"), 1, cause);
    }
    studio.fails("capture film --camera folder:drop --average 4", 2, "a webcam or a stream");
    assert_eq!(captured_sizes(&studio), []);
}

//! Encodes a movie by piping raw frames to the `ffmpeg` program.
//!
//! The movie is a run of clips, one for each shot, and the caller supplies their pictures one at a time. The file's
//! extension chooses the codec. If any shot has sound, the movie gets a sound track, with silence for the other shots.
//! The movie is written under a temporary name, and is renamed only after its frames have been counted.

use std::{
    ffi::OsString,
    fs::File,
    io::{self, BufWriter, Read, Write},
    path::Path,
    process::{Child, ChildStdin, Command, Stdio},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use image::RgbaImage;
use understudy_model::{Progress, UsageError, text::count_noun};
use understudy_pictures::resized;

use super::{
    output::{Format, cannot_write, explain_full_disk, write_through_path},
    sound_track::{RAW_SOUND_OPTIONS, SAMPLE_RATE_HZ, write_sound_track},
};
use crate::project::{Project, Shot, ShotSound};

/// H.264 for watching: nearly lossless to the eye (CRF 17), in the 4:2:0 colour that players widely support, and with
/// the index at the start of the file so that it can be streamed.
const MP4_OPTIONS: &str = "-c:v libx264 -crf 17 -preset fast -pix_fmt yuv420p -c:a aac -movflags +faststart -f mp4";
/// ProRes 422 HQ (profile 3) with uncompressed sound, for editing.
const MOV_OPTIONS: &str = "-c:v prores_ks -profile:v 3 -pix_fmt yuv422p10le -c:a pcm_s16le -f mov";
/// After a failure, a disk that cannot take this much more is taken to be full. It is more than ffmpeg writes at once.
const PROBE_BYTES: usize = 1 << 20;
/// How ffmpeg words the errors of a disk that is full, or of which the user's share is.
const FULL_DISK_MESSAGES: [&str; 2] = ["No space left", "quota exceeded"];

/// One shot's share of a movie.
pub struct Clip<'a> {
    pub shot: &'a Shot,
    /// The frames that it shows, counted from 0 and in order. There is at least one.
    pub frame_indices: Vec<usize>,
}

/// Encodes the clips, of which there must be at least one, and returns the number of frames.
///
/// `picture_at(clip, picture)` is called once for each picture of each clip, in order, and both count from 0. The first
/// picture sets the movie's size, and any others of another size are scaled and cropped to it.
pub fn encode_movie(
    project: &Project,
    clips: &[Clip],
    out: &Path,
    progress: &Progress,
    mut picture_at: impl FnMut(usize, usize) -> Result<RgbaImage>,
) -> Result<usize> {
    let codec_options = codec_options_for(out)?;
    let fps = common_frame_rate(clips)?;
    progress.begin_stage("Encoding")?;
    let first_picture = picture_at(0, 0)?;
    let size = [first_picture.width(), first_picture.height()].map(round_down_to_even);

    let frame_count = total_frames(clips);
    write_through_path(out, Format::Movie, |draft| {
        let mut command = quiet_ffmpeg();
        add_video_input(&mut command, size, fps);
        if clips.iter().any(|clip| clip.shot.sound.is_some()) {
            let track_path = draft.with_extension("sound");
            save_sound_track(project, clips, fps, &track_path).map_err(|error| cannot_write(out, error))?;
            add_sound_input(&mut command, &track_path)?;
        }
        add_output(&mut command, codec_options, draft)?;
        let ending =
            run_with_input(&mut command, |pipe| pipe_frames(pipe, clips, size, first_picture, picture_at, progress))?;
        check_movie(&ending, draft, frame_count, out)
    })?;
    Ok(frame_count)
}

/// How a run of ffmpeg ended.
struct Ending {
    is_success: bool,
    /// The errors that it printed.
    log: String,
}

/// Fails, with the reason, unless ffmpeg has written all the frames to the draft of the movie `out`.
fn check_movie(ending: &Ending, draft: &Path, expected_count: usize, out: &Path) -> Result<()> {
    // ffmpeg can report success after it has failed to write the end of a file.
    ensure!(!FULL_DISK_MESSAGES.iter().any(|message| ending.log.contains(message)), explain_full_disk(out));
    let written_count = if ending.is_success { count_video_frames(draft)? } else { 0 };
    if written_count == expected_count {
        return Ok(());
    }
    ensure!(!is_disk_full(draft), explain_full_disk(out));
    ensure!(ending.is_success, "ffmpeg could not write {}: {}", out.display(), last_line(&ending.log));
    bail!(
        "ffmpeg wrote {} where there should be {expected_count}, so {} was not kept",
        count_noun(written_count, "frame"),
        out.display()
    )
}

/// Finds out by adding to a draft that has failed, since ffmpeg does not always say.
fn is_disk_full(draft: &Path) -> bool {
    let file = File::options().append(true).create(true).open(draft);
    let Err(error) = file.and_then(|mut file| file.write_all(&vec![0; PROBE_BYTES])) else { return false };
    matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge)
}

fn codec_options_for(out: &Path) -> Result<&'static str> {
    let extension = out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match extension.as_str() {
        "mp4" => Ok(MP4_OPTIONS),
        "mov" => Ok(MOV_OPTIONS),
        _ => bail!(UsageError::new("name the movie .mp4 for H.264 or .mov for ProRes")),
    }
}

fn common_frame_rate(clips: &[Clip]) -> Result<f64> {
    let fps = clips[0].shot.fps;
    ensure!(
        clips.iter().all(|clip| clip.shot.fps == fps),
        "the shots have different frame rates; export them one at a time with --shot"
    );
    Ok(fps)
}

fn total_frames(clips: &[Clip]) -> usize {
    clips.iter().map(|clip| clip.frame_indices.len()).sum()
}

/// 4:2:0 colour is stored at half the width and height, so each side of a movie is made even, and at least 2 pixels.
fn round_down_to_even(pixels: u32) -> u32 {
    (pixels - pixels % 2).max(2)
}

/// A command for an ffmpeg that asks no questions and prints only errors.
fn quiet_ffmpeg() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-v", "error"]).stdout(Stdio::null());
    command
}

/// A path as ffmpeg should be given it. Behind `file:`, an absolute path cannot be taken for an option or a URL.
fn file_argument(path: &Path) -> Result<OsString> {
    let mut argument = OsString::from("file:");
    argument.push(std::path::absolute(path)?);
    Ok(argument)
}

/// Makes raw RGBA frames on standard input the command's input number 0.
fn add_video_input(command: &mut Command, [width, height]: [u32; 2], fps: f64) {
    command.args(["-f", "rawvideo", "-pix_fmt", "rgba"]);
    command.args(["-s", &format!("{width}x{height}")]);
    command.args(["-framerate", &fps.to_string()]);
    command.args(["-i", "pipe:0"]);
}

fn save_sound_track(project: &Project, clips: &[Clip], fps: f64, path: &Path) -> Result<()> {
    let mut track = BufWriter::new(File::create(path)?);
    write_sound_track(&mut track, clips, fps, |clip| decode_sound(project, clip.shot))
}

/// The raw samples of a shot's sound, from its first frame to its last. There are none if it has no sound.
fn decode_sound(project: &Project, shot: &Shot) -> Result<Vec<u8>> {
    let Some(ShotSound { path, start_seconds }) = &shot.sound else { return Ok(Vec::new()) };
    let duration_seconds = shot.frame_count as f64 / shot.fps;
    let mut command = quiet_ffmpeg();
    // Naming the formats keeps a file that is really a playlist from making ffmpeg open anything else.
    command.args(["-format_whitelist", "wav,mp3,flac,ogg,mov,aac,aiff"]);
    command.arg("-i").arg(file_argument(&project.resolve_path(path)?)?);
    let filter = format!("aresample={SAMPLE_RATE_HZ},atrim=start={start_seconds}:duration={duration_seconds}");
    command.args(["-map", "0:a:0", "-af", &filter]).args(RAW_SOUND_OPTIONS).arg("pipe:1");
    let output =
        spawn(command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()))?.wait_with_output()?;
    let log = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "ffmpeg could not write the sound of {}: {}", shot.name, last_line(&log));
    Ok(output.stdout)
}

/// Makes a file of raw samples the command's input number 1.
fn add_sound_input(command: &mut Command, path: &Path) -> Result<()> {
    command.args(RAW_SOUND_OPTIONS).args(["-ar", &SAMPLE_RATE_HZ.to_string()]);
    command.arg("-i").arg(file_argument(path)?);
    Ok(())
}

/// The colours are converted with the BT.709 matrix and tagged as such, so that players do not have to guess.
fn add_output(command: &mut Command, codec_options: &str, path: &Path) -> Result<()> {
    command.args(["-vf", "scale=out_color_matrix=bt709", "-colorspace", "bt709"]);
    command.args(codec_options.split(' '));
    command.arg("-y").arg(file_argument(path)?);
    Ok(())
}

/// Runs ffmpeg, with `feed` writing its standard input.
fn run_with_input(command: &mut Command, feed: impl FnOnce(ChildStdin) -> Result<()>) -> Result<Ending> {
    let mut child = spawn(command.stdin(Stdio::piped()).stderr(Stdio::piped()))?;
    let input = child.stdin.take().context("ffmpeg would not start")?;
    let mut errors = child.stderr.take().context("ffmpeg would not start")?;
    let mut log = Vec::new();
    let feeding_outcome = std::thread::scope(|scope| {
        // The errors are read meanwhile, because a full pipe would block ffmpeg. They only explain a failure, so it
        // does not matter if some cannot be read.
        scope.spawn(|| errors.read_to_end(&mut log).ok());
        feed(input)
    });
    // The process is waited for even if a picture failed, so that it is not left behind.
    let is_success = child.wait()?.success();
    feeding_outcome?;
    Ok(Ending { is_success, log: String::from_utf8_lossy(&log).into_owned() })
}

fn spawn(command: &mut Command) -> Result<Child> {
    command.spawn().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => {
            anyhow!("movies need ffmpeg, which is not installed; on Debian or Ubuntu, `sudo apt install ffmpeg`")
        }
        _ => anyhow!("ffmpeg would not start: {error}"),
    })
}

/// Sends every frame to ffmpeg at the movie's `size`, and closes the pipe. The first picture has been made already.
fn pipe_frames(
    mut pipe: ChildStdin,
    clips: &[Clip],
    size: [u32; 2],
    first_picture: RgbaImage,
    mut picture_at: impl FnMut(usize, usize) -> Result<RgbaImage>,
    progress: &Progress,
) -> Result<()> {
    let total = total_frames(clips);
    let mut ready_picture = Some(first_picture);
    let mut sent_count = 0;
    for (clip_index, clip) in clips.iter().enumerate() {
        for frame_index in 0..clip.frame_indices.len() {
            progress.set_done(sent_count, total)?;
            let picture = match ready_picture.take() {
                Some(picture) => picture,
                None => picture_at(clip_index, frame_index)?,
            };
            let frame = resized(&picture, [picture.width(), picture.height()], size);
            if pipe.write_all(&frame).is_err() {
                // ffmpeg has stopped reading. Its exit status and its own message say why better than a broken pipe.
                return Ok(());
            }
            sent_count += 1;
        }
    }
    Ok(())
}

/// The last thing that ffmpeg said.
fn last_line(log: &str) -> &str {
    log.lines().last().unwrap_or("it gave no reason")
}

/// Counts a movie's frames without decoding them.
///
/// ffmpeg's `framecrc` format prints a line for each packet, which starts with the number of its stream.
fn count_video_frames(path: &Path) -> Result<usize> {
    let mut command = quiet_ffmpeg();
    command.arg("-i").arg(file_argument(path)?);
    command.args(["-map", "0:v", "-c", "copy", "-f", "framecrc", "-"]);
    let listing = command.stdout(Stdio::piped()).output()?.stdout;
    Ok(listing.split(|&byte| byte == b'\n').filter(|line| line.starts_with(b"0,")).count())
}

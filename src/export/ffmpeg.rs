//! Encodes a movie by piping raw frames to the `ffmpeg` program.
//!
//! The movie is a run of clips, one for each shot, and the caller supplies their pictures one at a time. If any
//! shot has sound, the movie gets a sound track, with silence for the other shots.
//! The movie is written under a temporary name, and is renamed only after its frames have been counted.

use std::{
    ffi::OsString,
    fs::File,
    io::{self, BufWriter, Read, Write},
    path::Path,
    process::{Child, ChildStdin, Command, Stdio},
    sync::mpsc,
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use image::RgbaImage;
use understudy_model::{Progress, text::count_noun};

use super::{
    movie_format::{FrameRate, MovieFormat},
    output::{Format, cannot_write, explain_full_disk, write_through_path},
    sound_track::{RAW_SOUND_OPTIONS, SAMPLE_RATE_HZ, write_sound_track},
};
use crate::{
    fix::Fix,
    project::{Project, Shot, ShotSound},
};

/// This many frames may wait for ffmpeg, so that making them and encoding them overlap. At 4K each takes 33 MB.
const QUEUED_FRAMES: usize = 2;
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
/// `picture_at(clip, picture)` is called once for each picture of each clip, in order, and both count from 0. Each
/// picture must have the format's size.
pub fn encode_movie(
    project: &Project,
    clips: &[Clip],
    format: MovieFormat,
    out: &Path,
    progress: &Progress,
    picture_at: impl FnMut(usize, usize) -> Result<RgbaImage>,
) -> Result<usize> {
    progress.begin_stage("Encoding")?;
    let frame_count = total_frames(clips);
    write_through_path(out, Format::Movie, |draft| {
        let mut command = quiet_ffmpeg();
        add_video_input(&mut command, format);
        if clips.iter().any(|clip| clip.shot.sound.is_some()) {
            let track_path = draft.with_extension("sound");
            save_sound_track(project, clips, format.rate, &track_path).map_err(|error| cannot_write(out, error))?;
            add_sound_input(&mut command, &track_path)?;
        }
        command.args(format.output_options()).arg("-y").arg(file_argument(draft)?);
        let ending = run_with_input(&mut command, |pipe| pipe_frames(pipe, clips, picture_at, progress))?;
        progress.check_cancelled()?;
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

/// The frame rate of the clips, of which there must be at least one. Fails if they differ.
pub fn common_frame_rate(clips: &[Clip]) -> Result<FrameRate> {
    let first = clips[0].shot;
    let rate = FrameRate::of(first.fps);
    let Some(Clip { shot: other, .. }) = clips.iter().find(|clip| FrameRate::of(clip.shot.fps) != rate) else {
        return Ok(rate);
    };
    Err(Fix::ChooseExportedShot.after(format!(
        "the shots have different frame rates: {} has {} and {} has {}",
        first.name, first.fps, other.name, other.fps
    )))
}

fn total_frames(clips: &[Clip]) -> usize {
    clips.iter().map(|clip| clip.frame_indices.len()).sum()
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
fn add_video_input(command: &mut Command, format: MovieFormat) {
    let [width, height] = format.size;
    command.args(["-f", "rawvideo", "-pix_fmt", "rgba"]);
    command.args(["-s", &format!("{width}x{height}")]);
    command.args(["-framerate", &format.rate.to_string()]);
    command.args(["-i", "pipe:0"]);
}

fn save_sound_track(project: &Project, clips: &[Clip], rate: FrameRate, path: &Path) -> Result<()> {
    let mut track = BufWriter::new(File::create(path)?);
    write_sound_track(&mut track, clips, rate.fps(), |clip| decode_sound(project, clip.shot, rate))
}

/// The raw samples of a shot's sound, from its first frame to its last. There are none if it has no sound.
///
/// A shot at 23.98 is played a little slower, at 24000/1001. Its sound is slowed as much, so that it stays in step.
fn decode_sound(project: &Project, shot: &Shot, rate: FrameRate) -> Result<Vec<u8>> {
    let Some(ShotSound { path, start_seconds }) = &shot.sound else { return Ok(Vec::new()) };
    let duration_seconds = shot.frame_count as f64 / shot.fps;
    let mut command = quiet_ffmpeg();
    // Naming the formats keeps a file that is really a playlist from making ffmpeg open anything else.
    command.args(["-format_whitelist", "wav,mp3,flac,ogg,mov,aac,aiff"]);
    command.arg("-i").arg(file_argument(&project.resolve_path(path)?)?);
    let sample_rate_hz = (f64::from(SAMPLE_RATE_HZ) * shot.fps / rate.fps()).round();
    let filter = format!("aresample={sample_rate_hz},atrim=start={start_seconds}:duration={duration_seconds}");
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
        let outcome = feed(input);
        if outcome.is_err() {
            // It would go on to encode the frames that it holds. Killing fails only if it has ended already.
            child.kill().ok();
        }
        outcome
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

/// Sends every frame to ffmpeg, and closes the pipe.
fn pipe_frames(
    mut pipe: ChildStdin,
    clips: &[Clip],
    mut picture_at: impl FnMut(usize, usize) -> Result<RgbaImage>,
    progress: &Progress,
) -> Result<()> {
    let total = total_frames(clips);
    let pictures_of = |(clip_index, clip): (usize, &Clip)| {
        (0..clip.frame_indices.len()).map(move |picture_index| (clip_index, picture_index))
    };
    std::thread::scope(|scope| {
        let (queue, frames) = mpsc::sync_channel::<RgbaImage>(QUEUED_FRAMES);
        scope.spawn(move || frames.iter().try_for_each(|frame| pipe.write_all(&frame)));
        for (sent_count, (clip_index, picture_index)) in clips.iter().enumerate().flat_map(pictures_of).enumerate() {
            progress.set_done(sent_count, total)?;
            if queue.send(picture_at(clip_index, picture_index)?).is_err() {
                // ffmpeg has stopped reading. Its exit status and its own message say why better than a broken pipe.
                break;
            }
        }
        Ok(progress.set_done(total, total)?)
    })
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

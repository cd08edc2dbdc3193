//! Movies, through ffmpeg: of what was shot, and of what is planned beside its source.

use std::{
    io::{self, Read, Seek, Write},
    path::Path,
    process::{Command, Stdio},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use image::RgbaImage;
use understudy_model::{Frame, Progress, UsageError, text::count};
use understudy_pictures::{BACKDROP, Flip, Photo, Quality, flatten, lay_over, resized, upright, write};

use super::{
    Exported, draft_for,
    frames::{read_verified, unshot},
};
use crate::{
    project::{Project, Shot},
    stage::{Look, Stage},
};

/// The longest side of a movie: 4K.
const LONGEST: u32 = 4096;
const PREVIEW_HALF: [u32; 2] = [640, 720];

fn ffmpeg() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-v", "error"]).stdout(Stdio::null());
    command
}

/// ffmpeg reads an absolute path behind `file:` as nothing but a path.
fn file_argument(path: &Path) -> Result<std::ffi::OsString> {
    let mut argument = std::ffi::OsString::from("file:");
    argument.push(std::path::absolute(path)?);
    Ok(argument)
}

/// Encodes the frames of some shots, each with how many it gives, and checks that the movie has them all.
fn encode(
    project: &Project,
    shots: &[(&Shot, usize)],
    out: &Path,
    progress: &Progress,
    mut frame: impl FnMut(usize, usize) -> Result<RgbaImage>,
) -> Result<usize> {
    let codec: &[&str] = match out.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "mp4" => &[
            "-c:v",
            "libx264",
            "-crf",
            "17",
            "-preset",
            "fast",
            "-pix_fmt",
            "yuv420p",
            "-c:a",
            "aac",
            "-movflags",
            "+faststart",
            "-f",
            "mp4",
        ],
        "mov" => &["-c:v", "prores_ks", "-profile:v", "3", "-pix_fmt", "yuv422p10le", "-c:a", "pcm_s16le", "-f", "mov"],
        _ => bail!(UsageError::new("name the movie .mp4 for H.264 or .mov for ProRes")),
    };
    let (fps, total) = (shots[0].0.fps, shots.iter().map(|shot| shot.1).sum());
    ensure!(
        shots.iter().all(|shot| shot.0.fps == fps),
        "the shots have different frame rates; export them one at a time with --shot"
    );
    progress.stage("Encoding")?;
    let mut first = Some(frame(0, 0)?);
    let size =
        first.as_ref().map_or([0; 2], |first| [first.width(), first.height()].map(|pixels| (pixels & !1).max(2)));
    let (draft, mut log) =
        (draft_for(out).with_context(|| format!("cannot write {}", out.display()))?, tempfile::tempfile()?);
    let mut command = ffmpeg();
    command.args([
        "-f",
        "rawvideo",
        "-pix_fmt",
        "rgba",
        "-s",
        &format!("{}x{}", size[0], size[1]),
        "-framerate",
        &fps.to_string(),
        "-i",
        "pipe:0",
    ]);
    let (mut filters, mut inputs) = (String::new(), 0);
    for (index, (shot, frames)) in shots.iter().enumerate() {
        let (source, start) = match &shot.sound {
            Some((path, start)) => {
                // Naming the formats keeps a file that is really a playlist from leading anywhere.
                command
                    .args(["-format_whitelist", "wav,mp3,flac,ogg", "-i"])
                    .arg(file_argument(&project.path_of(path)?)?);
                inputs += 1;
                (format!("[{inputs}:a]aformat=sample_rates=48000:channel_layouts=stereo,apad"), *start)
            }
            None => ("anullsrc=r=48000:cl=stereo".to_owned(), 0.0),
        };
        filters +=
            &format!("{source},atrim=start={start}:duration={},asetpts=N/SR/TB[a{index}];", *frames as f64 / fps);
    }
    if inputs > 0 {
        let labels: String = (0..shots.len()).map(|index| format!("[a{index}]")).collect();
        command.args([
            "-filter_complex",
            &format!("{filters}{labels}concat=n={}:v=0:a=1[a]", shots.len()),
            "-map",
            "0:v",
            "-map",
            "[a]",
        ]);
    }
    command
        .args(["-vf", "scale=out_color_matrix=bt709", "-colorspace", "bt709"])
        .args(codec)
        .arg("-y")
        .arg(file_argument(draft.path())?);
    let mut child =
        command.stdin(Stdio::piped()).stderr(log.try_clone()?).spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                anyhow!("movies need ffmpeg, which is not installed; on Debian or Ubuntu, `sudo apt install ffmpeg`")
            }
            _ => anyhow!("ffmpeg would not start: {error}"),
        })?;
    let mut pipe = child.stdin.take().context("ffmpeg would not start")?;
    let mut fed = Ok(());
    for (done, (shot, index)) in
        shots.iter().enumerate().flat_map(|(shot, own)| (0..own.1).map(move |index| (shot, index))).enumerate()
    {
        let picture = progress
            .advance(done, total)
            .map_err(Into::into)
            .and_then(|()| first.take().map_or_else(|| frame(shot, index), Ok));
        match picture.map(|picture| pipe.write_all(&resized(&picture, [picture.width(), picture.height()], size))) {
            Ok(Ok(())) => continue,
            // If ffmpeg has stopped reading, its own words say why.
            Ok(Err(_)) => {}
            Err(error) => fed = Err(error),
        }
        break;
    }
    drop(pipe);
    let (status, mut said) = (child.wait()?, String::new());
    fed?;
    log.rewind().and_then(|()| log.read_to_string(&mut said)).ok();
    ensure!(
        status.success(),
        "ffmpeg could not write {}: {}",
        out.display(),
        said.lines().last().unwrap_or("it gave no reason")
    );
    let packets = ffmpeg()
        .arg("-i")
        .arg(file_argument(draft.path())?)
        .args(["-map", "0:v", "-c", "copy", "-f", "framecrc", "-"])
        .stdout(Stdio::piped())
        .output()?;
    let found = packets.stdout.split(|&byte| byte == b'\n').filter(|line| line.starts_with(b"0,")).count();
    ensure!(
        found == total,
        "ffmpeg wrote {} where there should be {total}, so {} was not kept",
        count(found, "frame"),
        out.display()
    );
    draft.persist(out).with_context(|| format!("cannot write {}", out.display()))?;
    Ok(total)
}

/// With `partial`, frames that are not shot are left out; without it they are an error.
pub fn movie(
    project: &Project,
    shots: &[Shot],
    flip: Flip,
    partial: bool,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let (mut takes, mut warnings) = (Vec::new(), Vec::new());
    for shot in shots {
        let chosen = project.chosen(shot)?;
        warnings.extend(unshot(shot, &chosen));
        takes.extend(Some((shot, chosen.into_iter().flatten().collect::<Vec<_>>())).filter(|take| !take.1.is_empty()));
    }
    ensure!(!takes.is_empty(), super::frames::NOTHING_SHOT);
    ensure!(
        partial || warnings.is_empty(),
        "{}. Shoot them, choose a finished --shot, or leave them out with --partial",
        warnings.join("; ")
    );
    let frame = |shot: usize, index: usize| {
        let capture = &takes[shot].1[index];
        let photo =
            Photo::decode(&read_verified(project, &capture.picture)?).with_context(|| capture.picture.path.clone())?;
        Ok(upright(photo.reduced(LONGEST), photo.exposure.orientation, flip))
    };
    let total =
        encode(project, &takes.iter().map(|take| (take.0, take.1.len())).collect::<Vec<_>>(), out, progress, frame)?;
    Ok(Exported { warnings, ..Exported::new(format!("a movie of {}", count(total, "frame")), out) })
}

pub fn preview(project: &Project, shots: &[Shot], out: &Path, progress: &Progress) -> Result<Exported> {
    ensure!(!shots.is_empty(), "the project has no shots yet; `understudy import` adds them");
    let sheets: Vec<_> = shots.iter().map(|shot| project.sheet(shot)).collect::<Result<_>>()?;
    let (mut stage, [width, height]) = (Stage::load(project, &sheets[0])?, PREVIEW_HALF);
    let frame = |shot: usize, index: usize| {
        let (sheet, frame) = (&sheets[shot], Frame::from_index(index));
        if index == 0 {
            stage.actors = Stage::load(project, sheet)?.actors;
        }
        let mut picture = flatten(&RgbaImage::new(2 * width, height), BACKDROP);
        let pieces: Vec<String> = sheet.pieces(frame).iter().map(ToString::to_string).collect();
        for (side, look, title, foot) in
            [(0, Look::Source, "Source", format!("Frame {frame}")), (1, Look::Planned, "Stop-motion", pieces.join(" "))]
        {
            let mut tableau = stage.pose(project, sheet, frame, look)?;
            let count = tableau.figures.len() as f32;
            for (figure, actor) in tableau.figures.iter_mut().zip(&stage.actors) {
                figure.view =
                    understudy_model::View { x: 0.6 * actor.usual_view.x, size: 0.76 / count, ..actor.usual_view };
            }
            lay_over(&mut picture, &tableau.render(PREVIEW_HALF, Quality::Fine), [side * width, 0]);
            let middle = (side * width + width / 2) as f32;
            write(&mut picture, title, [middle, 34.0], 18.0);
            write(&mut picture, &foot, [middle, height as f32 - 34.0], 18.0);
        }
        Ok(picture)
    };
    let total =
        encode(project, &shots.iter().map(|shot| (shot, shot.frame_count)).collect::<Vec<_>>(), out, progress, frame)?;
    Ok(Exported::new(format!("a preview of {}", count(total, "frame")), out))
}

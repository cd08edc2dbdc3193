//! How long a preview takes to export, against the time that ffmpeg alone takes to encode the same frames.

mod common;

use std::{
    path::Path,
    process::Command,
    time::{Duration, Instant},
};

use understudy::internals::{
    Project,
    export::{ExportKind, ExportRequest, export},
    plan,
};
use understudy_model::Progress;

const FRAMES: usize = 131;
const PIECES_A_PART: usize = 20;
/// Decodes the preview to the frames that the export gave to ffmpeg, or nearly.
const DECODE: &str = "-i preview.mp4 -f rawvideo -pix_fmt rgba frames.raw";
/// Converts and encodes them as the export does.
const ENCODE: &str = "-f rawvideo -pix_fmt rgba -s 1280x720 -framerate 24 -i frames.raw \
    -vf scale=out_color_matrix=bt709:out_range=tv,format=yuv420p -c:v libx264 -crf 17 -preset fast again.mp4";

fn main() {
    let folder = tempfile::tempdir().unwrap();
    common::store(&folder.path().join("film"), 1.0, FRAMES);
    let project = Project::open(&folder.path().join("film")).unwrap();
    let progress = Progress::default();
    let request = plan::PlanRequest { size: Some(plan::Size::Each(PIECES_A_PART)), ..Default::default() };
    plan::plan(&project, &request, &progress).unwrap();

    let start = Instant::now();
    let out = folder.path().join("preview.mp4");
    export(&project, ExportKind::Preview, &ExportRequest::default(), &out, &progress).unwrap();
    let exporting = start.elapsed();

    time_ffmpeg(folder.path(), DECODE);
    let encoding = time_ffmpeg(folder.path(), ENCODE);
    let ratio = exporting.as_secs_f64() / encoding.as_secs_f64();
    println!(
        "A preview of {FRAMES} frames: {exporting:.2?} to export, {encoding:.2?} to encode alone, {ratio:.1} times"
    );
}

fn time_ffmpeg(folder: &Path, options: &str) -> Duration {
    let start = Instant::now();
    let mut command = Command::new("ffmpeg");
    command.current_dir(folder).args(["-nostdin", "-v", "error"]).args(options.split_whitespace());
    assert!(command.status().unwrap().success());
    start.elapsed()
}

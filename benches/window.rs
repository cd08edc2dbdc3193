//! Times the window's frames on the demo film, while it is used and its background jobs run. It needs no display.
//!
//! No frame should take over 50 ms. A frame's time is that of laying the window out and turning it into triangles.

#[path = "window/driver.rs"]
mod driver;
#[path = "window/tour.rs"]
mod tour;

use std::time::Duration;

use understudy::internals::{demo, put_drawing_first};
use understudy_model::Progress;

use self::driver::{Driver, Frame};

/// About a second and a half for each thing that the user does.
const FRAMES_PER_ACTION: usize = 90;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let film = folder.path().join("demo");
    demo::open(&film, &Progress::default()).unwrap();
    put_drawing_first();
    let mut driver = Driver::open(&film, FRAMES_PER_ACTION);
    tour::run(&mut driver);

    println!("| Scene | Frames | Showing a job | Median | 99th percentile | Worst | The worst was |");
    println!("|---|---|---|---|---|---|---|");
    for frames in driver.frames.chunk_by_mut(|a, b| a.scene == b.scene) {
        print_row(frames);
    }
}

fn print_row(frames: &mut [Frame]) {
    frames.sort_by_key(|frame| frame.time);
    let at_percentile = |percent: usize| &frames[(frames.len() - 1) * percent / 100];
    let worst = at_percentile(100);
    println!(
        "| {} | {} | {} | {} | {} | {} | {} |",
        worst.scene,
        frames.len(),
        frames.iter().filter(|frame| frame.shows_job).count(),
        milliseconds(at_percentile(50).time),
        milliseconds(at_percentile(99).time),
        milliseconds(worst.time),
        worst.action
    );
}

fn milliseconds(time: Duration) -> String {
    format!("{:.1} ms", 1000.0 * time.as_secs_f64())
}

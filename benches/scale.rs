//! Time and peak memory of the commands, up to a feature film.

mod common;

use std::{
    path::Path,
    process::{Command, Stdio},
    time::Instant,
};

use tempfile::TempDir;
use understudy::internals::{App, Destination, PieceCopy, Project, WindowSettings, inventory};
use understudy_plan::schedule::{OrderOptions, OrderProblem};

const SHOT_FRAMES: usize = 130;
/// About 6,000, 60,000 and 130,000 frames.
const SHOT_COUNTS: [usize; 3] = [46, 462, 1000];
const PIECES_A_PART: &str = "500";
/// Gives a catalogue of about 100,000 copies.
const COPIES_A_PIECE: u32 = 100;
const STILL_FRAMES: usize = 100_000;

fn main() {
    let [_, _, feature] = SHOT_COUNTS.map(time_film);
    let project = Project::open(&feature.path().join("film")).unwrap();
    time_finding(&project, feature.path());
    time_ordering(&project);
}

/// Takes a film from import to the window, and returns the folder that holds its project, `film`.
fn time_film(shot_count: usize) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    common::store(&folder.path().join("film"), 1.0, 0);
    let names: Vec<String> = (0..shot_count).map(|shot| format!("{shot}.csv")).collect();
    for (shot, name) in names.iter().enumerate() {
        std::fs::write(folder.path().join(name), acting_as_csv(shot)).unwrap();
    }
    let mut import = vec!["import", "film", "--curves"];
    import.extend(names.iter().map(String::as_str));
    let commands: [&[&str]; 5] = [
        &import,
        &["plan", "film", "--pieces", PIECES_A_PART],
        &["schedule", "film"],
        &["inventory", "film", "arrange"],
        &["status", "film"],
    ];
    let measured = commands.map(|words| measure(folder.path(), words)).join("; ");
    let window_seconds = time_opening(&folder.path().join("film"));
    println!("{} frames: {measured}; window {window_seconds:.2} s", shot_count * SHOT_FRAMES);
    folder
}

fn acting_as_csv(seed: usize) -> String {
    let curves = common::acting(SHOT_FRAMES, seed);
    let mut lines = vec![curves.names.join(",")];
    for weights in curves.weights.iter() {
        let cells: Vec<String> = weights.iter().map(|weight| format!("{weight:.3}")).collect();
        lines.push(cells.join(","));
    }
    lines.join("\n")
}

/// Runs a command in a folder, and describes its seconds and its peak megabytes.
#[expect(clippy::zombie_processes, reason = "wait4 reaps it, and gives its peak memory too")]
fn measure(folder: &Path, words: &[&str]) -> String {
    let start = Instant::now();
    let child = Command::new(env!("CARGO_BIN_EXE_understudy"))
        .args(words)
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut status = 0;
    // SAFETY: the record holds only integers, for which zero is valid.
    let mut usage = unsafe { std::mem::zeroed::<libc::rusage>() };
    // SAFETY: both pointers outlive the call.
    let reaped = unsafe { libc::wait4(child.id() as i32, &mut status, 0, &mut usage) };
    assert!(reaped > 0 && status == 0, "{} failed", words[0]);
    format!("{} {:.2} s, {} MB", words[0], start.elapsed().as_secs_f32(), usage.ru_maxrss / 1024)
}

/// The seconds until the window has laid out its first view of a project, with no display.
fn time_opening(project: &Path) -> f32 {
    let start = Instant::now();
    let mut app = None;
    let mut window = egui_kittest::Harness::builder().with_size([1280.0, 720.0]).build_ui(|ui| match &mut app {
        None => app = Some(App::new(ui.ctx(), WindowSettings::load(None), Destination::Project(project.to_owned()))),
        Some(app) => app.show(ui),
    });
    window.run_steps(2);
    start.elapsed().as_secs_f32()
}

/// Fills the catalogue with spares, and finds an ID, a label, a slot and a frame in it.
fn time_finding(project: &Project, folder: &Path) {
    let mut spares = Vec::new();
    for copy in project.copies().unwrap() {
        spares.extend((2..=COPIES_A_PIECE).map(|number| PieceCopy::planned(copy.piece, number)));
    }
    inventory::update(project, spares).unwrap();
    let finds = ["t7", "US-B612.3", "A:12", "500:40"]
        .map(|query| format!("{query}: {}", measure(folder, &["inventory", "film", "find", query])));
    println!("Among {} copies: {}", project.copies().unwrap().len(), finds.join("; "));
}

/// Orders the film's first frames as if they were one still range.
fn time_ordering(project: &Project) {
    let mut frames: Vec<[u32; 2]> = Vec::new();
    for shot in project.shots().unwrap() {
        let sheet = project.xsheet(&shot).unwrap();
        frames.extend(sheet.shooting_order().map(|frame| [0, 1].map(|part| sheet.pieces(frame)[part].number)));
    }
    frames.truncate(STILL_FRAMES);

    let start = Instant::now();
    let every_frame = 0..frames.len();
    let problem = OrderProblem {
        frames: frames.iter().map(|pieces| &pieces[..]).collect(),
        swap_seconds: &[20.0; 2],
        still_ranges: &[every_frame],
        is_shot: &vec![false; frames.len()],
        mounted: None,
        options: OrderOptions::default(),
    };
    let (_, counts) = problem.solve();
    println!(
        "One still range of {} frames: {:.2?}, {} swaps against a bound of {}",
        frames.len(),
        start.elapsed(),
        counts.swaps,
        counts.lower_bound
    );
}

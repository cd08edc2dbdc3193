//! Time and peak memory of the commands, up to a feature film: shots of 130 frames, and 500 pieces a part.

mod common;

use std::{
    path::Path,
    process::{Command, Stdio},
    time::Instant,
};

use understudy::internals::{App, Opening, OrderOptions, OrderProblem, PieceCopy, Project, WindowSettings, inventory};

const SHOT_FRAMES: usize = 130;

/// Seconds and megabytes.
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
    // SAFETY: all zeros is a valid record, and both pointers outlive the call.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    assert!(unsafe { libc::wait4(child.id() as i32, &mut status, 0, &mut usage) } > 0 && status == 0, "{}", words[0]);
    format!("{} {:.2} s, {} MB", words[0], start.elapsed().as_secs_f32(), usage.ru_maxrss / 1024)
}

fn film(shots: usize) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    common::store(&folder.path().join("film"), 1.0, 0);
    let names: Vec<String> = (0..shots).map(|shot| format!("{shot}.csv")).collect();
    for (shot, name) in names.iter().enumerate() {
        let curves = common::acting(SHOT_FRAMES, shot);
        let rows = curves
            .weights
            .iter()
            .map(|row| row.iter().map(|weight| format!("{weight:.3}")).collect::<Vec<_>>().join(","));
        std::fs::write(
            folder.path().join(name),
            [curves.names.join(",")].into_iter().chain(rows).collect::<Vec<_>>().join("\n"),
        )
        .unwrap();
    }
    let import: Vec<&str> =
        ["import", "film", "--curves"].into_iter().chain(names.iter().map(String::as_str)).collect();
    let commands: [&[&str]; 5] = [
        &import,
        &["plan", "film", "--pieces", "500"],
        &["schedule", "film"],
        &["inventory", "film", "arrange"],
        &["status", "film"],
    ];
    let measured = commands.map(|words| measure(folder.path(), words)).join("; ");

    let (start, mut app) = (Instant::now(), None);
    let mut window = egui_kittest::Harness::builder().with_size([1280.0, 720.0]).build_ui(|ui| match &mut app {
        None => {
            app = Some(App::new(ui.ctx(), WindowSettings::load(None), Opening::Project(folder.path().join("film"))))
        }
        Some(app) => app.show(ui),
    });
    window.run_steps(2);
    println!("{} frames: {measured}; window {:.2} s", shots * SHOT_FRAMES, start.elapsed().as_secs_f32());
    drop(window);
    folder
}

fn main() {
    let [_, _, feature] = [46, 462, 1000].map(film);
    let project = Project::open(&feature.path().join("film")).unwrap();
    let spares: Vec<PieceCopy> = project
        .copies()
        .unwrap()
        .iter()
        .flat_map(|copy| (2..=100).map(|number| PieceCopy::planned(copy.piece, number)))
        .collect();
    inventory::update(&project, spares).unwrap();
    let finds = ["t7", "US-B612.3", "A:12", "500:40"]
        .map(|query| format!("{query}: {}", measure(feature.path(), &["inventory", "film", "find", query])));
    println!("Among {} copies: {}", project.copies().unwrap().len(), finds.join("; "));

    let sheets: Vec<_> = project.shots().unwrap().iter().map(|shot| project.sheet(shot).unwrap()).collect();
    let frames: Vec<[u32; 2]> = sheets
        .iter()
        .flat_map(|sheet| sheet.order().map(|frame| [0, 1].map(|part| sheet.pieces(frame)[part].number)))
        .take(100_000)
        .collect();
    let (start, whole) = (Instant::now(), 0..frames.len());
    let (frames, still, done) =
        (frames.iter().map(|frame| &frame[..]).collect(), std::slice::from_ref(&whole), &vec![false; whole.len()]);
    let tally =
        OrderProblem { frames, swap_seconds: &[20.0; 2], still, done, mounted: None, options: OrderOptions::default() }
            .order()
            .1;
    println!(
        "One still range of {} frames: {:.2?}, {} swaps against a bound of {}",
        whole.len(),
        start.elapsed(),
        tally.swaps,
        tally.lower_bound
    );
}

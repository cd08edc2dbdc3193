//! Each stage of planning, at the four sizes of the paper's timing table, on the demo's head.

mod common;

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use understudy::internals::{Project, plan};
use understudy_import::demo;
use understudy_model::Progress;
use understudy_plan::{Animation, Options};

/// A row of the paper's timing table, under the name of its character.
struct Case {
    name: &'static str,
    vertices: usize,
    frames: usize,
    pieces: usize,
}

const CASES: [Case; 4] = [
    Case { name: "oldman", vertices: 21_484, frames: 260, pieces: 20 },
    Case { name: "blobby", vertices: 60_464, frames: 229, pieces: 20 },
    Case { name: "monkey", vertices: 9585, frames: 2653, pieces: 150 },
    Case { name: "bunny", vertices: 11_595, frames: 5177, pieces: 200 },
];

fn main() {
    // The stages are slow and steady, so the fewest samples that criterion allows are enough.
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(1))
        .measurement_time(Duration::from_millis(500))
        .configure_from_args();
    for case in CASES {
        time_stages(&mut criterion, &case);
    }
    criterion.final_summary();
}

fn time_stages(criterion: &mut Criterion, case: &Case) {
    let progress = &Progress::default();
    let usual_vertices = demo::character(1.0, progress).unwrap().mesh.vertex_count();
    let detail = (case.vertices as f32 / usual_vertices as f32).sqrt();
    let folder = tempfile::tempdir().unwrap();
    common::store(folder.path(), detail, case.frames);
    let project = Project::open(folder.path()).unwrap();
    let request = plan::PlanRequest::default();
    let study = plan::Study::new(&project, &request, progress).unwrap();

    let mut group = criterion.benchmark_group(case.name);
    group.sampling_mode(SamplingMode::Flat);
    group.bench_function("import", |bench| bench.iter(|| demo::character(detail, progress).unwrap()));
    group.bench_function("parts and seams", |bench| {
        bench.iter(|| plan::Study::new(&project, &request, progress).unwrap())
    });
    group.bench_function("libraries", |bench| {
        bench.iter(|| study.solve_for_sizes(&[case.pieces; 2], false, progress).unwrap())
    });
    group.bench_function("curve", |bench| bench.iter(|| study.tradeoff(case.pieces, None, progress).unwrap()));
    let tradeoff = study.tradeoff(case.pieces, None, progress).unwrap();
    group.bench_function("point on the curve", |bench| {
        bench.iter(|| tradeoff.solutions(tradeoff.sizes.len() * 2 / 3).unwrap())
    });

    let frames = study.character.space.shapes(study.film.coordinates.view());
    let animation = Animation::new(frames.values(), frames.columns()).unwrap();
    group.bench_function("solve on every vertex", |bench| {
        bench.iter(|| understudy_plan::solve(&animation, &Options::new(case.pieces)).unwrap())
    });
}

//! Each stage of planning, at the four sizes of the paper's timing table, on the demo's head.
//!
//! `cargo bench --bench planning -- published` runs the published method once beside ours.

#[path = "../common/mod.rs"]
mod common;
mod published;

use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};
use understudy::internals::{EnergyTerms, Progress, Project, SolverSettings, plan, solve_dense};
use understudy_import::demo;

/// Vertices, frames and pieces.
const SIZES: [(&str, usize, usize, usize); 4] = [
    ("oldman", 21_484, 260, 20),
    ("blobby", 60_464, 229, 20),
    ("monkey", 9585, 2653, 150),
    ("bunny", 11_595, 5177, 200),
];

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(1))
        .measurement_time(Duration::from_millis(500))
        .configure_from_args();
    let (progress, races) = (&Progress::default(), std::env::args().any(|word| word == "published"));
    let usual = demo::character(1.0, progress).unwrap().mesh.vertex_count();
    for (name, vertices, frames, pieces) in SIZES {
        let (folder, detail) = (tempfile::tempdir().unwrap(), (vertices as f32 / usual as f32).sqrt());
        common::store(folder.path(), detail, frames);
        let (project, request) = (Project::open(folder.path()).unwrap(), plan::PlanRequest::default());
        let study = plan::Study::new(&project, &request, progress).unwrap();
        let (dense, vertices) =
            (study.character.space.shapes(study.film.coordinates.view()), study.character.mesh.vertex_count());
        let solve = || {
            solve_dense(
                dense.values(),
                &vec![1.0; 3 * vertices],
                EnergyTerms::new(study.film.cuts(), 2.0),
                pieces,
                SolverSettings::default(),
                progress,
            )
            .unwrap()
        };
        if races {
            let start = Instant::now();
            let (ours, our_time) = (solve().energy, start.elapsed());
            let theirs = published::solve(
                &nalgebra::DMatrix::from_column_slice(3 * vertices, frames, dense.values()),
                pieces,
                2.0,
                1,
            );
            println!(
                "{name}, {vertices} vertices: {our_time:.2?} against {:.1?} for one published start; energy ratio {:.2}",
                start.elapsed() - our_time,
                ours / theirs
            );
            continue;
        }
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function("import", |bench| bench.iter(|| demo::character(detail, progress).unwrap()));
        group.bench_function("parts and seams", |bench| {
            bench.iter(|| plan::Study::new(&project, &request, progress).unwrap())
        });
        group.bench_function("libraries", |bench| {
            bench.iter(|| study.solve_for(&[pieces; 2], false, progress).unwrap())
        });
        group.bench_function("curve", |bench| bench.iter(|| study.tradeoff(pieces, None, progress).unwrap()));
        let tradeoff = study.tradeoff(pieces, None, progress).unwrap();
        group.bench_function("point on the curve", |bench| {
            bench.iter(|| tradeoff.solutions(tradeoff.sizes.len() * 2 / 3))
        });
        group.bench_function("solve on every vertex", |bench| bench.iter(solve));
    }
    criterion.final_summary();
}

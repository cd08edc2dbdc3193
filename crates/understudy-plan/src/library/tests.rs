//! The solver against brute force, and on small animations whose right answer is known.

use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};
use understudy_model::{Progress, numeric::Matrix};

use super::*;

/// One shot, whose frames have `columns` values each.
fn problem(values: &[f32], columns: usize, lambda: f32) -> Problem {
    let frames = Matrix::from_values(values.len() / columns, columns, values.to_vec());
    let cuts = (0..frames.rows()).map(|frame| frame == 0).collect();
    Problem::euclidean(frames, EnergyTerms::new(cuts, lambda), SolverSettings::default())
}

fn solved(problem: &Problem, count: usize) -> Solution {
    problem.solve(count, &Progress::default()).unwrap()
}

fn swaps(labels: &[u32]) -> usize {
    labels.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// A smooth path in three dimensions that never repeats.
fn wandering(frame_count: usize) -> Problem {
    let coordinate = |phase: f32, fast_phase: f32| phase.sin() + fast_phase.cos() / 4.0;
    let frame = |time: f32| [0.05, 0.13, 0.31].map(|rate: f32| coordinate(rate * time, 7.3 * rate * time));
    let values: Vec<f32> = (0..frame_count).flat_map(|index| frame(index as f32)).collect();
    problem(&values, 3, 2.0)
}

proptest! {
    #![proptest_config(Config {
        cases: 60,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn labels_are_as_good_as_brute_force(
        values in vec(-2.0_f32..2.0, 14),
        pieces in vec(-2.0_f32..2.0, 6),
        lambda in 0.0_f32..8.0,
        cut in 0..7_usize,
        weight in 0.2_f32..9.0,
    ) {
        let mut problem = Problem { fixed: Matrix::from_values(3, 2, pieces), ..problem(&values, 2, lambda) };
        problem.terms.cuts[cut] = true;
        problem.terms.weights[3] = weight;
        // Each labelling of seven frames with three pieces is a number of seven digits in base three.
        let energy_of = |number: u32| {
            let labels = (0..7).map(|frame| number / 3_u32.pow(frame) % 3).collect();
            problem.evaluate(labels, problem.fixed.clone()).energy
        };
        let least = (0..3_u32.pow(7)).map(energy_of).fold(f64::MAX, f64::min);
        prop_assert!(solved(&problem, 0).energy <= least * 1.0001);
    }

    #[test]
    fn neither_other_labels_nor_nudged_pieces_lower_the_energy(
        values in vec(-2.0_f32..2.0, 90),
        count in 1..7_usize,
        lambda in 0.0_f32..5.0,
    ) {
        let problem = problem(&values, 3, lambda);
        let solution = solved(&problem, count);
        let relabelled = solved(&Problem { fixed: solution.pieces.clone(), ..problem.clone() }, 0);
        prop_assert!(relabelled.energy >= 0.9999 * solution.energy);
        prop_assert_eq!(solution.pieces.rows(), count);
        for index in 0..solution.pieces.values().len() {
            for nudge in [0.02, -0.02] {
                let mut pieces = solution.pieces.clone();
                pieces.values_mut()[index] += nudge;
                prop_assert!(problem.evaluate(solution.labels.clone(), pieces).energy >= solution.energy);
            }
        }
    }
}

#[test]
fn the_energy_never_rises_with_more_pieces_or_more_effort() {
    let problem = wandering(400);
    let curve = problem.curve(40, &Progress::default()).unwrap();
    assert!(curve.solutions.len() > 10);
    assert!(curve.solutions.windows(2).all(|pair| pair[1].energy <= pair[0].energy));
    let energy_at = |effort| {
        let settings = SolverSettings { effort, ..SolverSettings::default() };
        solved(&Problem { settings, ..problem.clone() }, 20).energy
    };
    assert!(energy_at(3.0) <= energy_at(0.0));
}

#[test]
fn fixed_pieces_are_bit_identical_and_pins_hold() {
    let first = solved(&wandering(100), 5);
    let pins = vec![Pin { frame: 250, label: 2 }];
    let later = solved(&Problem { fixed: first.pieces.clone(), pins, ..wandering(300) }, 3);
    assert_eq!(later.pieces.rows(), 8);
    assert_eq!(later.labels[250], 2);
    assert_eq!(later.pieces.select_rows(0..5), first.pieces);
}

#[test]
fn a_slowly_opening_mouth_does_not_pop() {
    let opening: Vec<f32> = (0..60).map(|frame| frame as f32 / 59.0 + 0.03 * (2.1 * frame as f32).sin()).collect();
    let jump = |solution: &Solution| (solution.pieces[0][0] - solution.pieces[1][0]).abs();
    let by_position = solved(&problem(&opening, 1, 0.0), 2);
    let with_timing = solved(&problem(&opening, 1, 20.0), 2);
    assert_eq!(swaps(&with_timing.labels), 1);
    assert!(jump(&with_timing) < 0.6 * jump(&by_position));
}

#[test]
fn a_sudden_surprise_keeps_its_timing() {
    let surprise: Vec<f32> = (0..60).map(|frame| frame as f32 / 59.0 + if frame >= 45 { 0.15 } else { 0.0 }).collect();
    let frame_of_swap = |lambda| {
        let labels = solved(&problem(&surprise, 1, lambda), 2).labels;
        labels.iter().position(|&label| label == 1).expect("the second piece is used")
    };
    assert_eq!(frame_of_swap(20.0), 45);
    assert!(frame_of_swap(0.0) < 42);
}

#[test]
fn holds_and_the_swap_penalty_cut_swaps() {
    let labels_with = |settings| solved(&Problem { settings, ..wandering(300) }, 12).labels;
    let on_threes = labels_with(SolverSettings { hold: 3, ..SolverSettings::default() });
    assert!(swaps(&on_threes) > 0);
    assert!(on_threes.chunks(3).all(|hold| swaps(hold) == 0));
    let penalised = labels_with(SolverSettings { swap_penalty: 8.0, ..SolverSettings::default() });
    assert!(swaps(&penalised) < swaps(&labels_with(SolverSettings::default())));
}

#[test]
fn few_distinct_frames_need_few_pieces() {
    for (values, needed) in [(&[1.0][..], 1), (&[2.0; 9], 1), (&[0.0, 1.0, 0.0, 3.0, 1.0], 3)] {
        let solution = solved(&problem(values, 1, 2.0), 8);
        assert_eq!(solution.pieces.rows(), needed, "{values:?}");
        assert!(solution.energy < 1e-8, "{values:?}");
    }
}

#[test]
fn a_system_that_cannot_be_factorised_is_an_error() {
    let mut problem = wandering(50);
    problem.terms.weights.fill(-1.0);
    assert!(matches!(problem.solve(3, &Progress::default()), Err(SolveError::IllConditioned)));
}

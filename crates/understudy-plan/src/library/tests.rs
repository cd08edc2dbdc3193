use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::*;

fn problem(values: &[f32], columns: usize, lambda: f32) -> Problem {
    let frames = Matrix::from_values(values.len() / columns, columns, values.to_vec());
    let cuts = (0..frames.rows()).map(|frame| frame == 0).collect();
    Problem::plain(frames, EnergyTerms::new(cuts, lambda), SolverSettings::default())
}

fn solved(problem: &Problem, count: usize) -> Solution {
    problem.solve(count, &Progress::default()).unwrap()
}

fn swaps(labels: &[u32]) -> usize {
    labels.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

fn wander(frames: usize) -> Vec<f32> {
    (0..frames)
        .flat_map(|frame| {
            [0.05, 0.13, 0.31].map(|rate: f32| (rate * frame as f32).sin() + (7.3 * rate * frame as f32).cos() / 4.0)
        })
        .collect()
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn labels_are_as_good_as_brute_force(values in vec(-2.0_f32..2.0, 14), pieces in vec(-2.0_f32..2.0, 6), lambda in 0.0_f32..8.0, cut in 0..7_usize, weight in 0.2_f32..9.0) {
        let mut problem = Problem { fixed: Matrix::from_values(3, 2, pieces), ..problem(&values, 2, lambda) };
        (problem.terms.cuts[cut], problem.terms.weights[3]) = (true, weight);
        let energy = |code: u32| problem.evaluate((0..7).map(|frame| code / 3_u32.pow(frame) % 3).collect(), problem.fixed.clone()).energy;
        prop_assert!(solved(&problem, 0).energy <= (0..3_u32.pow(7)).map(energy).fold(f64::MAX, f64::min) * 1.0001);
    }

    #[test]
    fn neither_half_step_can_lower_the_energy(values in vec(-2.0_f32..2.0, 90), count in 1..7_usize, lambda in 0.0_f32..5.0) {
        let problem = problem(&values, 3, lambda);
        let solution = solved(&problem, count);
        let relabelled = solved(&Problem { fixed: solution.pieces.clone(), ..problem.clone() }, 0);
        prop_assert!(relabelled.energy >= 0.9999 * solution.energy);
        for index in 0..2 * solution.pieces.values().len() {
            let mut pieces = solution.pieces.clone();
            pieces.values_mut()[index / 2] += [0.02, -0.02][index % 2];
            prop_assert!(problem.evaluate(solution.labels.clone(), pieces).energy >= solution.energy);
        }
    }
}

#[test]
fn the_energy_never_rises_with_more_pieces_or_more_effort() {
    let problem = problem(&wander(400), 3, 2.0);
    let curve = problem.curve(40, &Progress::default()).unwrap();
    assert!(curve.solutions.len() > 10 && curve.solutions.windows(2).all(|pair| pair[1].energy <= pair[0].energy));
    let with = |effort| {
        solved(&Problem { settings: SolverSettings { effort, ..SolverSettings::default() }, ..problem.clone() }, 20)
            .energy
    };
    assert!(with(3.0) <= with(0.0));
}

#[test]
fn fixed_pieces_are_bit_identical_and_pins_hold() {
    let first = solved(&problem(&wander(100), 3, 2.0), 5);
    let later =
        solved(&Problem { fixed: first.pieces.clone(), pins: vec![(250, 2)], ..problem(&wander(300), 3, 2.0) }, 3);
    assert_eq!((later.pieces.rows(), later.labels[250]), (8, 2));
    assert_eq!(later.pieces.select(0..5), first.pieces);
}

#[test]
fn a_slowly_opening_mouth_does_not_pop() {
    let opening: Vec<f32> = (0..60).map(|frame| frame as f32 / 59.0 + 0.03 * (2.1 * frame as f32).sin()).collect();
    let jump = |solution: &Solution| (solution.pieces[0][0] - solution.pieces[1][0]).abs();
    let [plain, timed] = [0.0, 20.0].map(|lambda| solved(&problem(&opening, 1, lambda), 2));
    assert!(swaps(&timed.labels) == 1 && jump(&timed) < 0.6 * jump(&plain));
}

#[test]
fn a_sudden_surprise_keeps_its_timing() {
    let surprise: Vec<f32> = (0..60).map(|frame| frame as f32 / 59.0 + if frame >= 45 { 0.15 } else { 0.0 }).collect();
    let moment = |lambda| solved(&problem(&surprise, 1, lambda), 2).labels.iter().position(|&label| label == 1);
    assert_eq!(moment(20.0), Some(45));
    assert!(moment(0.0) < Some(42));
}

#[test]
fn holds_and_the_swap_penalty_cut_swaps() {
    let plain = problem(&wander(300), 3, 2.0);
    let with = |settings| solved(&Problem { settings, ..plain.clone() }, 12).labels;
    assert!(with(SolverSettings { hold: 3, ..SolverSettings::default() }).chunks(3).all(|hold| swaps(hold) == 0));
    assert!(
        swaps(&with(SolverSettings { swap_penalty: 8.0, ..SolverSettings::default() }))
            < swaps(&with(SolverSettings::default()))
    );
}

#[test]
fn few_distinct_frames_need_few_pieces() {
    for (values, needed) in [(&[1.0][..], 1), (&[2.0; 9], 1), (&[0.0, 1.0, 0.0, 3.0, 1.0], 3)] {
        let solution = solved(&problem(values, 1, 2.0), 8);
        assert!(solution.pieces.rows() == needed && solution.energy < 1e-8, "{values:?}");
    }
}

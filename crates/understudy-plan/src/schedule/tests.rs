//! Tests of the shooting order, on heads of two parts. A frame is the numbers of its two pieces.

use std::{ops::Range, slice};

use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::{OrderOptions, OrderProblem, combination::swaps_between, shot_order};

fn problem<'a>(frames: &'a [[u32; 2]], still: &'a [Range<usize>], done: &'a [bool]) -> OrderProblem<'a> {
    OrderProblem {
        frames: frames.iter().map(|frame| &frame[..]).collect(),
        swap_seconds: &[20.0; 2],
        still_ranges: still,
        is_shot: done,
        mounted: None,
        options: OrderOptions::default(),
    }
}

/// The indices of the frames, in shooting order.
fn frame_order(problem: &OrderProblem) -> Vec<usize> {
    let (steps, _) = problem.solve();
    steps.iter().map(|step| step.frame.index()).collect()
}

/// The fewest swaps that show all the `remaining` frames, found by trying every order.
fn fewest_swaps(mounted: Option<[u32; 2]>, remaining: &[[u32; 2]]) -> usize {
    let starting_with = |next: usize| {
        let first_swaps = mounted.map_or(0, |mounted| swaps_between(&mounted, &remaining[next]));
        let others = [&remaining[..next], &remaining[next + 1..]].concat();
        first_swaps + fewest_swaps(Some(remaining[next]), &others)
    };
    (0..remaining.len()).map(starting_with).min().unwrap_or(0)
}

fn config() -> Config {
    Config { cases: 100, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn small_cases_match_brute_force(
        frames in vec([0..4_u32, 4..8_u32], 1..8),
        mounted in proptest::option::of([0..4_u32, 4..8_u32]),
    ) {
        let whole_shot = 0..frames.len();
        let done = vec![false; frames.len()];
        let mut problem = problem(&frames, slice::from_ref(&whole_shot), &done);
        problem.mounted = mounted.as_ref().map(|pieces| &pieces[..]);
        let (_, counts) = problem.solve();
        prop_assert_eq!(counts.swaps, fewest_swaps(mounted, &frames));
        prop_assert!(counts.lower_bound <= counts.swaps);
    }

    #[test]
    fn only_unshot_frames_of_still_ranges_move(
        frames in vec([0..3_u32, 3..7_u32], 40),
        done in vec(proptest::bool::weighted(0.2), 40),
    ) {
        let still = [5..15, 20..36];
        let order = frame_order(&problem(&frames, &still, &done));
        let mut sorted = order.clone();
        sorted.sort_unstable();
        prop_assert_eq!(&sorted, &(0..40).filter(|&frame| !done[frame]).collect::<Vec<_>>());
        for (frame, story_frame) in order.iter().zip(&sorted) {
            let share_a_range = still.iter().any(|range| range.contains(frame) && range.contains(story_frame));
            prop_assert!(frame == story_frame || share_a_range);
        }
    }

    #[test]
    fn neighbours_stray_no_farther_than_allowed(frames in vec([0..3_u32, 3..7_u32], 60), limit in 1..20_usize) {
        let whole_shot = 0..60;
        let mut problem = problem(&frames, slice::from_ref(&whole_shot), &[false; 60]);
        problem.options.max_stray = Some(limit);
        let order = frame_order(&problem);
        let step_of = |frame| order.iter().position(|&other| other == frame).unwrap();
        prop_assert!((1..60).all(|frame| step_of(frame).abs_diff(step_of(frame - 1)) <= limit));
    }
}

#[test]
fn the_slow_part_is_swapped_least() {
    let frames = [[0, 2], [1, 2], [0, 3], [1, 3]];
    let whole_shot = 0..4;
    for slow_part in 0..2 {
        let swap_seconds = if slow_part == 0 { [90.0, 5.0] } else { [5.0, 90.0] };
        let mut problem = problem(&frames, slice::from_ref(&whole_shot), &[false; 4]);
        problem.swap_seconds = &swap_seconds;
        let order = frame_order(&problem);
        let slow_swaps = order.windows(2).filter(|pair| frames[pair[0]][slow_part] != frames[pair[1]][slow_part]);
        assert_eq!(slow_swaps.count(), 1);
    }
}

#[test]
fn shots_that_share_pieces_go_together() {
    let order = shot_order(&[[1, 2, 3].into(), [7, 8, 9].into(), [1, 2, 4].into(), [4, 8, 9].into()]);
    assert!(order == [0, 2, 3, 1] || order == [1, 3, 2, 0], "{order:?}");
}

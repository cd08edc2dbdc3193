use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::*;

fn request<'a>(frames: &'a [[u32; 2]], still: &'a [Range<usize>], done: &'a [bool]) -> OrderProblem<'a> {
    OrderProblem {
        frames: frames.iter().map(|frame| &frame[..]).collect(),
        swap_seconds: &[20.0; 2],
        still,
        done,
        mounted: None,
        options: OrderOptions::default(),
    }
}

fn indices(steps: &[Step]) -> Vec<usize> {
    steps.iter().map(|step| step.frame.index()).collect()
}

/// Tries every order of `rest`.
fn fewest(last: Option<[u32; 2]>, rest: &[[u32; 2]]) -> usize {
    let via = |next: usize| {
        last.map_or(0, |last| differences(&last, &rest[next]))
            + fewest(Some(rest[next]), &[&rest[..next], &rest[next + 1..]].concat())
    };
    (0..rest.len()).map(via).min().unwrap_or(0)
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn small_cases_match_brute_force(frames in vec([0..4_u32, 4..8_u32], 1..8), mounted in proptest::option::of([0..4_u32, 4..8_u32])) {
        let (whole, done) = (0..frames.len(), vec![false; frames.len()]);
        let (_, tally) = OrderProblem { mounted: mounted.as_ref().map(|pieces| &pieces[..]), ..request(&frames, std::slice::from_ref(&whole), &done) }.order();
        prop_assert_eq!(tally.swaps, fewest(mounted, &frames));
        prop_assert!(tally.lower_bound <= tally.swaps);
    }

    #[test]
    fn only_unshot_frames_of_still_ranges_move(frames in vec([0..3_u32, 3..7_u32], 40), done in vec(proptest::bool::weighted(0.2), 40)) {
        let still = [5..15, 20..36];
        let order = indices(&request(&frames, &still, &done).order().0);
        let mut sorted = order.clone();
        sorted.sort_unstable();
        prop_assert_eq!(&sorted, &(0..40).filter(|&frame| !done[frame]).collect::<Vec<_>>());
        prop_assert!(order.iter().zip(&sorted).all(|(a, b)| a == b || still.iter().any(|range| range.contains(a) && range.contains(b))));
    }

    #[test]
    fn neighbours_stray_no_farther_than_allowed(frames in vec([0..3_u32, 3..7_u32], 60), limit in 1..20_usize) {
        let options = OrderOptions { max_stray: Some(limit), ..OrderOptions::default() };
        let order = indices(&OrderProblem { options, ..request(&frames, std::slice::from_ref(&(0..60)), &[false; 60]) }.order().0);
        let step = |frame| order.iter().position(|&other| other == frame).unwrap();
        prop_assert!((1..60).all(|frame| step(frame).abs_diff(step(frame - 1)) <= limit));
    }
}

#[test]
fn the_slow_part_is_swapped_least() {
    let frames = [[0, 2], [1, 2], [0, 3], [1, 3]];
    for slow in 0..2 {
        let swap_seconds = if slow == 0 { [90.0, 5.0] } else { [5.0, 90.0] };
        let order = indices(
            &OrderProblem {
                swap_seconds: &swap_seconds,
                ..request(&frames, std::slice::from_ref(&(0..4)), &[false; 4])
            }
            .order()
            .0,
        );
        assert_eq!(order.windows(2).filter(|pair| frames[pair[0]][slow] != frames[pair[1]][slow]).count(), 1);
    }
}

#[test]
fn shots_that_share_pieces_go_together() {
    let order = shot_order(&[[1, 2, 3].into(), [7, 8, 9].into(), [1, 2, 4].into(), [4, 8, 9].into()]);
    assert!(order == [0, 2, 3, 1] || order == [1, 3, 2, 0], "{order:?}");
}

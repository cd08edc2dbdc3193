//! Short cues get a pose, and the rest stay where they are.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{parse, poses, shown};

#[test]
fn a_short_cue_takes_the_nearest_pose_and_moves_nothing_else() {
    for (text, expected) in [
        ("0.0 D\n0.26 A\n0.32 D\n", "D D D A D D"),
        ("0.0 D\n0.26 G\n0.32 C\n", "D D D G C C"),
        ("0.0 D\n0.26 B\n0.32 C\n", "D D D B C C"),
        // A brief rest is not worth a pose.
        ("0.0 D\n0.26 X\n0.32 C\n", "D D D D C C"),
        ("0.0 X\n0.04 B\n0.08 C\n0.16 D\n0.24 E\n0.33 D\n", "X C D E D D"),
        // A closure displaces a cue that has only one pose, and an ordinary cue does not.
        ("0.0 D\n0.08 E\n0.16 C\n0.20 B\n0.24 F\n0.33 D\n", "D E C F D D"),
        ("0.0 D\n0.16 C\n0.20 A\n0.24 F\n0.33 D\n", "D C A F D D"),
        // Two closures need an open mouth between them.
        ("0.0 C\n0.18 A\n0.22 D\n0.26 A\n0.30 C\n", "C C A D A C"),
        // A cue after the last frame is not drawn into it.
        ("0.0 D\n0.50 A\n", "D D D D D D"),
        // Papagayo may put two phonemes on one frame.
        ("MohoSwitch1\n1 AI\n3 MBP\n3 O\n", "AI AI MBP O O O"),
    ] {
        assert_eq!(shown(&parse(text).tracks[0], 6), expected, "{text}");
    }
}

#[test]
fn a_long_hold_keeps_its_mouth_and_the_lost_closure_is_named() {
    let cues = parse("0.0 D\n0.50 A\n0.57 C\n");
    let sampled = cues.tracks[0].sample(&[0.0..1.0, 1.0..1.1]);
    assert_eq!(sampled.mouths, [Some(0), Some(2)]);
    assert!(sampled.loss_note().unwrap().contains("1 closure of the lips (0.50 s)"));
}

#[test]
fn no_closure_of_random_speech_is_lost_on_ones_twos_or_threes() {
    let mut random = ChaCha8Rng::seed_from_u64(16);
    let mut text = String::new();
    let mut seconds = 0.0;
    let mut closure_starts = Vec::new();
    while seconds < 120.0 {
        // Each syllable is a consonant of 40 to 90 ms and a vowel.
        let consonant = ["A", "A", "B", "G", "H"][random.random_range(0..5)];
        let vowel = ["C", "D", "E", "F"][random.random_range(0..4)];
        if consonant == "A" {
            closure_starts.push(seconds);
        }
        let vowel_start = seconds + random.random_range(0.04..0.09);
        text += &format!("{seconds:.2}\t{consonant}\n{vowel_start:.2}\t{vowel}\n");
        seconds += random.random_range(0.25..0.4);
    }
    let cues = parse(&text);
    let track = &cues.tracks[0];
    for pose_seconds in [1.0 / 24.0, 2.0 / 24.0, 3.0 / 24.0] {
        let sampled = track.sample(&poses((121.0 / pose_seconds) as usize, pose_seconds));
        let is_closed = |pose: usize| track.mouths[sampled.mouths[pose].unwrap()].name == "A";
        let closes = |&pose: &usize| is_closed(pose) && (pose == 0 || !is_closed(pose - 1));
        let closing_poses: Vec<usize> = (0..sampled.mouths.len()).filter(closes).collect();
        assert_eq!(closing_poses.len(), closure_starts.len());
        assert!(sampled.lost_closures.is_empty());
        for (&pose, start) in closing_poses.iter().zip(&closure_starts) {
            assert!((pose as f64 * pose_seconds - start).abs() < pose_seconds + 0.1, "{start}");
        }
    }
}

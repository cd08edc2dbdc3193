//! The public interface, used as another program would.

use crate::{Animation, Options, shooting_order, solve};

#[test]
fn the_stated_energy_is_that_of_the_pieces_under_the_weights_and_cuts() {
    let values: Vec<f32> = (0..3 * 90).map(|index| (0.37 * index as f32).sin()).collect();
    let weights = [4.0, 1.0, 0.0];
    let animation = Animation::new(&values, 3).unwrap().with_weights(&weights).unwrap().with_cuts(&[40]).unwrap();
    let library = solve(&animation, &Options::new(5).lambda(3.0).hold(2)).unwrap();

    let mut energy = 0.0;
    for (column, weight) in weights.iter().enumerate() {
        let error = |frame: usize| {
            let piece = library.piece(library.assignment()[frame]).unwrap();
            values[3 * frame + column] - piece[column]
        };
        for frame in 0..90 {
            energy += weight / 2.0 * error(frame).powi(2);
            if frame != 0 && frame != 40 {
                energy += weight * 3.0 / 2.0 * (error(frame) - error(frame - 1)).powi(2);
            }
        }
    }
    assert!((library.energy() / f64::from(energy) - 1.0).abs() < 1e-3, "{} and {energy}", library.energy());
    assert_eq!(library.pieces().len(), 5);
    assert!(library.assignment().chunks(2).all(|pair| pair[0] == pair[1]));
    assert_eq!(library.piece(5), None);
}

#[test]
fn bad_arguments_are_named() {
    let values = [0.0, 1.0, 2.0, 3.0];
    let animation = || Animation::new(&values, 2).unwrap();
    let with_nan = Animation::new(&[0.0, 1.0, f32::NAN], 1).unwrap();
    let failures = [
        (Animation::new(&values, 3).err(), "frames of 3"),
        (Animation::new(&values, 0).err(), "frames of 0"),
        (Animation::new(&[], 2).err(), "0 values"),
        (animation().with_cuts(&[2]).err(), "cut at frame 2"),
        (animation().with_weights(&[1.0]).err(), "frames of 2 values"),
        (animation().with_weights(&[1.0, -1.0]).err(), "index 1"),
        (solve(&animation(), &Options::new(0)).err(), "not 0"),
        (solve(&animation(), &Options::new(1).hold(0)).err(), "at least one frame"),
        (solve(&animation(), &Options::new(1).lambda(f32::NAN)).err(), "lambda"),
        (solve(&animation(), &Options::new(1).swap_penalty(-1.0)).err(), "swap penalty"),
        (solve(&with_nan, &Options::new(1)).err(), "frame 3"),
        (shooting_order(&[&[0, 1], &[0]]).err(), "different numbers"),
    ];
    for (error, cause) in failures {
        let text = error.expect(cause).to_string();
        assert!(text.contains(cause), "{text}");
    }
}

#[test]
fn frames_with_the_same_pieces_are_shot_together() {
    let tops = [0, 1, 0, 1, 0, 1];
    let bottoms = [0, 0, 0, 0, 1, 1];
    let mut order = shooting_order(&[&tops, &bottoms]).unwrap();
    let swaps_of = |pieces: &[usize]| order.windows(2).filter(|pair| pieces[pair[0]] != pieces[pair[1]]).count();
    assert_eq!(swaps_of(&tops) + swaps_of(&bottoms), 3);
    order.sort_unstable();
    assert_eq!(order, [0, 1, 2, 3, 4, 5]);
    assert!(shooting_order(&[]).unwrap().is_empty());
}

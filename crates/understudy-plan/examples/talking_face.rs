//! Finds libraries for the brows and the mouth of a drawn face, and orders its frames for the fewest swaps.
//!
//! Run it with `cargo run -p understudy-plan --example talking_face`.

use std::f32::consts::TAU;

use understudy_plan::{Animation, Error, Library, Options, shooting_order, solve};

const FRAMES: usize = 240;
const FRAMES_PER_SECOND: f32 = 24.0;
/// Each part is a curve through this many points, with x and y for each.
const POINTS: usize = 16;

fn main() -> Result<(), Error> {
    let brows = library_for("brows", brow_point, 4)?;
    let mouth = library_for("mouth", mouth_point, 10)?;

    let assignments = [brows.assignment(), mouth.assignment()];
    let story_order: Vec<usize> = (0..FRAMES).collect();
    let best_order = shooting_order(&assignments)?;
    println!("swaps in story order: {}", count_swaps(&assignments, &story_order));
    println!("swaps in shooting order: {}", count_swaps(&assignments, &best_order));
    Ok(())
}

/// `point` gives the place of a point at a time in seconds, from how far along the curve it is.
fn library_for(name: &str, point: fn(f32, f32) -> [f32; 2], piece_count: usize) -> Result<Library, Error> {
    let mut values = Vec::new();
    for frame in 0..FRAMES {
        for index in 0..POINTS {
            values.extend(point(frame as f32 / FRAMES_PER_SECOND, index as f32 / POINTS as f32));
        }
    }
    let library = solve(&Animation::new(&values, 2 * POINTS)?, &Options::new(piece_count))?;
    println!("{name}: {} pieces for {FRAMES} frames, energy {:.1}", library.pieces().len(), library.energy());
    println!("  the first second: {:?}", &library.assignment()[..FRAMES_PER_SECOND as usize]);
    Ok(library)
}

/// An arch that slowly rises and falls.
fn brow_point(seconds: f32, along: f32) -> [f32; 2] {
    let height = 2.0 + (1.1 * seconds).sin();
    [30.0 * along, height * 4.0 * along * (1.0 - along)]
}

/// An ellipse that opens quickly and widens slowly.
fn mouth_point(seconds: f32, along: f32) -> [f32; 2] {
    let half_width = 9.0 + 2.0 * (2.3 * seconds).cos();
    let half_height = 4.0 * (5.0 * seconds).sin().abs();
    [half_width * (TAU * along).cos(), half_height * (TAU * along).sin()]
}

fn count_swaps(assignments: &[&[usize]], order: &[usize]) -> usize {
    let swaps_of = |pieces: &[usize]| order.windows(2).filter(|pair| pieces[pair[0]] != pieces[pair[1]]).count();
    assignments.iter().copied().map(swaps_of).sum()
}

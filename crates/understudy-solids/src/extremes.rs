//! Picks the few pieces that stand for all that a part can look like.

use understudy_model::{
    Point, flat,
    numeric::vector::{argmin, squared_distance},
};

/// The first piece, and then each time the one that is farthest from those before.
pub fn extremes(mut pieces: Vec<Vec<Point>>, count: usize) -> Vec<Vec<Point>> {
    for kept in 1..count.min(pieces.len()) {
        let nearest = |other: &usize| {
            pieces[..kept]
                .iter()
                .map(|own| squared_distance(flat(own), flat(&pieces[*other])))
                .fold(f32::INFINITY, f32::min)
        };
        let farthest = argmin(kept..pieces.len(), |other| -nearest(other)).unwrap_or(kept);
        pieces.swap(kept, farthest);
    }
    pieces.truncate(count);
    pieces
}

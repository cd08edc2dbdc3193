//! Picks a few pieces that span all that a part can look like, by farthest-point sampling.
//!
//! A piece is the list of its vertices. The distance between two is the sum of their vertices' squared distances.

use understudy_model::{
    Point, as_coordinates,
    numeric::vector::{argmin, squared_distance},
};

/// Up to `count` pieces: the first, and then each time the one that is farthest from all those chosen so far.
pub fn most_different(mut pieces: Vec<Vec<Point>>, count: usize) -> Vec<Vec<Point>> {
    // The chosen pieces are gathered at the front of the list.
    for chosen_count in 1..count.min(pieces.len()) {
        let distance_to_chosen = |candidate: usize| {
            pieces[..chosen_count]
                .iter()
                .map(|chosen| squared_distance(as_coordinates(chosen), as_coordinates(&pieces[candidate])))
                .fold(f32::INFINITY, f32::min)
        };
        if let Some(farthest) = argmin(chosen_count..pieces.len(), |&candidate| -distance_to_chosen(candidate)) {
            pieces.swap(chosen_count, farthest);
        }
    }
    pieces.truncate(count);
    pieces
}

//! The published method, plainly: random labels, then least-squares pieces and best labels in turn,
//! on every vertex. Its labels come from dynamic programming, which is exact and faster than its graph cut.

use nalgebra::{DMatrix, DVector};

/// Multiplies each column's differences from its neighbours by `lambda`, and adds them to it.
fn stiffened(columns: &DMatrix<f32>, lambda: f32) -> DMatrix<f32> {
    let mut sum = columns.clone();
    for frame in 1..columns.ncols() {
        let change = (columns.column(frame) - columns.column(frame - 1)) * lambda;
        sum.column_mut(frame).axpy(1.0, &change, 1.0);
        sum.column_mut(frame - 1).axpy(-1.0, &change, 1.0);
    }
    sum
}

/// `frames` has a column for each frame. Returns the energy of the best of some starts.
pub fn solve(frames: &DMatrix<f32>, count: usize, lambda: f32, starts: usize) -> f64 {
    let mean = frames.column_mean();
    let frames = DMatrix::from_fn(frames.nrows(), frames.ncols(), |row, frame| frames[(row, frame)] - mean[row]);
    let (pull, length) = (stiffened(&frames, lambda), frames.ncols());
    let start = |start: usize| {
        let mut labels: Vec<usize> =
            (0..length).map(|frame| ((frame + start * length) * 2_654_435_761 % 4_294_967_291) % count).collect();
        loop {
            let chosen = DMatrix::from_fn(count, length, |piece, frame| f32::from(labels[frame] == piece));
            let normal = stiffened(&chosen, lambda) * chosen.transpose() + DMatrix::identity(count, count) * 1e-4;
            let pieces = &pull * chosen.transpose() * normal.try_inverse().unwrap();
            let (gram, gains) = (pieces.transpose() * &pieces, pieces.transpose() * &pull);
            let (mut costs, mut back) = (DVector::<f32>::zeros(count), Vec::new());
            for frame in 0..length {
                let jump = |from: usize, to: usize| {
                    costs[from] + lambda / 2.0 * (gram[(from, from)] + gram[(to, to)] - 2.0 * gram[(from, to)])
                };
                let best: Vec<usize> = (0..count)
                    .map(|to| (0..count).min_by(|&a, &b| jump(a, to).total_cmp(&jump(b, to))).unwrap())
                    .collect();
                costs = DVector::from_fn(count, |to, _| jump(best[to], to) + gram[(to, to)] / 2.0 - gains[(to, frame)]);
                costs.add_scalar_mut(-costs.min());
                back.push(best);
            }
            let mut next = vec![costs.imin(); length];
            (1..length).rev().for_each(|frame| next[frame - 1] = back[frame][next[frame]]);
            if next.iter().zip(&labels).filter(|(new, old)| new != old).count() * 500 < length {
                let errors = DMatrix::from_fn(frames.nrows(), length, |row, frame| {
                    frames[(row, frame)] - pieces[(row, next[frame])]
                });
                return errors
                    .iter()
                    .zip(&stiffened(&errors, lambda))
                    .map(|(a, b)| f64::from(a * b) / 2.0)
                    .sum::<f64>();
            }
            labels = next;
        }
    };
    (0..starts).map(start).fold(f64::INFINITY, f64::min)
}

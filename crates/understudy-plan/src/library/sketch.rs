//! Reduces long frames to a few dozen coordinates that keep the distances between them, reading each frame once.
//!
//! Each frame is first hashed into a few thousand sums with random signs. This is a count sketch (Clarkson and
//! Woodruff, 2013). The principal directions of the sketches then come from a sample of the frames, and from further
//! samples of those frames that the directions so far serve worst.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use understudy_model::numeric::{
    Matrix, principal_directions, product, subtract_product,
    vector::{argsort_descending, dot, linspace, simd_dispatch},
};

use super::error::{Result, SolveError};

/// The sums in a sketch. A squared distance has a relative error of about `sqrt(2 / width)`, which is 2%.
const SKETCH_WIDTH: usize = 4096;
/// Segments of a frame are added to the sketch at offsets that are multiples of this, so that the loops vectorise.
const OFFSET_MULTIPLE: usize = 8;

/// The share of the motion's variance that the coordinates may leave out.
const MAX_LEFT_OUT: f32 = 1e-4;
/// Directions fit their own sample better than the other frames, so a sample may leave out only this share of that.
const SAMPLE_MARGIN: f32 = 0.3;
/// These bound the time that is spent on an animation which has no small basis.
const MAX_RANK: usize = 96;
const MAX_PASSES: usize = 4;
/// One pass takes no more directions than this, which leaves room for the frames that its sample missed.
const MAX_RANK_PER_PASS: usize = 2 * MAX_RANK / 3;
/// Frames in the first sample, which is spread evenly over the animation.
const FIRST_SAMPLE: usize = 96;
/// Later samples are spread over this many of the worst frames, because neighbouring frames are alike.
const WORST_POOL: usize = 4 * FIRST_SAMPLE;
const LATER_SAMPLE: usize = FIRST_SAMPLE / 2;

pub struct Reduction {
    /// A row for each frame. Plain distances between rows stand for weighted distances between frames.
    pub coordinates: Matrix,
    /// The share of the motion's variance that the coordinates leave out.
    pub variance_left_out: f32,
}

/// `values` holds one or more frames, one after another. Each is as long as `column_weights`.
pub fn reduce(values: &[f32], column_weights: &[f32]) -> Result<Reduction> {
    let mut sketches = count_sketch(values, column_weights);
    // A mean that is not finite would spoil every frame, and so hide which one is at fault.
    let mean: Vec<f32> = sketches.mean_row().iter().map(|&value| if value.is_finite() { value } else { 0.0 }).collect();
    sketches.add_to_rows(-1.0, &mean);
    let squared_norms: Vec<f32> = sketches.values().par_chunks(sketches.columns()).map(|row| dot(row, row)).collect();
    if let Some(frame) = squared_norms.iter().position(|norm| !norm.is_finite()) {
        return Err(SolveError::NotFinite(frame + 1));
    }
    if sketches.columns() <= MAX_RANK {
        return Ok(Reduction { coordinates: sketches, variance_left_out: 0.0 });
    }
    principal_coordinates(&sketches, squared_norms)
}

/// The centred sketches' coordinates along their principal directions.
fn principal_coordinates(sketches: &Matrix, squared_norms: Vec<f32>) -> Result<Reduction> {
    let total: f32 = squared_norms.iter().sum();
    // For each frame, the squared length that the basis does not yet account for.
    let mut unexplained = squared_norms;
    let mut basis = Matrix::zeros(0, sketches.columns());
    let mut coordinates = Matrix::zeros(sketches.rows(), 0);
    let mut sampled_frames: Vec<usize> = linspace(sketches.rows(), FIRST_SAMPLE).collect();
    for _ in 0..MAX_PASSES {
        if unexplained.iter().sum::<f32>() <= MAX_LEFT_OUT * total || basis.rows() >= MAX_RANK {
            break;
        }
        let mut residuals = sketches.select_rows(sampled_frames.iter().copied());
        subtract_product(&mut residuals, coordinates.select_rows(sampled_frames).view(), basis.view());
        let allowed = SAMPLE_MARGIN * MAX_LEFT_OUT * total * residuals.rows() as f32 / sketches.rows() as f32;
        let room = (MAX_RANK - basis.rows()).min(MAX_RANK_PER_PASS);
        let directions =
            principal_directions(residuals.view(), |spectrum| spectrum.rank_discarding(allowed).min(room))?;

        let new_coordinates = product(sketches.view(), directions.view().transpose());
        let old_rank = basis.rows();
        basis.append(&directions);
        coordinates = coordinates.with_columns(basis.rows());
        for (frame, remaining) in unexplained.iter_mut().enumerate() {
            let added = &new_coordinates[frame];
            coordinates[frame][old_rank..].copy_from_slice(added);
            *remaining = (*remaining - dot(added, added)).max(0.0);
        }

        let worst_first = argsort_descending(&unexplained);
        let pool = worst_first.len().min(WORST_POOL);
        sampled_frames = linspace(pool, LATER_SAMPLE).map(|place| worst_first[place]).collect();
    }
    let variance_left_out = unexplained.iter().sum::<f32>() / total.max(f32::MIN_POSITIVE);
    Ok(Reduction { coordinates, variance_left_out })
}

/// A row of sums for each frame. The first frame is subtracted from every frame, which keeps the sums precise.
fn count_sketch(values: &[f32], column_weights: &[f32]) -> Matrix {
    let columns = column_weights.len();
    let origin = &values[..columns];
    let width = SKETCH_WIDTH.min(columns);
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let signed_root = |weight: &f32| if random.random() { weight.sqrt() } else { -weight.sqrt() };
    let factors: Vec<f32> = column_weights.iter().map(signed_root).collect();
    // A frame is cut into segments as wide as the sketch. Each is added at a random offset and wraps round, so that
    // the values of one axis or region do not all fall on the same sums.
    let random_offset = |_| random.random_range(0..width.div_ceil(OFFSET_MULTIPLE)) * OFFSET_MULTIPLE;
    let offsets: Vec<usize> = (0..columns.div_ceil(width)).map(random_offset).collect();

    let mut sketches = Matrix::zeros(values.len() / columns, width);
    sketches.values_mut().par_chunks_mut(width).zip(values.par_chunks(columns)).for_each(|(sums, frame)| {
        simd_dispatch(
            #[inline(always)]
            || {
                for (segment, &offset) in offsets.iter().enumerate() {
                    let start = segment * width;
                    let end = (start + width).min(columns);
                    let (wrapped_sums, straight_sums) = sums.split_at_mut(offset);
                    let wrap = (start + straight_sums.len()).min(end);
                    add_differences(straight_sums, &frame[start..wrap], &origin[start..wrap], &factors[start..wrap]);
                    add_differences(wrapped_sums, &frame[wrap..end], &origin[wrap..end], &factors[wrap..end]);
                }
            },
        );
    });
    sketches
}

/// `sums += factors · (values − origin)`, element by element, for as many as there are values.
#[inline(always)]
fn add_differences(sums: &mut [f32], values: &[f32], origin: &[f32], factors: &[f32]) {
    for ((sum, value), (origin, factor)) in sums.iter_mut().zip(values).zip(origin.iter().zip(factors)) {
        *sum += factor * (value - origin);
    }
}

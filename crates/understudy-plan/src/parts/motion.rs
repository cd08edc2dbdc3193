//! Measures how each vertex of a head moves over a film, which is all the frames being planned for.
//!
//! Frames are given as coordinates in a shape basis. Principal component analysis of those coordinates gives the
//! *modes* of the motion. The rig's blend shapes are mixed in with a small weight, so that seams also keep clear of
//! skin that only later shots will move. A displacement is stored as a row `x y z x y z …` over all the vertices, in
//! millimetres from the average frame.

use anyhow::Result;
use understudy_model::{
    Rig, ShapeSpace, as_points,
    numeric::{
        Matrix, SymmetricEigen, product,
        vector::{argmin, dot, linspace},
    },
};

/// No more modes than this are kept, since choosing a seam takes time in proportion to the square of their number.
const MAX_MODES: usize = 20;
/// A mode with less than this share of the strongest mode's variance is lost in single-precision rounding.
const MIN_RELATIVE_VARIANCE: f32 = 1e-6;
/// An extreme pose is kept for this many of the strongest modes. They are meant to include an open jaw and shut eyes.
const MAX_EXTREME_POSES: usize = 6;
/// A vertex's peak motion is looked for in each mode's most extreme frame, and in this many evenly spaced frames.
/// Looking in every frame would mean computing the whole animation.
const EVENLY_SPACED_FRAMES: usize = 24;
/// A vertex's peak motion is taken to be at least this many times its RMS motion. The RMS includes the rig's shapes,
/// so this allows for shapes that the film does not use.
const MIN_PEAK_TO_RMS: f32 = 2.0;
/// A vertex whose peak motion is below this counts as still, so that it may be printed once, with the core.
const STILL_MM: f32 = 0.3;
/// Each of the rig's shapes counts as if it varied through the film with this standard deviation, as a share of its
/// full strength. It is small so that the film's own motion dominates.
const RIG_SHAPE_WEIGHT: f32 = 0.04;

/// Statistics of a head's motion. Each `Vec` has an entry for every vertex.
pub struct Motion {
    /// The principal displacements, strongest first, each scaled to one standard deviation.
    pub modes: Matrix,
    /// The root mean square (RMS) of each vertex's distance from its average position, allowing for the rig's shapes.
    pub rms_mm: Vec<f32>,
    /// An estimate of each vertex's greatest distance from its average position, allowing for the rig's shapes.
    pub peak_mm: Vec<f32>,
    /// The same estimate from the film's frames alone.
    pub film_peak_mm: Vec<f32>,
    /// For each of the first few modes, the displacement of the frame that goes farthest along it, either way.
    pub extreme_poses: Matrix,
}

impl Motion {
    /// Measures the motion of `frames`, each row of which holds one frame's coordinates in `space`.
    pub fn measure(space: &ShapeSpace, frames: &Matrix, rig: &Rig) -> Result<Self> {
        let vertex_count = space.origin.len() / 3;
        let mut centred_frames = frames.clone();
        centred_frames.add_to_rows(-1.0, &frames.mean_row());

        let directions = principal_directions(&centred_frames, rig)?;
        let modes = product(directions.view(), space.basis.view());
        let rms_mm = rms_distances(&modes, vertex_count);

        let probe_frames = select_probe_frames(&centred_frames, &directions);
        let probe_displacements = product(probe_frames.view(), space.basis.view());
        let film_peak_mm = peak_distances(&probe_displacements, vertex_count);
        let peak_mm = film_peak_mm.iter().zip(&rms_mm).map(|(peak, rms)| peak.max(MIN_PEAK_TO_RMS * rms)).collect();
        let extreme_poses = probe_displacements.select_rows(0..modes.rows().min(MAX_EXTREME_POSES));
        Ok(Self { modes, rms_mm, peak_mm, film_peak_mm, extreme_poses })
    }

    /// Whether all these vertices move so little that they may be printed once, with the core.
    pub fn is_still(&self, vertices: &[usize]) -> bool {
        vertices.iter().all(|&vertex| self.peak_mm[vertex] < STILL_MM)
    }
}

/// The principal components of the frames and the rig's shapes, as rows of coordinates one standard deviation long.
fn principal_directions(centred_frames: &Matrix, rig: &Rig) -> Result<Matrix> {
    let frame_count = centred_frames.rows() as f32;
    let mut samples = centred_frames.clone();
    // The square root cancels the division by the number of frames below, so the rig counts alike in any film.
    let scale = RIG_SHAPE_WEIGHT * frame_count.sqrt();
    for (_, full_shape) in rig.shapes.iter().filter_map(|shape| shape.stops.last()) {
        // A shape may list fewer coordinates than a frame has. The rest are zero.
        let coordinate = |column: usize| scale * full_shape.get(column).unwrap_or(&0.0);
        let sample: Vec<f32> = (0..centred_frames.columns()).map(coordinate).collect();
        samples.push_row(&sample);
    }
    let mut covariance = SymmetricEigen::of_gram_matrix(samples.view().transpose())?;
    for eigenvalue in &mut covariance.values {
        *eigenvalue /= frame_count;
    }
    let mode_count = covariance.rank_above(MIN_RELATIVE_VARIANCE).min(MAX_MODES);
    // The square root of an eigenvalue is the standard deviation along its eigenvector.
    Ok(covariance.scaled_vectors(mode_count, 0.5))
}

/// The frames in which peaks are looked for: first the most extreme along each direction, then evenly spaced ones.
fn select_probe_frames(centred_frames: &Matrix, directions: &Matrix) -> Matrix {
    let frame_count = centred_frames.rows();
    let most_extreme_along =
        |direction: &[f32]| argmin(0..frame_count, |&frame| -dot(&centred_frames[frame], direction).abs());
    let extreme_frames = directions.iter().filter_map(most_extreme_along);
    centred_frames.select_rows(extreme_frames.chain(linspace(frame_count, EVENLY_SPACED_FRAMES)))
}

/// Each vertex's RMS motion. The modes are uncorrelated, so their squares add.
fn rms_distances(modes: &Matrix, vertex_count: usize) -> Vec<f32> {
    let mut variances = vec![0.0_f32; vertex_count];
    for mode in modes.iter() {
        for (variance, offset) in variances.iter_mut().zip(as_points(mode)) {
            *variance += offset.norm_squared();
        }
    }
    variances.into_iter().map(f32::sqrt).collect()
}

/// The farthest that any of the displacements moves each vertex.
fn peak_distances(displacements: &Matrix, vertex_count: usize) -> Vec<f32> {
    let mut peaks = vec![0.0_f32; vertex_count];
    for displacement in displacements.iter() {
        for (peak, offset) in peaks.iter_mut().zip(as_points(displacement)) {
            *peak = peak.max(offset.norm());
        }
    }
    peaks
}

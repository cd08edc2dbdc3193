//! How each vertex moves over a film.

use understudy_model::{
    Rig, ShapeSpace,
    numeric::{
        Matrix, Spectrum, product,
        vector::{argmin, dot, linspace},
    },
    points,
};

const MAX_MODES: usize = 20;
/// Enough extreme frames to open the jaw, spread and purse the lips, and shut the eyes.
const MAX_EXTREMES: usize = 6;
const STILL_MM: f32 = 0.3;
/// How strongly each of the rig's shapes is assumed to be used, so that seams suit later shots too.
const RIG_WEIGHT: f32 = 0.04;

pub struct Motion {
    /// The main displacements, each as large as its standard deviation.
    pub modes: Matrix,
    /// Each vertex's root mean square distance from its average place.
    pub typical_mm: Vec<f32>,
    /// Its greatest distance, among the extreme frames and a spread of the others.
    pub reach_mm: Vec<f32>,
    /// The same in the film alone, with no allowance for shapes of the rig that later shots may use.
    pub acted_mm: Vec<f32>,
    /// Displacements from the average place: for each of the first few modes, that of the frame that has most of it.
    pub extremes: Matrix,
}

impl Motion {
    /// Whether some vertices move so little that they may go with the core.
    pub fn is_still(&self, vertices: &[usize]) -> bool {
        vertices.iter().all(|&vertex| self.reach_mm[vertex] < STILL_MM)
    }

    pub fn of(space: &ShapeSpace, frames: &Matrix, rig: &Rig) -> Self {
        let mut centred = frames.clone();
        centred.shift(-1.0, &frames.mean());
        let mut samples = centred.clone();
        let scale = RIG_WEIGHT * (frames.rows() as f32).sqrt();
        for (_, stop) in rig.shapes.iter().filter_map(|shape| shape.stops.last()) {
            samples.push(&(0..frames.columns()).map(|c| scale * stop.get(c).unwrap_or(&0.0)).collect::<Vec<_>>());
        }
        let mut spectrum = Spectrum::of_rows(samples.view().transpose());
        spectrum.values.iter_mut().for_each(|value| *value /= frames.rows() as f32);
        let directions = spectrum.scaled_vectors(spectrum.rank_above(1e-6).min(MAX_MODES), 0.5);
        let modes = product(directions.view(), space.basis.view());

        let extreme = |direction: &[f32]| argmin(0..centred.rows(), |&frame| -dot(&centred[frame], direction).abs());
        let chosen = centred.select(directions.iter().filter_map(extreme).chain(linspace(centred.rows(), 24)));
        let vertices = space.origin.len() / 3;
        let (mut squares, mut reach_mm) = (vec![0.0; vertices], vec![0.0_f32; vertices]);
        for mode in modes.iter() {
            squares.iter_mut().zip(points(mode)).for_each(|(sum, offset)| *sum += offset.norm_squared());
        }
        let displacements = product(chosen.view(), space.basis.view());
        for frame in displacements.iter() {
            reach_mm.iter_mut().zip(points(frame)).for_each(|(most, offset)| *most = most.max(offset.norm()));
        }
        let typical_mm: Vec<f32> = squares.into_iter().map(f32::sqrt).collect();
        let acted_mm = reach_mm.clone();
        reach_mm.iter_mut().zip(&typical_mm).for_each(|(reach, typical)| *reach = reach.max(2.0 * typical));
        let extremes = displacements.select(0..modes.rows().min(MAX_EXTREMES));
        Self { modes, typical_mm, reach_mm, acted_mm, extremes }
    }
}

//! Estimates the rigid motion of the head in a baked animation, which has vertex positions and no skeleton.
//!
//! Each frame is fitted to the face at rest by weighted Procrustes analysis (the Kabsch algorithm), on a subset of the
//! vertices called probes. The weights are found by iteratively reweighted least squares with the Geman-McClure
//! function, so that the skull decides the fit and the jaw and lips do not. Positions are in millimetres.

use nalgebra::{Isometry3, Matrix3, Point3, Vector3};
use rayon::prelude::*;
use understudy_model::{Bounds, Point, numeric::vector::linspace};

use crate::transforms::nearest_rotation;

/// Bounds the time of a fit on a dense mesh.
const MAX_PROBES: usize = 3000;
/// A vertex that moves less than this is as still as a file's rounding allows.
const STILL_MM: f64 = 0.003;
/// If this share of the probes stays in place, the head does not move, and a fit could only add error.
const STILL_PROBE_SHARE: f64 = 0.1;
/// Rounds of fitting and reweighting. With too few, moving skin keeps some weight and drags the fit.
const REWEIGHTING_ROUNDS: usize = 25;
/// The share of the probes that is assumed to be rigid. The residual at this quantile sets the scale of the weights.
const RIGID_PROBE_SHARE: f64 = 0.15;

struct Probe {
    vertex: usize,
    rest: Point3<f64>,
    weight: f64,
}

/// Weighted probes, from which the head's pose in any frame can be found.
pub struct RigidFit {
    probes: Vec<Probe>,
}

impl RigidFit {
    /// The vertices that serve as probes, spread evenly through the mesh's numbering.
    pub fn probe_vertices(vertex_count: usize) -> impl Iterator<Item = usize> + Clone {
        linspace(vertex_count, MAX_PROBES)
    }

    /// Finds the probes' weights from some frames, each of which holds the positions of the probes only.
    ///
    /// `None` if the head does not move, which is when [`STILL_PROBE_SHARE`] of the probes stay near where they rest.
    /// Near means a root mean square distance below [`STILL_MM`], or below the share `ignored_drift` of the head's
    /// size.
    pub fn learn(rest: &[Point], frames: &[Vec<Point>], ignored_drift: f64) -> Option<Self> {
        let probe = |vertex: usize| Probe { vertex, rest: rest[vertex].cast().into(), weight: 1.0 };
        let mut fit = Self { probes: Self::probe_vertices(rest.len()).map(probe).collect() };

        let squared_motions = fit.mean_squared_residuals(frames, |_| Isometry3::identity());
        let size_mm = f64::from(Bounds::of(rest.iter().copied()).size().max());
        if quantile(&squared_motions, STILL_PROBE_SHARE).sqrt() < STILL_MM.max(ignored_drift * size_mm) {
            return None;
        }
        for _ in 0..REWEIGHTING_ROUNDS {
            let residuals = fit.mean_squared_residuals(frames, |frame| fit.solve(|probe_index, _| frame[probe_index]));
            let scale = quantile(&residuals, RIGID_PROBE_SHARE) + STILL_MM * STILL_MM;
            for (probe, residual) in fit.probes.iter_mut().zip(residuals) {
                probe.weight = (scale / (scale + residual)).powi(2);
            }
        }
        Some(fit)
    }

    /// The motion that takes the head at rest to where it is in a frame. `positions` holds every vertex.
    pub fn pose(&self, positions: &[Point]) -> Isometry3<f64> {
        self.solve(|_, vertex| positions[vertex])
    }

    /// Each probe's squared distance from where the head's pose would put it, averaged over the frames.
    fn mean_squared_residuals(
        &self,
        frames: &[Vec<Point>],
        pose_of: impl Fn(&[Point]) -> Isometry3<f64> + Sync,
    ) -> Vec<f64> {
        let poses: Vec<_> = frames.par_iter().map(|frame| pose_of(frame)).collect();
        let mean_for_probe = |(index, probe): (usize, &Probe)| {
            let posed_frames = frames.iter().zip(&poses);
            let residuals = posed_frames.map(|(frame, pose)| (pose * probe.rest).coords - frame[index].cast());
            residuals.map(|residual| residual.norm_squared()).sum::<f64>() / frames.len() as f64
        };
        self.probes.par_iter().enumerate().map(mean_for_probe).collect()
    }

    /// The weighted Kabsch algorithm. `position_of` is given a probe's index among the probes, and its vertex.
    fn solve(&self, position_of: impl Fn(usize, usize) -> Point) -> Isometry3<f64> {
        let mut total_weight = 0.0;
        let mut rest_sum = Vector3::zeros();
        let mut posed_sum = Vector3::zeros();
        let mut outer_products = Matrix3::zeros();
        for (index, &Probe { vertex, rest, weight }) in self.probes.iter().enumerate() {
            let posed = position_of(index, vertex).cast::<f64>();
            total_weight += weight;
            rest_sum += weight * rest.coords;
            posed_sum += weight * posed;
            outer_products += weight * posed * rest.coords.transpose();
        }
        let cross_covariance = outer_products - posed_sum * rest_sum.transpose() / total_weight;
        let rotation = nearest_rotation(cross_covariance);
        let translation = (posed_sum - rotation * rest_sum) / total_weight;
        Isometry3::from_parts(translation.into(), rotation)
    }
}

/// The value below which `share` of the values lie. `values` must not be empty, and `share` must be less than 1.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut values = values.to_vec();
    let rank = (share * values.len() as f64) as usize;
    let (_, value, _) = values.select_nth_unstable_by(rank, f64::total_cmp);
    *value
}

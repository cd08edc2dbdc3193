//! The head's motion in a baked animation: a Procrustes fit, reweighted toward the stillest vertices.

use nalgebra::{Isometry3, Matrix3, Point3, Vector3};
use rayon::prelude::*;
use understudy_model::{Bounds, Point, Transform, numeric::vector::linspace};

use super::{deform::nearest_rotation, place};

/// Vertices that the fit looks at.
const PROBES: usize = 3000;
/// A vertex that moves less than this is as still as a file's rounding allows.
const STILL_MM: f64 = 0.003;

pub struct RigidFit {
    /// Vertices with their places at rest and their weights.
    probes: Vec<(usize, Point3<f64>, f64)>,
}

impl RigidFit {
    /// Scanned shapes each shift the whole head by a hair. This much is no motion that an animator could follow.
    pub const DRIFT: f64 = 0.003;

    pub fn probes(vertex_count: usize) -> impl Iterator<Item = usize> + Clone {
        linspace(vertex_count, PROBES)
    }

    /// `frames` are a sample of the animation, at the [`probes`](Self::probes) only. `None` if the
    /// head stays within `drift` of where it rests, as a share of its size.
    pub fn learn(rest: &[Point], frames: &[Vec<Point>], drift: f64) -> Option<Self> {
        let probes = Self::probes(rest.len()).map(|vertex| (vertex, rest[vertex].cast().into(), 1.0));
        let mut fit = Self { probes: probes.collect() };
        let unmoved = fit.misfits(frames, |_| Isometry3::identity());
        // With a tenth of it in place, a fit could only add error.
        if quantile(&unmoved, 0.1).sqrt()
            < STILL_MM.max(drift * f64::from(Bounds::of(rest.iter().copied()).size().max()))
        {
            return None;
        }
        for _ in 0..25 {
            let misfits = fit.misfits(frames, |frame| fit.solve(|probe, _| frame[probe]));
            let floor = quantile(&misfits, 0.15) + STILL_MM * STILL_MM;
            fit.probes.iter_mut().zip(misfits).for_each(|(probe, misfit)| probe.2 = (floor / (floor + misfit)).powi(2));
        }
        Some(fit)
    }

    /// Takes the head at rest to where it is in `frame`.
    pub fn pose(&self, frame: &[Point]) -> Isometry3<f64> {
        self.solve(|_, vertex| frame[vertex])
    }

    /// Each probe's mean squared distance from where the head's pose would put it.
    fn misfits(&self, frames: &[Vec<Point>], pose: impl Fn(&[Point]) -> Isometry3<f64> + Sync) -> Vec<f64> {
        let poses: Vec<_> = frames.par_iter().map(|frame| pose(frame)).collect();
        let misfit = |(probe, &(_, rest, _)): (usize, &(usize, Point3<f64>, f64))| {
            let squares = frames
                .iter()
                .zip(&poses)
                .map(|(frame, pose)| ((pose * rest).coords - frame[probe].cast()).norm_squared());
            squares.sum::<f64>() / frames.len() as f64
        };
        self.probes.par_iter().enumerate().map(misfit).collect()
    }

    fn solve(&self, position: impl Fn(usize, usize) -> Point) -> Isometry3<f64> {
        let (mut total, mut from, mut to, mut products) = (0.0, Vector3::zeros(), Vector3::zeros(), Matrix3::zeros());
        for (probe, &(vertex, rest, weight)) in self.probes.iter().enumerate() {
            let now = position(probe, vertex).cast::<f64>();
            total += weight;
            from += weight * rest.coords;
            to += weight * now;
            products += weight * now * rest.coords.transpose();
        }
        let rotation = nearest_rotation(products - to * from.transpose() / total);
        Isometry3::from_parts(((to - rotation * from) / total).into(), rotation)
    }
}

fn quantile(values: &[f64], share: f64) -> f64 {
    *values.to_vec().select_nth_unstable_by((share * values.len() as f64) as usize, f64::total_cmp).1
}

/// The transform that takes another export's `rest` onto the character's `origin`, whatever its
/// units, axes and place; `None` if no such transform makes it the same face.
pub fn realign(head_from_source: Transform, rest: &[Point], origin: &[Point]) -> Option<Transform> {
    let radius = |points: &[Point]| {
        let centre = points.iter().map(|point| point.cast::<f64>()).sum::<Vector3<f64>>() / points.len() as f64;
        (points.iter().map(|point| (point.cast() - centre).norm_squared()).sum::<f64>() / points.len() as f64).sqrt()
    };
    // An expression changes a head's size by a few per cent; other units change it by a known factor.
    let ratio = radius(origin) / radius(&place(&head_from_source, rest));
    let units = (-4..=4).flat_map(|power| [1.0, 2.54, 1.0 / 2.54].map(|factor| factor * 10_f64.powi(power)));
    let scale = units.into_iter().find(|unit| (ratio / unit - 1.0).abs() < 0.08).unwrap_or(ratio);
    let scaled = Transform::new_scaling(scale) * head_from_source;
    let placed = place(&scaled, rest);
    let fit = RigidFit::learn(origin, &[RigidFit::probes(origin.len()).map(|vertex| placed[vertex]).collect()], 0.0);
    let aligned = fit.map_or(scaled, |fit| fit.pose(&placed).inverse().to_homogeneous() * scaled);
    let misfits: Vec<f64> = place(&aligned, rest).iter().zip(origin).map(|(a, b)| f64::from((a - b).norm())).collect();
    (quantile(&misfits, 0.5) < 0.05 * f64::from(Bounds::of(origin.iter().copied()).size().max())).then_some(aligned)
}

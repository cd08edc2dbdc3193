//! A map of how deep the material runs, without a break, from each point of a mask's flat back or the core's flat face.
//! Points are an X to the right and a Y upward on that plane, and all lengths are in millimetres.

use understudy_model::PlanePoint;

use crate::grid::Grid;

/// An area is probed at points this far apart, which is about the step of the coarsest body's grid.
const PROBE_STEP_MM: f32 = 0.6;

#[derive(Clone)]
pub struct ThicknessMap {
    /// The map has one value for each node of this grid's first layer.
    grid: Grid,
    values: Vec<f32>,
}

impl ThicknessMap {
    pub fn new(grid: Grid, values: Vec<f32>) -> Self {
        Self { grid, values }
    }

    /// The thickness at the nearest node, which is zero off the face.
    pub fn at(&self, point: PlanePoint) -> f32 {
        self.grid.nearest_node(point.push(self.grid.origin.z)).map_or(0.0, |index| self.values[index])
    }

    /// Replaces each thickness on the face with a function of its point and its old value.
    pub fn update(&mut self, new_thickness: impl Fn(PlanePoint, f32) -> f32) {
        for (index, value) in self.values.iter_mut().enumerate().filter(|(_, value)| **value > 0.0) {
            *value = new_thickness(self.grid.position(index).xy(), *value);
        }
    }

    /// The points of a square lattice that lie on the face. The lattice is symmetric about X = `middle_x`.
    pub fn lattice(&self, spacing_mm: f32, middle_x: f32) -> Vec<PlanePoint> {
        let low = self.grid.origin.xy();
        let high = self.grid.far_corner().xy();
        let steps = |from: f32, to: f32| (from / spacing_mm).ceil() as i32..=(to / spacing_mm) as i32;
        let row = |y: i32| {
            steps(low.x - middle_x, high.x - middle_x)
                .map(move |x| PlanePoint::new(middle_x + x as f32 * spacing_mm, y as f32 * spacing_mm))
        };
        steps(low.y, high.y).flat_map(row).filter(|&point| self.at(point) > 0.0).collect()
    }

    /// The thicknesses over a disc, in rings from its rim inward.
    pub fn over_disc(&self, centre: PlanePoint, radius: f32) -> impl Iterator<Item = f32> {
        let rings = (radius / PROBE_STEP_MM).ceil() as usize;
        (0..=rings).rev().flat_map(move |ring| {
            // With six more points on each ring, they are about as far apart as the rings are.
            let count = (6 * ring).max(1);
            (0..count).map(move |index| {
                let (sin, cos) = (std::f32::consts::TAU * index as f32 / count as f32).sin_cos();
                self.at(centre + PlanePoint::new(cos, sin) * radius * ring as f32 / rings.max(1) as f32)
            })
        })
    }

    /// The thicknesses over a rectangle, which reaches `half_size` each way from its centre.
    pub fn over_rectangle(&self, centre: PlanePoint, half_size: PlanePoint) -> impl Iterator<Item = f32> {
        let steps = half_size.map(|mm| (mm / PROBE_STEP_MM).ceil().max(1.0));
        let along = |steps: f32| (-steps as i32..=steps as i32).map(move |step| step as f32 / steps);
        along(steps.y).flat_map(move |y| {
            along(steps.x).map(move |x| self.at(centre + half_size.component_mul(&PlanePoint::new(x, y))))
        })
    }
}

/// The mean of some points, or the origin if there are none.
pub fn centroid(points: &[PlanePoint]) -> PlanePoint {
    points.iter().sum::<PlanePoint>() / points.len().max(1) as f32
}

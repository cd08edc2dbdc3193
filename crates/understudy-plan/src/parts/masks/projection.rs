//! Expresses *samples*, which are points on a head, in the coordinates of a back plane, and finds those that overhang
//! it.
//!
//! The back plane is the plane that the masks' flat backs lie on. *Plane space* has X across it, Y up along it, and Z
//! out of it in the direction in which the masks come off. So dropping Z projects a point onto the plane.

use understudy_model::{BackPlane, Point};

use super::{grid::Grid, samples::Sample};

/// A sample, with its position and normal in plane space.
#[derive(Clone, Copy)]
pub struct Projected<'a> {
    pub sample: &'a Sample,
    pub position: Point,
    pub normal: Point,
}

pub fn project<'a>(samples: impl Iterator<Item = &'a Sample>, plane: BackPlane) -> Vec<Projected<'a>> {
    let rotation = plane.head_from_plane().rotation.inverse().to_rotation_matrix();
    let offset = Point::z() * plane.depth_mm;
    let to_plane_space = |sample: &'a Sample| Projected {
        sample,
        position: rotation * sample.position - offset,
        normal: rotation * sample.normal,
    };
    samples.map(to_plane_space).collect()
}

/// Tells the surface that rests on the plane from that which has air between it and the plane, as a chin does in front
/// of a throat.
pub struct Overhangs {
    grid: Grid,
    /// In each cell, the least Z of an outer surface that is in front of the plane and faces it; infinite if none does.
    overhang_starts_z: Vec<f32>,
}

impl Overhangs {
    /// Only the samples whose Z is above `min_z` count as in front of the plane.
    pub fn new(samples: &[Projected], grid: Grid, min_z: f32) -> Self {
        let mut overhang_starts_z = vec![f32::INFINITY; grid.cell_count()];
        for Projected { sample, position, normal } in samples {
            if sample.is_outside && normal.z < 0.0 && position.z > min_z {
                let start_z = &mut overhang_starts_z[grid.index_at(position.xy())];
                *start_z = start_z.min(position.z);
            }
        }
        Self { grid, overhang_starts_z }
    }

    /// Whether a sample is on the back of an overhang or anywhere in front of that.
    pub fn contains(&self, projected: &Projected) -> bool {
        projected.position.z >= self.overhang_starts_z[self.grid.index_at(projected.position.xy())]
    }
}

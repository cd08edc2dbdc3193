//! A head's samples as they are seen along the pull.

use understudy_model::{BackPlane, Point};

use super::{cost_map::Cells, samples::Sample};

/// A sample in plane space.
#[derive(Clone, Copy)]
pub struct Projected<'a> {
    pub sample: &'a Sample,
    pub position: Point,
    pub normal: Point,
}

pub fn project<'a>(samples: impl Iterator<Item = &'a Sample>, plane: BackPlane) -> Vec<Projected<'a>> {
    let turn = plane.head_from_plane().rotation.inverse().to_rotation_matrix();
    let shift = Point::z() * plane.depth_mm;
    samples
        .map(|sample| Projected { sample, position: turn * sample.position - shift, normal: turn * sample.normal })
        .collect()
}

/// Tells the surface that rests on the plane from that which hangs in front of it, as a chin does before a throat.
pub struct Overhangs {
    cells: Cells,
    /// In each cell, the Z of the first outer surface in front of the plane that faces the plane.
    undersides: Vec<f32>,
}

impl Overhangs {
    /// The plane lies at `plane_z`.
    pub fn new(samples: &[Projected], cells: Cells, plane_z: f32) -> Self {
        let mut undersides = vec![f32::INFINITY; cells.len()];
        for own in samples.iter().filter(|own| own.sample.is_outside && own.normal.z < 0.0 && own.position.z > plane_z)
        {
            let underside = &mut undersides[cells.index(own.position.xy())];
            *underside = underside.min(own.position.z);
        }
        Self { cells, undersides }
    }

    pub fn overhangs(&self, own: &Projected) -> bool {
        own.position.z >= self.undersides[self.cells.index(own.position.xy())]
    }
}

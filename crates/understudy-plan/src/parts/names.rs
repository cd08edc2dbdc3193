//! Orders the parts from the top down and names them for where they lie.

use understudy_model::{Point, numeric::vector::argsort_descending};

/// A part with this share of its area on one side is named for that side: the character's own.
const SIDED: f32 = 0.85;

/// A small piece of skin, and the region that it lies in.
pub struct Patch {
    pub region: usize,
    pub area: f32,
    pub centre: Point,
}

pub struct Naming {
    /// The part that each region becomes.
    pub region_parts: Vec<u8>,
    /// Each part's name.
    pub names: Vec<String>,
}

/// Patches whose region is not below `count` are ignored. `middle_x` is the plane of symmetry.
pub fn name_parts(patches: impl Iterator<Item = Patch>, count: usize, middle_x: f32) -> Naming {
    let mut areas = vec![1e-9; count];
    let mut heights = vec![0.0; count];
    let mut left_areas = vec![0.0; count];
    for Patch { region, area, centre } in patches.filter(|patch| patch.region < count) {
        areas[region] += area;
        heights[region] += area * centre.y;
        left_areas[region] += area * f32::from(centre.x > middle_x);
    }
    for (height, area) in heights.iter_mut().zip(&areas) {
        *height /= area;
    }
    let order = argsort_descending(&heights);
    let highest = heights[order[0]];
    let lowest = heights[order[count - 1]];
    let mut naming = Naming { region_parts: vec![0; count], names: Vec::new() };
    for (part, &region) in order.iter().enumerate() {
        let level = match (heights[region] - lowest) / (highest - lowest) {
            _ if count == 1 => "face",
            _ if count == 2 => ["top", "bottom"][part],
            along if along > 0.75 => "top",
            along if along > 0.25 => "middle",
            _ => "bottom",
        };
        let side = match left_areas[region] / areas[region] {
            share if count > 2 && share > SIDED => "-left",
            share if count > 2 && share < 1.0 - SIDED => "-right",
            _ => "",
        };
        let numbered = (2..).map(|number| format!("{level}{side}-{number}"));
        let unused = [format!("{level}{side}")].into_iter().chain(numbered).find(|name| !naming.names.contains(name));
        naming.names.extend(unused);
        naming.region_parts[region] = part as u8;
    }
    naming
}

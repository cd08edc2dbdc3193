//! Finds which edges of an object the artist made hard, from the normals in its file.
//!
//! An edge is hard if the triangles on its two sides have different normals at one of its ends. Files repeat a vertex
//! for each normal that it has, so edges are matched by the positions of their ends and not by their indices.

use understudy_model::{HardSides, Point, SceneObject};

/// Normals are the same unless they differ by more than this. It is well above the error of 8-bit normals, and a crease
/// that is gentler would not show.
const MAX_SMOOTH_DEGREES: f32 = 8.0;

/// One side of one triangle, with its two ends in a fixed order.
struct Side {
    /// The bits of each end's coordinates.
    ends: [[u32; 3]; 2],
    normals: [Point; 2],
    triangle: usize,
    /// Which of the triangle's three sides it is.
    index: usize,
}

/// The hard sides of each of the object's triangles. The list is empty if its file does not tell.
pub fn find_hard_sides(object: &SceneObject) -> Vec<HardSides> {
    let triangle_count = object.mesh.triangles.len();
    if object.is_subdivision_cage {
        return vec![HardSides::CAGE; triangle_count];
    }
    if object.corner_normals.len() != triangle_count {
        return Vec::new();
    }
    let mut sides = list_sides(object);
    sides.sort_unstable_by_key(|side| side.ends);

    let mut is_hard = vec![[false; 3]; triangle_count];
    for edge in sides.chunk_by(|a, b| a.ends == b.ends) {
        // Where more than two triangles meet, as on a sheet with two faces, a side is smooth if it matches any other.
        // Only neighbours in the list are compared, so that a damaged mesh cannot make this slow.
        for (place, side) in edge.iter().enumerate() {
            let nearby = place.saturating_sub(3)..edge.len().min(place + 4);
            let has_match = nearby.filter(|&other| other != place).any(|other| side.is_smooth_with(&edge[other]));
            is_hard[side.triangle][side.index] = edge.len() > 1 && !has_match;
        }
    }
    let has_normals = |normals: &[Point; 3]| normals.iter().all(|normal| normal.norm_squared().is_normal());
    let to_hard_sides =
        |(is_hard, normals)| if has_normals(normals) { HardSides::new(is_hard) } else { HardSides::UNKNOWN };
    is_hard.into_iter().zip(&object.corner_normals).map(to_hard_sides).collect()
}

fn list_sides(object: &SceneObject) -> Vec<Side> {
    // Adding zero turns a negative zero into a positive one, so that the two have the same bits.
    let bits_of = |vertex: u32| object.positions[vertex as usize].map(|value| (value + 0.0).to_bits()).into();
    let mut sides = Vec::with_capacity(3 * object.mesh.triangles.len());
    for (triangle, (vertices, normals)) in object.mesh.triangles.iter().zip(&object.corner_normals).enumerate() {
        for index in 0..3 {
            let mut corners = [index, (index + 1) % 3];
            corners.sort_by_key(|&corner| -> [u32; 3] { bits_of(vertices[corner]) });
            let ends = corners.map(|corner| bits_of(vertices[corner]));
            sides.push(Side { ends, normals: corners.map(|corner| normals[corner]), triangle, index });
        }
    }
    sides
}

impl Side {
    fn is_smooth_with(&self, other: &Self) -> bool {
        self.normals.iter().zip(&other.normals).all(|(a, b)| a.angle(b) <= MAX_SMOOTH_DEGREES.to_radians())
    }
}

#[cfg(test)]
mod tests {
    use understudy_model::{Material, Mesh};

    use super::*;

    /// Two triangles that are folded along the Y axis, each with its own copies of the vertices there.
    fn fold(corner_normals: Vec<[Point; 3]>) -> SceneObject {
        let positions = vec![Point::zeros(), Point::y(), -Point::x(), Point::y(), -Point::zeros(), -Point::z()];
        let mesh = Mesh::with_one_material(6, vec![[0, 1, 2], [3, 4, 5]], Material::new("", Material::RESIN));
        SceneObject { positions, mesh, corner_normals, ..SceneObject::default() }
    }

    #[test]
    fn an_edge_is_hard_where_its_normals_differ() {
        let flat = fold(vec![[Point::z(); 3], [Point::x(); 3]]);
        assert_eq!(find_hard_sides(&flat), [HardSides::new([true, false, false]); 2]);

        let between = Point::new(1.0, 0.0, 1.0);
        let smooth = fold(vec![[between, between, Point::z()], [2.0 * between, between, Point::x()]]);
        assert_eq!(find_hard_sides(&smooth), [HardSides::new([false; 3]); 2]);
    }

    #[test]
    fn nothing_is_known_without_normals() {
        assert_eq!(find_hard_sides(&fold(Vec::new())), []);
        assert_eq!(find_hard_sides(&fold(vec![[Point::zeros(); 3]; 2])), [HardSides::UNKNOWN; 2]);
    }
}

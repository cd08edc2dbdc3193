//! A head's mesh in its average frame, with its components turned to face outward and holes such as the neck's closed.
//!
//! A hole is closed by a *cap* of new triangles, so that the head has an inside and an outside. Holes that face
//! forward, as eyes and mouths do, stay open. Caps are appended, so the character's own vertices and triangles keep
//! their indices. This surface is only measured; it is not the mesh that gets cut.

use understudy_model::{Bounds, Hole, Point, Triangle, facing_outward, holes_to_close, numeric::Graph};

use crate::parts::{
    geometry::{has_marked_corner, triangle_edges},
    head::Head,
    loose::Role,
};

/// A loose component with this share of the skin's area may form some of the head's outside, as a separate neck does,
/// so its holes are closed too.
const MIN_STRUCTURAL_AREA_SHARE: f32 = 0.03;

pub struct Surface {
    /// The character's vertices, then those of the caps.
    pub positions: Vec<Point>,
    /// The character's triangles, then those of the caps.
    pub triangles: Vec<Triangle>,
    /// The index of each triangle's connected component. A cap belongs to the component whose hole it closes.
    pub component_of_triangle: Vec<usize>,
    /// How many of the triangles are the character's own.
    pub character_triangle_count: usize,
    /// The holes that were capped.
    pub holes: Vec<Hole>,
    /// Joins the vertices along the triangles' edges. It is for flood fills, so its links have no lengths.
    pub vertex_graph: Graph,
    /// The bounds of the skin, without loose components such as hair.
    pub skin_bounds: Bounds,
}

impl Surface {
    pub fn of(head: &Head) -> Self {
        let components = &head.components;
        let mut positions = head.positions.clone();
        let mut triangles = facing_outward(&head.mesh.triangles, &positions);
        let mut component_of_triangle: Vec<usize> =
            components.component_of_triangle.iter().map(|&component| component as usize).collect();
        let character_triangle_count = triangles.len();

        let is_structural = |component: usize| {
            matches!(components.roles[component], Role::Skin | Role::Attached)
                && components.all[component].area_mm2 >= MIN_STRUCTURAL_AREA_SHARE * components.skin().area_mm2
        };
        let structural_indices: Vec<usize> =
            (0..character_triangle_count).filter(|&index| is_structural(component_of_triangle[index])).collect();
        let structural_triangles: Vec<Triangle> = structural_indices.iter().map(|&index| triangles[index]).collect();
        let mut holes = holes_to_close(&structural_triangles, &positions);
        for hole in &mut holes {
            // The hole names a triangle on its rim by its index among the structural ones only.
            hole.triangle = structural_indices[hole.triangle];
            triangles.extend(hole.add_lid(&mut positions));
            component_of_triangle.resize(triangles.len(), component_of_triangle[hole.triangle]);
        }

        let edges = triangles.iter().copied().flat_map(triangle_edges);
        let vertex_graph = Graph::new(positions.len(), edges.map(|[from, to]| (from, to, 0.0)));
        let skin_bounds = components.skin().bounds(&positions);
        Self { positions, triangles, component_of_triangle, character_triangle_count, holes, vertex_graph, skin_bounds }
    }

    /// The longest side of the skin's bounding box.
    pub fn head_size_mm(&self) -> f32 {
        self.skin_bounds.size().max()
    }

    /// The unit in which the lengths of seams are priced. It is the skin's width, or half the head's size if that is
    /// more, so that seams on a very narrow head are not overpriced.
    pub fn head_width_mm(&self) -> f32 {
        self.skin_bounds.size().x.max(self.head_size_mm() / 2.0)
    }

    /// Whether a triangle was added to close a hole.
    pub fn is_cap(&self, triangle: usize) -> bool {
        triangle >= self.character_triangle_count
    }

    /// Whether any corner of a triangle is marked. `is_marked` has an entry for each vertex.
    pub fn has_marked_corner(&self, triangle: usize, is_marked: &[bool]) -> bool {
        has_marked_corner(self.triangles[triangle], is_marked)
    }
}

//! The head as one outward-facing surface, closed at the neck, before anything is cut.

use understudy_model::{Bounds, Hole, Point, Triangle, facing_outward, holes_to_close, numeric::Graph};

use crate::parts::{Head, loose::Role};

/// A loose component with this share of the skin's area may be part of the head's outside, as a separate neck is.
const MIN_STRUCTURAL_SHARE: f32 = 0.03;

pub struct Surface {
    /// The character's vertices in its average frame, then those of the lids.
    pub positions: Vec<Point>,
    /// The character's triangles, in their own order, then those of the lids.
    pub triangles: Vec<Triangle>,
    /// Each triangle's component. A lid has that of its hole.
    pub components: Vec<usize>,
    pub first_lid: usize,
    pub holes: Vec<Hole>,
    /// Joins the vertices along the triangles' edges.
    pub graph: Graph,
    /// The bounds of the skin alone.
    pub bounds: Bounds,
}

impl Surface {
    pub fn of(head: &Head) -> Self {
        let loose = &head.components;
        let skin = &loose.all[loose.skin];
        let mut positions = head.positions.clone();
        let mut triangles = facing_outward(&head.mesh.triangles, &positions);
        let mut components: Vec<usize> = loose.of_triangle.iter().map(|&component| component as usize).collect();
        let first_lid = triangles.len();

        let is_structural = |component: usize| {
            matches!(loose.roles[component], Role::Skin | Role::Carried)
                && loose.all[component].area >= MIN_STRUCTURAL_SHARE * skin.area
        };
        let structural: Vec<usize> = (0..first_lid).filter(|&triangle| is_structural(components[triangle])).collect();
        let outside: Vec<Triangle> = structural.iter().map(|&triangle| triangles[triangle]).collect();
        let mut holes = holes_to_close(&outside, &positions);
        for hole in &mut holes {
            hole.triangle = structural[hole.triangle];
            triangles.extend(hole.add_lid(&mut positions));
            components.resize(triangles.len(), components[hole.triangle]);
        }
        let edges = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let graph = Graph::new(positions.len(), edges.map(|[from, to]| (from as usize, to as usize, 0.0)));
        Self { bounds: skin.bounds(&positions), positions, triangles, components, first_lid, holes, graph }
    }

    /// The skin's largest dimension.
    pub fn size_mm(&self) -> f32 {
        self.bounds.size().max()
    }

    /// Whether any corner of a triangle is among the marked vertices.
    pub fn touches(&self, triangle: usize, marked: &[bool]) -> bool {
        self.triangles[triangle].iter().any(|&vertex| marked[vertex as usize])
    }
}

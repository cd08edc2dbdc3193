//! Finds the connected components of a head's mesh, with the measures by which they are classified.
//!
//! A component is a set of triangles that are joined through their edges. Components have no names of their own, so
//! they go by the names of their materials, which may have the form `mesh/material`.

use std::collections::BTreeSet;

use understudy_model::{
    Bounds, Edges, Mesh, Point, Triangle, area_normal, label_components, numeric::vector::max_or_zero,
};

use super::hints::Hint;
use crate::parts::motion::Motion;

/// The square of a strip's perimeter is more than this many times its area. A rectangle reaches that when it is a
/// little over ten times as long as it is wide.
const MIN_STRIP_SLENDERNESS: f32 = 50.0;
/// A strip is narrower than this share of the head's size, which is about the length of a lash.
const MAX_STRIP_WIDTH: f32 = 0.02;

/// One connected component. Its area and boundary are measured in the rest pose.
#[derive(Clone, Default)]
pub struct Component {
    pub triangles: Vec<Triangle>,
    /// The indices of its vertices in the whole mesh, in ascending order.
    pub vertices: Vec<usize>,
    pub area_mm2: f32,
    /// The total length of its boundary edges. It is zero for a closed surface.
    pub boundary_mm: f32,
    /// The name of its first material that has one. Hints are taken from this.
    pub name: String,
    /// The names of all its triangles' materials.
    pub materials: BTreeSet<String>,
}

/// Returns the components, and for each triangle the index of its component. `rest` holds the vertices at rest.
pub fn find_components(mesh: &Mesh, rest: &[Point]) -> (Vec<Component>, Vec<u32>) {
    let edges = Edges::of(&mesh.triangles);
    let (component_of_triangle, count) = label_components(&edges, |_, _| true);
    let mut found = vec![Component::default(); count];
    for (index, &triangle) in mesh.triangles.iter().enumerate() {
        let component = &mut found[component_of_triangle[index] as usize];
        component.triangles.push(triangle);
        component.vertices.extend(triangle.map(|vertex| vertex as usize));
        component.area_mm2 += area_normal(rest, triangle).norm();
        let material = &mesh.material(index).name;
        if !component.materials.contains(material) {
            component.materials.insert(material.clone());
        }
        if component.name.is_empty() {
            component.name.clone_from(material);
        }
    }
    for ([from, to], triangle) in edges.boundary() {
        found[component_of_triangle[triangle] as usize].boundary_mm += (rest[from] - rest[to]).norm();
    }
    for component in &mut found {
        component.vertices.sort_unstable();
        component.vertices.dedup();
    }
    (found, component_of_triangle)
}

impl Component {
    /// The names that a user's pattern may match. A material `Head/Teeth` gives `Head`, `Teeth` and `Head/Teeth`.
    pub fn matchable_names(&self) -> Vec<&str> {
        self.materials.iter().flat_map(|name| name.split('/').chain([name.as_str()])).collect()
    }

    pub fn name_suggests(&self, hint: Hint) -> bool {
        hint.appears_in(&self.name)
    }

    /// Picks the positions of its own vertices from those of the whole mesh.
    pub fn points<'a>(&'a self, positions: &'a [Point]) -> impl Iterator<Item = Point> + Clone + 'a {
        self.vertices.iter().map(|&vertex| positions[vertex])
    }

    pub fn bounds(&self, positions: &[Point]) -> Bounds {
        Bounds::of(self.points(positions))
    }

    /// The root mean square motion of the vertex that moves most.
    pub fn max_rms_motion_mm(&self, motion: &Motion) -> f32 {
        max_or_zero(self.vertices.iter().map(|&vertex| motion.rms_mm[vertex]))
    }

    /// Whether it is long, narrow and open along its length, as a row of lashes is.
    pub fn is_narrow_strip(&self, head_size_mm: f32) -> bool {
        let is_slender = self.boundary_mm * self.boundary_mm > MIN_STRIP_SLENDERNESS * self.area_mm2;
        // A long strip's width is about twice its area divided by its perimeter.
        let is_narrow = 2.0 * self.area_mm2 < MAX_STRIP_WIDTH * head_size_mm * self.boundary_mm;
        is_slender && is_narrow
    }
}

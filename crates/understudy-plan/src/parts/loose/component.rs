//! A head's connected components, each with the measures that it is judged by.

use std::collections::BTreeSet;

use understudy_model::{Bounds, Edges, Mesh, Point, Triangle, area_normal, components, numeric::vector::max_or_zero};

use super::hints::Hint;
use crate::parts::Motion;

/// A strip's open edge, squared, is more than this many times its area: it is over ten times as long as wide.
const MIN_STRIP_SLENDERNESS: f32 = 50.0;
/// A strip is narrower than this share of the head's size, which is about the length of a lash.
const MAX_STRIP_WIDTH: f32 = 0.02;

#[derive(Clone, Default)]
pub struct Component {
    pub triangles: Vec<Triangle>,
    /// In ascending order.
    pub vertices: Vec<usize>,
    pub area: f32,
    /// The length of its open edges.
    pub boundary_mm: f32,
    /// Its first material, from which hints are taken.
    pub name: String,
    /// A component whose triangles have several materials answers to each.
    pub materials: BTreeSet<String>,
}

/// Returns the components, and the one that each triangle is in.
pub fn find_components(mesh: &Mesh, rest: &[Point]) -> (Vec<Component>, Vec<u32>) {
    let edges = Edges::of(&mesh.triangles);
    let (of_triangle, count) = components(&edges, |_, _| true);
    let mut found = vec![Component::default(); count];
    for (index, (&triangle, &number)) in mesh.triangles.iter().zip(&of_triangle).enumerate() {
        let component = &mut found[number as usize];
        component.triangles.push(triangle);
        component.vertices.extend(triangle.map(|vertex| vertex as usize));
        component.area += area_normal(rest, triangle).norm();
        let material = &mesh.material(index).name;
        if !component.materials.contains(material) {
            component.materials.insert(material.clone());
        }
        if component.name.is_empty() {
            component.name.clone_from(material);
        }
    }
    for ([from, to], triangle) in edges.open() {
        found[of_triangle[triangle] as usize].boundary_mm += (rest[from] - rest[to]).norm();
    }
    for component in &mut found {
        component.vertices.sort_unstable();
        component.vertices.dedup();
    }
    (found, of_triangle)
}

impl Component {
    /// What a user's pattern may match: each material's whole name, and its mesh's and its own part of that.
    pub fn names(&self) -> Vec<&str> {
        self.materials.iter().flat_map(|name| name.split('/').chain([name.as_str()])).collect()
    }

    pub fn suggests(&self, hint: Hint) -> bool {
        hint.is_in(&self.name)
    }

    pub fn points<'a>(&'a self, positions: &'a [Point]) -> impl Iterator<Item = Point> + Clone + 'a {
        self.vertices.iter().map(|&vertex| positions[vertex])
    }

    pub fn bounds(&self, positions: &[Point]) -> Bounds {
        Bounds::of(self.points(positions))
    }

    /// The typical motion of its liveliest vertex.
    pub fn motion_mm(&self, motion: &Motion) -> f32 {
        max_or_zero(self.vertices.iter().map(|&vertex| motion.typical_mm[vertex]))
    }

    /// Long, narrow and open along its length, as a row of lashes is.
    pub fn is_strip(&self, head_size_mm: f32) -> bool {
        let is_slender = self.boundary_mm * self.boundary_mm > MIN_STRIP_SLENDERNESS * self.area;
        is_slender && 2.0 * self.area < MAX_STRIP_WIDTH * head_size_mm * self.boundary_mm
    }
}

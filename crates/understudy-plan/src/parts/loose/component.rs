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
/// The square of an open sheet's perimeter is at least this many times its area. That of a disc is 12.6 times, and that
/// of a hemisphere, which bounds a volume, 6.3 times.
const MIN_SHEET_OPENNESS: f32 = 8.0;
/// A surface that is thinner than this on average is a sheet even if it is closed. It was modelled with two sides.
const MAX_SHEET_THICKNESS_MM: f32 = 0.05;
/// So is an open surface that is this many times as wide as it seems thick. Its two sides were welded only in places.
const MIN_OPEN_SHEET_THINNESS: f32 = 20.0;
/// A flat surface's vector area is at least this share of its area. A cap of a sphere has that up to 37 degrees.
const MIN_FLATNESS: f32 = 0.9;
/// A component is mostly still if this share of its vertices is, as hair is whose fringe follows the brow.
const MIN_STILL_SHARE: f32 = 0.75;

/// One connected component. Its area and boundary are measured in the rest pose.
#[derive(Clone, Default)]
pub struct Component {
    pub triangles: Vec<Triangle>,
    /// The index of each of those triangles in the whole mesh.
    pub triangle_indices: Vec<usize>,
    /// The indices of its vertices in the whole mesh, in ascending order.
    pub vertices: Vec<usize>,
    pub area_mm2: f32,
    /// The sum of its triangles' vector areas.
    pub area_normal: Point,
    /// The volume that it encloses with the centre of its bounds. It is negative if the component is inside out.
    pub volume_mm3: f32,
    /// The total length of its boundary edges. It is zero for a closed surface.
    pub boundary_mm: f32,
    /// Whether it shares an edge with another component.
    pub is_welded: bool,
    /// The name of its first material that has one. Hints are taken from this.
    pub name: String,
    /// The names of all its triangles' materials.
    pub materials: BTreeSet<String>,
}

/// Returns the components, and for each triangle the index of its component. `rest` holds the vertices at rest.
/// Two triangles that share one of the mesh's `edges` are joined if `are_joined` accepts their indices.
pub fn find_components(
    mesh: &Mesh,
    edges: &Edges,
    rest: &[Point],
    are_joined: impl Fn(usize, usize) -> bool,
) -> (Vec<Component>, Vec<u32>) {
    let (component_of_triangle, count) = label_components(edges, are_joined);
    let mut found = vec![Component::default(); count];
    for (index, &triangle) in mesh.triangles.iter().enumerate() {
        let component = &mut found[component_of_triangle[index] as usize];
        component.triangles.push(triangle);
        component.triangle_indices.push(index);
        component.vertices.extend(triangle.map(|vertex| vertex as usize));
        component.area_mm2 += area_normal(rest, triangle).norm();
        component.area_normal += area_normal(rest, triangle);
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
    for ([from, to], triangles) in edges.shared() {
        let [first, second] = triangles.map(|triangle| component_of_triangle[triangle] as usize);
        if first != second {
            for index in [first, second] {
                found[index].boundary_mm += (rest[from] - rest[to]).norm();
                found[index].is_welded = true;
            }
        }
    }
    for component in &mut found {
        component.vertices.sort_unstable();
        component.vertices.dedup();
        let centre = component.bounds(rest).centre();
        let cone_volume =
            |&triangle: &Triangle| (rest[triangle[0] as usize] - centre).dot(&area_normal(rest, triangle)) / 3.0;
        component.volume_mm3 = component.triangles.iter().map(cone_volume).sum();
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

    /// Whether it is open, and is named as lashes or as a film over an eye.
    pub fn is_named_as_film(&self) -> bool {
        self.boundary_mm > 0.0 && (self.name_suggests(Hint::Film) || self.name_suggests(Hint::Lashes))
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

    pub fn is_mostly_still(&self, motion: &Motion) -> bool {
        let still_count = self.vertices.iter().filter(|&&vertex| motion.is_still(&[vertex])).count();
        still_count as f32 >= MIN_STILL_SHARE * self.vertices.len() as f32
    }

    /// Its mean thickness, which is exact for a slab. It is zero for an open sheet.
    pub fn thickness_mm(&self) -> f32 {
        let is_open_sheet = self.boundary_mm * self.boundary_mm >= MIN_SHEET_OPENNESS * self.area_mm2;
        if is_open_sheet { 0.0 } else { 2.0 * self.volume_mm3.abs() / self.area_mm2 }
    }

    /// Whether it bounds no volume.
    pub fn is_sheet(&self) -> bool {
        let is_thin = self.area_mm2.sqrt() >= MIN_OPEN_SHEET_THINNESS * self.thickness_mm();
        self.thickness_mm() < MAX_SHEET_THICKNESS_MM || (self.boundary_mm > 0.0 && is_thin)
    }

    /// Whether nearly all of it faces one way.
    pub fn is_flat(&self) -> bool {
        self.area_normal.norm() >= MIN_FLATNESS * self.area_mm2
    }

    /// Whether it is long, narrow and open along its length, as a row of lashes is.
    pub fn is_narrow_strip(&self, head_size_mm: f32) -> bool {
        let is_slender = self.boundary_mm * self.boundary_mm > MIN_STRIP_SLENDERNESS * self.area_mm2;
        // A long strip's width is about twice its area divided by its perimeter.
        let is_narrow = 2.0 * self.area_mm2 < MAX_STRIP_WIDTH * head_size_mm * self.boundary_mm;
        is_slender && is_narrow
    }
}

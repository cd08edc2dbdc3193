//! A watertight triangle mesh in millimetres, checked when it is made.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, ensure};
use manifold_rust::{manifold::Manifold, types::MeshGL};
use meshopt::{SimplifyOptions, VertexDataAdapter};
use nalgebra::{Isometry3, Point3};
use understudy_model::{
    Bounds, Colour, Material, Mesh, Point, Triangle, area_normal, as_coordinates, as_points,
    numeric::{KdTree, UnionFind},
};

/// Vertices are snapped to a lattice this fine, at most one to a node. It is far below what a printer resolves, and
/// coarse enough that later rounding, as in a file, cannot merge two vertices.
const LATTICE_NODES_PER_MM: f32 = 1024.0;
/// Simplification is given up after this many tries that each pinch the surface somewhere.
const MAX_SIMPLIFY_TRIES: usize = 5;
/// Vertices within this distance of a pinch are locked for the next try, so that the same collapse cannot recur.
const PINCH_LOCK_RADIUS_MM: f32 = 0.7;

/// One connected body, in which every edge joins two triangles that run along it in opposite directions.
/// No two vertices coincide, so the same holds for a reader that joins triangles by position.
#[derive(Clone, Debug)]
pub struct Solid {
    vertices: Vec<Point>,
    triangles: Vec<Triangle>,
}

impl Solid {
    /// Keeps the connected component that encloses the most volume, and fails unless that is watertight.
    pub fn new(vertices: &[Point], triangles: &[Triangle]) -> Result<Self> {
        // A mesh with no triangles gets an empty component, whose volume of zero fails the check.
        let largest = components_by_volume(vertices, triangles).into_iter().next().unwrap_or_default();
        let is_closed = largest.volume_mm3 > 0.0 && non_manifold_vertices(&largest.triangles).is_empty();
        ensure!(is_closed, "its surface does not close");
        Ok(Self::snapped_to_lattice(vertices, largest.triangles))
    }

    /// Keeps the vertices that the triangles use, in order of first use, each on a lattice node of its own.
    fn snapped_to_lattice(old_vertices: &[Point], mut triangles: Vec<Triangle>) -> Self {
        const UNNUMBERED: u32 = u32::MAX;
        let mut new_indices = vec![UNNUMBERED; old_vertices.len()];
        let mut vertices = Vec::new();
        let mut taken_nodes = HashSet::new();
        for corner in triangles.as_flattened_mut() {
            let old_index = *corner as usize;
            if new_indices[old_index] == UNNUMBERED {
                let mut node = old_vertices[old_index].map(|mm| (mm * LATTICE_NODES_PER_MM).round() as i32);
                while !taken_nodes.insert(node) {
                    node.x += 1;
                }
                new_indices[old_index] = vertices.len() as u32;
                vertices.push(node.map(|steps| steps as f32 / LATTICE_NODES_PER_MM));
            }
            *corner = new_indices[old_index];
        }
        Self { vertices, triangles }
    }

    /// Takes the result of mesh booleans. Like [`Solid::new`] it keeps the largest component, so sealed voids vanish.
    pub fn from_manifold(manifold: &Manifold) -> Result<Self> {
        const WITHOUT_NORMALS: i32 = -1;
        let mesh = manifold.get_mesh_gl(WITHOUT_NORMALS);
        let (triangles, _) = mesh.tri_verts.as_chunks();
        Self::new(as_points(&mesh.vert_properties), triangles)
    }

    /// The same mesh in the form that the Manifold library's booleans and ray casts take.
    pub fn to_manifold(&self) -> Manifold {
        Manifold::from_mesh_gl(&MeshGL {
            num_prop: 3,
            vert_properties: as_coordinates(&self.vertices).to_vec(),
            tri_verts: self.triangles.as_flattened().to_vec(),
            ..MeshGL::default()
        })
    }

    pub fn vertices(&self) -> &[Point] {
        &self.vertices
    }

    pub fn triangles(&self) -> &[Triangle] {
        &self.triangles
    }

    pub fn volume_ml(&self) -> f64 {
        signed_volume_mm3(&self.vertices, &self.triangles) / 1000.0
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.vertices.iter().copied())
    }

    /// A copy that has been through a rigid motion.
    pub fn transformed(&self, motion: Isometry3<f32>) -> Self {
        Self {
            vertices: self.vertices.iter().map(|&vertex| (motion * Point3::from(vertex)).coords).collect(),
            triangles: self.triangles.clone(),
        }
    }

    /// The same shape with fewer triangles, by edge collapses whose estimated error is within `tolerance_mm`.
    ///
    /// A collapse can pinch the surface into a non-manifold edge. It is then tried again with the vertices around the
    /// pinch locked. Simplifying only saves space, so if no try succeeds the solid is returned as it is.
    pub fn simplified(self, tolerance_mm: f32) -> Self {
        const AS_FEW_AS_POSSIBLE: usize = 0;
        let Ok(positions) = VertexDataAdapter::new(bytemuck::cast_slice(&self.vertices), size_of::<Point>(), 0) else {
            return self;
        };
        let mut is_locked = vec![false; self.vertices.len()];
        for _ in 0..MAX_SIMPLIFY_TRIES {
            let indices = meshopt::simplify_with_locks(
                self.triangles.as_flattened(),
                &positions,
                &is_locked,
                AS_FEW_AS_POSSIBLE,
                tolerance_mm,
                SimplifyOptions::ErrorAbsolute,
                None,
            );
            let (triangles, _) = indices.as_chunks();
            let pinched = non_manifold_vertices(triangles);
            if pinched.is_empty() {
                return Self::new(&self.vertices, triangles).unwrap_or(self);
            }
            let pinches = KdTree::new(pinched.iter().map(|&vertex| self.vertices[vertex as usize]).enumerate());
            for (is_locked, &vertex) in is_locked.iter_mut().zip(&self.vertices) {
                pinches.within(vertex, PINCH_LOCK_RADIUS_MM, |_, _| *is_locked = true);
            }
        }
        self
    }

    /// A mesh and its positions, for drawing. Each triangle gets vertices of its own, so that edges look as sharp as
    /// they print.
    pub fn flat_shaded(&self, colour: Colour) -> (Mesh, Vec<Point>) {
        let positions: Vec<Point> =
            self.triangles.as_flattened().iter().map(|&vertex| self.vertices[vertex as usize]).collect();
        let triangles =
            (0..self.triangles.len() as u32).map(|index| [0, 1, 2].map(|corner| 3 * index + corner)).collect();
        (Mesh::with_one_material(positions.len(), triangles, Material::new("", colour)), positions)
    }
}

/// A set of triangles that are connected through shared vertices.
#[derive(Default)]
pub struct Component {
    /// The volume that it encloses. This is negative for the surface of a void, which faces inward.
    pub volume_mm3: f64,
    pub triangles: Vec<Triangle>,
}

/// The connected components of a mesh, in order of falling volume.
pub fn components_by_volume(vertices: &[Point], triangles: &[Triangle]) -> Vec<Component> {
    let mut connected = UnionFind::new(vertices.len());
    for &[a, b, c] in triangles {
        connected.union(a as usize, b as usize);
        connected.union(a as usize, c as usize);
    }
    let mut groups: HashMap<usize, Vec<Triangle>> = HashMap::new();
    for &triangle in triangles {
        groups.entry(connected.find(triangle[0] as usize)).or_default().push(triangle);
    }
    let mut components: Vec<Component> = groups
        .into_values()
        .map(|triangles| Component { volume_mm3: signed_volume_mm3(vertices, &triangles), triangles })
        .collect();
    // The first triangle breaks ties, so that the order does not depend on the hash map's.
    components.sort_by(|a, b| b.volume_mm3.total_cmp(&a.volume_mm3).then(a.triangles[0].cmp(&b.triangles[0])));
    components
}

/// The volume that a closed surface encloses, by the divergence theorem.
fn signed_volume_mm3(vertices: &[Point], triangles: &[Triangle]) -> f64 {
    let flux = |&triangle: &Triangle| f64::from(area_normal(vertices, triangle).dot(&vertices[triangle[0] as usize]));
    triangles.iter().map(flux).sum::<f64>() / 3.0
}

/// The ends of every edge that is not used exactly once in each direction.
fn non_manifold_vertices(triangles: &[Triangle]) -> Vec<u32> {
    // Each half-edge is packed into one number, which sorts quickly. From the top bit down, it holds the lower vertex,
    // the higher vertex, and one bit for the direction.
    const LOWER_SHIFT: u32 = 33;
    const HIGHER_SHIFT: u32 = 1;
    let pack = |[from, to]: [u32; 2]| {
        u64::from(from.min(to)) << LOWER_SHIFT | u64::from(from.max(to)) << HIGHER_SHIFT | u64::from(from < to)
    };
    let mut half_edges: Vec<u64> = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).map(pack).collect();
    half_edges.sort_unstable();
    half_edges
        .chunk_by(|a, b| a >> HIGHER_SHIFT == b >> HIGHER_SHIFT)
        .filter(|uses| !matches!(uses, [first, second] if first != second))
        .flat_map(|uses| [(uses[0] >> LOWER_SHIFT) as u32, (uses[0] >> HIGHER_SHIFT) as u32])
        .collect()
}

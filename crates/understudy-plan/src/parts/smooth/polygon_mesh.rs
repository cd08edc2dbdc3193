//! A mesh of triangles and quadrilaterals with creases, which is what subdivision works on.
//!
//! A *crease* is an edge that stays sharp. A *corner* is a vertex that stays where it is. A *component* is a set of
//! polygons that are joined through their edges.

use std::collections::HashSet;

use understudy_model::{Colour, Mesh, Point, Uv};

/// An edge as its two vertices, the lower-numbered first.
pub type Edge = [u32; 2];

#[inline]
pub fn edge_between(a: u32, b: u32) -> Edge {
    [a.min(b), a.max(b)]
}

/// A vertex as one polygon uses it.
#[derive(Clone, Copy, Default)]
pub struct PolygonVertex {
    pub index: u32,
    pub uv: Uv,
}

#[derive(Clone, Copy)]
pub struct Polygon {
    /// They run anticlockwise. A triangle does not use the last.
    vertices: [PolygonVertex; 4],
    vertex_count: usize,
    pub material: u32,
    pub component: u32,
}

impl Polygon {
    /// Makes a polygon of three or four vertices. A quadrilateral is drawn with a diagonal from its first vertex.
    pub fn new(vertices: &[PolygonVertex], material: u32, component: u32) -> Self {
        let padded = std::array::from_fn(|place| vertices.get(place).copied().unwrap_or_default());
        Self { vertices: padded, vertex_count: vertices.len(), material, component }
    }

    #[inline]
    pub fn vertices(&self) -> &[PolygonVertex] {
        &self.vertices[..self.vertex_count]
    }

    #[inline]
    pub fn is_quad(&self) -> bool {
        self.vertex_count == 4
    }

    /// Makes a quadrilateral's shorter diagonal the one along which it is drawn.
    pub fn choose_shorter_diagonal(&mut self, positions: &[Point]) {
        let [a, b, c, d] = self.vertices.map(|vertex| positions[vertex.index as usize]);
        if self.is_quad() && (b - d).norm() < (a - c).norm() {
            self.vertices.rotate_left(1);
        }
    }

    pub fn triangles(&self) -> impl Iterator<Item = [PolygonVertex; 3]> {
        (2..self.vertex_count).map(|last| [self.vertices[0], self.vertices[last - 1], self.vertices[last]])
    }
}

pub struct PolygonMesh {
    pub polygons: Vec<Polygon>,
    pub creases: HashSet<Edge>,
    /// For each vertex, whether it is a corner.
    pub is_corner: Vec<bool>,
    pub vertex_colours: Vec<Colour>,
}

impl PolygonMesh {
    pub fn vertex_count(&self) -> usize {
        self.vertex_colours.len()
    }

    /// Splits the polygons into triangles. `original` is the mesh that they came from, which has their materials.
    pub fn to_mesh(&self, original: &Mesh) -> Mesh {
        let mut mesh = Mesh {
            materials: original.materials.clone(),
            vertex_colours: self.vertex_colours.clone(),
            ..Mesh::default()
        };
        for polygon in &self.polygons {
            for triangle in polygon.triangles() {
                mesh.triangles.push(triangle.map(|vertex| vertex.index));
                mesh.triangle_materials.push(polygon.material);
                if !original.corner_uvs.is_empty() {
                    mesh.corner_uvs.push(triangle.map(|vertex| vertex.uv));
                }
            }
        }
        mesh
    }
}

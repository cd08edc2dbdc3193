//! What stays the same about a mesh in every frame: its triangles, materials and colours.
//!
//! A [`Mesh`] holds no positions. Those change from frame to frame, and are passed beside it.

use serde::{Deserialize, Serialize};

use crate::{colour::Colour, geometry::Triangle};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub name: String,
    pub colour: Colour,
    /// Whether it is mostly transparent, like a cornea or a film of tears.
    #[serde(rename = "sheer")]
    pub is_transparent: bool,
}

impl Material {
    /// The colour of bare resin, which is given to a surface that has no colour of its own.
    pub const RESIN: Colour = [206, 198, 190];

    /// An opaque material.
    pub fn new(name: &str, colour: Colour) -> Self {
        Self { name: name.to_owned(), colour, is_transparent: false }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub triangles: Vec<Triangle>,
    /// For each triangle, an index into `materials`.
    pub triangle_materials: Vec<u32>,
    pub materials: Vec<Material>,
    /// For each vertex, a colour that multiplies its material's. It is white where the source file gives none.
    pub vertex_colours: Vec<Colour>,
}

impl Mesh {
    /// The vertex colour that leaves a material's colour as it is.
    pub const WHITE: Colour = [255; 3];

    /// A mesh of one material, without colours of its own on the vertices.
    pub fn with_one_material(vertex_count: usize, triangles: Vec<Triangle>, material: Material) -> Self {
        Self {
            triangle_materials: vec![0; triangles.len()],
            triangles,
            materials: vec![material],
            vertex_colours: vec![Self::WHITE; vertex_count],
        }
    }

    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.vertex_colours.len()
    }

    /// The material of the triangle with this index.
    #[inline]
    pub fn material(&self, triangle: usize) -> &Material {
        &self.materials[self.triangle_materials[triangle] as usize]
    }

    /// Adds another mesh, whose vertices and materials are numbered after this one's.
    pub fn append(&mut self, other: &Self) {
        let first_vertex = self.vertex_count() as u32;
        let first_material = self.materials.len() as u32;
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + first_vertex)));
        self.triangle_materials.extend(other.triangle_materials.iter().map(|material| material + first_material));
        self.materials.extend_from_slice(&other.materials);
        self.vertex_colours.extend_from_slice(&other.vertex_colours);
    }

    /// The triangles whose indices `keep` accepts, as a mesh that has only the vertices which they use.
    /// Also returns, in ascending order, the index that each of its vertices has in this mesh.
    pub fn subset(&self, keep: impl Fn(usize) -> bool) -> (Self, Vec<u32>) {
        let kept: Vec<usize> = (0..self.triangles.len()).filter(|&triangle| keep(triangle)).collect();
        let mut is_used = vec![false; self.vertex_count()];
        for vertex in kept.iter().flat_map(|&triangle| self.triangles[triangle]) {
            is_used[vertex as usize] = true;
        }
        let old_indices: Vec<u32> = (0..is_used.len() as u32).filter(|&vertex| is_used[vertex as usize]).collect();
        let mut new_indices = vec![0; is_used.len()];
        for (new_index, &old_index) in old_indices.iter().enumerate() {
            new_indices[old_index as usize] = new_index as u32;
        }
        let renumbered = |&triangle: &usize| self.triangles[triangle].map(|vertex| new_indices[vertex as usize]);
        let mesh = Self {
            triangles: kept.iter().map(renumbered).collect(),
            triangle_materials: kept.iter().map(|&triangle| self.triangle_materials[triangle]).collect(),
            materials: self.materials.clone(),
            vertex_colours: old_indices.iter().map(|&vertex| self.vertex_colours[vertex as usize]).collect(),
        };
        (mesh, old_indices)
    }

    /// A copy without the triangles whose indices `is_dropped` accepts. Every vertex stays, and keeps its index.
    pub fn without_triangles(&self, is_dropped: impl Fn(usize) -> bool) -> Self {
        let kept = (0..self.triangles.len()).filter(|&triangle| !is_dropped(triangle));
        let (triangles, triangle_materials) =
            kept.map(|triangle| (self.triangles[triangle], self.triangle_materials[triangle])).unzip();
        Self { triangles, triangle_materials, ..self.clone() }
    }

    /// Whether each triangle has a material, and every index of a vertex or a material is in range.
    pub fn is_consistent(&self) -> bool {
        self.triangles.len() == self.triangle_materials.len()
            && self.triangles.iter().flatten().all(|&vertex| (vertex as usize) < self.vertex_count())
            && self.triangle_materials.iter().all(|&material| (material as usize) < self.materials.len())
    }
}

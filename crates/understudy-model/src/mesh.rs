//! What stays the same about a mesh in every frame: its triangles, materials, colours and texture coordinates.
//!
//! A [`Mesh`] holds no positions. Those change from frame to frame, and are passed beside it.

use crate::{colour::Colour, geometry::Triangle, hard_sides::HardSides, material::Material, texture::Uv};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub triangles: Vec<Triangle>,
    /// For each triangle, an index into `materials`.
    pub triangle_materials: Vec<u32>,
    pub materials: Vec<Material>,
    /// For each vertex, a colour that multiplies its material's. It is white where the source file gives none.
    pub vertex_colours: Vec<Colour>,
    /// For each triangle, where its corners lie in its material's texture. It is empty if no triangle has a texture.
    pub corner_uvs: Vec<[Uv; 3]>,
    /// For each triangle, which of its sides are hard. It is empty if that is unknown for all of them.
    pub hard_sides: Vec<HardSides>,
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
            ..Self::default()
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
        let counts = [self.triangles.len(), other.triangles.len()];
        append_optional(&mut self.corner_uvs, &other.corner_uvs, counts);
        append_optional(&mut self.hard_sides, &other.hard_sides, counts);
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
        let mut mesh = self.with_triangles(&kept);
        for triangle in &mut mesh.triangles {
            *triangle = triangle.map(|vertex| new_indices[vertex as usize]);
        }
        mesh.vertex_colours = old_indices.iter().map(|&vertex| self.vertex_colours[vertex as usize]).collect();
        (mesh, old_indices)
    }

    /// A copy without the triangles whose indices `is_dropped` accepts. Every vertex stays, and keeps its index.
    pub fn without_triangles(&self, is_dropped: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.triangles.len()).filter(|&triangle| !is_dropped(triangle)).collect();
        self.with_triangles(&kept)
    }

    /// A copy that has only the triangles with these indices, and all the vertices.
    fn with_triangles(&self, kept: &[usize]) -> Self {
        Self {
            triangles: gather(&self.triangles, kept),
            triangle_materials: gather(&self.triangle_materials, kept),
            materials: self.materials.clone(),
            vertex_colours: self.vertex_colours.clone(),
            corner_uvs: gather(&self.corner_uvs, kept),
            hard_sides: gather(&self.hard_sides, kept),
        }
    }

    /// Turns every triangle over, by exchanging its last two corners.
    pub fn reverse_winding(&mut self) {
        for triangle in &mut self.triangles {
            triangle.swap(1, 2);
        }
        for uvs in &mut self.corner_uvs {
            uvs.swap(1, 2);
        }
        for sides in &mut self.hard_sides {
            *sides = sides.reversed();
        }
    }

    /// Whether each triangle has a material, and every index of a vertex or a material is in range.
    pub fn is_consistent(&self) -> bool {
        let optional_lengths = [self.corner_uvs.len(), self.hard_sides.len()];
        self.triangles.len() == self.triangle_materials.len()
            && optional_lengths.iter().all(|&length| length == 0 || length == self.triangles.len())
            && self.triangles.iter().flatten().all(|&vertex| (vertex as usize) < self.vertex_count())
            && self.triangle_materials.iter().all(|&material| (material as usize) < self.materials.len())
    }
}

/// The values at some indices. An empty list, which stands for an attribute that a mesh lacks, stays empty.
fn gather<T: Copy>(values: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().filter_map(|&index| values.get(index).copied()).collect()
}

/// Joins two meshes' lists of an attribute that either may lack. `counts` are their numbers of triangles.
/// If only one has it, the other's triangles get the default.
fn append_optional<T: Copy + Default>(first: &mut Vec<T>, second: &[T], [first_count, second_count]: [usize; 2]) {
    if first.is_empty() && second.is_empty() {
        return;
    }
    first.resize(first_count, T::default());
    first.extend_from_slice(second);
    first.resize(first_count + second_count, T::default());
}

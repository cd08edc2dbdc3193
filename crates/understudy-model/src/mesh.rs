//! What stays the same in every frame: triangles and colours.

use serde::{Deserialize, Serialize};

use super::Triangle;

/// sRGB.
pub type Colour = [u8; 3];

pub fn colour_from_linear(linear: [f32; 3]) -> Colour {
    linear.map(|value| {
        let curved = if value <= 0.003_130_8 { 12.92 * value } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
        (255.0 * curved).round() as u8
    })
}

pub fn linear_from_byte(byte: u8) -> f32 {
    let value = f32::from(byte) / 255.0;
    if value <= 0.040_45 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub name: String,
    pub colour: Colour,
    /// Mostly transparent, like a cornea or a film of tears.
    pub sheer: bool,
}

impl Material {
    /// Bare resin, for a surface that names no colour.
    pub const RESIN: Colour = [206, 198, 190];

    pub fn new(name: &str, colour: Colour) -> Self {
        Self { name: name.to_owned(), colour, sheer: false }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub triangles: Vec<Triangle>,
    /// For each triangle, an index into `materials`.
    pub triangle_materials: Vec<u32>,
    pub materials: Vec<Material>,
    /// For each vertex, a factor on its material's colour: white where the source has none.
    pub vertex_colours: Vec<Colour>,
}

impl Mesh {
    pub const WHITE: Colour = [255; 3];

    /// A mesh of one material.
    pub fn plain(vertex_count: usize, triangles: Vec<Triangle>, material: Material) -> Self {
        Self {
            triangle_materials: vec![0; triangles.len()],
            triangles,
            materials: vec![material],
            vertex_colours: vec![Self::WHITE; vertex_count],
        }
    }

    pub fn vertex_count(&self) -> usize {
        self.vertex_colours.len()
    }

    pub fn material(&self, triangle: usize) -> &Material {
        &self.materials[self.triangle_materials[triangle] as usize]
    }

    /// Adds another mesh, whose vertices are numbered after these.
    pub fn append(&mut self, other: &Self) {
        let (vertices, materials) = (self.vertex_count() as u32, self.materials.len() as u32);
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + vertices)));
        self.triangle_materials.extend(other.triangle_materials.iter().map(|material| material + materials));
        self.materials.extend_from_slice(&other.materials);
        self.vertex_colours.extend_from_slice(&other.vertex_colours);
    }

    /// The chosen triangles on their own, and the vertices that they use, ascending.
    pub fn subset(&self, keep: impl Fn(usize) -> bool) -> (Self, Vec<u32>) {
        let kept: Vec<usize> = (0..self.triangles.len()).filter(|&triangle| keep(triangle)).collect();
        let mut numbers = vec![u32::MAX; self.vertex_count()];
        kept.iter().flat_map(|&triangle| self.triangles[triangle]).for_each(|v| numbers[v as usize] = 0);
        let vertices: Vec<u32> = (0..numbers.len() as u32).filter(|&v| numbers[v as usize] == 0).collect();
        vertices.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex as usize] = number);
        let mesh = Self {
            triangles: kept.iter().map(|&t| self.triangles[t].map(|v| numbers[v as usize])).collect(),
            triangle_materials: kept.iter().map(|&t| self.triangle_materials[t]).collect(),
            materials: self.materials.clone(),
            vertex_colours: vertices.iter().map(|&v| self.vertex_colours[v as usize]).collect(),
        };
        (mesh, vertices)
    }

    /// The same vertices, with some triangles taken away.
    pub fn without(&self, is_dropped: impl Fn(usize) -> bool) -> Self {
        let kept = (0..self.triangles.len()).filter(|&triangle| !is_dropped(triangle));
        let (triangles, triangle_materials) =
            kept.map(|triangle| (self.triangles[triangle], self.triangle_materials[triangle])).unzip();
        Self { triangles, triangle_materials, ..self.clone() }
    }

    /// Whether every index points at something.
    pub fn is_consistent(&self) -> bool {
        self.triangles.len() == self.triangle_materials.len()
            && self.triangles.iter().flatten().all(|&vertex| (vertex as usize) < self.vertex_count())
            && self.triangle_materials.iter().all(|&material| (material as usize) < self.materials.len())
    }
}

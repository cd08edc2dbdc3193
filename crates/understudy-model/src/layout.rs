//! How a character's mesh is cut into parts. Every piece of one generation shares a layout.

use std::collections::BTreeMap;

use super::{Construction, Edges, Mesh, Point, components};

/// The name of the part that never moves.
pub const CORE: &str = "core";

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The cut mesh: the character's vertices, then one for each split.
    pub mesh: Mesh,
    pub splits: Vec<Split>,
    /// For each triangle, an index into `parts`, [`Layout::LEFT_OUT`] or [`Layout::OPENING`].
    pub triangle_parts: Vec<u8>,
    /// For each triangle, whether seams cut through it. They do through the skin, and not through most loose meshes.
    pub skin: Vec<bool>,
    /// The swapped parts, then the core if there is one.
    pub parts: Vec<String>,
    /// Vertices that stay at rest in every piece, as eyeballs do.
    pub held: Vec<u32>,
    /// The coordinates of the shape at which the seams are held: the average frame when they were cut.
    pub anchor: Vec<f32>,
    /// How far from a seam the skin may be changed.
    pub band_mm: f32,
    pub construction: Construction,
}

/// A vertex made by cutting an edge between two earlier vertices.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Split {
    pub from: u32,
    pub to: u32,
    pub along: f32,
}

/// One part's share of the cut mesh.
#[derive(Clone, Debug)]
pub struct PartLayout {
    pub mesh: Mesh,
    /// Each vertex's index in the whole cut mesh.
    pub vertex_ids: Vec<u32>,
    pub skin: Vec<bool>,
}

impl Layout {
    pub const LEFT_OUT: u8 = u8::MAX;
    /// An eyeball that is not printed, and that the prints leave room for.
    pub const OPENING: u8 = u8::MAX - 1;

    pub fn part(&self, part: usize) -> PartLayout {
        let belongs = |triangle: usize| usize::from(self.triangle_parts[triangle]) == part;
        let (mesh, vertex_ids) = self.mesh.subset(belongs);
        let skin = (0..self.skin.len()).filter(|&t| belongs(t)).map(|t| self.skin[t]).collect();
        PartLayout { mesh, vertex_ids, skin }
    }

    /// How many parts are swapped: all but the core.
    pub fn swapped_count(&self) -> usize {
        self.parts.iter().filter(|name| *name != CORE).count()
    }

    pub fn every_part_has_skin(&self) -> bool {
        let skin_parts =
            || self.triangle_parts.iter().zip(&self.skin).filter(|(_, skin)| **skin).map(|(part, _)| *part);
        (0..self.parts.len()).all(|part| skin_parts().any(|own| usize::from(own) == part))
    }

    /// The names of the loose components, each with whether any of it is printed.
    pub fn loose_meshes(&self) -> BTreeMap<String, bool> {
        let (component_of, count) = components(&Edges::of(&self.mesh.triangles), |_, _| true);
        // A loose mesh that lies across a seam between masks is cut like the skin. The skin itself is the largest such.
        let mut skin_sizes = vec![0_usize; count];
        for (&component, &is_skin) in component_of.iter().zip(&self.skin) {
            skin_sizes[component as usize] += usize::from(is_skin);
        }
        let skin = (0..count).max_by_key(|&component| skin_sizes[component]);
        let mut printed = vec![None; self.mesh.materials.len()];
        for triangle in (0..self.skin.len()).filter(|&triangle| Some(component_of[triangle] as usize) != skin) {
            *printed[self.mesh.triangle_materials[triangle] as usize].get_or_insert(false) |=
                self.triangle_parts[triangle] < Self::OPENING;
        }
        self.mesh
            .materials
            .iter()
            .zip(printed)
            .filter_map(|(own, printed)| Some((own.name.clone(), printed?)))
            .collect()
    }

    /// Which vertices of the cut mesh belong to two parts or more.
    pub fn seam_vertices(&self) -> Vec<bool> {
        let mut first_parts = vec![Self::LEFT_OUT; self.mesh.vertex_count()];
        let mut on_seam = vec![false; first_parts.len()];
        for (triangle, &part) in self.mesh.triangles.iter().zip(&self.triangle_parts) {
            for vertex in triangle.map(|vertex| vertex as usize).into_iter().filter(|_| part < Self::OPENING) {
                if first_parts[vertex] == Self::LEFT_OUT {
                    first_parts[vertex] = part;
                }
                on_seam[vertex] |= first_parts[vertex] != part;
            }
        }
        on_seam
    }

    /// The band that may be narrowed to save the acting: that between masks, or that of all the seams of shells.
    pub fn adjustable_band_mm(&mut self) -> &mut f32 {
        match &mut self.construction {
            Construction::Masks(cut) => &mut cut.inner_band_mm,
            Construction::Shells => &mut self.band_mm,
        }
    }

    /// Which vertices of the cut mesh the core shares with another part.
    pub fn core_seam_vertices(&self) -> Vec<bool> {
        let on_seam = self.seam_vertices();
        let mut on_core_seam = vec![false; on_seam.len()];
        for vertex in self.part(self.swapped_count()).vertex_ids {
            on_core_seam[vertex as usize] = on_seam[vertex as usize];
        }
        on_core_seam
    }

    /// Carries positions or displacements from the character's vertices to the cut mesh's.
    pub fn cut(&self, source: &[Point]) -> Vec<Point> {
        let mut values = source.to_vec();
        Split::extend(&self.splits, &mut values, |a, b, along| a.lerp(&b, along));
        values
    }
}

impl Split {
    /// Appends a value for each split to those of the vertices before them.
    pub fn extend<T: Copy>(splits: &[Self], values: &mut Vec<T>, mix: impl Fn(T, T, f32) -> T) {
        for split in splits {
            values.push(mix(values[split.from as usize], values[split.to as usize], split.along));
        }
    }
}

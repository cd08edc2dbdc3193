//! How a character's mesh is cut into parts.
//!
//! A *part* is a region of the head that is swapped as a unit, and the *core* is the part that never moves. A *seam* is
//! the curve where two parts meet. Seams cross triangles, so the edges under them are split, which gives the *cut
//! mesh*. A *piece* is one printed shape of one part. All the pieces of a *generation* share one layout, so that they
//! fit each other. They are built either as *masks*, which have flat backs, or as *shells*, which are thin skins.
//!
//! A *card* is a surface that stands for no volume. One that is in a part, such as a painted brow, moves with its
//! pieces and colours them, but is in none of their solids. One that is left out, such as a row of lashes, is no prop.

use std::collections::BTreeMap;

use crate::{
    construction::Construction,
    edges::{Edges, label_components},
    geometry::Point,
    mesh::Mesh,
    smoothing::Smoothing,
};

/// The name of the part that never moves.
pub const CORE: &str = "core";

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The cut mesh. It has the vertices of the smoothed character, and then one more for each split.
    pub mesh: Mesh,
    /// How the character's mesh was smoothed before it was cut.
    pub smoothing: Smoothing,
    /// How each of the cut mesh's added vertices is made, in their order.
    pub splits: Vec<EdgeSplit>,
    /// For each triangle, an index into `parts`, or else [`Layout::LEFT_OUT`] or [`Layout::OPENING`].
    pub triangle_parts: Vec<u8>,
    /// For each triangle, whether it counts as skin, which seams cut through. Most loose meshes, such as teeth, do not.
    pub is_skin: Vec<bool>,
    /// The names of the swapped parts, and then that of the core if there is one.
    pub parts: Vec<String>,
    /// The vertices that stay at rest in every piece, as those of a fixed eyeball do.
    pub fixed_vertices: Vec<u32>,
    /// The shape that every piece has along its seams, as coordinates in the character's shape space.
    /// It is the average frame at the time when the seams were cut.
    pub anchor: Vec<f32>,
    /// How far from a seam the skin may be changed, to blend a piece's own shape into that of the seam. For masks it is
    /// the width along the core's seam, and `construction` has the width along the seams between masks.
    pub band_mm: f32,
    pub construction: Construction,
}

/// A vertex that is made by splitting the edge between two earlier vertices.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct EdgeSplit {
    pub from: u32,
    pub to: u32,
    /// Where it lies on the edge, from 0 at `from` to 1 at `to`.
    pub along: f32,
}

/// One part's share of the cut mesh, with its vertices numbered from zero.
#[derive(Clone, Debug)]
pub struct PartLayout {
    pub mesh: Mesh,
    /// For each of its vertices, the index in the whole cut mesh.
    pub vertex_ids: Vec<u32>,
    /// For each of its triangles, whether it counts as skin.
    pub is_skin: Vec<bool>,
}

impl Layout {
    /// Stands in place of a part for a triangle that is not printed.
    pub const LEFT_OUT: u8 = u8::MAX;
    /// Stands in place of a part for a triangle of an eyeball that is not printed, but that the prints leave room for.
    pub const OPENING: u8 = u8::MAX - 1;

    /// Whether an entry of `triangle_parts` names a part.
    fn is_printed(part: u8) -> bool {
        part < Self::OPENING
    }

    /// Whether a triangle belongs to a card.
    pub fn is_card(&self, triangle: usize) -> bool {
        self.mesh.material(triangle).is_card
    }

    /// Whether a triangle belongs to something that is left out to be made apart, such as hair.
    pub fn is_prop(&self, triangle: usize) -> bool {
        self.triangle_parts[triangle] == Self::LEFT_OUT && !self.is_skin[triangle] && !self.is_card(triangle)
    }

    /// A copy without the cards' triangles. Every vertex of the cut mesh stays and keeps its index, but the parts lose
    /// the vertices that only cards use.
    pub fn without_cards(&self) -> Self {
        let solid = || (0..self.is_skin.len()).filter(|&triangle| !self.is_card(triangle));
        Self {
            mesh: self.mesh.without_triangles(|triangle| self.is_card(triangle)),
            triangle_parts: solid().map(|triangle| self.triangle_parts[triangle]).collect(),
            is_skin: solid().map(|triangle| self.is_skin[triangle]).collect(),
            ..self.clone()
        }
    }

    /// Extracts the part with this index. If there is no such part, the result is empty.
    pub fn part(&self, part: usize) -> PartLayout {
        let is_in_part = |triangle: usize| usize::from(self.triangle_parts[triangle]) == part;
        let (mesh, vertex_ids) = self.mesh.subset(is_in_part);
        let triangles = (0..self.is_skin.len()).filter(|&triangle| is_in_part(triangle));
        PartLayout { mesh, vertex_ids, is_skin: triangles.map(|triangle| self.is_skin[triangle]).collect() }
    }

    /// How many parts are swapped, which is all but the core. This is also the core's index, if there is a core.
    pub fn swapped_part_count(&self) -> usize {
        self.parts.iter().filter(|name| *name != CORE).count()
    }

    pub fn every_part_has_skin(&self) -> bool {
        let skin = || (0..self.is_skin.len()).filter(|&triangle| self.is_skin[triangle] && !self.is_card(triangle));
        let has_skin = |part: usize| skin().any(|triangle| usize::from(self.triangle_parts[triangle]) == part);
        (0..self.parts.len()).all(has_skin)
    }

    /// The meshes that are not connected to the main skin, such as teeth and eyeballs, by the names of their materials.
    /// With each name comes whether any of it is printed, if only as colour. A card is loose even if it is welded on.
    pub fn loose_meshes(&self) -> BTreeMap<String, bool> {
        let are_joined = |a: usize, b: usize| self.is_card(a) == self.is_card(b);
        let (component_of, component_count) = label_components(&Edges::of(&self.mesh.triangles), are_joined);
        // A loose mesh that lies across a seam between masks also counts as skin. The main skin is the largest.
        let mut skin_triangle_counts = vec![0_usize; component_count];
        for (&component, &is_skin) in component_of.iter().zip(&self.is_skin) {
            skin_triangle_counts[component as usize] += usize::from(is_skin);
        }
        let main_skin = (0..component_count).max_by_key(|&component| skin_triangle_counts[component]);

        // A material that no loose mesh has stays `None`.
        let mut is_material_printed = vec![None; self.mesh.materials.len()];
        for (triangle, &component) in component_of.iter().enumerate() {
            if Some(component as usize) != main_skin {
                let material = self.mesh.triangle_materials[triangle] as usize;
                *is_material_printed[material].get_or_insert(false) |= Self::is_printed(self.triangle_parts[triangle]);
            }
        }
        // A card's material has the name of the one that it was copied from.
        let mut is_printed_by_name = BTreeMap::new();
        for (material, is_printed) in self.mesh.materials.iter().zip(is_material_printed) {
            if let Some(is_printed) = is_printed {
                *is_printed_by_name.entry(material.name.clone()).or_default() |= is_printed;
            }
        }
        is_printed_by_name
    }

    /// For each vertex of the cut mesh, whether it belongs to two parts or more.
    pub fn seam_vertices(&self) -> Vec<bool> {
        let mut first_part_of = vec![None; self.mesh.vertex_count()];
        let mut is_on_seam = vec![false; self.mesh.vertex_count()];
        for (triangle, &part) in self.mesh.triangles.iter().zip(&self.triangle_parts) {
            if !Self::is_printed(part) {
                continue;
            }
            for &vertex in triangle {
                let first_part = *first_part_of[vertex as usize].get_or_insert(part);
                is_on_seam[vertex as usize] |= first_part != part;
            }
        }
        is_on_seam
    }

    /// For each vertex of the cut mesh, whether the core shares it with another part.
    pub fn core_seam_vertices(&self) -> Vec<bool> {
        let is_on_seam = self.seam_vertices();
        let core = self.part(self.swapped_part_count());
        let mut is_on_core_seam = vec![false; is_on_seam.len()];
        for vertex in core.vertex_ids {
            is_on_core_seam[vertex as usize] = is_on_seam[vertex as usize];
        }
        is_on_core_seam
    }

    /// The width of the blending band that may be narrowed to keep more of the face's motion. For masks that is the
    /// band along the seams between masks, and for shells it is the band along every seam.
    pub fn adjustable_band_mm(&mut self) -> &mut f32 {
        match &mut self.construction {
            Construction::Masks(cut) => &mut cut.inner_band_mm,
            Construction::Shells => &mut self.band_mm,
        }
    }

    /// Interpolates positions or displacements from the character's vertices to all those of the cut mesh.
    pub fn interpolate_to_cut_mesh(&self, character_values: &[Point]) -> Vec<Point> {
        let mut values = self.smoothing.apply(character_values);
        EdgeSplit::append_interpolated(&self.splits, &mut values, |from, to, along| from.lerp(&to, along));
        values
    }

    /// Interpolates a number from the character's vertices to all those of the cut mesh. No result lies outside the
    /// range of the given numbers.
    pub fn interpolate_numbers(&self, character_values: &[f32]) -> Vec<f32> {
        let lowest = character_values.iter().copied().fold(f32::INFINITY, f32::min);
        let highest = character_values.iter().copied().fold(f32::NEG_INFINITY, f32::max);
        let as_points: Vec<Point> = character_values.iter().map(|&value| Point::new(value, 0.0, 0.0)).collect();
        let mut values: Vec<f32> =
            self.smoothing.apply(&as_points).iter().map(|point| point.x.max(lowest).min(highest)).collect();
        EdgeSplit::append_interpolated(&self.splits, &mut values, |from, to, along| from + (to - from) * along);
        values
    }
}

impl EdgeSplit {
    /// Appends a value for each split to `values`, which has one for each vertex of the uncut mesh.
    /// `interpolate` is given the values at the two ends of the split edge, and how far along it the split lies.
    pub fn append_interpolated<T: Copy>(splits: &[Self], values: &mut Vec<T>, interpolate: impl Fn(T, T, f32) -> T) {
        for split in splits {
            values.push(interpolate(values[split.from as usize], values[split.to as usize], split.along));
        }
    }
}

//! Finds a character's props, the hair, hats and glasses that are left out of its pieces, and readies them for drawing.

use std::sync::Arc;

use understudy_model::{Character, Layout, Point, as_points};
use understudy_solids::{Prop, find_props};

use super::posed_scene::SharedSurface;

/// The props that one way of cutting a character leaves out, largest first.
pub fn props_of(character: &Character, layout: &Layout) -> Vec<Prop> {
    let rest = layout.interpolate_to_cut_mesh(as_points(&character.space.origin));
    let anchor = layout.interpolate_to_cut_mesh(&character.space.shape(&layout.anchor));
    find_props(layout, &rest, &anchor)
}

/// A prop in a form that other threads can share.
pub struct SharedProp {
    /// The prop in the one shape in which it is made.
    pub still: SharedSurface,
    /// For each of its vertices, the index in the whole cut mesh.
    vertex_ids: Vec<u32>,
}

impl SharedProp {
    pub fn new(prop: Prop) -> Self {
        Self { still: (Arc::new(prop.mesh), prop.positions.into()), vertex_ids: prop.vertex_ids }
    }

    /// The prop as it is animated, in the frame in which the whole cut mesh has these positions.
    pub fn moving_with(&self, whole_head: &[Point]) -> SharedSurface {
        let (mesh, _) = &self.still;
        (Arc::clone(mesh), self.vertex_ids.iter().map(|&vertex| whole_head[vertex as usize]).collect())
    }
}

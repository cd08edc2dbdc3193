//! Cuts a head into parts and makes the seams between them the same in every frame.
//!
//! Each part's skin is connected. A seam and the ring of vertices on either side of it never move,
//! so any piece of one part meets any piece of its neighbour; skin beyond the band is untouched.

mod carve;
mod labelling;
mod laplacian;
mod loose;
mod motion;
mod names;
mod saliency;
mod seams;
mod seeds;
mod skin;
mod subdivide;
#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

pub use self::{
    loose::Eyes,
    motion::Motion,
    saliency::saliency,
    seams::{cut_space, fix_seams},
};
use self::{
    loose::{Components, Role},
    skin::Skin,
};
use crate::model::{CORE, Character, Film, Layout, Point, Progress};

pub const MOST_PARTS: usize = 12;
const BAND_MM: f32 = 5.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// How many parts are swapped.
    pub parts: usize,
    pub core: bool,
    /// A point in each part, in head space; none to find them from the motion.
    pub seeds: Vec<[f32; 3]>,
    pub symmetric: bool,
    pub eyes: Eyes,
    /// Patterns for loose meshes and materials that are printed, or left out, whatever they look like.
    pub keep: Vec<String>,
    pub leave_out: Vec<String>,
    /// None to let the planner choose.
    pub band_mm: Option<f32>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            parts: 2,
            core: true,
            seeds: Vec::new(),
            symmetric: false,
            eyes: Eyes::Fixed,
            keep: Vec::new(),
            leave_out: Vec::new(),
            band_mm: None,
        }
    }
}

/// Returns the layout, and what the user should know about it.
pub fn split(
    character: &Character,
    film: &Film,
    settings: &Settings,
    progress: &Progress,
) -> Result<(Layout, Vec<String>)> {
    progress.stage("Finding the seams")?;
    let anchor = film.coordinates.mean();
    let positions = character.space.shape(&anchor);
    let motion = Motion::of(&character.space, &film.coordinates, &character.rig);
    let mut notes = Vec::new();
    let components = Components::of(character, &motion, settings, &mut notes)?;
    let skin = Skin::new(&character.mesh, &positions, &components, &motion, settings.symmetric);

    let core = settings.core.then(|| labelling::core(&skin)).flatten();
    if settings.core && core.is_none() {
        notes.push(
            "Too little of the skin is still, or too little moves, for a core; the parts join each other.".to_owned(),
        );
    }
    progress.advance(1, 4)?;
    let swapped: Vec<bool> =
        (0..skin.len()).map(|triangle| !core.as_ref().is_some_and(|core| core[triangle])).collect();
    let seeds = match settings.seeds.as_slice() {
        [] => seeds::automatic(&skin, &swapped, &motion, settings.parts, settings.symmetric),
        given => seeds::at_points(&skin, &swapped, &given.iter().map(|&point| Point::from(point)).collect::<Vec<_>>()),
    };
    let labels = labelling::parts(&skin, &swapped, &seeds, settings.symmetric, progress)?;
    let (labels, mut parts) = names::name(&skin, labels, settings.parts);
    parts.extend(core.is_some().then(|| CORE.to_owned()));

    progress.advance(3, 4)?;
    let mut triangle_parts = vec![Layout::LEFT_OUT; character.mesh.triangles.len()];
    skin.triangles.iter().zip(&labels).for_each(|(&triangle, &label)| triangle_parts[triangle] = label);
    notes.extend(components.place(&character.mesh, &positions, &motion, settings.parts, &mut triangle_parts));
    let mut layout = Layout {
        mesh: character.mesh.clone(),
        splits: Vec::new(),
        skin: (0..triangle_parts.len()).map(|triangle| components.role(triangle) == Role::Skin).collect(),
        triangle_parts,
        parts,
        held: components.held_vertices(),
        anchor,
        band_mm: settings.band_mm.unwrap_or(BAND_MM),
    };
    carve::carve(&mut layout, positions)?;
    let has_skin = |part: usize| {
        layout.triangle_parts.iter().zip(&layout.skin).any(|(&own, &skin)| skin && usize::from(own) == part)
    };
    ensure!(
        (0..layout.parts.len()).all(has_skin),
        "the skin cannot be cut into {} parts; ask for fewer, or place seeds farther apart",
        settings.parts
    );
    Ok((layout, notes))
}

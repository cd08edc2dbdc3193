//! Gives each vertex of the cut mesh its *saliency*: a factor on how much the solver counts an error there.
//!
//! The factors come from the user's painting, the mesh's vertex colours or a file, for the character's own vertices.
//! They are interpolated onto the vertices that smoothing and cutting added. Automatic saliency then multiplies them by
//! a factor that favours eyelids and lips, which it finds from the motion.

mod table;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{
    Character, Film, Layout, Rig, ShapeSpace,
    text::{count_noun, read_text},
};
use understudy_pictures::luma;
use understudy_plan::parts::{Motion, saliency};

use super::request::Saliency;
use crate::export::npy;

/// The saliency of a white vertex, where that of a black one is 1.
const WHITE_SALIENCY: f32 = 30.0;
/// A file's numbers must be below this, which keeps the solver's weighted sums far from overflowing.
pub const MAX_SALIENCY: f32 = 1e9;

/// The saliency of each vertex of the layout's cut mesh. `fixed` holds that mesh's shapes with the seams held still.
/// `painted` has a factor for each of the character's vertices, and is used only by [`Saliency::Automatic`].
pub fn factors(
    source: &Saliency,
    painted: Option<&[f32]>,
    character: &Character,
    layout: &Layout,
    fixed: &ShapeSpace,
    film: &Film,
) -> Result<Vec<f32>> {
    let uniform = || vec![1.0; character.mesh.vertex_count()];
    let character_factors = match source {
        Saliency::Automatic => painted.map_or_else(uniform, <[f32]>::to_vec),
        Saliency::None => uniform(),
        Saliency::Colours => from_vertex_colours(character)?,
        Saliency::File(path) => from_file(path, character).with_context(|| path.display().to_string())?,
    };
    let mut factors = layout.interpolate_numbers(&character_factors);
    if *source == Saliency::Automatic {
        let motion = Motion::measure(fixed, &film.coordinates, &Rig::default())?;
        let lids_and_lips = saliency(layout, &fixed.shape(&layout.anchor), &motion);
        for (factor, automatic) in factors.iter_mut().zip(lids_and_lips) {
            *factor *= automatic;
        }
    }
    Ok(factors)
}

fn from_vertex_colours(character: &Character) -> Result<Vec<f32>> {
    let colours = &character.mesh.vertex_colours;
    let colours_vary = colours.iter().any(|colour| *colour != colours[0]);
    ensure!(colours_vary, "the character has no vertex colours to take saliency from");
    Ok(colours.iter().map(|colour| 1.0 + (WHITE_SALIENCY - 1.0) * f32::from(luma(colour)) / 255.0).collect())
}

/// Reads a `.npy` or a text file that has a number for each vertex of the character, or of the file that the character
/// was imported from. The two differ where importing merged or left out vertices.
fn from_file(path: &Path, character: &Character) -> Result<Vec<f32>> {
    let is_npy = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy"));
    let values =
        if is_npy { npy::Array::open(path)?.values().to_vec() } else { table::parse_weights(&read_text(path)?)? };
    ensure!(
        values.iter().all(|value| (0.0..MAX_SALIENCY).contains(value)) && values.iter().any(|&value| value > 0.0),
        "its numbers must be finite, none negative and not all zero"
    );
    let character_count = character.mesh.vertex_count();
    let source_count = character.source_vertices.len();
    if values.len() == source_count {
        Ok(onto_character_vertices(&values, character))
    } else if values.len() == character_count {
        Ok(values)
    } else {
        bail!(
            "it holds {}; give one for each of the source's {source_count} vertices, \
             or of the character's {character_count}",
            count_noun(values.len(), "number")
        )
    }
}

/// Gives each of the character's vertices the largest value among the source's vertices that were merged into it.
fn onto_character_vertices(source_values: &[f32], character: &Character) -> Vec<f32> {
    let mut factors = vec![0.0_f32; character.mesh.vertex_count()];
    for (&vertex, &value) in character.source_vertices.iter().zip(source_values) {
        // A source vertex that was left out has the index `Character::DROPPED`, which is out of range.
        if let Some(factor) = factors.get_mut(vertex as usize) {
            *factor = factor.max(value);
        }
    }
    factors
}

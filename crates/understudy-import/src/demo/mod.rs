//! The built-in film: a cartoon head with a rig of blend shapes, and two shots of acting for it.
//!
//! Everything is generated in code. The head is modelled with Y up and facing +Z, in units in which the skull is about
//! 49 tall. It is then imported like any file, which scales it to [`HEIGHT_MM`].

mod acting;
mod falloff;
mod features;
mod sculpt;
mod shapes;
mod skin;

use anyhow::Result;
use understudy_model::{Character, Curves, Film, Performance, Progress, Scene, SceneObject};

pub use self::acting::{shots, speech};
use self::{sculpt::Sculpt, shapes::SHAPES};
use crate::{
    character::import_character,
    curves::{Mapping, drive_rig},
    options::HeadOptions,
};

/// The character's name.
pub const NAME: &str = "Pip";
/// The printed height, from the chin to the tip of the hair.
pub const HEIGHT_MM: f32 = 58.0;

/// The head as a character. `detail` is as for [`scene`].
pub fn character(detail: f32, progress: &Progress) -> Result<Character> {
    let framing = HeadOptions { height_mm: HEIGHT_MM, ..HeadOptions::default() };
    let (character, _, _) = import_character(&scene(detail), &framing, progress)?;
    Ok(character)
}

/// Plays curves, such as those of [`speech`], on the character's rig.
pub fn perform(character: &Character, curves: &Curves) -> Result<Performance> {
    let use_head_angles = false;
    let driven = drive_rig(character, curves, &Mapping::default(), use_head_angles, &mut Vec::new())?;
    Ok(driven.performance)
}

/// The character and the film of both its shots. `detail` is as for [`scene`].
pub fn film(detail: f32) -> Result<(Character, Film)> {
    let character = character(detail, &Progress::default())?;
    let performances: Vec<Performance> =
        shots().iter().map(|(_, curves)| perform(&character, curves)).collect::<Result<_>>()?;
    let film = Film::of(character.space.rank(), &performances);
    Ok((character, film))
}

/// The head and its rig, as a file reader would give them.
///
/// `detail` scales the number of the skin's vertices in each direction. At 1 the head has about 15,500 in all.
pub fn scene(detail: f32) -> Scene {
    let mut objects = vec![rigged_object("head", skin::skin(detail))];
    for (name, sculpt) in features::all() {
        objects.push(rigged_object(name, sculpt));
    }
    let channels = SHAPES.iter().map(|shape| shape.name.to_owned()).collect();
    Scene { objects, channels, declares_up: true, ..Scene::default() }
}

fn rigged_object(name: &str, Sculpt { mesh, vertices }: Sculpt) -> SceneObject {
    SceneObject {
        name: name.to_owned(),
        positions: vertices.iter().map(|vertex| vertex.position).collect(),
        mesh,
        shapes: SHAPES.iter().enumerate().map(|(channel, shape)| shape.bake(channel, &vertices)).collect(),
        ..SceneObject::default()
    }
}

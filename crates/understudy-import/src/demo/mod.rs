//! The built-in film: a cartoon head with a rig, and two shots of acting for it.

mod acting;
mod features;
mod head;
mod shapes;

pub use self::acting::{shots, speech};
use anyhow::Result;
use understudy_model::{Character, Curves, Film, Mesh, Object, Performance, Point, Progress, Scene, Shape};

use self::{head::Vertex, shapes::SHAPES};
use crate::{Framing, Mapping, drive, new_character};

pub const NAME: &str = "Pip";
pub const HEIGHT_MM: f32 = 58.0;

/// The head as a character, at its usual height. `detail` is as for [`scene`].
pub fn character(detail: f32, progress: &Progress) -> Result<Character> {
    let framing = Framing { height_mm: HEIGHT_MM, ..Framing::default() };
    Ok(new_character(&scene(detail), &framing, progress)?.0)
}

/// Plays curves on the character's rig.
pub fn act(character: &Character, curves: &Curves) -> Result<Performance> {
    Ok(drive(character, curves, &Mapping::default(), false, &mut Vec::new())?.performance)
}

/// The character and the film of both its shots. `detail` is as for [`scene`].
pub fn film(detail: f32) -> Result<(Character, Film)> {
    let character = character(detail, &Progress::default())?;
    let performances: Vec<Performance> =
        shots().iter().map(|(_, curves)| act(&character, curves)).collect::<Result<_>>()?;
    let film = Film::of(character.space.rank(), &performances);
    Ok((character, film))
}

/// The rig. `detail` scales the number of vertices each way; 1 gives about 14,000.
pub fn scene(detail: f32) -> Scene {
    let parts = [vec![("head", head::skin(detail))], features::all()].concat();
    let objects = parts.into_iter().map(|(name, (mesh, vertices))| object(name, mesh, &vertices)).collect();
    Scene {
        objects,
        channels: SHAPES.iter().map(|shape| shape.0.to_owned()).collect(),
        declares_up: true,
        ..Scene::default()
    }
}

fn object(name: &str, mesh: Mesh, vertices: &[Vertex]) -> Object {
    let shape = |(channel, &(_, stops, offset)): (usize, &shapes::Entry)| {
        let stop = |stop: usize| {
            let weight = stop as f32 / stops as f32;
            let offsets = (0..).zip(vertices).map(|(index, vertex)| (index, offset(vertex, weight)));
            (weight, offsets.filter(|(_, offset): &(u32, Point)| offset.norm() > 1e-4).collect())
        };
        Shape { channel, stops: (1..=stops).map(stop).collect() }
    };
    Object {
        name: name.to_owned(),
        positions: vertices.iter().map(|vertex| vertex.at).collect(),
        mesh,
        shapes: SHAPES.iter().enumerate().map(shape).collect(),
        ..Object::default()
    }
}

/// Rises smoothly from 0 at `from` to 1 at `to`, which may be the smaller.
fn ramp(from: f32, to: f32, value: f32) -> f32 {
    let along = ((value - from) / (to - from)).clamp(0.0, 1.0);
    along * along * (3.0 - 2.0 * along)
}

/// 1 at the centre of an ellipse and 0 from its edge outward.
fn blob(point: Point, [x, y]: [f32; 2], [half_width, half_height]: [f32; 2]) -> f32 {
    ramp(1.0, 0.0, ((point.x - x) / half_width).hypot((point.y - y) / half_height)) * ramp(0.0, 8.0, point.z)
}

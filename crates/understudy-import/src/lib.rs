//! From files to a character in head space, with its performances in a small basis.
//!
//! No animation is ever held as frames times vertices: frames are made a block at a time and
//! reduced to coordinates at once. Nothing here knows of projects.
//!
//! This crate is a part of the Understudy program. It promises nothing: any release may change any of it.

mod compress;
mod curves;
mod deform;
pub mod demo;
mod formats;
mod head;
mod limits;
mod orientation;
mod rigid_fit;
mod sample;
mod select;
#[cfg(test)]
mod tests;
mod timeline;
mod weld;

use anyhow::{Context, Result, ensure};
use nalgebra::Point3;
use serde::Serialize;
use understudy_model::{Message, Remedy};

pub use self::{
    curves::{Mapping, drive, read_curves},
    formats::{Source, stem},
    orientation::Axis,
    select::Filter,
};
use understudy_model::{
    Bounds, Character, Performance, Point, Progress, Scene, ShapeSpace, Transform, flat, numeric::Matrix, text::count,
};

use self::{deform::Deformer, sample::Sampler};

#[derive(Clone, Copy, Debug)]
pub struct Rates {
    /// The film's frames a second.
    pub fps: f64,
    /// Samples a second in a source that gives no times.
    pub source_fps: Option<f64>,
}

impl Rates {
    fn untimed_fps(self) -> f64 {
        self.source_fps.unwrap_or(self.fps)
    }
}

/// What of a scene is the head, and how it stands.
#[derive(Clone, Debug, Default)]
pub struct Framing {
    pub height_mm: f32,
    pub filter: Filter,
    pub up: Option<Axis>,
    pub forward: Option<Axis>,
    /// The node or bone that carries the head.
    pub head: Option<String>,
    /// Keep the body too.
    pub whole: bool,
}

pub struct ImportedClip {
    pub name: String,
    pub performance: Performance,
}

/// What was made of a scene.
#[derive(Clone, Debug, Default, Serialize)]
pub struct ImportSummary {
    pub meshes_kept: Vec<String>,
    pub meshes_left_out: Vec<String>,
    pub vertices: usize,
    pub triangles: usize,
    pub shapes: usize,
    /// Width, height and depth.
    pub size_mm: [f32; 3],
    pub up: Axis,
    pub forward: Axis,
    /// The farthest that storing the animation moved any vertex.
    pub storage_error_mm: f32,
    pub notes: Vec<Message>,
}

pub fn new_character(
    scene: &Scene,
    framing: &Framing,
    progress: &Progress,
) -> Result<(Character, Vec<ImportedClip>, ImportSummary)> {
    let mut understood = ImportSummary { notes: scene.notes.clone(), ..ImportSummary::default() };
    let head = head::find(scene, framing.head.as_deref())?;
    let deformer = Deformer::new(scene, head.map(|head| head.node));
    let rest = deformer.rest()?;
    let (mesh, kept) = select::select(&deformer, &rest, head, framing, &mut understood)?;
    let rest: Vec<Point> = kept.iter().map(|&vertex| rest[vertex as usize]).collect();

    // The face is found by where it moves, so it is sampled first at a provisional size.
    let extent = Bounds::of(rest.iter().copied()).size().max();
    ensure!(extent.is_normal(), "its meshes have no size");
    let provisional = Transform::new_scaling(f64::from(50.0 / extent));
    let placed = place(&provisional, &rest);
    let motion = Sampler::new(&deformer, &kept, provisional, &placed).motion(progress)?;
    (understood.up, understood.forward) =
        orientation::choose(&placed, &mesh.triangles, &motion, scene.declares_up, framing)?;
    let turn = orientation::head_from_axes(understood.up, understood.forward);
    let bounds = Bounds::of(place(&turn, &rest));
    let height = Some(bounds.size().y).filter(|&height| height > 1e-4 * extent);
    let scale = framing.height_mm / height.context(Message::with_remedy("it has no height", Remedy::ChooseUp))?;
    let head_from_source = Transform::new_scaling(scale.into()) * turn.append_translation(&-bounds.centre().cast());

    let rest = place(&head_from_source, &rest);
    let mut space = ShapeSpace { origin: flat(&rest).to_vec(), basis: Matrix::zeros(0, 3 * rest.len()) };
    let sampled = Sampler::new(&deformer, &kept, head_from_source, &rest).sample(&mut space.basis, progress)?;
    let mut source_vertices = vec![Character::DROPPED; scene.vertex_count()];
    kept.iter().zip(0..).for_each(|(&source, vertex)| source_vertices[source as usize] = vertex);
    let mut character = Character { mesh, space, rig: sampled.rig, source_vertices, head_from_source };
    let mut clips = sampled.clips;
    weld::weld(&mut character, &mut clips);
    ensure!(!character.mesh.triangles.is_empty(), "all of its triangles are degenerate");

    understood.size_mm = (bounds.size() * scale).into();
    understood.storage_error_mm = sampled.error_mm;
    (understood.vertices, understood.triangles) = (character.mesh.vertex_count(), character.mesh.triangles.len());
    understood.shapes =
        character.rig.shapes.iter().map(|shape| &shape.name).collect::<std::collections::HashSet<_>>().len();
    Ok((character, clips, understood))
}

/// The animations of another export of the same mesh. The character's basis grows to hold them.
pub fn more_clips(
    character: &mut Character,
    scene: &Scene,
    head: Option<&str>,
    progress: &Progress,
) -> Result<(Vec<ImportedClip>, f32)> {
    ensure!(
        scene.vertex_count() == character.source_vertices.len(),
        Message::with_remedy(
            format!(
                "it has {} where the character's source had {}",
                count(scene.vertex_count(), "vertex"),
                character.source_vertices.len()
            ),
            Remedy::NewCharacter
        )
    );
    let mut kept = vec![0; character.mesh.vertex_count()];
    for (source, &vertex) in character.source_vertices.iter().enumerate().rev() {
        if let Some(slot) = kept.get_mut(vertex as usize) {
            *slot = source as u32;
        }
    }
    let deformer = Deformer::new(scene, head::find(scene, head)?.map(|head| head.node));
    let origin = character.space.shape(&[]);
    let all = deformer.rest()?;
    let rest: Vec<Point> = kept.iter().map(|&vertex| all[vertex as usize]).collect();
    let head_from_source = rigid_fit::realign(character.head_from_source, &rest, &origin);
    let head_from_source = head_from_source.with_context(|| {
        Message::with_remedy("its vertices do not make this character's face", Remedy::NewCharacter)
    })?;
    let sampled =
        Sampler::new(&deformer, &kept, head_from_source, &origin).sample(&mut character.space.basis, progress)?;
    if character.rig.shapes.is_empty() {
        character.rig = sampled.rig;
    }
    Ok((sampled.clips, sampled.error_mm))
}

fn place(transform: &Transform, points: &[Point]) -> Vec<Point> {
    points.iter().map(|point| transform.transform_point(&Point3::from(point.cast())).coords.cast()).collect()
}

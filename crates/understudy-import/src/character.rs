//! The steps of an import, from a parsed scene to a character and its animations.
//!
//! A character is one head: a mesh at rest, an orthonormal basis of vertex displacements, and a rig of blend shapes in
//! that basis. It lies in head space: millimetres, centred on its bounding box, with Y up and the face looking along
//! +Z. The source is the scene as its file gives it, in any units and axes.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use understudy_model::{
    Bounds, Character, Message, Point, Progress, Remedy, Scene, ShapeSpace, Transform, as_coordinates, numeric::Matrix,
    text::count_noun,
};

use crate::{
    axis::Axis,
    deform::Deformer,
    head_node::find_head_node,
    later_shapes::add_later_shapes,
    measure::{PrintedSize, head_span},
    options::{HeadOptions, HeightOf},
    orientation::{Orientation, choose_orientation},
    realign::realign,
    sample::{ImportedClip, Sampler},
    select::{Selection, select_triangles},
    transforms::transform_points,
    weld::weld_split_vertices,
};

/// Before its height is known, the mesh's longest side is scaled to this. It is about the size of a puppet's head, so
/// that tolerances in millimetres make sense whatever the file's units.
const PROVISIONAL_SIZE_MM: f32 = 50.0;
/// A mesh whose height is less than this share of its longest side is flat, and scaling it by height would blow it up.
const MIN_HEIGHT_SHARE: f32 = 1e-4;
/// A head that is sized by its own height may miss it by this share, which does not show in tenths of a millimetre.
const HEAD_HEIGHT_TOLERANCE: f32 = 5e-4;
/// A head of less than this share of the height that was asked for gets a note. A stub of neck takes less than that.
const SMALL_HEAD_SHARE: f32 = 0.85;

/// What the user is told about a new character.
#[derive(Clone, Debug, Default, Serialize)]
pub struct ImportSummary {
    pub meshes_kept: Vec<String>,
    pub meshes_left_out: Vec<String>,
    pub vertices: usize,
    pub triangles: usize,
    /// How many blend shapes of different names the rig has.
    pub shapes: usize,
    /// The width, height and depth of everything, with any hair, neck and props.
    pub size_mm: [f32; 3],
    /// The height of the head itself, from chin to crown.
    pub head_height_mm: f32,
    /// The source's axis that was taken to point up.
    pub up: Axis,
    /// The source's axis along which the face was taken to look.
    pub forward: Axis,
    /// The farthest that reducing the animation to the basis moved any vertex.
    pub storage_error_mm: f32,
    pub notes: Vec<Message>,
}

impl ImportSummary {
    pub fn printed_size(&self) -> PrintedSize {
        PrintedSize { head_height_mm: self.head_height_mm, size_mm: self.size_mm }
    }
}

/// Makes a character of the head in a scene. Returns it with the scene's animations and a summary for the user.
pub fn import_character(
    scene: &Scene,
    framing: &HeadOptions,
    progress: &Progress,
) -> Result<(Character, Vec<ImportedClip>, ImportSummary)> {
    let head = find_head_node(scene, framing.head_node.as_deref())?;
    let deformer = Deformer::new(scene, head.map(|head| head.node));
    let scene_rest = deformer.rest_positions()?;
    let selection = select_triangles(scene, &scene_rest, head, framing)?;
    let source_rest = gather(&scene_rest, &selection.scene_vertices);

    let placement = place_in_head_space(&deformer, &selection, &source_rest, framing, progress)?;
    let build_at = |head_from_source| build_character(&deformer, &selection, &source_rest, head_from_source, progress);
    let mut built = build_at(placement.head_from_source)?;
    // The head was first measured with only a sample of its motion, which on rare occasions shows another chin.
    let correction = framing.height_mm / built.size.head_height_mm;
    if framing.height_of == HeightOf::Head && (correction - 1.0).abs() > HEAD_HEIGHT_TOLERANCE {
        built = build_at(Transform::new_scaling(correction.into()) * placement.head_from_source)?;
    }

    let BuiltCharacter { character, clips, size, storage_error_mm } = built;
    let mut notes: Vec<Message> = scene.notes.iter().cloned().chain(selection.notes).collect();
    notes.extend(placement.orientation.note_of_doubt());
    notes.extend(note_of_small_head(size, framing));
    let shape_names: HashSet<&String> = character.rig.shapes.iter().map(|shape| &shape.name).collect();
    let summary = ImportSummary {
        meshes_kept: selection.meshes_kept,
        meshes_left_out: selection.meshes_left_out,
        vertices: character.mesh.vertex_count(),
        triangles: character.mesh.triangles.len(),
        shapes: shape_names.len(),
        size_mm: size.size_mm,
        head_height_mm: size.head_height_mm,
        up: placement.orientation.up,
        forward: placement.orientation.forward,
        storage_error_mm,
        notes,
    };
    Ok((character, clips, summary))
}

struct BuiltCharacter {
    character: Character,
    clips: Vec<ImportedClip>,
    size: PrintedSize,
    storage_error_mm: f32,
}

/// Samples, welds and measures the selected mesh. `source_rest` holds its vertices at rest, as the source has them.
fn build_character(
    deformer: &Deformer,
    selection: &Selection,
    source_rest: &[Point],
    head_from_source: Transform,
    progress: &Progress,
) -> Result<BuiltCharacter> {
    let rest = transform_points(&head_from_source, source_rest);
    let mut space = ShapeSpace { origin: as_coordinates(&rest).to_vec(), basis: Matrix::zeros(0, 3 * rest.len()) };
    let sampler = Sampler::new(deformer, &selection.scene_vertices, head_from_source, &rest);
    let mut sampled = sampler.sample(&mut space.basis, progress)?;

    let mut source_vertices = vec![Character::DROPPED; deformer.scene.vertex_count()];
    for (&scene_vertex, vertex) in selection.scene_vertices.iter().zip(0..) {
        source_vertices[scene_vertex as usize] = vertex;
    }
    let mesh = selection.mesh.clone();
    let mut character = Character { mesh, space, rig: sampled.rig, source_vertices, head_from_source };
    weld_split_vertices(&mut character, &mut sampled.clips)?;
    ensure!(!character.mesh.triangles.is_empty(), "all of its triangles are degenerate");
    let size = PrintedSize::of(&character);
    Ok(BuiltCharacter { character, clips: sampled.clips, size, storage_error_mm: sampled.error_mm })
}

/// Warns a user who may have meant the height of everything to be that of the head.
fn note_of_small_head(size: PrintedSize, framing: &HeadOptions) -> Option<Message> {
    let is_small = size.head_height_mm < SMALL_HEAD_SHARE * framing.height_mm;
    (framing.height_of == HeightOf::Everything && is_small).then(|| {
        let text = format!(
            "The head itself is only {:.1} mm tall, because the height of {} mm counts its hair, ears, neck and all.",
            size.head_height_mm, framing.height_mm
        );
        Message::with_remedy(text, Remedy::SizeByHead)
    })
}

/// How the source is turned, moved and scaled into head space.
struct Placement {
    orientation: Orientation,
    head_from_source: Transform,
}

/// `source_rest` holds the selected vertices at rest, in the source's units and axes.
fn place_in_head_space(
    deformer: &Deformer,
    selection: &Selection,
    source_rest: &[Point],
    framing: &HeadOptions,
    progress: &Progress,
) -> Result<Placement> {
    let extent = Bounds::of(source_rest.iter().copied()).size().max();
    ensure!(extent.is_normal(), "its meshes have no size");

    // The way that the face looks is judged from where the mesh moves, so its motion is sampled first, at a provisional
    // size.
    let provisional_scaling = Transform::new_scaling(f64::from(PROVISIONAL_SIZE_MM / extent));
    let provisional_rest = transform_points(&provisional_scaling, source_rest);
    let sampler = Sampler::new(deformer, &selection.scene_vertices, provisional_scaling, &provisional_rest);
    let travel = sampler.estimate_travel(progress)?;
    let triangles = &selection.mesh.triangles;
    let orientation = choose_orientation(&provisional_rest, triangles, &travel, deformer.scene, framing)?;

    let rotation = orientation.rotation_to_head_space();
    let upright_rest = transform_points(&rotation, source_rest);
    let bounds = Bounds::of(upright_rest.iter().copied());
    let height = Some(bounds.size().y).filter(|&height| height > MIN_HEIGHT_SHARE * extent);
    let height = height.context(Message::with_remedy("it has no height", Remedy::ChooseUp))?;
    let measured_height = match framing.height_of {
        HeightOf::Everything => height,
        HeightOf::Head => {
            let motion: Vec<f32> = travel.iter().map(Point::norm).collect();
            let head = head_span(&selection.mesh, &upright_rest, &motion);
            head.end - head.start
        }
    };
    let scale = framing.height_mm / measured_height;
    let head_from_source = Transform::new_scaling(scale.into()) * rotation.append_translation(&-bounds.centre().cast());
    Ok(Placement { orientation, head_from_source })
}

/// Imports the animations of another export of a character's mesh. The character's basis grows to hold them.
///
/// `head_name` names the node that carries the head, which is guessed if that is `None`. The character also takes the
/// blend shapes that it lacks. Returns the animations, and the farthest in millimetres that reducing them to the
/// basis moved any vertex.
pub fn import_more_clips(
    character: &mut Character,
    scene: &Scene,
    head_name: Option<&str>,
    progress: &Progress,
) -> Result<(Vec<ImportedClip>, f32)> {
    ensure!(
        scene.vertex_count() == character.source_vertices.len(),
        Message::with_remedy(
            format!(
                "it has {} where the character's source had {}",
                count_noun(scene.vertex_count(), "vertex"),
                character.source_vertices.len()
            ),
            Remedy::NewCharacter
        )
    );
    let scene_vertices = scene_vertices_of(character);
    let head = find_head_node(scene, head_name)?;
    let deformer = Deformer::new(scene, head.map(|head| head.node));
    let character_rest = character.space.shape(&[]);
    let source_rest = gather(&deformer.rest_positions()?, &scene_vertices);
    let head_from_source = realign(character.head_from_source, &source_rest, &character_rest).with_context(|| {
        Message::with_remedy("its vertices do not make this character's face", Remedy::NewCharacter)
    })?;

    let sampler = Sampler::new(&deformer, &scene_vertices, head_from_source, &character_rest);
    let sampled = sampler.sample(&mut character.space.basis, progress)?;
    if character.rig.shapes.is_empty() {
        character.rig = sampled.rig;
    } else {
        add_later_shapes(&mut character.rig, &sampled.rig, character.space.rank());
    }
    Ok((sampled.clips, sampled.error_mm))
}

/// For each of a character's vertices, the scene's vertex that it came from; the first, where several were welded.
fn scene_vertices_of(character: &Character) -> Vec<u32> {
    let mut scene_vertices = vec![0; character.mesh.vertex_count()];
    for (scene_vertex, &vertex) in character.source_vertices.iter().enumerate().rev() {
        // The marker of a dropped vertex is out of range.
        if let Some(entry) = scene_vertices.get_mut(vertex as usize) {
            *entry = scene_vertex as u32;
        }
    }
    scene_vertices
}

fn gather(positions: &[Point], vertices: &[u32]) -> Vec<Point> {
    vertices.iter().map(|&vertex| positions[vertex as usize]).collect()
}

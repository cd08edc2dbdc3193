//! Warns of a face that never moves, and names the likely cause.
//!
//! Exporters lose a face's animation in silence, and what is left still imports. A still face may also be meant, so
//! this is never an error.

use std::ops::Range;

use understudy_model::{
    Character, Clip, FrameRange, Message, Motion, Performance, Scene,
    numeric::vector::{linspace, squared_distance},
};

use super::replace::max_unchanged_squared_distance;
use crate::fix::Fix;

/// This many poses are looked at to see whether any weight changes. The answer only chooses the words of a warning.
const POSES_TRIED: usize = 256;

pub const STILL_CURVES: &str = "Every curve that drives one of its shapes is zero, or never changes.";
const STILL_CACHE: &str = "The file has the same face in every frame; check the range of frames that was exported, \
    and that the face's modifiers and shape keys were turned on.";
const SHAPES_LEFT_OUT: &str =
    "The blend shapes that are animated are empty, or belong to meshes that were not imported.";
const SHAPES_LOST: &str = "The file has no blend shapes, and no bone moves within the face. \
    In Blender, exporting with Apply Modifiers removes shape keys; Alembic keeps every deformation.";
const DRIVERS_NOT_BAKED: &str = "No weight of a blend shape changes. \
    If drivers or controls move the shapes, bake them to keys or export Alembic.";
const BLENDER_FBX_ADVICE: &str = "If its shapes were animated in Blender, export again with NLA Strips and All Actions \
    turned off.";

/// Whether the face has the same shape in all of some frames, however the head moves.
pub fn is_still(character: &Character, performance: &Performance, mut frames: Range<usize>) -> bool {
    let max_squared_distance = max_unchanged_squared_distance(character);
    let first = &performance.coordinates[frames.start];
    frames.all(|frame| squared_distance(first, &performance.coordinates[frame]) <= max_squared_distance)
}

/// Why a clip leaves the face still, as one or more sentences.
pub fn likely_cause(scene: &Scene, clip: &Clip) -> &'static str {
    let Motion::Posed(pose_at) = &clip.motion else { return STILL_CACHE };
    if scene.channels.is_empty() {
        return SHAPES_LOST;
    }
    let first_weights = pose_at(0).weights;
    let weights_change = linspace(clip.frame_count, POSES_TRIED).any(|frame| pose_at(frame).weights != first_weights);
    if weights_change { SHAPES_LEFT_OUT } else { DRIVERS_NOT_BAKED }
}

/// The warning for an animation whose face is still in the `kept` frames. `cause` is given if it is still in all.
pub fn still_face_note(performance: &Performance, kept: Range<usize>, cause: Option<&str>) -> Option<Message> {
    let note = match cause {
        Some(cause) if performance.head_poses.is_empty() => format!("The face never moves. {cause}"),
        Some(cause) => format!("The face never moves; only the head does, as a whole. {cause}"),
        None if kept.len() == 1 => return None,
        None => {
            format!("The face does not move in frames {}, though it does in others.", FrameRange::from_indices(kept))
        }
    };
    Some(note.into())
}

/// The note for scenes that have no animation at all. `has_fbx_shapes` says that one is an FBX file with blend shapes.
pub fn no_animation_note(has_fbx_shapes: bool) -> Message {
    let note = Fix::AnimateRig.note("It holds no animation.");
    if has_fbx_shapes { format!("{note} {BLENDER_FBX_ADVICE}").into() } else { note.into() }
}

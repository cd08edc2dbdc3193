//! Plays curves (named weights, one row a frame) on a character's rig of blend shapes.
//!
//! The result is a performance: each frame's coordinates in the character's basis, and optionally the head's rotation.
//! A weight of 1 is a full shape. Curves that are written as percentages are recognised and scaled down.

use anyhow::{Context, Result, ensure};
use nalgebra::{Translation3, UnitQuaternion};
use understudy_model::{
    Character, Curves, HeadPose, Message, Performance, Remedy,
    numeric::{Matrix, vector::max_or_zero},
    text::comma_list,
};

use super::{
    mapping::Mapping,
    matching::{Link, link_curves_to_shapes},
    names::{is_rotation_curve, without_namespace},
};

/// Trackers overshoot 1 a little. Weights that pass this are on another scale, or damaged.
const MAX_WEIGHT: f32 = 5.0;
/// A frame looks as if it is in percentages if one of its weights is above this.
const PERCENTAGE_THRESHOLD: f32 = 1.5;
/// More than one frame in this many must look as if it is in percentages. Fewer are a glitch in ordinary weights.
const PERCENTAGE_FRAME_DIVISOR: usize = 4;

/// A performance, with the names that found no partner.
pub struct Driven {
    pub performance: Performance,
    /// Curves that drive nothing, apart from the angles of the head and eyes, and the curve for silence.
    pub unmatched_curves: Vec<String>,
    /// Shapes that nothing drives.
    pub unmatched_shapes: Vec<String>,
}

/// With `use_head_angles`, the head also turns as the curves recorded it. What the user should know goes in `notes`.
pub fn drive_rig(
    character: &Character,
    curves: &Curves,
    mapping: &Mapping,
    use_head_angles: bool,
    notes: &mut Vec<Message>,
) -> Result<Driven> {
    let shapes: Vec<&str> = character.rig.shapes.iter().map(|shape| shape.name.as_str()).collect();
    ensure!(!shapes.is_empty(), "the character has no named shapes for curves to drive; import a rig with it");
    let links = link_curves_to_shapes(&curves.names, &shapes, mapping)?;
    ensure!(
        !links.is_empty(),
        Message::with_remedy(
            format!(
                "none of its curves ({}) matches a shape of the rig ({})",
                comma_list(&curves.names),
                comma_list(&shapes)
            ),
            Remedy::PairCurves
        )
    );
    let scale = detect_weight_scale(&curves.weights, &links, notes)?;
    let head = if use_head_angles { head_poses(curves)? } else { Vec::new() };

    let rank = character.space.rank();
    let mut coordinates = Matrix::zeros(0, rank);
    for curve_weights in curves.weights.iter() {
        let mut shape_weights = vec![0.0; shapes.len()];
        for link in &links {
            shape_weights[link.shape] += scale * link.gain * curve_weights[link.curve];
        }
        coordinates.push_row(&character.rig.coordinates(&shape_weights, rank));
    }
    Ok(Driven {
        performance: Performance { coordinates, head_poses: head },
        unmatched_curves: unmatched_curves(&curves.names, &links),
        unmatched_shapes: unmatched_shapes(&shapes, &links),
    })
}

/// The factor that makes a full shape 1: a hundredth for percentages, and otherwise 1. Only linked curves count.
fn detect_weight_scale(weights: &Matrix, links: &[Link], notes: &mut Vec<Message>) -> Result<f32> {
    let magnitudes = links.iter().flat_map(|link| weights.iter().map(|row| (row[link.curve] * link.gain).abs()));
    let largest = max_or_zero(magnitudes);
    ensure!(
        largest <= 100.0 * MAX_WEIGHT,
        Message::with_remedy(format!("its weights reach {largest}, where 1 is a full shape"), Remedy::ScaleCurves)
    );
    if largest <= MAX_WEIGHT {
        return Ok(1.0);
    }
    let looks_like_percentages = |row: &[f32]| links.iter().any(|link| row[link.curve] > PERCENTAGE_THRESHOLD);
    let high_frames: Vec<usize> =
        (0..weights.rows()).filter(|&frame| looks_like_percentages(&weights[frame])).collect();
    // No frame is high if the large weight is negative or comes from a gain. Then the message names the first frame.
    let frame = high_frames.first().map_or(1, |index| index + 1);
    ensure!(
        PERCENTAGE_FRAME_DIVISOR * high_frames.len() > weights.rows(),
        "a weight leaps to {largest} near frame {frame}, where 1 is a full shape; correct it"
    );
    notes.push(format!("Its weights reach {largest:.0}, so they are read as percentages.").into());
    Ok(0.01)
}

fn unmatched_curves(names: &[String], links: &[Link]) -> Vec<String> {
    let mut unmatched = Vec::new();
    for (curve, name) in names.iter().enumerate() {
        // A viseme is the mouth's shape for one sound. That of silence is the face at rest, so a rig needs no shape for
        // it.
        let needs_shape = !is_rotation_curve(name) && name != "viseme_sil";
        if needs_shape && !links.iter().any(|link| link.curve == curve) {
            unmatched.push(name.clone());
        }
    }
    unmatched
}

/// Sorted and without repeats, since several meshes may each have a shape of the same name.
fn unmatched_shapes(names: &[&str], links: &[Link]) -> Vec<String> {
    let undriven = (0..names.len()).filter(|&shape| !links.iter().any(|link| link.shape == shape));
    let mut unmatched: Vec<String> = undriven.map(|shape| names[shape].to_owned()).collect();
    unmatched.sort();
    unmatched.dedup();
    unmatched
}

/// The head's rotation about its middle in each frame, from the angles that Live Link Face records in radians.
fn head_poses(curves: &Curves) -> Result<Vec<HeadPose>> {
    let column_named = |name: &str| {
        let found = curves.names.iter().position(|curve| without_namespace(curve).eq_ignore_ascii_case(name));
        found.with_context(|| Message::with_remedy(format!("it has no {name} column"), Remedy::NoHeadAngles))
    };
    let yaw = column_named("HeadYaw")?;
    let pitch = column_named("HeadPitch")?;
    let roll = column_named("HeadRoll")?;
    let pose = |row: &[f32]| {
        let rotation = UnitQuaternion::from_euler_angles(-row[pitch], -row[yaw], -row[roll]);
        HeadPose::from_parts(Translation3::identity(), rotation)
    };
    Ok(curves.weights.iter().map(pose).collect())
}

//! Plays curves (named weights, one row a frame) on a character's rig of blend shapes.
//!
//! The result is a performance: each frame's coordinates in the character's basis, and optionally the head's rotation.
//! A weight of 1 is a full shape. Curves that are written as percentages are recognised and scaled down.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use nalgebra::{Translation3, UnitQuaternion};
use understudy_model::{
    Character, Curves, HeadPose, Message, Performance, Remedy, Rig,
    numeric::{Matrix, vector::max_or_zero},
    text::comma_list,
};

use super::{
    cues::{are_cues, mouths_of_cues},
    link::{Link, is_copy},
    mapping::Mapping,
    mouth_sets::is_rest_mouth,
    names::{is_rotation_curve, without_namespace},
    pairing::link_curves_to_shapes,
    visemes::Viseme,
};

/// Trackers overshoot 1 a little. Weights that pass this are on another scale, or damaged.
const MAX_WEIGHT: f32 = 5.0;
/// A weight above this looks like a percentage.
const PERCENTAGE_THRESHOLD: f32 = 1.5;
/// Weights are percentages if more than one frame in this many looks so, not counting frames at rest. Fewer are a
/// glitch in ordinary weights.
const PERCENTAGE_FRAME_DIVISOR: usize = 4;
/// One mistyped weight raises up to three frames once it is resampled. A run of this many is a movement.
const MIN_PERCENTAGE_RUN: usize = 4;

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
    let links = link_curves_to_shapes(curves, &character.rig, mapping);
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

    note_recognised_sets(&links, notes);

    let rank = character.space.rank();
    let cap = Cap::new(&links);
    let mut coordinates = Matrix::zeros(0, rank);
    for curve_weights in curves.weights.iter() {
        let mut shape_weights = vec![0.0; shapes.len()];
        for link in &links {
            shape_weights[link.shape] += scale * link.gain * curve_weights[link.curve];
        }
        cap.apply(&mut shape_weights);
        coordinates.push_row(&character.rig.coordinates(&shape_weights, rank));
    }
    Ok(Driven {
        performance: Performance { coordinates, head_poses: head },
        unmatched_curves: unmatched_curves(curves, &links),
        unmatched_shapes: unmatched_shapes(&character.rig, &links),
    })
}

/// Keeps shapes that are each a whole mouth, such as vowels, from adding up to more than one mouth.
struct Cap {
    shapes: Vec<usize>,
    /// Those of the shapes whose weights make the total. Shapes that are driven alike, such as one vowel on the skin
    /// and on the teeth, count once.
    counted_shapes: Vec<usize>,
}

impl Cap {
    fn new(links: &[Link]) -> Self {
        let mut shapes: Vec<usize> = links.iter().filter(|link| link.is_capped).map(|link| link.shape).collect();
        shapes.sort_unstable();
        shapes.dedup();
        let mut by_drivers = BTreeMap::new();
        for &shape in &shapes {
            let own_links = links.iter().filter(|link| link.shape == shape);
            let drivers: BTreeSet<(usize, u32)> = own_links.map(|link| (link.curve, link.gain.to_bits())).collect();
            by_drivers.insert(drivers, shape);
        }
        Self { shapes, counted_shapes: by_drivers.into_values().collect() }
    }

    /// Raises negative weights to 0, and scales the weights down together if their total passes 1.
    fn apply(&self, weights: &mut [f32]) {
        let total: f32 = self.counted_shapes.iter().map(|&shape| weights[shape].max(0.0)).sum();
        for &shape in &self.shapes {
            weights[shape] = weights[shape].max(0.0) / total.max(1.0);
        }
    }
}

fn note_recognised_sets(links: &[Link], notes: &mut Vec<Message>) {
    let sets: BTreeSet<&str> = links.iter().filter_map(|link| link.set).collect();
    if !sets.is_empty() {
        notes.push(format!("Recognised on the rig: {}.", Vec::from_iter(sets).join("; ")).into());
    }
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
    let frame_peak = |row: &[f32]| max_or_zero(links.iter().map(|link| row[link.curve].abs()));
    let peaks: Vec<f32> = weights.iter().map(frame_peak).collect();
    // No frame is high if the large weight comes from a gain. Then the message names the first frame.
    let frame = peaks.iter().position(|&peak| peak > PERCENTAGE_THRESHOLD).map_or(1, |index| index + 1);
    ensure!(
        look_like_percentages(&peaks),
        Message::with_remedy(
            format!(
                "a weight leaps to {largest} near frame {frame}, where 1 is a full shape; correct it, or if the \
                 weights are percentages, give them a gain of 0.01"
            ),
            Remedy::ScaleCurves
        )
    );
    let peak = max_or_zero(peaks);
    notes.push(format!("Its weights reach {peak:.0}, so they are read as percentages.").into());
    Ok(0.01)
}

/// Whether high weights are percentages, and not a glitch among ordinary ones. `peaks` has each frame's largest weight.
/// Frames at rest say nothing either way, so a blink in a face that is otherwise still counts as much as speech.
fn look_like_percentages(peaks: &[f32]) -> bool {
    let is_high = |peak: &f32| *peak > PERCENTAGE_THRESHOLD;
    let moving_count = peaks.iter().filter(|&&peak| peak > 0.0).count();
    let high_count = peaks.iter().filter(|peak| is_high(peak)).count();
    let is_sustained = peaks.windows(MIN_PERCENTAGE_RUN).any(|run| run.iter().all(is_high));
    PERCENTAGE_FRAME_DIVISOR * high_count > moving_count || is_sustained
}

fn unmatched_curves(curves: &Curves, links: &[Link]) -> Vec<String> {
    let cued_mouths = mouths_of_cues(&curves.names).filter(|_| are_cues(curves));
    let cued_members = cued_mouths.iter().flat_map(|mouths| &mouths.members);
    let closed = cued_members.filter(|(viseme, _)| matches!(viseme, Viseme::P | Viseme::Rest));
    let closed_curves: Vec<usize> = closed.flat_map(|(_, curves)| curves).copied().collect();
    let mut unmatched = Vec::new();
    for (curve, name) in curves.names.iter().enumerate() {
        // The mouth for silence is the face at rest, and so are closed lips among cues. A rig needs no shape for them.
        let is_at_rest = is_rest_mouth(name) || closed_curves.contains(&curve);
        let needs_shape = !is_rotation_curve(name) && !is_at_rest;
        if needs_shape && !links.iter().any(|link| link.curve == curve) {
            unmatched.push(name.clone());
        }
    }
    unmatched
}

/// Sorted and without repeats, since several meshes may each have a shape of the same name. A shape that is
/// only another name for a driven one, as a VRM file's expressions often are, is not missed.
fn unmatched_shapes(rig: &Rig, links: &[Link]) -> Vec<String> {
    let undriven = rig.shapes.iter().filter(|shape| !links.iter().any(|link| is_copy(shape, &rig.shapes[link.shape])));
    let mut unmatched: Vec<String> =
        undriven.filter(|shape| !shape.stops.is_empty()).map(|shape| shape.name.clone()).collect();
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

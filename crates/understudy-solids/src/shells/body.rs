//! Builds one shell as a field on a grid, negative in its material. Lengths are in millimetres.
//!
//! The field starts as the solid head. It is hollowed to a wall, engraved, and confined to the part's *envelope*, the
//! space that its pieces may fill. Then the mounts are added. Each step is constructive solid geometry on signed
//! distances: `max` intersects two shapes, `min` unites them, and negating one takes its complement.
//!
//! The *base* is the part that carries the others. A mount is a *boss* on a piece that meets a *seat* on the base.

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{Point, Progress};

use super::{
    air::find_air,
    envelope::{BEYOND_WALL_MM, Envelope},
    head::ShellHead,
    label::Engraving,
    mount::MountLayout,
    part::ShellPart,
};
use crate::{
    grid::SURFACE_TO_NODE_STEPS,
    shapes::Shape,
    signed_distance::{MeshTopology, signed_distances},
    solid_field::{MIN_DISTANCE_BAND_STEPS, blurred_air, solid_value},
    space_carving::Visibility,
};

/// The *skin layer* is this much under the skin. It is spared when room is made for other parts' mounts or for the
/// piece to come off. A sheet with nothing behind it is made this thick too, or thicker on a coarse grid.
const SKIN_LAYER_MM: f32 = 0.5;
/// Under the skin layer, each part stops this far short of its envelope, so that hidden faces do not bind.
/// At the skin, two parts meet exactly.
const CLEARANCE_MM: f32 = 0.06;
/// The distances to a part's own skin and to the other parts' are this uncertain. Within that, the seam decides.
const DISTANCE_UNCERTAINTY_MM: f32 = 0.45;
/// A node whose value is at least this share of [`SolidHead::band_mm`] is well out in the air, and needs no more work.
const FAR_OUTSIDE_SHARE: f32 = 0.99;
/// Nor does a node that is more than this many grid steps deeper than the wall.
const FAR_INSIDE_STEPS: f32 = 2.0;

/// What a piece's field is made from.
pub struct PieceInputs<'a> {
    pub head: &'a ShellHead,
    pub part: usize,
    /// The piece's vertices, in head space.
    pub positions: &'a [Point],
    pub envelope: &'a Envelope,
    pub mounts: &'a MountLayout,
    pub engraving: &'a Engraving,
    pub wall_mm: f32,
}

/// The piece's field, on its envelope's grid. The mounts are still too long, and have no pockets.
pub fn piece_field(inputs: &PieceInputs, progress: &Progress) -> Result<Vec<f32>> {
    let PieceInputs { head, part, positions, envelope, wall_mm, .. } = *inputs;
    let solid_head = SolidHead::new(envelope, &head.parts[part], positions, wall_mm, progress)?;
    let nodes = (0..envelope.grid.node_count()).into_par_iter();
    let values = nodes.map(|node| wall_value(inputs, &solid_head, node)).collect();
    let mut field = Field { values, solid_head: &solid_head };
    field.add_mounts(inputs);
    for eye in &head.eye_clearances {
        field.subtract(eye);
    }
    Ok(field.values)
}

/// The head around one piece, with all that cannot be seen filled in. Each list has one entry a grid node.
struct SolidHead<'a> {
    envelope: &'a Envelope,
    /// Signed distances are known this far from the piece's surface. The value also stands for "far outside".
    band_mm: f32,
    /// The signed distance to the piece's triangles, which is infinite beyond the band.
    distances: Vec<f32>,
    visibility: Vec<Visibility>,
    blurred_air: Vec<f32>,
    /// The distance to the air that touches the piece's own skin.
    to_skin_air: Vec<f32>,
    /// The distance to that air or to any cavity, such as the mouth. Both need a wall.
    to_walled_air: Vec<f32>,
    /// How much those two distances overstate the depth under the surface.
    depth_bias_mm: f32,
}

impl<'a> SolidHead<'a> {
    fn new(
        envelope: &'a Envelope,
        part: &ShellPart,
        positions: &[Point],
        wall_mm: f32,
        progress: &Progress,
    ) -> Result<Self> {
        let grid = &envelope.grid;
        let band_mm = SKIN_LAYER_MM.min(wall_mm).max(MIN_DISTANCE_BAND_STEPS * grid.step);
        let mesh =
            MeshTopology { triangles: &part.triangles, open_sides: &part.open_sides, components: &part.components };
        let distances = signed_distances(grid, &mesh, positions, band_mm);
        let visibility = find_air(envelope, positions, &part.triangles, &distances, progress)?;

        let is_air = |node: usize| visibility[node] != Visibility::Unseen;
        let is_skin_air = |node: usize| is_air(node) && distances[node] < grid.step;
        let is_walled_air = |node: usize| is_skin_air(node) || visibility[node] == Visibility::Cavity;
        let max_depth_mm = wall_mm + BEYOND_WALL_MM;
        let to_skin_air = grid.box_blurred(grid.distance_transform(max_depth_mm, is_skin_air));
        let to_walled_air = grid.box_blurred(grid.distance_transform(max_depth_mm, is_walled_air));
        progress.check_cancelled()?;
        let blurred_air = blurred_air(grid, band_mm, is_air);
        let depth_bias_mm = SURFACE_TO_NODE_STEPS * grid.step;
        Ok(Self { envelope, band_mm, distances, visibility, blurred_air, to_skin_air, to_walled_air, depth_bias_mm })
    }

    /// The solid head's field: negative in its material.
    #[inline]
    fn value(&self, node: usize) -> f32 {
        solid_value(self.visibility[node] != Visibility::Unseen, self.distances[node], self.blurred_air[node])
    }

    /// How far a node lies under the skin or under the surface of a cavity.
    #[inline]
    fn depth_mm(&self, node: usize) -> f32 {
        self.to_walled_air[node] - self.depth_bias_mm
    }

    /// How far a node lies under the skin layer. It is negative within that layer.
    #[inline]
    fn under_skin_layer_mm(&self, node: usize) -> f32 {
        self.to_skin_air[node] - self.depth_bias_mm - SKIN_LAYER_MM
    }
}

/// The field of the piece's bare wall at one node.
#[inline]
fn wall_value(inputs: &PieceInputs, solid_head: &SolidHead, node: usize) -> f32 {
    let grid = &inputs.envelope.grid;
    let outside_head = solid_head.value(node);
    let depth_mm = solid_head.depth_mm(node);
    let is_far_outside = outside_head >= FAR_OUTSIDE_SHARE * solid_head.band_mm;
    if is_far_outside || depth_mm > inputs.wall_mm + FAR_INSIDE_STEPS * grid.step {
        return solid_head.band_mm;
    }
    let point = grid.position(node);
    // This is 0 in the skin layer, and rises to 1 over the next grid step.
    let trimmable = (solid_head.under_skin_layer_mm(node) / grid.step).clamp(0.0, 1.0);
    let in_hollow = (depth_mm - inputs.wall_mm).max(inputs.engraving.groove_field(point, depth_mm, inputs.wall_mm));
    let outside_envelope = beyond_envelope(solid_head, node, trimmable) + CLEARANCE_MM * trimmable;
    let trapped = trapped_value(inputs, point, trimmable).unwrap_or(-solid_head.band_mm);
    outside_head.max(in_hollow).max(outside_envelope).max(trapped)
}

/// Positive where a node belongs to another part. `trimmable` is 0 in the skin layer and 1 well under it.
#[inline]
fn beyond_envelope(solid_head: &SolidHead, node: usize, trimmable: f32) -> f32 {
    let envelope = solid_head.envelope;
    let nearer_to_others = solid_head.to_skin_air[node] - envelope.to_other_parts[node];
    let beyond_seam = envelope.beyond_seam[node];
    let is_near_seam = !beyond_seam.is_nan();
    if is_near_seam {
        beyond_seam.clamp(nearer_to_others - DISTANCE_UNCERTAINTY_MM, nearer_to_others + DISTANCE_UNCERTAINTY_MM)
    } else if trimmable == 0.0 {
        // Away from the seams the skin layer is always kept, however near another part comes.
        nearer_to_others.min(-solid_head.band_mm)
    } else {
        nearer_to_others.min(solid_head.band_mm)
    }
}

/// Positive in hidden material that has another part in front of it, which would keep the piece from coming off.
/// `None` where nothing is in front, and on the base, which never comes off.
#[inline]
fn trapped_value(inputs: &PieceInputs, point: Point, trimmable: f32) -> Option<f32> {
    if inputs.part == inputs.mounts.base {
        return None;
    }
    let obstacles = &inputs.envelope.obstacles_to_pull;
    let in_map = obstacles.project(point);
    let heights = obstacles.heights_around(in_map);
    let blocked_share = heights.iter().filter(|&&height| height > in_map.z).count() as f32 / heights.len() as f32;
    // Material is removed where both shares are over a half. Each is scaled to run from minus one grid step to plus
    // one.
    (blocked_share > 0.0).then(|| (blocked_share - 0.5).min(trimmable - 0.5) * 2.0 * inputs.envelope.grid.step)
}

/// A piece's field while shapes are added to it and cut from it.
struct Field<'a> {
    values: Vec<f32>,
    solid_head: &'a SolidHead<'a>,
}

impl Field<'_> {
    /// Adds the piece's own share of the mounts, and makes room for the shares of the other parts.
    fn add_mounts(&mut self, inputs: &PieceInputs) {
        let PieceInputs { head, part, mounts, .. } = *inputs;
        for mount in mounts.mounts.iter().filter(|mount| mount.part != part) {
            for boss in mount.bosses() {
                self.make_room_for(&boss);
            }
        }
        let carries_other_parts = part == mounts.base && head.parts.len() > 1;
        for seat in mounts.seats() {
            if carries_other_parts { self.add(&seat) } else { self.make_room_for(&seat) }
        }
        for strut in &mounts.struts {
            if carries_other_parts { self.add(strut) } else { self.make_room_for(strut) }
        }
        for boss in mounts.bosses_of(part) {
            self.add_under_skin(&boss);
        }
    }

    fn add(&mut self, shape: &impl Shape) {
        self.combine(shape, |_, value, to_shape| value.min(to_shape));
    }

    fn subtract(&mut self, shape: &impl Shape) {
        self.combine(shape, |_, value, to_shape| value.max(-to_shape));
    }

    /// Adds as much of a shape as lies a grid step or more inside the head, so that it cannot show through the skin.
    fn add_under_skin(&mut self, shape: &impl Shape) {
        let solid_head = self.solid_head;
        let step = solid_head.envelope.grid.step;
        self.combine(shape, |node, value, to_shape| value.min(to_shape.max(solid_head.value(node) + step)));
    }

    /// Cuts away a shape of another part, with the clearance of both parts around it, but spares the skin layer.
    fn make_room_for(&mut self, shape: &impl Shape) {
        let solid_head = self.solid_head;
        self.combine(shape, |node, value, to_shape| {
            value.max((2.0 * CLEARANCE_MM - to_shape).min(solid_head.under_skin_layer_mm(node)))
        });
    }

    /// Replaces each value near a shape. `operation` gets the node, its value, and its signed distance to the shape.
    fn combine(&mut self, shape: &impl Shape, operation: impl Fn(usize, f32, f32) -> f32) {
        let solid_head = self.solid_head;
        solid_head.envelope.grid.visit_within(shape.bounds().grown(solid_head.band_mm), |node, point| {
            self.values[node] = operation(node, self.values[node], shape.signed_distance(point));
        });
    }
}

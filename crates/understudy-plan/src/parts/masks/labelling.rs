//! Applies a chosen cut for masks to a head's mesh: cuts the triangles along every seam, and gives each its part.
//!
//! The cut has a *back plane*, a *chin curve* if a neck reaches in front of that plane, and curves between the masks.
//! The curves are drawn on the plane and extruded forward along its normal. What lies behind the plane or below the
//! chin curve goes to the core. If the neck has a *trim*, which is a cut that takes off its ragged rim, what that
//! removes is left out.

use understudy_model::{DividingSeam, Layout, MaskCut, Point, SeamCurve};

use super::{cut_mesh::CutMesh, neck_trim::Trim, placing::Placement, surface::Surface};

/// A curve also cuts the edges that have an end up to this far behind the plane, so that rounding cannot stop its seam
/// short of the plane's.
const BEHIND_PLANE_MARGIN_MM: f32 = 0.01;

/// Cuts a mesh that is still uncut, and sets the part of every triangle. `placements` has an entry for each component.
pub fn cut_and_label(
    mesh: &mut CutMesh,
    surface: &Surface,
    cut: &MaskCut,
    trim: Option<&Trim>,
    placements: &[Placement],
) {
    // The layout's skin is, by definition, the triangles that may be cut.
    let is_cut = components_to_cut(surface, trim, placements);
    for (triangle, is_skin) in mesh.layout.is_skin.iter_mut().enumerate() {
        *is_skin = is_cut[surface.component_of_triangle[triangle]];
    }
    cut_along_seams(mesh, cut, trim);

    let part_of = |triangle: usize| {
        if trim.is_some_and(|trim| is_trimmed_off(mesh, triangle, surface, trim)) {
            return Layout::LEFT_OUT;
        }
        let component = surface.component_of_triangle[mesh.original_triangles[triangle]];
        match placements[component] {
            Placement::Whole(part) => part,
            Placement::Cut => part_by_position(mesh, triangle, cut),
        }
    };
    mesh.layout.triangle_parts = (0..mesh.triangle_count()).map(part_of).collect();
}

/// For each component, whether it is cut: either along the seams, or because the trim takes some of it.
fn components_to_cut(surface: &Surface, trim: Option<&Trim>, placements: &[Placement]) -> Vec<bool> {
    let mut is_cut: Vec<bool> = placements.iter().map(|&placement| placement == Placement::Cut).collect();
    if let Some(trim) = trim {
        for triangle in 0..surface.character_triangle_count {
            if surface.has_marked_corner(triangle, &trim.is_removed) {
                is_cut[surface.component_of_triangle[triangle]] = true;
            }
        }
    }
    is_cut
}

fn cut_along_seams(mesh: &mut CutMesh, cut: &MaskCut, trim: Option<&Trim>) {
    mesh.refine_near_seams(|point| distance_to_seams(cut, point));
    if let Some(trim) = trim {
        mesh.cut_along(|point| trim.height_above(point), |_| true);
    }
    mesh.cut_along(|point| distance_in_front(cut, point), |_| true);
    let is_in_front = |point: Point| distance_in_front(cut, point) > -BEHIND_PLANE_MARGIN_MM;
    for curve in cut.chin.iter().chain(cut.seams.iter().map(|seam| &seam.curve)) {
        mesh.cut_along(|point| distance_across(cut, curve, point), is_in_front);
    }
}

fn is_trimmed_off(mesh: &CutMesh, triangle: usize, surface: &Surface, trim: &Trim) -> bool {
    surface.has_marked_corner(mesh.original_triangles[triangle], &trim.is_removed)
        && mesh.is_on_negative_side(triangle, |point| trim.height_above(point))
}

/// The part in whose share of space a triangle lies, once the mesh has been cut along the seams.
fn part_by_position(mesh: &CutMesh, triangle: usize, cut: &MaskCut) -> u8 {
    let is_on_negative_side =
        |curve: &SeamCurve| mesh.is_on_negative_side(triangle, |point| distance_across(cut, curve, point));
    let is_behind_plane = mesh.is_on_negative_side(triangle, |point| distance_in_front(cut, point));
    if is_behind_plane || cut.chin.as_ref().is_some_and(is_on_negative_side) {
        // The core is numbered after the masks.
        cut.cell_parts.len() as u8
    } else {
        cut.cell_parts[DividingSeam::find_cell(&cut.seams, is_on_negative_side)]
    }
}

/// The signed distance of a point in head space from the back plane.
fn distance_in_front(cut: &MaskCut, point: Point) -> f32 {
    cut.plane.to_plane_space(point).z
}

/// The signed distance of a point in head space from an extruded curve. It is positive above a level curve.
fn distance_across(cut: &MaskCut, curve: &SeamCurve, point: Point) -> f32 {
    curve.signed_distance(cut.plane.to_plane_space(point).xy())
}

/// The distance from a point to the nearest cutting surface. The plane cuts only above the chin curve, and the curves
/// only in front of the plane.
fn distance_to_seams(cut: &MaskCut, in_head_space: Point) -> f32 {
    let point = cut.plane.to_plane_space(in_head_space);
    let below_chin_mm = cut.chin.as_ref().map_or(0.0, |chin| chin.signed_distance(point.xy()).min(0.0));
    let to_plane_mm = point.z.hypot(below_chin_mm);

    let behind_plane_mm = point.z.min(0.0);
    let mask = cut.cell_parts[DividingSeam::cell_at(&cut.seams, point.xy())];
    let curves = cut.seams_around(mask.into()).into_iter().map(|(curve, _)| curve).chain(&cut.chin);
    curves.map(|curve| curve.signed_distance(point.xy()).hypot(behind_plane_mm)).fold(to_plane_mm, f32::min)
}

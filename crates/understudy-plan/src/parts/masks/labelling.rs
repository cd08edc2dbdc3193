//! Turns a cut for masks into a layout: the mesh is cut along every seam, and each triangle gets its part.

use understudy_model::{DividingSeam, Layout, MaskCut, Point, SeamCurve};

use super::{cut_mesh::CutMesh, neck::Trim, placing::Placement, surface::Surface};

/// Edges that have an end this near to a surface's own extent are cut too, so that its seam reaches all the way.
const MARGIN_MM: f32 = 0.01;

/// Cuts the edges of the components that are to be cut, and labels every triangle.
pub fn label(mesh: &mut CutMesh, surface: &Surface, cut: &MaskCut, trim: Option<&Trim>, placements: &[Placement]) {
    let placement = |source: usize| placements[surface.components[source]];
    let mut is_trimmed = vec![false; placements.len()];
    for source in
        (0..surface.first_lid).filter(|&source| trim.is_some_and(|trim| surface.touches(source, &trim.removed)))
    {
        is_trimmed[surface.components[source]] = true;
    }
    for (source, is_skin) in mesh.layout.skin.iter_mut().enumerate() {
        *is_skin = placement(source) == Placement::Cut || is_trimmed[surface.components[source]];
    }

    let height = |point: Point| cut.plane.to_plane_space(point).z;
    let across = |curve: &SeamCurve, point: Point| curve.signed_distance(cut.plane.to_plane_space(point).xy());
    mesh.refine(|point| distance_to_seams(cut, point));
    if let Some(trim) = trim {
        mesh.cut(|point| trim.height_of(point), |_| true);
    }
    mesh.cut(height, |_| true);
    for curve in cut.chin.iter().chain(cut.seams.iter().map(|seam| &seam.curve)) {
        mesh.cut(|point| across(curve, point), |point| height(point) > -MARGIN_MM);
    }

    let core = cut.cell_parts.len() as u8;
    let part_of = |triangle: usize| {
        let source = mesh.sources[triangle];
        let is_beyond = |curve: &SeamCurve| mesh.is_negative(triangle, |point| across(curve, point));
        let is_under = |trim: &Trim| {
            surface.touches(source, &trim.removed) && mesh.is_negative(triangle, |point| trim.height_of(point))
        };
        match placement(source) {
            _ if trim.is_some_and(is_under) => Layout::LEFT_OUT,
            Placement::Whole(part) => part,
            Placement::Cut if mesh.is_negative(triangle, height) || cut.chin.as_ref().is_some_and(is_beyond) => core,
            Placement::Cut => cut.cell_parts[DividingSeam::find_cell(&cut.seams, is_beyond)],
        }
    };
    mesh.layout.triangle_parts = (0..mesh.sources.len()).map(part_of).collect();
}

/// The distance to the plane, or to the nearest of the curves as they are drawn out from it along the pull.
fn distance_to_seams(cut: &MaskCut, in_head_space: Point) -> f32 {
    let point = cut.plane.to_plane_space(in_head_space);
    let part = cut.cell_parts[DividingSeam::cell_at(&cut.seams, point.xy())];
    let curves = cut.seams_around(part.into()).into_iter().map(|(curve, _)| curve).chain(&cut.chin);
    let to_curves = curves.map(|curve| curve.signed_distance(point.xy()).hypot(point.z.min(0.0)));
    let below_chin_mm = cut.chin.as_ref().map_or(0.0, |chin| chin.signed_distance(point.xy()).min(0.0));
    to_curves.fold(point.z.hypot(below_chin_mm), f32::min)
}

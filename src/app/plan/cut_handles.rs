//! Draws the cut of a head into masks over its picture, with handles by which the user drags it.
//!
//! Masks have flat backs on the back plane, and come off along its normal, which is called the pull. The seams between
//! masks and the curve under the chin are curves on that plane, projected onto the head along the pull. A drag changes
//! the draft's adjustments, from which the head is cut again.
//!
//! Head space has Y up and the face toward +Z. Plane space has X and Y on the back plane, and Z along the pull. Both
//! are in millimetres, and the screen is in points.

use egui::{Color32, CursorIcon, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, vec2};
use nalgebra::{Matrix2, Vector2};
use understudy_model::{BackPlane, Bounds, DepthMap, MaskCut, PinholeCamera, PlanePoint, Point, SeamCurve};
use understudy_plan::parts::{ChinCurve, MaskAdjustments, TILT_RANGE_DEGREES};

use super::analysis::Analysis;
use crate::app::theme;

const HANDLE_RADIUS: f32 = 6.0;
/// A handle answers to the pointer in a square of this size, which is larger than the handle so that it is easy to hit.
const GRAB_SIZE: f32 = 20.0;
const LINE_WIDTH: f32 = 1.5;
/// A curve is drawn as so many straight segments.
const CURVE_SEGMENTS: usize = 80;
/// The depth map onto which curves are projected has so many pixels across the head's largest dimension.
const DEPTH_MAP_PIXELS: f32 = 200.0;
/// The damping of the least squares that turn a drag into a move. Without it, a handle would leap when its direction
/// of travel points nearly at the viewer. With more, it would lag behind the pointer.
const DRAG_DAMPING: f32 = 0.02;

/// The corners of the frame that shows the plane, and its handles, in half-widths and half-heights from its centre.
const FRAME_CORNERS: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
const FRAME_HANDLES: [(&str, [f32; 2]); 4] = [
    ("Top of the plane", [0.0, 1.0]),
    ("Bottom of the plane", [0.0, -1.0]),
    ("Left of the plane", [-1.0, 0.0]),
    ("Right of the plane", [1.0, 0.0]),
];

/// Where a head is drawn on the screen.
pub struct Viewport<'a> {
    pub rect: Rect,
    /// Projects head space into `rect`, at one pixel to a point.
    pub lens: &'a PinholeCamera,
}

impl Viewport<'_> {
    pub fn to_screen(&self, point: Point) -> Pos2 {
        let projected = self.lens.project(point);
        self.rect.min + vec2(projected.x, projected.y)
    }

    /// How far, in millimetres, a point must move along each of two directions to follow a drag, by damped least
    /// squares.
    fn move_for_drag(&self, point: Point, directions: [Point; 2], drag: Vec2) -> Vector2<f32> {
        let step_on_screen = |direction: Point| {
            let step = self.to_screen(point + direction) - self.to_screen(point);
            Vector2::new(step.x, step.y)
        };
        let jacobian = Matrix2::from_columns(&directions.map(step_on_screen));
        let damping = Matrix2::identity() * DRAG_DAMPING * self.lens.pixels_per_mm().powi(2);
        // The damping makes the matrix invertible, unless the viewport has no size. The point then stays where it is.
        let inverse = (jacobian.transpose() * jacobian + damping).try_inverse().unwrap_or_else(Matrix2::zeros);
        inverse * jacobian.transpose() * Vector2::new(drag.x, drag.y)
    }

    /// Draws a handle at a point in head space. Returns how far it has just been dragged, if at all.
    fn handle(&self, ui: &Ui, name: &str, point: Point, colour: Color32) -> Option<Vec2> {
        let centre = self.to_screen(point);
        let area = Rect::from_center_size(centre, Vec2::splat(GRAB_SIZE)).intersect(self.rect);
        let response = ui.interact(area, ui.scope_id().with(name), Sense::drag()).on_hover_cursor(CursorIcon::Grab);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
        let fill = if response.hovered() || response.dragged() { theme::TEXT } else { colour };
        ui.painter_at(self.rect).circle(centre, HANDLE_RADIUS, fill, Stroke::new(LINE_WIDTH, theme::BACKGROUND));
        let drag = response.drag_delta();
        (drag != Vec2::ZERO).then_some(drag)
    }
}

#[derive(Default)]
pub struct CutHandles {
    /// The head's depth as seen along the pull, with the ID of the analysis that it was drawn from.
    depth_map: Option<(u64, DepthMap)>,
}

impl CutHandles {
    /// Shows the analysis's cut with the user's adjustments, which may be newer than the analysis. Shells have no
    /// handles, so nothing is shown for them.
    pub fn show(&mut self, ui: &Ui, viewport: &Viewport, analysis: &Analysis, adjustments: &mut MaskAdjustments) {
        let Some(cut) = analysis.study.layout.construction.mask_cut() else { return };
        self.depth_map.take_if(|(analysis_id, _)| *analysis_id != analysis.id);
        let (_, depth_map) = self.depth_map.get_or_insert_with(|| (analysis.id, draw_depth_map(analysis, cut.plane)));
        let plane = BackPlane {
            tilt_degrees: adjustments.tilt_degrees.unwrap_or(cut.plane.tilt_degrees),
            depth_mm: adjustments.depth_mm.unwrap_or(cut.plane.depth_mm),
        };
        let dragged_plane = edit_plane(ui, viewport, plane, analysis.bounds);
        let curve_editor = CurveEditor { ui, viewport, depth_map, plane };
        let is_curve_dragged = curve_editor.edit_all(cut, adjustments);

        // The curves lie on the plane, so dragging one fixes the plane where it is, even if it was automatic.
        let plane_to_keep = if is_curve_dragged { Some(plane) } else { dragged_plane };
        if let Some(plane) = plane_to_keep {
            adjustments.tilt_degrees = Some(plane.tilt_degrees);
            adjustments.depth_mm = Some(plane.depth_mm);
        }
    }
}

fn draw_depth_map(analysis: &Analysis, plane: BackPlane) -> DepthMap {
    let positions = analysis.study.source_space.shape(&analysis.study.layout.anchor);
    let pixel_mm = analysis.bounds.size().max() / DEPTH_MAP_PIXELS;
    let mut depth_map = DepthMap::new(plane.pull(), positions.iter().copied(), 0.0, pixel_mm);
    depth_map.draw(&positions, &analysis.printed_mesh.triangles);
    depth_map
}

/// Draws the plane as a frame around the head. Its top and bottom handles tilt it, and those at the sides move it along
/// the pull. Returns the new plane if one of them has just been dragged.
fn edit_plane(ui: &Ui, viewport: &Viewport, plane: BackPlane, head: Bounds) -> Option<BackPlane> {
    let centre = plane.to_plane_space(head.centre()).xy();
    let half_size = head.size().xy() / 2.0;
    let point_on_frame = |offset: [f32; 2]| {
        let on_plane = centre + half_size.component_mul(&PlanePoint::from(offset));
        plane.to_head_space(on_plane.push(0.0))
    };
    let corners = FRAME_CORNERS.map(|corner| viewport.to_screen(point_on_frame(corner)));
    ui.painter_at(viewport.rect).add(Shape::closed_line(corners.to_vec(), Stroke::new(LINE_WIDTH, theme::BLUE)));

    let mut dragged_plane = None;
    for (name, offset) in FRAME_HANDLES {
        let handle = point_on_frame(offset);
        let Some(drag) = viewport.handle(ui, name, handle, theme::BLUE) else { continue };
        let forward_mm = viewport.move_for_drag(handle, [plane.pull(), Point::zeros()], drag).x;
        let [_, vertical_sign] = offset;
        if vertical_sign == 0.0 {
            dragged_plane = Some(BackPlane { depth_mm: plane.depth_mm + forward_mm, ..plane });
        } else {
            // The plane turns about the opposite edge of the frame, which stays where it is.
            let hinge = point_on_frame([0.0, -vertical_sign]);
            let turn_degrees = (vertical_sign * forward_mm / (2.0 * half_size.y)).atan().to_degrees();
            let tilt_degrees =
                (plane.tilt_degrees - turn_degrees).clamp(*TILT_RANGE_DEGREES.start(), *TILT_RANGE_DEGREES.end());
            let pull = BackPlane { tilt_degrees, ..plane }.pull();
            dragged_plane = Some(BackPlane { tilt_degrees, depth_mm: pull.dot(&hinge) });
        }
    }
    dragged_plane
}

/// Draws the plane's curves on the head, with a handle at each control point.
struct CurveEditor<'a> {
    ui: &'a Ui,
    viewport: &'a Viewport<'a>,
    depth_map: &'a DepthMap,
    plane: BackPlane,
}

impl CurveEditor<'_> {
    /// Shows the seams and the chin curve, and puts any change in `adjustments`. Returns whether there was one.
    fn edit_all(&self, cut: &MaskCut, adjustments: &mut MaskAdjustments) -> bool {
        let mut is_changed = false;
        let mut seams: Vec<SeamCurve> = if adjustments.seams.is_empty() {
            cut.seams.iter().map(|seam| seam.curve.clone()).collect()
        } else {
            adjustments.seams.clone()
        };
        for (index, seam) in seams.iter_mut().enumerate() {
            if let Some(dragged) = self.edit(seam, &format!("Seam {}", index + 1), theme::AMBER) {
                *seam = dragged;
                is_changed = true;
            }
        }
        if is_changed {
            adjustments.seams = seams;
        }

        let chin = match &adjustments.chin {
            ChinCurve::Automatic => cut.chin.as_ref(),
            ChinCurve::None => None,
            ChinCurve::Curve(curve) => Some(curve),
        };
        if let Some(dragged) = chin.and_then(|chin| self.edit(chin, "Chin curve", theme::GREEN)) {
            adjustments.chin = ChinCurve::Curve(dragged);
            is_changed = true;
        }
        is_changed
    }

    /// Shows one curve, and returns its new shape if one of its points has just been dragged. A drag is ignored if it
    /// would take a point past its neighbour, or change which way the curve runs.
    fn edit(&self, curve: &SeamCurve, name: &str, colour: Color32) -> Option<SeamCurve> {
        let mut points = curve.points();
        // A curve runs along the plane's X (axis 0), or along its Y (axis 1) if it is upright.
        let axis = usize::from(curve.is_upright());
        self.draw(curve, points[0][axis], points[points.len() - 1][axis], colour);

        let plane_axes = [Point::x(), Point::y()].map(|direction| self.plane.head_from_plane() * direction);
        let mut is_dragged = false;
        for (index, point) in points.iter_mut().enumerate() {
            let on_head = self.project_onto_head(*point);
            let handle_name = format!("{name}, point {}", index + 1);
            if let Some(drag) = self.viewport.handle(self.ui, &handle_name, on_head, colour) {
                *point += self.viewport.move_for_drag(on_head, plane_axes, drag);
                is_dragged = true;
            }
        }
        if !is_dragged || !points.is_sorted_by_key(|point| point[axis]) {
            return None;
        }
        let dragged = SeamCurve::through(&points).ok()?;
        (dragged.is_upright() == curve.is_upright()).then_some(dragged)
    }

    /// Draws a curve between two coordinates on the axis that it runs along.
    fn draw(&self, curve: &SeamCurve, start_mm: f32, end_mm: f32, colour: Color32) {
        let mut line = Vec::with_capacity(CURVE_SEGMENTS + 1);
        for step in 0..=CURVE_SEGMENTS {
            let along_mm = start_mm + (end_mm - start_mm) * step as f32 / CURVE_SEGMENTS as f32;
            line.push(self.viewport.to_screen(self.project_onto_head(curve.point_at(along_mm))));
        }
        self.ui.painter_at(self.viewport.rect).add(Shape::line(line, Stroke::new(LINE_WIDTH, colour)));
    }

    /// Moves a point of the plane along the pull to the head's front surface. It stays on the plane if no part of the
    /// head is in front of it.
    fn project_onto_head(&self, point: PlanePoint) -> Point {
        let on_plane = self.plane.to_head_space(point.push(0.0));
        let in_map = self.depth_map.project(on_plane);
        let front_height = self.depth_map.heights_around(in_map).into_iter().fold(in_map.z, f32::max);
        on_plane + self.plane.pull() * (front_height - in_map.z)
    }
}

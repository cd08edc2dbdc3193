//! The back plane and the curves of masks, drawn on the head with handles by which they are dragged.

use egui::{Color32, CursorIcon, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, vec2};
use nalgebra::{Matrix2, Vector2};
use understudy_model::{BackPlane, Bounds, DepthMap, Lens, MaskCut, PlanePoint, Point, SeamCurve};
use understudy_plan::parts::{Adjustments, Chin, TILTS_DEGREES};

use super::draft::Model;
use crate::app::theme;

const HANDLE_RADIUS: f32 = 6.0;
/// A handle answers to the pointer in a square of this size.
const GRAB_SIZE: f32 = 20.0;
const LINE_WIDTH: f32 = 1.5;
/// A curve is drawn in so many straight steps, over a relief of the head that is so many pixels across.
const CURVE_STEPS: usize = 80;
const RELIEF_PIXELS: f32 = 200.0;
/// A handle follows the pointer less and less as its direction turns to point at the viewer, rather than leaping.
const DAMPING: f32 = 0.02;

#[derive(Default)]
pub struct CutHandles {
    /// The head as it is seen along the pull, for one model.
    relief: Option<(u64, DepthMap)>,
}

/// Where the head is on the screen.
pub struct Viewport<'a> {
    pub rect: Rect,
    pub lens: &'a Lens,
}

impl Viewport<'_> {
    fn screen(&self, point: Point) -> Pos2 {
        let seen = self.lens.project(point);
        self.rect.min + vec2(seen.x, seen.y)
    }

    /// How far a point must go along each of two directions to follow a drag, by damped least squares.
    fn follow(&self, point: Point, directions: [Point; 2], drag: Vec2) -> Vector2<f32> {
        let on_screen = |direction: Point| {
            let step = self.screen(point + direction) - self.screen(point);
            Vector2::new(step.x, step.y)
        };
        let jacobian = Matrix2::from_columns(&directions.map(on_screen));
        let damping = Matrix2::identity() * DAMPING * self.lens.pixels_per_mm().powi(2);
        let inverse = (jacobian.transpose() * jacobian + damping).try_inverse().unwrap_or_else(Matrix2::zeros);
        inverse * jacobian.transpose() * Vector2::new(drag.x, drag.y)
    }

    /// Draws a handle, and returns how far it has just been dragged.
    fn handle(&self, ui: &Ui, name: &str, point: Point, colour: Color32) -> Option<Vec2> {
        let centre = self.screen(point);
        let area = Rect::from_center_size(centre, Vec2::splat(GRAB_SIZE)).intersect(self.rect);
        let response = ui.interact(area, ui.scope_id().with(name), Sense::drag()).on_hover_cursor(CursorIcon::Grab);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
        let fill = if response.hovered() || response.dragged() { theme::TEXT } else { colour };
        ui.painter_at(self.rect).circle(centre, HANDLE_RADIUS, fill, Stroke::new(LINE_WIDTH, theme::WELL));
        Some(response.drag_delta()).filter(|drag| *drag != Vec2::ZERO)
    }
}

impl CutHandles {
    /// Shows the model's cut with the user's adjustments, which may be newer than the model.
    pub fn show(&mut self, ui: &Ui, viewport: &Viewport, model: &Model, adjustments: &mut Adjustments) {
        let Some(cut) = model.study.layout.construction.mask_cut() else { return };
        self.relief.take_if(|(serial, _)| *serial != model.serial);
        let (_, relief) = self.relief.get_or_insert_with(|| (model.serial, relief_of(model, cut.plane)));
        let plane = BackPlane {
            tilt_degrees: adjustments.tilt_degrees.unwrap_or(cut.plane.tilt_degrees),
            depth_mm: adjustments.depth_mm.unwrap_or(cut.plane.depth_mm),
        };
        let mut moved_plane = drag_plane(ui, viewport, plane, model.bounds);

        let curves = Curves { ui, viewport, relief, plane };
        let mut seams = seams_of(cut, adjustments);
        for index in 0..seams.len() {
            if let Some(moved) = curves.drag(&seams[index], &format!("Seam {}", index + 1), theme::AMBER) {
                seams[index] = moved;
                adjustments.seams.clone_from(&seams);
                // The curves are drawn on the plane, so it must stay where it is.
                moved_plane = Some(plane);
            }
        }
        let chin = match &adjustments.chin {
            Chin::Automatic => cut.chin.as_ref(),
            Chin::None => None,
            Chin::Curve(curve) => Some(curve),
        };
        if let Some(moved) = chin.and_then(|chin| curves.drag(chin, "Chin curve", theme::GREEN)) {
            adjustments.chin = Chin::Curve(moved);
            moved_plane = Some(plane);
        }
        if let Some(plane) = moved_plane {
            adjustments.tilt_degrees = Some(plane.tilt_degrees);
            adjustments.depth_mm = Some(plane.depth_mm);
        }
    }
}

fn seams_of(cut: &MaskCut, adjustments: &Adjustments) -> Vec<SeamCurve> {
    match adjustments.seams.is_empty() {
        true => cut.seams.iter().map(|seam| seam.curve.clone()).collect(),
        false => adjustments.seams.clone(),
    }
}

fn relief_of(model: &Model, plane: BackPlane) -> DepthMap {
    let positions = model.study.source.shape(&model.study.layout.anchor);
    let mut relief =
        DepthMap::new(plane.pull(), positions.iter().copied(), 0.0, model.bounds.size().max() / RELIEF_PIXELS);
    relief.draw(&positions, &model.mesh.triangles);
    relief
}

/// Draws the plane as a frame around the head. Its top and bottom handles tilt it, and those at the sides move it.
fn drag_plane(ui: &Ui, viewport: &Viewport, plane: BackPlane, head: Bounds) -> Option<BackPlane> {
    let middle = plane.to_plane_space(head.centre()).xy();
    let half_size = head.size().xy() / 2.0;
    let on_frame =
        |place: [f32; 2]| plane.to_head_space((middle + half_size.component_mul(&PlanePoint::from(place))).push(0.0));
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|corner| viewport.screen(on_frame(corner)));
    ui.painter_at(viewport.rect).add(Shape::closed_line(corners.to_vec(), Stroke::new(LINE_WIDTH, theme::BLUE)));

    let handles = [
        ("Top of the plane", [0.0, 1.0]),
        ("Bottom of the plane", [0.0, -1.0]),
        ("Left of the plane", [-1.0, 0.0]),
        ("Right of the plane", [1.0, 0.0]),
    ];
    let mut moved = None;
    for (name, place @ [_, height]) in handles {
        let Some(drag) = viewport.handle(ui, name, on_frame(place), theme::BLUE) else { continue };
        let forward_mm = viewport.follow(on_frame(place), [plane.pull(), Point::zeros()], drag).x;
        moved = Some(if height == 0.0 {
            BackPlane { depth_mm: plane.depth_mm + forward_mm, ..plane }
        } else {
            // It turns about the opposite edge.
            let turn_degrees = (height * forward_mm / (2.0 * half_size.y)).atan().to_degrees();
            let tilt_degrees = (plane.tilt_degrees - turn_degrees).clamp(*TILTS_DEGREES.start(), *TILTS_DEGREES.end());
            let pull = BackPlane { tilt_degrees, ..plane }.pull();
            BackPlane { tilt_degrees, depth_mm: pull.dot(&on_frame([0.0, -height])) }
        });
    }
    moved
}

struct Curves<'a> {
    ui: &'a Ui,
    viewport: &'a Viewport<'a>,
    relief: &'a DepthMap,
    plane: BackPlane,
}

impl Curves<'_> {
    /// The foremost point of the head in line with a place on the plane, or that place if the head is not in front of it.
    fn on_head(&self, place: PlanePoint) -> Point {
        let on_plane = self.plane.to_head_space(place.push(0.0));
        let seen = self.relief.place(on_plane);
        let foremost = self.relief.around(seen).into_iter().fold(seen.z, f32::max);
        on_plane + self.plane.pull() * (foremost - seen.z)
    }

    /// Draws a curve, and returns it anew if one of its points has just been dragged.
    fn drag(&self, curve: &SeamCurve, name: &str, colour: Color32) -> Option<SeamCurve> {
        let mut points = curve.points();
        let axis = usize::from(curve.is_upright());
        let [first, last] = [points[0][axis], points[points.len() - 1][axis]];
        let along = (0..=CURVE_STEPS).map(|step| first + (last - first) * step as f32 / CURVE_STEPS as f32);
        let line = along.map(|along| self.viewport.screen(self.on_head(curve.point_at(along)))).collect();
        self.ui.painter_at(self.viewport.rect).add(Shape::line(line, Stroke::new(LINE_WIDTH, colour)));

        let directions = [Point::x(), Point::y()].map(|axis| self.plane.head_from_plane() * axis);
        let mut is_moved = false;
        for (index, point) in points.iter_mut().enumerate() {
            let on_head = self.on_head(*point);
            if let Some(drag) = self.viewport.handle(self.ui, &format!("{name}, point {}", index + 1), on_head, colour)
            {
                *point += self.viewport.follow(on_head, directions, drag);
                is_moved = true;
            }
        }
        let keeps_order = points.is_sorted_by_key(|point| point[axis]);
        let moved = (is_moved && keeps_order).then(|| SeamCurve::through(&points).ok()).flatten();
        moved.filter(|moved| moved.is_upright() == curve.is_upright())
    }
}

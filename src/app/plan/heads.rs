//! The source beside the stop-motion version, with heat maps, seeds and paint.

use std::sync::Arc;

use egui::{Align2, FontId, Pos2, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, vec2};
use image::RgbaImage;
use understudy_model::{CORE, Colour, Lens, Point, Split, View, numeric::vector::max_or_zero};
use understudy_pictures::{Quality, Surface, lay_over, pick, render};
use understudy_plan::parts::USUAL_PARTS;

use super::{
    cut_handles::{CutHandles, Viewport},
    draft::{Draft, Preview},
};
use crate::app::{
    canvas::{Canvas, key, orbit, view_key},
    theme, widgets,
};

/// How many times as much fully painted skin counts.
const STRONGEST: f32 = 10.0;
/// The top of the error map's scale.
const ERROR_MM: f32 = 1.0;
const CUT_YAW_DEGREES: f32 = 35.0;

#[derive(Clone, Copy, Default, PartialEq, Hash)]
enum Map {
    #[default]
    Plain,
    Parts,
    Motion,
    Seams,
    Error,
    Saliency,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Tool {
    #[default]
    Turn,
    Cut,
    Seeds,
    Paint,
}

pub struct Heads {
    pub tool: Tool,
    /// Those placed so far, until there is one for each part.
    pub seeds: Vec<[f32; 3]>,
    pub brush_mm: f32,
    pub mirrors: bool,
    map: Map,
    view: View,
    canvas: Canvas,
    handles: CutHandles,
}

impl Default for Heads {
    fn default() -> Self {
        Self {
            tool: Tool::Turn,
            seeds: Vec::new(),
            brush_mm: 3.0,
            mirrors: true,
            map: Map::Plain,
            view: View::default(),
            canvas: Canvas::default(),
            handles: CutHandles::default(),
        }
    }
}

impl Heads {
    /// Shows the parts, from an angle at which both the plane and the curves can be dragged.
    pub fn face_the_cut(&mut self) {
        self.map = Map::Parts;
        self.view = View::turned(CUT_YAW_DEGREES, 0.0);
    }

    pub fn show(&mut self, ui: &mut Ui, preview: &Arc<Preview>, row: usize, is_playing: bool, draft: &mut Draft) {
        let maps = [
            (Map::Plain, "Plain"),
            (Map::Parts, "Parts"),
            (Map::Motion, "Motion"),
            (Map::Seams, "Seam damping"),
            (Map::Error, "Error"),
            (Map::Saliency, "Saliency"),
        ];
        let shown = if self.tool == Tool::Paint { Map::Saliency } else { self.map };
        let mut chosen = shown;
        widgets::tabs(ui, &mut chosen, &maps);
        if chosen != shown {
            (self.map, self.tool) = (chosen, if self.tool == Tool::Paint { Tool::Turn } else { self.tool });
        }
        let (whole, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "The source beside the stop-motion version"));
        orbit(ui, &response, &mut self.view, View::default(), matches!(self.tool, Tool::Turn | Tool::Cut));
        let (model, rect) = (&preview.model, whole.shrink2(vec2(0.0, 22.0)));
        let (left, right) = rect.split_left_right_at_fraction(0.5);
        let size = model.bounds.size();
        let view =
            View { size: self.view.size * (1.12 * left.aspect_ratio() * size.max() / size.x).min(1.12), ..self.view };
        let lens = Lens::new(view, model.bounds, [left.width() as u32, left.height() as u32]);
        self.use_tool(ui, &response, preview, row, (left, &lens), draft);

        let (map, painted) = (chosen, draft.painted.clone().filter(|_| self.tool == Tool::Paint));
        let is_dragging = ui.input(|input| input.pointer.is_decidedly_dragging());
        let quality = if is_playing || is_dragging { Quality::Quick } else { Quality::Fine };
        let is_painting = self.tool == Tool::Paint;
        let state = (
            preview.serial,
            row,
            view_key(view),
            map,
            is_painting,
            painted.as_ref().map(Arc::as_ptr),
            quality == Quality::Fine,
        );
        self.canvas.show(ui, rect, key(state), || {
            let preview = Arc::clone(preview);
            move |pixels| draw(&preview, row, map, is_painting.then_some(painted), view, pixels, quality)
        });
        let painter = ui.painter_at(whole);
        for (side, title) in [(left, "Source"), (right, "Stop-motion")] {
            painter.text(
                side.center_top() - vec2(0.0, 18.0),
                Align2::CENTER_TOP,
                title,
                theme::bold_font(13.0),
                theme::QUIET,
            );
        }
        if self.tool == Tool::Cut {
            self.handles.show(ui, &Viewport { rect: left, lens: &lens }, model, &mut draft.recipe.cut.adjustments);
        }
        let seeds = if self.seeds.is_empty() { &draft.recipe.cut.seeds } else { &self.seeds };
        for (index, &seed) in seeds.iter().enumerate().filter(|_| self.tool == Tool::Seeds) {
            let at = left.min + vec2(lens.project(seed.into()).x, lens.project(seed.into()).y);
            painter.circle(at, 9.0, theme::WELL, Stroke::new(2.0, theme::TEXT));
            painter.text(at, Align2::CENTER_CENTER, index + 1, theme::bold_font(11.0), theme::TEXT);
        }
        if let Some(pointer) = response.hover_pos().filter(|_| is_painting) {
            painter.circle_stroke(pointer, self.brush_mm * lens.pixels_per_mm(), Stroke::new(1.5, theme::TEXT));
        }
        legend(ui, whole.center_bottom() - vec2(0.0, 10.0), preview, map);
    }

    fn use_tool(
        &mut self,
        ui: &Ui,
        response: &Response,
        preview: &Preview,
        row: usize,
        (rect, lens): (Rect, &Lens),
        draft: &mut Draft,
    ) {
        let paints =
            self.tool == Tool::Paint && (response.dragged_by(egui::PointerButton::Primary) || response.clicked());
        let Some(pointer) =
            response.interact_pointer_pos().filter(|_| paints || (self.tool == Tool::Seeds && response.clicked()))
        else {
            return;
        };
        let study = &preview.model.study;
        let positions = study.source.shape(&study.film.coordinates[row]);
        let Some(point) = pick(&[Surface::new(&preview.model.mesh, &positions)], lens, (pointer - rect.min).into())
        else {
            return;
        };
        if !paints {
            self.seeds.push(point.into());
            if self.seeds.len() >= draft.recipe.cut.part_count().unwrap_or(USUAL_PARTS) {
                draft.recipe.cut.seeds = std::mem::take(&mut self.seeds);
            }
            return;
        }
        let (mirrored, rubs_out) = (
            Point::new(2.0 * preview.model.bounds.centre().x - point.x, point.y, point.z),
            ui.input(|input| input.modifiers.shift),
        );
        let mut painted = draft.painted.as_deref().cloned().unwrap_or(vec![1.0; study.character.mesh.vertex_count()]);
        for (factor, position) in painted.iter_mut().zip(&positions) {
            let distance =
                (position - point).norm().min(if self.mirrors { (position - mirrored).norm() } else { f32::MAX });
            let cover = (2.0 - 2.0 * distance / self.brush_mm).clamp(0.0, 1.0);
            *factor = if rubs_out {
                factor.min(1.0 + (1.0 - cover) * 1e3)
            } else {
                factor.max(1.0 + (STRONGEST - 1.0) * cover)
            };
        }
        draft.painted = Some(Arc::new(painted));
    }
}

/// `paint` is given while the user paints, and is then shown alone.
fn draw(
    preview: &Preview,
    row: usize,
    map: Map,
    paint: Option<Option<Arc<Vec<f32>>>>,
    view: View,
    [width, height]: [u32; 2],
    quality: Quality,
) -> RgbaImage {
    let (model, study) = (&preview.model, &preview.model.study);
    let (frame, lens) = (&study.film.coordinates[row], Lens::new(view, model.bounds, [width / 2, height]));
    let heat =
        |values: &[f32], top: f32| values.iter().map(|value| theme::heat(value / top.max(1e-6))).collect::<Vec<_>>();
    let logarithms = |values: &[f32]| values.iter().map(|value| value.max(1.0).ln()).collect::<Vec<_>>();
    let whole: Option<Vec<Colour>> = match (map, paint) {
        (_, Some(painted)) => {
            let mut values = painted.map_or(vec![1.0; study.character.mesh.vertex_count()], |painted| painted.to_vec());
            Split::extend(&study.layout.splits, &mut values, |a, b, _| a.max(b));
            Some(heat(&logarithms(&values), STRONGEST.ln()))
        }
        (Map::Motion, _) => {
            Some(heat(&model.study.damping.before_mm, max_or_zero(model.study.damping.before_mm.iter().copied())))
        }
        (Map::Seams, _) => {
            Some(heat(&model.study.damping.moved_mm, max_or_zero(model.study.damping.moved_mm.iter().copied())))
        }
        (Map::Saliency, _) => Some(heat(&logarithms(&study.factors), max_or_zero(study.factors.iter().copied()).ln())),
        _ => None,
    };
    let piece = |(position, part): (usize, &crate::workflow::plan::PartStudy)| {
        let solution = &preview.solutions[position];
        let positions = part.space.shape(&solution.pieces[solution.labels[row] as usize]);
        let paint: Option<Vec<Colour>> = match map {
            Map::Parts => {
                Some(vec![if part.name == CORE { [170; 3] } else { theme::part_colour(position) }; positions.len()])
            }
            Map::Error => Some(heat(
                &part.space.shape(frame).iter().zip(&positions).map(|(a, b)| (a - b).norm()).collect::<Vec<_>>(),
                ERROR_MM,
            )),
            _ => whole.as_ref().map(|whole| part.vertex_ids.iter().map(|&vertex| whole[vertex as usize]).collect()),
        };
        (positions, paint)
    };
    let pieces: Vec<_> = study.parts.iter().enumerate().map(piece).collect();
    let surfaces: Vec<Surface> = study
        .parts
        .iter()
        .zip(&pieces)
        .map(|(part, (positions, paint))| Surface { mesh: &part.mesh, positions, paint: paint.as_deref() })
        .collect();
    let source = Surface { mesh: &model.mesh, positions: &study.source.shape(frame), paint: whole.as_deref() };
    let mut picture = RgbaImage::new(width, height);
    lay_over(&mut picture, &render(&[source], &lens, quality), [0, 0]);
    lay_over(&mut picture, &render(&surfaces, &lens, quality), [width / 2, 0]);
    picture
}

fn legend(ui: &Ui, middle: Pos2, preview: &Preview, map: Map) {
    let (model, font) = (&preview.model, FontId::proportional(12.0));
    let millimetres = |title: &str, top: f32| (format!("{title}: 0"), format!("{top:.1} mm"));
    let (low, high) = match map {
        Map::Plain => return,
        Map::Parts => {
            let names = model.study.swapped().iter().enumerate();
            for (position, part) in names.clone() {
                let at = middle
                    + vec2(
                        (position as f32 - (names.len() as f32 - 1.0) / 2.0)
                            * (ui.max_rect().width() / names.len() as f32).min(110.0),
                        0.0,
                    );
                ui.painter().text(
                    at,
                    Align2::CENTER_CENTER,
                    format!("■ {}", part.name),
                    font.clone(),
                    theme::colour(theme::part_colour(position)),
                );
            }
            return;
        }
        Map::Motion => millimetres("Mean motion", max_or_zero(model.study.damping.before_mm.iter().copied())),
        Map::Seams => millimetres("Motion held back", max_or_zero(model.study.damping.moved_mm.iter().copied())),
        Map::Error => millimetres("From the source", ERROR_MM),
        Map::Saliency => ("Counts least".to_owned(), "most".to_owned()),
    };
    for step in 0..40 {
        ui.painter().rect_filled(
            Rect::from_min_size(middle + vec2(3.0 * step as f32 - 30.0, -5.0), vec2(3.0, 10.0)),
            0,
            theme::colour(theme::heat(step as f32 / 39.0)),
        );
    }
    ui.painter().text(middle - vec2(38.0, 0.0), Align2::RIGHT_CENTER, low, font.clone(), theme::QUIET);
    ui.painter().text(middle + vec2(98.0, 0.0), Align2::LEFT_CENTER, high, font, theme::QUIET);
}

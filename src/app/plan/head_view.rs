//! The middle of the Plan workspace: one frame of the source animation on the left, and the same frame made of pieces
//! on the right.
//!
//! Tabs choose an overlay, which colours the pieces or both heads. The mouse turns the heads, or works a tool on the
//! source head.

use std::sync::Arc;

use egui::{Align2, Painter, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use understudy_model::{Bounds, PinholeCamera, View};
use understudy_pictures::Quality;

use super::{
    cut_handles::{CutHandles, Viewport},
    draft::Draft,
    head_picture::{HeadPicture, Overlay},
    head_tools::{HeadTools, Tool},
    legend,
    preview::Preview,
};
use crate::app::{
    canvas::{Canvas, orbit},
    theme, widgets,
};

/// Seen from this angle, both the back plane and the curves of a cut can be dragged.
const CUT_YAW_DEGREES: f32 = 35.0;
/// The height, in points, that is left above the picture for its titles and below it for the legend.
const CAPTION_HEIGHT: f32 = 22.0;
/// The heads are drawn this much larger than a view's own size, to make more of the room.
const MAGNIFICATION: f32 = 1.12;

const OVERLAY_TABS: [(Overlay, &str); 6] = [
    (Overlay::Plain, "Plain"),
    (Overlay::Parts, "Parts"),
    (Overlay::Motion, "Motion"),
    (Overlay::SeamDamping, "Lost at seams"),
    (Overlay::Error, "Difference"),
    (Overlay::Saliency, "Importance"),
];

#[derive(Default)]
pub struct HeadView {
    pub tools: HeadTools,
    overlay: Overlay,
    view: View,
    canvas: Canvas,
    cut_handles: CutHandles,
}

impl HeadView {
    /// Colours the parts and turns the head, ready for the cut to be dragged.
    pub fn set_up_for_cutting(&mut self) {
        self.overlay = Overlay::Parts;
        self.view = View::turned(CUT_YAW_DEGREES, 0.0);
    }

    /// Fills the available space. `film_frame` counts from 0 through all the shots, end to end.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        preview: &Arc<Preview>,
        film_frame: usize,
        is_playing: bool,
        draft: &mut Draft,
    ) {
        let overlay = self.overlay_tabs(ui);
        let tool = self.tools.active;
        let (whole, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "The source beside the stop-motion version"));
        let can_turn = matches!(tool, Tool::Turn | Tool::Cut);
        orbit(ui, &response, &mut self.view, View::default(), can_turn);

        let analysis = &preview.analysis;
        let picture_rect = whole.shrink2(vec2(0.0, CAPTION_HEIGHT));
        let (source_rect, pieces_rect) = picture_rect.split_left_right_at_fraction(0.5);
        let view = fit_view(self.view, analysis.bounds, source_rect);
        let lens = PinholeCamera::new(view, analysis.bounds, [source_rect.width() as u32, source_rect.height() as u32]);
        let source = Viewport { rect: source_rect, lens: &lens };
        self.tools.apply(ui, &response, &source, analysis, film_frame, draft);

        let is_moving = is_playing || ui.input(|input| input.pointer.is_decidedly_dragging());
        let is_painting = tool == Tool::Paint;
        let picture = HeadPicture {
            preview: Arc::clone(preview),
            film_frame,
            overlay,
            is_painting,
            painted_saliency: if is_painting { draft.painted_saliency.clone() } else { None },
            view,
            quality: if is_moving { Quality::Quick } else { Quality::Fine },
        };
        self.canvas.show(ui, picture_rect, picture.cache_key(), || move |pixels| picture.render(pixels));

        let painter = ui.painter_at(whole);
        paint_title(&painter, source_rect, "Your animation");
        paint_title(&painter, pieces_rect, "Stop-motion");
        match tool {
            Tool::Turn => {}
            Tool::Cut => self.cut_handles.show(ui, &source, analysis, &mut draft.recipe.cut.adjustments),
            Tool::Seeds => self.tools.draw_seeds(&painter, &source, draft),
            Tool::Paint => self.tools.draw_brush(&painter, &response, &lens),
        }
        legend::paint(ui, whole.center_bottom() - vec2(0.0, 10.0), preview.study(), overlay);
    }

    /// Draws the tabs, and returns the overlay to show. Painting always shows saliency, so choosing another overlay
    /// puts the brush away.
    fn overlay_tabs(&mut self, ui: &mut Ui) -> Overlay {
        let is_painting = self.tools.active == Tool::Paint;
        let shown = if is_painting { Overlay::Saliency } else { self.overlay };
        let mut chosen = shown;
        widgets::tabs(ui, &mut chosen, &OVERLAY_TABS);
        if chosen != shown {
            self.overlay = chosen;
            if is_painting {
                self.tools.active = Tool::Turn;
            }
        }
        chosen
    }
}

/// Scales a view for a head in `rect`. A view's size is in picture heights, so it is reduced where `rect` is too
/// narrow for the head's width.
fn fit_view(view: View, head: Bounds, rect: Rect) -> View {
    let head_size = head.size();
    let scale_to_fit_width = MAGNIFICATION * rect.aspect_ratio() * head_size.max() / head_size.x;
    View { size: view.size * scale_to_fit_width.min(MAGNIFICATION), ..view }
}

fn paint_title(painter: &Painter, head_rect: Rect, title: &str) {
    let position = head_rect.center_top() - vec2(0.0, 18.0);
    painter.text(position, Align2::CENTER_TOP, title, theme::bold_font(theme::BODY_SIZE), theme::MUTED);
}

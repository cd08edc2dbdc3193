//! A timeline's frames: which are in sight, where each lies, and rows of pieces along them.

use std::ops::Range;

use egui::{Align2, Color32, FontId, Painter, Rangef, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::theme;

const TITLES: f32 = 74.0;
const RULER: f32 = 16.0;

/// The first frame in sight and how many there are; 0 for all of them.
#[derive(Default)]
pub struct Zoom {
    first: f32,
    span: f32,
}

impl Zoom {
    pub fn of(span: f32) -> Self {
        Self { first: 0.0, span }
    }

    pub fn reveal(&mut self, frame: usize) {
        if self.span > 0.0 && !(self.first..self.first + self.span - 1.0).contains(&(frame as f32)) {
            self.first = frame as f32 - self.span / 2.0;
        }
    }
}

pub struct Strip {
    pub response: Response,
    pub painter: Painter,
    /// Without the rows' titles.
    area: Rect,
    first: f32,
    span: f32,
    frames: usize,
    /// Where the next row goes.
    top: f32,
}

impl Strip {
    /// `height` is that of the rows. The wheel zooms, and dragging with any button but the first scrolls.
    pub fn new(ui: &mut Ui, name: &str, zoom: &mut Zoom, frames: usize, height: f32) -> Self {
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), height + RULER), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Group, true, name));
        let (area, all) = (rect.with_min_x(rect.left() + TITLES), frames as f32);
        let mut span = if zoom.span > 0.0 { zoom.span.min(all) } else { all };
        if let Some(pointer) = response.hover_pos() {
            let (wheel, along) =
                (ui.input(|input| input.smooth_scroll_delta), (pointer.x - area.left()) / area.width());
            let drag = if response.dragged_by(egui::PointerButton::Primary) { 0.0 } else { response.drag_delta().x };
            let zoomed = (span * (-0.004 * wheel.y).exp()).clamp(all.min(8.0), all);
            zoom.first += along * (span - zoomed) - (wheel.x + drag) * span / area.width();
            (span, zoom.span) = (zoomed, if wheel.y == 0.0 { zoom.span } else { zoomed });
        }
        zoom.first = zoom.first.clamp(0.0, all - span);
        let strip = Self {
            response,
            painter: ui.painter_at(rect),
            area,
            first: zoom.first,
            span,
            frames,
            top: rect.top() + RULER,
        };
        let steps = (0..7).flat_map(|power| [1, 2, 5].map(|factor| factor * 10_usize.pow(power)));
        let step = steps.into_iter().find(|&step| step as f32 * strip.frame_width() > 48.0).unwrap_or(1);
        for frame in ((strip.visible().start + 1).next_multiple_of(step)..=strip.visible().end).step_by(step) {
            strip.painter.text(
                pos2(strip.x(frame - 1) + strip.frame_width() / 2.0, rect.top()),
                Align2::CENTER_TOP,
                frame,
                FontId::proportional(10.0),
                theme::QUIET,
            );
        }
        strip.painter.text(rect.left_top(), Align2::LEFT_TOP, "Frame", FontId::proportional(10.0), theme::QUIET);
        strip
    }

    pub fn frame_width(&self) -> f32 {
        self.area.width() / self.span
    }

    /// The left edge of a frame, counted from 0.
    pub fn x(&self, frame: usize) -> f32 {
        (self.area.left() + (frame as f32 - self.first) * self.frame_width()).max(self.area.left())
    }

    pub fn visible(&self) -> Range<usize> {
        self.first as usize..((self.first + self.span).ceil() as usize).min(self.frames)
    }

    /// The visible frames, in groups at least so many points wide.
    pub fn groups(&self, width: f32) -> impl Iterator<Item = Range<usize>> + use<> {
        let (step, visible, frames) =
            ((width / self.frame_width()).ceil().max(1.0) as usize, self.visible(), self.frames);
        (visible.start / step * step..visible.end).step_by(step).map(move |first| first..frames.min(first + step))
    }

    pub fn frame_at(&self, x: f32) -> usize {
        ((self.first + (x - self.area.left()) / self.frame_width()) as usize).min(self.frames - 1)
    }

    /// The frame that is being clicked or dragged over.
    pub fn pointed(&self) -> Option<usize> {
        let is_pressed = self.response.clicked() || self.response.dragged_by(egui::PointerButton::Primary);
        self.response.interact_pointer_pos().filter(|_| is_pressed).map(|pointer| self.frame_at(pointer.x))
    }

    pub fn row(&mut self, title: &str, height: f32) -> Rangef {
        let row = Rangef::new(self.top, self.top + height - 2.0);
        self.top += height;
        let titles = self.painter.with_clip_rect(self.response.rect.with_max_x(self.area.left() - 4.0));
        titles.text(
            pos2(self.response.rect.left(), row.center()),
            Align2::LEFT_CENTER,
            title,
            FontId::proportional(11.0),
            theme::QUIET,
        );
        self.painter.rect_filled(Rect::from_x_y_ranges(self.area.x_range(), row), 2, theme::WELL);
        row
    }

    pub fn rect(&self, frames: Range<usize>, row: Rangef) -> Rect {
        Rect::from_x_y_ranges(self.x(frames.start)..=self.x(frames.end).max(self.x(frames.start) + 1.0), row)
    }

    /// A band for each run of one piece, named where there is room.
    pub fn pieces<P: PartialEq>(
        &mut self,
        title: &str,
        part: usize,
        height: f32,
        piece: impl Fn(usize) -> P,
        name: impl Fn(P) -> String,
    ) -> Rangef {
        let (row, groups) = (self.row(title, height), self.groups(2.0).collect::<Vec<_>>());
        for (index, run) in groups.chunk_by(|a, b| piece(a.start) == piece(b.start)).enumerate() {
            let rect = self.rect(run[0].start..run[run.len() - 1].end, row);
            self.painter.rect_filled(
                rect,
                0,
                theme::colour(theme::part_colour(part)).gamma_multiply(if index % 2 == 0 { 0.5 } else { 0.3 }),
            );
            if rect.width() > 26.0 && height > 13.0 {
                self.painter.text(
                    rect.center(),
                    Align2::CENTER_CENTER,
                    name(piece(run[0].start)),
                    FontId::proportional(10.5),
                    theme::TEXT,
                );
            }
        }
        row
    }

    pub fn cursor(&self, frame: usize, colour: Color32) {
        if self.visible().contains(&frame) {
            let rect =
                self.rect(frame..frame + 1, Rangef::new(self.area.top() + RULER - 2.0, self.area.bottom() - 1.0));
            self.painter.rect_stroke(rect, 1, Stroke::new(1.5, colour), egui::StrokeKind::Middle);
        }
    }
}

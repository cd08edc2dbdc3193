//! The picture, with guides and messages over it.

use std::sync::Arc;

use egui::{
    Align, Align2, Color32, FontId, Layout, PointerButton, Rect, Response, RichText, Role, Sense, Stroke,
    TextureHandle, Ui, UiBuilder, Vec2, WidgetInfo, vec2,
};
use image::RgbaImage;
use understudy_model::View;

use super::Asked;
use crate::{
    app::{
        canvas::{paint, texture},
        theme, widgets,
    },
    shoot::{Command, Level, Showing, Snapshot},
};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Mouse {
    #[default]
    Look,
    DragHead,
    MarkPoints,
}

#[derive(Default)]
pub struct Monitor {
    pub mouse: Mouse,
    pub actor: usize,
    pub has_grid: bool,
    /// Width over height, in hundredths.
    pub mask: Option<u32>,
    /// The logarithm of the zoom.
    pub zoom: f32,
    pan: Vec2,
    /// The head's view during a drag, which is ahead of the session's.
    dragged: Option<View>,
    shown: Option<(Arc<RgbaImage>, TextureHandle)>,
}

impl Monitor {
    pub fn show(&mut self, ui: &mut Ui, now: &Snapshot, scan: Option<&str>, asked: &mut Asked) {
        let (whole, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Monitor"));
        if let Some(picture) = now
            .picture
            .as_ref()
            .filter(|picture| self.shown.as_ref().is_none_or(|shown| !Arc::ptr_eq(&shown.0, picture)))
        {
            self.shown = Some((Arc::clone(picture), texture(ui.ctx(), picture)));
        }
        let mut ui = ui.new_child(UiBuilder::new().max_rect(whole.shrink(6.0)).layout(Layout::bottom_up(Align::LEFT)));
        ui.set_clip_rect(whole);
        if let Some(texture) = self.shown.as_ref().map(|shown| shown.1.clone()) {
            let scale = (whole.size() / texture.size_vec2()).min_elem() * self.zoom.exp();
            let slack = (texture.size_vec2() * scale - whole.size()).max(Vec2::ZERO) / 2.0;
            self.pan = self.pan.clamp(-slack, slack);
            let rect = Rect::from_center_size(whole.center() + self.pan, texture.size_vec2() * scale);
            paint(
                &ui,
                &texture,
                rect,
                if now.is_stale && now.showing == Showing::Live { Color32::GRAY } else { Color32::WHITE },
            );
            self.guides(&ui, rect, scale, now);
            self.use_mouse(&ui, &response, rect, scale, now, asked);
        }
        let (text, colour) = match (now.showing, &now.camera) {
            (Showing::Live, Err(_)) => ("✖ No camera".to_owned(), theme::RED),
            (Showing::Live, _) if !now.has_live_view => ("Last capture (no live view)".to_owned(), theme::TEXT),
            (Showing::Live, _) if now.is_stale && now.activity.is_none() => {
                ("⚠ Live view is stale".to_owned(), theme::AMBER)
            }
            (Showing::Live, _) => ("● Live view".to_owned(), theme::GREEN),
            (Showing::Frame(frame) | Showing::Playing(frame), _) => (
                format!(
                    "Frame {frame}{}",
                    if now.chosen.get(frame.index()).is_some_and(Option::is_some) { "" } else { ", not shot yet" }
                ),
                theme::TEXT,
            ),
            (Showing::Test(_), _) => ("Test shot".to_owned(), theme::TEXT),
            (Showing::Black, _) => ("Black".to_owned(), theme::QUIET),
        };
        let banner = |ui: &mut Ui, text: String, size: f32, colour: Color32| {
            egui::Frame::new()
                .fill(Color32::from_black_alpha(215))
                .corner_radius(4)
                .inner_margin(vec2(8.0, 4.0))
                .show(ui, |ui| ui.add(egui::Label::new(RichText::new(text).size(size).color(colour)).wrap()));
        };
        let mut top = ui.new_child(UiBuilder::new().max_rect(whole.shrink(6.0)).layout(Layout::top_down(Align::LEFT)));
        banner(&mut top, text, 15.0, colour);
        now.camera
            .as_ref()
            .err()
            .into_iter()
            .for_each(|why| banner(&mut top, widgets::sentence(why), 15.0, theme::RED));
        now.warnings.iter().for_each(|warning| banner(&mut top, format!("⚠ {warning}"), 12.0, theme::AMBER));
        now.showing
            .frame()
            .and_then(|frame| now.notes.get(&frame))
            .into_iter()
            .for_each(|note| banner(&mut top, format!("✎ {note}"), 15.0, theme::TEXT));
        scan.into_iter()
            .for_each(|scan| banner(&mut top, format!("Scanning {scan}… (Esc cancels)"), 15.0, theme::BLUE));
        // Of what went well, only the latest is news.
        let latest = now.notices.iter().rposition(|notice| notice.level == Level::Done);
        let news =
            now.notices.iter().enumerate().filter(|(at, notice)| notice.level != Level::Done || Some(*at) == latest);
        for (_, notice) in news.rev().take(3) {
            let (mark, size, colour) = match notice.level {
                Level::Done => ("✔", 16.0, theme::GREEN),
                Level::Warning => ("⚠", 17.0, theme::AMBER),
                Level::Error => ("✖", 20.0, theme::RED),
            };
            banner(&mut ui, format!("{mark} {}", widgets::sentence(&notice.text)), size, colour);
        }
    }

    fn guides(&self, ui: &Ui, rect: Rect, scale: f32, now: &Snapshot) {
        let (painter, mut framed) = (ui.painter(), rect);
        if let Some(ratio) = self.mask.map(|hundredths| hundredths as f32 / 100.0) {
            framed =
                Rect::from_center_size(rect.center(), vec2(ratio, 1.0) * (rect.size() / vec2(ratio, 1.0)).min_elem());
            for bar in [
                rect.with_max_y(framed.top()),
                rect.with_min_y(framed.bottom()),
                rect.with_max_x(framed.left()),
                rect.with_min_x(framed.right()),
            ] {
                painter.rect_filled(bar, 0, Color32::from_black_alpha(200));
            }
        }
        for third in [1.0 / 3.0, 2.0 / 3.0].into_iter().filter(|_| self.has_grid) {
            let (at, stroke) =
                (framed.lerp_inside(Vec2::splat(third)), Stroke::new(1.0, Color32::from_white_alpha(110)));
            painter.vline(at.x, framed.y_range(), stroke);
            painter.hline(framed.x_range(), at.y, stroke);
        }
        for (index, (digital, seen)) in now.marks.iter().enumerate() {
            let place = |pixel: &[f32; 2]| rect.min + Vec2::from(pixel) * scale;
            painter.circle_stroke(place(digital), 5.0, Stroke::new(2.0, theme::BLUE));
            painter.text(
                place(digital) + vec2(7.0, -4.0),
                Align2::LEFT_BOTTOM,
                index + 1,
                FontId::proportional(13.0),
                theme::BLUE,
            );
            if let Some(seen) = seen {
                painter.arrow(place(digital), place(seen) - place(digital), Stroke::new(2.0, theme::AMBER));
            }
        }
    }

    fn use_mouse(&mut self, ui: &Ui, response: &Response, rect: Rect, scale: f32, now: &Snapshot, asked: &mut Asked) {
        let (drag, actor) = (response.drag_delta(), self.actor.min(now.views.len() - 1));
        let wheel = if response.hovered() { 0.002 * ui.input(|input| input.smooth_scroll_delta.y) } else { 0.0 };
        if self.mouse != Mouse::DragHead {
            let change = (self.zoom + wheel).clamp(0.0, 2.5) - self.zoom;
            let pivot = response.hover_pos().map_or(Vec2::ZERO, |pointer| pointer - response.rect.center());
            (self.zoom, self.pan) = (self.zoom + change, pivot + (self.pan - pivot) * change.exp() + drag);
            if let Some(pointer) =
                response.interact_pointer_pos().filter(|_| self.mouse == Mouse::MarkPoints && response.clicked())
            {
                asked.commands.push(Command::Mark { actor, at: ((pointer - rect.min) / scale).into() });
            }
        } else if drag != Vec2::ZERO || wheel != 0.0 {
            let view = self.dragged.get_or_insert(now.views[actor][0]);
            if response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
                (view.x, view.y) = (view.x + drag.x / rect.height(), view.y - drag.y / rect.height());
            } else {
                (view.yaw, view.pitch) = (view.yaw + 0.3 * drag.x, view.pitch + 0.3 * drag.y);
            }
            view.size *= (0.5 * wheel).exp();
            asked.commands.push(Command::LineUp { actor, view: *view, keep: false });
            ui.ctx().request_repaint();
        } else if let Some(view) = self.dragged.take_if(|_| !response.dragged()) {
            asked.commands.push(Command::LineUp { actor, view, keep: true });
        }
    }
}

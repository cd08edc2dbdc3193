//! Copies as a list, and in their boxes.

use std::collections::HashMap;

use egui::{
    Align2, Color32, FontId, Rect, Response, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2,
};

use super::Inventory;
use crate::{
    app::{desk::Desk, theme, widgets},
    project::{PieceCopy, State},
};

const ROW: f32 = 48.0;
/// A list has as many columns as there is this much room for.
const COLUMN: f32 = 600.0;

fn state_look(state: State) -> (&'static str, Color32) {
    match state {
        State::Planned => ("○", theme::QUIET),
        State::Printed => ("◐", theme::BLUE),
        State::Finished => ("●", theme::GREEN),
        State::Damaged | State::Lost => ("✖", theme::RED),
    }
}

impl Inventory {
    /// A click selects one copy; with Ctrl it adds or removes one, and with Shift a run.
    fn tile(&mut self, ui: &Ui, response: &Response, index: usize) {
        let key = |copy: &PieceCopy| (copy.piece, copy.number);
        let (copy, held) = (&self.copies[index], ui.input(|input| input.modifiers));
        if response.clicked() {
            match self.selected.first().copied().filter(|_| held.shift) {
                Some(first) => {
                    let run = first.min(key(copy))..=first.max(key(copy));
                    self.selected.extend(
                        self.shown.iter().map(|&index| key(&self.copies[index])).filter(|key| run.contains(key)),
                    );
                }
                None if held.command && self.selected.remove(&key(copy)) => {}
                None => {
                    self.selected.retain(|_| held.command);
                    self.selected.insert(key(copy));
                }
            }
        }
        let is_selected = self.selected.contains(&key(copy));
        response.widget_info(|| {
            WidgetInfo::selected(
                Role::Button,
                true,
                is_selected,
                format!("{}, {}, {}", copy.name(), copy.state, copy.whereabouts()),
            )
        });
        let stroke = if is_selected { Stroke::new(2.0, theme::BLUE) } else { Stroke::NONE };
        ui.painter().rect(
            response.rect,
            4,
            if is_selected || response.hovered() { theme::CARD } else { theme::PANEL },
            stroke,
            StrokeKind::Inside,
        );
    }

    pub(super) fn list(&mut self, ui: &mut Ui, desk: &mut Desk) {
        if self.shown.is_empty() {
            if widgets::empty(
                ui,
                "Nothing matches",
                "No copy fits that search and those filters.",
                Some("Show everything"),
            ) {
                self.filter = Default::default();
            }
            return;
        }
        ui.spacing_mut().item_spacing.y = 3.0;
        let across = ((ui.available_width() / COLUMN) as usize).max(1);
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW, self.shown.len().div_ceil(across), |ui, rows| {
            for row in rows {
                let line = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::hover()).0;
                let cell = vec2((line.width() + 3.0) / across as f32, ROW);
                for (column, at) in (row * across..self.shown.len()).take(across).enumerate() {
                    let rect = Rect::from_min_size(line.min + vec2(cell.x * column as f32, 0.0), cell - vec2(3.0, 0.0));
                    self.entry(ui, desk, rect, self.shown[at]);
                }
            }
        });
    }

    fn entry(&mut self, ui: &Ui, desk: &mut Desk, rect: Rect, index: usize) {
        self.tile(ui, &ui.interact(rect, ui.scope_id().with(index), Sense::click()), index);
        let (copy, painter) = (&self.copies[index], ui.painter_at(rect));
        desk.thumbs.piece(ui, rect.with_max_x(rect.left() + 70.0).shrink(3.0), copy.piece, Color32::WHITE);
        let (mark, colour) = state_look(copy.state);
        let write = |x: f32, text: String, font: FontId, colour| {
            painter.text(pos2(rect.left() + x, rect.center().y), Align2::LEFT_CENTER, text, font, colour)
        };
        write(80.0, copy.name(), theme::bold_font(17.0), theme::TEXT);
        write(170.0, format!("{mark} {}", copy.state), FontId::proportional(13.0), colour);
        let place = write(
            280.0,
            copy.whereabouts(),
            FontId::proportional(13.0),
            if copy.place.is_some() { theme::TEXT } else { theme::QUIET },
        );
        let remarks: Vec<&str> = [&copy.batch, &copy.notes].iter().filter_map(|text| text.lines().next()).collect();
        write(
            (place.right() - rect.left() + 16.0).max(420.0),
            remarks.join("; "),
            FontId::proportional(12.0),
            theme::QUIET,
        );
    }

    pub(super) fn boxes(&mut self, ui: &mut Ui, desk: &mut Desk) {
        if self.trays.is_empty() {
            widgets::empty(ui, "No boxes yet", "Give every copy a slot, on the left, lays them out.", None);
            return;
        }
        let placed = self
            .shown
            .iter()
            .filter(|&&index| !self.copies[index].state.is_gone())
            .filter_map(|&index| Some((self.copies[index].place.clone()?, index)));
        let mut contents: HashMap<String, HashMap<u32, usize>> = HashMap::new();
        for (place, index) in placed {
            contents.entry(place.tray).or_default().insert(place.slot, index);
        }
        widgets::scrolled(ui, |ui| {
            for (tray, slots) in
                self.trays.clone().into_iter().filter_map(|tray| contents.get(&tray.name).map(|slots| (tray, slots)))
            {
                widgets::section(ui, &format!("Box {}", tray.name));
                let width = (ui.available_width() / tray.columns as f32).min(130.0);
                let (cell, whole) = (vec2(width, 0.85 * width), vec2(tray.columns as f32, tray.rows as f32));
                let area = ui.allocate_exact_size(cell * whole, Sense::hover()).0;
                for slot in (1..=tray.slots()).filter(|_| ui.is_rect_visible(area)) {
                    let [column, row] = tray.cell(slot);
                    let rect = Rect::from_min_size(area.min + cell * vec2(column as f32, row as f32), cell).shrink(2.0);
                    match slots.get(&slot).filter(|_| ui.is_rect_visible(rect)) {
                        Some(&index) => {
                            self.tile(ui, &ui.interact(rect, ui.scope_id().with(index), Sense::click()), index);
                            let (copy, (mark, colour)) = (&self.copies[index], state_look(self.copies[index].state));
                            desk.thumbs.piece(
                                ui,
                                rect.with_max_y(rect.bottom() - 14.0).shrink(8.0),
                                copy.piece,
                                Color32::WHITE,
                            );
                            ui.painter().text(
                                rect.center_bottom() - vec2(0.0, 3.0),
                                Align2::CENTER_BOTTOM,
                                copy.name(),
                                theme::bold_font(13.0),
                                theme::TEXT,
                            );
                            ui.painter().text(
                                rect.right_top() + vec2(-4.0, 2.0),
                                Align2::RIGHT_TOP,
                                mark,
                                FontId::proportional(12.0),
                                colour,
                            );
                        }
                        None => {
                            ui.painter().rect_stroke(rect, 4, Stroke::new(1.0, theme::CARD), StrokeKind::Inside);
                        }
                    }
                    ui.painter().text(
                        rect.left_top() + vec2(4.0, 3.0),
                        Align2::LEFT_TOP,
                        slot,
                        FontId::proportional(11.0),
                        theme::QUIET,
                    );
                }
            }
        });
    }
}

//! A message that shows for a few seconds below the right end of the top bar, such as what Undo has just undone.

use std::time::Duration;

use egui::{Align2, Area, Context, Frame, Id, Order, Vec2, vec2};

use super::{theme, widgets};

/// Long enough to read three sentences.
const SECONDS_SHOWN: f64 = 8.0;
const MAX_WIDTH: f32 = 420.0;
/// From the window's top right corner.
const OFFSET: Vec2 = vec2(-8.0, 48.0);

#[derive(Default)]
pub struct Notice {
    /// What was done, or why it could not be.
    outcome: Option<Result<String, String>>,
    /// In seconds on egui's clock.
    shown_until: f64,
}

impl Notice {
    pub fn say(&mut self, ctx: &Context, outcome: Result<String, String>) {
        self.outcome = Some(outcome);
        self.shown_until = ctx.input(|input| input.time) + SECONDS_SHOWN;
        ctx.request_repaint();
    }

    pub fn show(&mut self, ctx: &Context) {
        let seconds_left = self.shown_until - ctx.input(|input| input.time);
        self.outcome.take_if(|_| seconds_left < 0.0);
        let Some(outcome) = &self.outcome else { return };
        ctx.request_repaint_after(Duration::from_secs_f64(seconds_left));
        let area = Area::new(Id::unique("notice")).anchor(Align2::RIGHT_TOP, OFFSET);
        area.order(Order::Tooltip).interactable(false).show(ctx, |ui| {
            Frame::popup(ui.style()).fill(theme::CARD).show(ui, |ui| {
                ui.set_max_width(MAX_WIDTH);
                match outcome {
                    Ok(text) => widgets::success(ui, text),
                    Err(reason) => widgets::error(ui, reason),
                }
            });
        });
    }
}

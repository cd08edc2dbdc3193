//! Tells whether a menu, a list, a dialog or a field has the keys, so that a screen must leave them alone.
//!
//! The key that closes such a control is the control's too. egui may have closed it before the screen is drawn, so what
//! was open at the end of the repaint before also counts.

use egui::{Context, Popup, Rect, Ui};

#[derive(Default)]
pub struct OpenControls {
    /// The part of the window that the screen fills.
    screen: Option<Rect>,
    was_any_open: bool,
}

impl OpenControls {
    /// Whether this repaint's keys belong to some control. Call it before any of the screen is drawn.
    pub fn have_keys(&mut self, ui: &Ui) -> bool {
        self.screen = Some(ui.available_rect_before_wrap());
        // This is as of the repaint before.
        let has_dialog = ui.memory(|memory| memory.top_modal_layer().is_some());
        has_dialog || self.was_any_open || self.is_any_open(ui.ctx())
    }

    /// Call this after all of the screen is drawn.
    pub fn finish_repaint(&mut self, ctx: &Context) {
        let is_any_open = self.is_any_open(ctx);
        if std::mem::replace(&mut self.was_any_open, is_any_open) != is_any_open {
            ctx.request_repaint();
        }
    }

    fn is_any_open(&self, ctx: &Context) -> bool {
        ctx.text_edit_focused() || Popup::is_any_open(ctx) || ctx.any_popup_open() || self.is_focus_elsewhere(ctx)
    }

    /// A button in the window's bars is drawn before the screen, so if it has the focus it has acted on Enter already.
    fn is_focus_elsewhere(&self, ctx: &Context) -> bool {
        let focused = ctx.memory(|memory| memory.focused()).and_then(|id| ctx.read_response(id));
        focused.zip(self.screen).is_some_and(|(widget, screen)| widget.rect.center().y < screen.top())
    }
}

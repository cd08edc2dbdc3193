//! The small widgets and layouts that every screen is made of, styled by the theme.
//!
//! Each control has a name for screen readers, which is also how the tests find it.

use std::ops::RangeInclusive;

use egui::{
    Align, Atom, Button, CentralPanel, CollapsingHeader, Color32, ComboBox, Context, DragValue, Frame, Id, Key, Label,
    Layout, Margin, Modal, ModalResponse, Order, Panel, Response, RichText, ScrollArea, TextEdit, Ui, emath::Numeric,
    vec2,
};

pub use super::advice::as_sentence;
use super::{
    action::{Action, Situation},
    advice::action_for,
    theme,
};

const PRIMARY_BUTTON_MIN_SIZE: [f32; 2] = [120.0, 32.0];
const PRIMARY_BUTTON_TEXT_SIZE: f32 = 14.0;
/// An open drop-down list that would be taller than this scrolls.
const DROP_DOWN_MAX_HEIGHT: f32 = 320.0;
/// The width of a drop-down list beside a label, where there is room for it.
const DROP_DOWN_ROW_WIDTH: f32 = 170.0;
const QUESTION_WIDTH: f32 = 440.0;
/// The share of an empty screen's height that is left above its message.
const EMPTY_STATE_TOP_SHARE: f32 = 0.3;

/// The heading of a group of controls.
pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(theme::GAP);
    ui.label(theme::bold(title, theme::BODY_SIZE).color(theme::BLUE));
}

/// An explanation in small grey text.
pub fn hint(ui: &mut Ui, text: impl Into<String>) {
    ui.add(Label::new(RichText::new(text).size(theme::HINT_SIZE).color(theme::MUTED)).wrap());
}

/// A message with a symbol as well as a colour, so that its kind does not depend on colour alone.
fn status_message(ui: &mut Ui, symbol: &str, colour: Color32, text: &str) {
    ui.add(Label::new(RichText::new(format!("{symbol} {text}")).color(colour)).wrap());
}

/// An error, and a button that goes to the control that it names if that is on another screen.
pub fn error(ui: &mut Ui, text: &str) {
    status_message(ui, "✖", theme::RED, text);
    remedy_button(ui, text);
}

pub fn error_if_any(ui: &mut Ui, text: &Option<String>) {
    if let Some(text) = text {
        error(ui, text);
    }
}

fn remedy_button(ui: &mut Ui, message: &str) {
    let Some(action) = action_for(message) else { return };
    let situation = Situation::current(ui.ctx());
    let is_here = situation.workspace.map(Action::Show) == Some(action) || situation.is_importing;
    let is_in_dialog = ui.layer_id().order != Order::Background;
    if is_here || is_in_dialog || action.obstacle(situation).is_some() {
        return;
    }
    let verb = if matches!(action, Action::Show(_)) { "Go to" } else { "Open" };
    if ui.button(format!("{verb} {}", action.label())).clicked() {
        action.request(ui.ctx());
    }
}

pub fn warning(ui: &mut Ui, text: &str) {
    status_message(ui, "⚠", theme::AMBER, text);
    remedy_button(ui, text);
}

pub fn success(ui: &mut Ui, text: &str) {
    status_message(ui, "✔", theme::GREEN, text);
}

/// The large blue button for a screen's main action.
pub fn primary_button(ui: &mut Ui, text: &str, is_enabled: bool) -> Response {
    let text = theme::bold(text, PRIMARY_BUTTON_TEXT_SIZE).color(theme::BACKGROUND);
    let centred_text = (Atom::grow(), text, Atom::grow());
    let button = Button::new(centred_text).fill(theme::BLUE).min_size(PRIMARY_BUTTON_MIN_SIZE.into());
    ui.add_enabled(is_enabled, button)
}

/// A rounded box across the whole of the available width.
pub fn card<R>(ui: &mut Ui, fill: Color32, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let card = Frame::new().fill(fill).corner_radius(6).inner_margin(10).show(ui, |ui| {
        ui.set_width(ui.available_width());
        contents(ui)
    });
    card.inner
}

/// The background and margins of a panel.
pub fn panel_frame(fill: Color32) -> Frame {
    Frame::new().fill(fill).inner_margin(Margin::symmetric(12, 8))
}

/// A dialog of this width over the rest of the window, which takes no input meanwhile.
pub fn dialog<R>(ctx: &Context, id: &str, width: f32, contents: impl FnOnce(&mut Ui) -> R) -> ModalResponse<R> {
    let frame = panel_frame(theme::PANEL).inner_margin(18).corner_radius(8);
    Modal::new(Id::unique(id)).frame(frame).show(ctx, |ui| {
        ui.set_width(width);
        contents(ui)
    })
}

/// The margins of the buttons that stay at the foot of a side panel while the rest of it scrolls.
pub fn footer_frame() -> Frame {
    Frame::new().inner_margin(vec2(0.0, 8.0))
}

/// A column of controls of fixed width, down one side of the window.
pub fn side_panel<R>(ui: &mut Ui, panel: Panel, width: f32, contents: impl FnOnce(&mut Ui) -> R) -> R {
    panel.resizable(false).exact_size(width).frame(panel_frame(theme::PANEL)).show(ui, contents).inner
}

/// A panel along the bottom, as tall as its contents.
pub fn bottom_panel<R>(ui: &mut Ui, id: &'static str, contents: impl FnOnce(&mut Ui) -> R) -> R {
    Panel::bottom(id).frame(panel_frame(theme::PANEL)).show(ui, contents).inner
}

/// Fills the space that the other panels have left, and so must come after them.
pub fn central_panel<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    CentralPanel::default().frame(panel_frame(theme::BACKGROUND)).show(ui, contents).inner
}

/// Fills the available space, and scrolls up and down if its contents need more.
pub fn scrolling<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ScrollArea::vertical().auto_shrink(false).show(ui, contents).inner
}

/// Says why there is nothing to show, above a button for the next step if `action` names one.
/// Returns whether that button was clicked.
pub fn empty_state(ui: &mut Ui, title: &str, text: &str, action: Option<&str>) -> bool {
    let column = ui.vertical_centered(|ui| {
        ui.add_space(EMPTY_STATE_TOP_SHARE * ui.available_height());
        ui.heading(title);
        ui.label(RichText::new(text).color(theme::MUTED));
        ui.add_space(theme::GAP);
        action.is_some_and(|action| primary_button(ui, action, true).clicked())
    });
    column.inner
}

/// An [`empty_state`] that is all there is in the central panel.
pub fn empty_screen(ui: &mut Ui, title: &str, text: &str, action: Option<&str>) -> bool {
    central_panel(ui, |ui| empty_state(ui, title, text, action))
}

/// The name of a control: either its text alone, or a pair of its text and the tooltip that explains it.
pub trait Caption {
    fn text(&self) -> &str;
    fn tooltip(&self) -> Option<&str>;

    /// Gives a widget the tooltip, if there is one, whether or not the widget is enabled.
    fn explain(&self, widget: Response) -> Response {
        match self.tooltip() {
            Some(tooltip) => widget.on_hover_text(tooltip).on_disabled_hover_text(tooltip),
            None => widget,
        }
    }
}

impl<Text: AsRef<str> + ?Sized> Caption for &Text {
    fn text(&self) -> &str {
        (*self).as_ref()
    }

    fn tooltip(&self) -> Option<&str> {
        None
    }
}

impl<Text: AsRef<str>, Tooltip: AsRef<str>> Caption for (Text, Tooltip) {
    fn text(&self) -> &str {
        let (text, _) = self;
        text.as_ref()
    }

    fn tooltip(&self) -> Option<&str> {
        let (_, tooltip) = self;
        Some(tooltip.as_ref())
    }
}

pub fn label(ui: &mut Ui, caption: impl Caption) -> Response {
    caption.explain(ui.label(caption.text()))
}

pub fn checkbox(ui: &mut Ui, is_ticked: &mut bool, caption: impl Caption) -> Response {
    caption.explain(ui.checkbox(is_ticked, caption.text()))
}

/// Controls that are seldom needed, under a heading that is closed at first. Gives `None` while it is closed.
pub fn folded<R>(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui) -> R) -> Option<R> {
    CollapsingHeader::new(title).show_unindented(ui, contents).body_returned
}

/// Asks a question in a dialog, with a button named `action` and one to cancel. Call it at each repaint until it gives
/// the answer, which is whether to go ahead. Esc cancels.
pub fn ask(ctx: &Context, title: &str, text: &str, action: &str) -> Option<bool> {
    let question = dialog(ctx, "question", QUESTION_WIDTH, |ui| {
        ui.heading(title);
        ui.label(text);
        ui.add_space(theme::GAP);
        let buttons = ui.horizontal(|ui| {
            let goes_ahead = ui.button(RichText::new(action).color(theme::RED)).clicked();
            let cancels = ui.button("Cancel").clicked();
            (goes_ahead || cancels).then_some(goes_ahead)
        });
        buttons.inner
    });
    question.inner.or(question.should_close().then_some(false))
}

/// A label on the left, and its control on the right.
pub fn labelled_row(ui: &mut Ui, caption: impl Caption, control: impl FnOnce(&mut Ui) -> Response) -> Response {
    let row = ui.horizontal(|ui| {
        let label = label(ui, caption);
        ui.with_layout(Layout::right_to_left(Align::Center), control).inner.labelled_by(label.id)
    });
    row.inner
}

/// A labelled number that can be typed or dragged. `drag_speed` is its change for each point that the pointer moves.
pub fn number_row<N: Numeric>(
    ui: &mut Ui,
    caption: impl Caption,
    value: &mut N,
    range: RangeInclusive<N>,
    drag_speed: f64,
    unit: &str,
) -> Response {
    labelled_row(ui, caption, |ui| {
        let field = DragValue::new(&mut *value)
            .range(range.clone())
            // Merely showing a value must never change it.
            .clamp_existing_to_range(false)
            .speed(drag_speed)
            .suffix(unit)
            .max_decimals(if N::INTEGRAL { 0 } else { 2 })
            .update_while_editing(false);
        let response = ui.add(field);
        // egui keeps typed and dragged values within the range, but not those from the arrow keys.
        if response.changed() {
            *value = N::from_f64(value.to_f64().clamp(range.start().to_f64(), range.end().to_f64()));
        }
        response
    })
}

/// A drop-down list of values, each with its text. `name` is not drawn: it is the list's ID and its name for screen
/// readers.
pub fn drop_down<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, impl Into<String>)>,
) -> Response {
    let options: Vec<(T, String)> = options.into_iter().map(|(option, text)| (option, text.into())).collect();
    let selected_text = options.iter().find(|(option, _)| option == value).map_or("", |(_, text)| text).to_owned();
    let combo_box = ComboBox::from_id_salt(name).selected_text(&selected_text).height(DROP_DOWN_MAX_HEIGHT).truncate();
    let list = combo_box.show_ui(ui, |ui| {
        for (option, text) in options {
            ui.selectable_value(value, option, text);
        }
    });
    ui.ctx().accesskit_node_builder(list.response.id, |node| node.set_label(name));
    list.response
}

/// A [`drop_down`] with a label to its left.
pub fn drop_down_row<T: PartialEq + Clone>(
    ui: &mut Ui,
    caption: impl Caption,
    value: &mut T,
    options: impl IntoIterator<Item = (T, impl Into<String>)>,
) -> Response {
    let name = caption.text().to_owned();
    labelled_row(ui, caption, |ui| {
        ui.spacing_mut().combo_width = ui.available_width().min(DROP_DOWN_ROW_WIDTH);
        drop_down(ui, &name, value, options)
    })
}

/// A row of buttons, of which the one for `value` is lit.
pub fn tabs<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, options: &[(T, &str)]) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for &(option, text) in options {
            ui.selectable_value(value, option, text);
        }
    });
}

/// A field for one line of text, which shows `placeholder` while it is empty. `name` is for screen readers.
pub fn text_field(ui: &mut Ui, name: &str, value: &mut String, placeholder: &str, width: f32) -> Response {
    let field = TextEdit::singleline(value).hint_text(placeholder).desired_width(width).margin(Margin::symmetric(6, 4));
    let response = ui.add(field);
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
    response
}

/// A [`text_field`] with a label to its left.
pub fn text_row(ui: &mut Ui, caption: impl Caption, value: &mut String, placeholder: &str, width: f32) -> Response {
    let name = caption.text().to_owned();
    labelled_row(ui, caption, |ui| text_field(ui, &name, value, placeholder, width))
}

/// Whether the user has just pressed Enter in a text field.
pub fn was_submitted(field: &Response) -> bool {
    field.lost_focus() && field.ctx.input(|input| input.key_pressed(Key::Enter))
}

/// Whether any mouse button is held. Screens wait for it to be let go, so that a whole drag counts as one change.
pub fn is_pointer_down(ui: &Ui) -> bool {
    ui.input(|input| input.pointer.any_down())
}

#[cfg(test)]
mod tests {
    use egui::{Key, accesskit::Role};
    use egui_kittest::{Harness, kittest::Queryable};

    use super::*;

    fn field_from_one_to_six(value: f32) -> Harness<'static, f32> {
        let show = |ui: &mut Ui, value: &mut f32| drop(number_row(ui, "Wall", value, 1.0..=6.0, 1.0, " mm"));
        let mut harness = Harness::new_ui_state(show, value);
        harness.run_steps(3);
        harness
    }

    #[test]
    fn showing_a_number_never_changes_it() {
        assert_eq!(*field_from_one_to_six(8.0).state(), 8.0);
    }

    #[test]
    fn the_arrow_keys_stop_at_the_end_of_the_range() {
        let mut harness = field_from_one_to_six(2.0);
        harness.get_by_role(Role::SpinButton).focus();
        harness.run_steps(2);
        for _ in 0..3 {
            harness.key_press(Key::ArrowDown);
            harness.run_steps(2);
        }
        assert_eq!(*harness.state(), 1.0);
    }
}

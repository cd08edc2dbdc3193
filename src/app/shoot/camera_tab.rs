//! The set's controls for the camera: its histogram, settings and focus, and how pictures are taken and shown.

use egui::{Label, Rect, RichText, Role, Sense, Ui, WidgetInfo, vec2};
use understudy_devices::camera::CameraSetting;
use understudy_pictures::Flip;

use super::requests::Requests;
use crate::{
    app::{theme, widgets},
    shoot::{Command, Preferences, Snapshot},
    workflow::limits,
};

const HISTOGRAM_HEIGHT: f32 = 52.0;
/// Each button's step of focus, its symbol, and its name. A step is from 1 (fine) to 3 (coarse), and is negative for
/// nearer.
const FOCUS_BUTTONS: [(i8, &str, &str); 4] =
    [(-3, "◀◀", "Much nearer"), (-1, "◀", "Nearer"), (1, "▶", "Farther"), (3, "▶▶", "Much farther")];
const FLIPS: [(Flip, &str); 4] =
    [(Flip::None, "None"), (Flip::Horizontal, "Mirror"), (Flip::Vertical, "Vertical"), (Flip::Both, "Upside down")];

pub fn show(ui: &mut Ui, snapshot: &Snapshot, preferences: &mut Preferences, requests: &mut Requests) {
    let camera_name = snapshot.camera_status.as_deref().unwrap_or("No camera");
    ui.add(Label::new(RichText::new(camera_name).strong()).truncate());
    histogram(ui, &snapshot.histogram);
    for setting in &snapshot.settings {
        setting_picker(ui, setting, requests);
    }
    ui.horizontal(|ui| focus_buttons(ui, requests));
    let caption = ("Wait before firing", "Gives the set time to stop shaking, and you time to step out of the light.");
    widgets::number_row(ui, caption, &mut preferences.settle_seconds, limits::SETTLE_SECONDS, 0.05, " s");
    widgets::folded(ui, "Flip and beeps", |ui| {
        let caption = ("Flip", "For a camera that hangs upside down, or sees the set in a mirror. Movies follow it.");
        widgets::drop_down_row(ui, caption, &mut preferences.flip, FLIPS);
        let caption = ("No beeps", "Silences the notes after a picture or an error. The shot's sound still plays.");
        widgets::checkbox(ui, &mut preferences.muted, caption);
    });
}

/// Each bar's height is the square root of its share of the tallest, so that small counts still show.
fn histogram(ui: &mut Ui, pixel_counts: &[u32]) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), HISTOGRAM_HEIGHT), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Histogram"));
    response.on_hover_text("How much of the picture is dark, on the left, and how much is light, on the right.");
    ui.painter().rect_filled(rect, theme::CORNER_RADIUS, theme::BACKGROUND);
    let largest_count = pixel_counts.iter().copied().fold(1, u32::max) as f32;
    let bar_width = rect.width() / pixel_counts.len() as f32;
    for (bin, &pixel_count) in pixel_counts.iter().enumerate() {
        let bottom_left = rect.left_bottom() + vec2(bar_width * bin as f32, 0.0);
        let bar_height = rect.height() * (pixel_count as f32 / largest_count).sqrt();
        let bar = Rect::from_two_pos(bottom_left, bottom_left + vec2(bar_width, -bar_height));
        ui.painter().rect_filled(bar, 0, theme::MUTED);
    }
}

fn setting_picker(ui: &mut Ui, setting: &CameraSetting, requests: &mut Requests) {
    let mut choices = setting.choices.clone();
    // The list must hold the current value in order to show it, even if the camera does not offer that.
    if !choices.contains(&setting.value) {
        choices.push(setting.value.clone());
    }
    let mut value = setting.value.clone();
    let options = choices.into_iter().map(|choice| (choice.clone(), choice));
    let caption = (setting_label(&setting.name), "Sets the camera. The take remembers it, and warns if it changes.");
    widgets::drop_down_row(ui, caption, &mut value, options);
    if value != setting.value {
        requests.push(Command::SetCamera { name: setting.name.clone(), value });
    }
}

/// Turns a name such as `white-balance` into a label such as "White balance".
pub fn setting_label(name: &str) -> String {
    if name == "iso" { "ISO".to_owned() } else { widgets::as_sentence(&name.replace('-', " ")).replace('.', "") }
}

fn focus_buttons(ui: &mut Ui, requests: &mut Requests) {
    ui.spacing_mut().item_spacing.x = 3.0;
    widgets::label(ui, ("Focus", "Drives the lens, which must be switched to autofocus for that."));
    for (step, symbol, name) in FOCUS_BUTTONS {
        let button = ui.button(symbol).on_hover_text(name);
        button.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
        if button.clicked() {
            requests.push(Command::Focus(step));
        }
    }
}

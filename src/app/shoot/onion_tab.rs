//! The set's controls for what is laid over the camera's picture: the onion skin, which blends in the digital frame (a
//! rendering of what the puppet should look like) or photographs of neighbouring frames, and the guides for framing.

use egui::{Align, Layout, Slider, Ui, UiBuilder};

use super::monitor::Monitor;
use crate::{
    app::widgets,
    shoot::{OnionMode, OnionSettings},
};

/// The aspect ratios that the picture can be masked to, as width over height in hundredths.
const ASPECT_MASKS: [(Option<u32>, &str); 5] =
    [(None, "None"), (Some(133), "4:3"), (Some(178), "16:9"), (Some(185), "1.85:1"), (Some(239), "2.39:1")];

pub fn show(ui: &mut Ui, onion: &mut OnionSettings, has_digital_head: bool, monitor: &mut Monitor) {
    widgets::drop_down_row(ui, "Mode", &mut onion.mode, OnionMode::ALL);
    opacity_slider(ui, &mut onion.opacity);
    if has_digital_head {
        digital_frame_picker(ui, onion);
    }
    widgets::number_row(
        ui,
        "Story neighbours",
        &mut onion.neighbour_count,
        0..=OnionSettings::MAX_NEIGHBOURS,
        0.03,
        "",
    )
    .on_hover_text("The captured frames nearest to this one in the story.");

    widgets::section(ui, "Guides");
    ui.checkbox(&mut monitor.has_grid, "Grid of thirds");
    widgets::drop_down_row(ui, "Mask", &mut monitor.aspect_hundredths, ASPECT_MASKS);
    let zoom_label = format!("Zoom {:.0}%", 100.0 * monitor.log_zoom.exp());
    if widgets::labelled_row(ui, &zoom_label, |ui| ui.button("Fit")).clicked() {
        monitor.log_zoom = 0.0;
    }
    widgets::hint(ui, "The wheel zooms the picture, and dragging moves it.");
}

fn opacity_slider(ui: &mut Ui, opacity: &mut f32) {
    let mut percent = (100.0 * *opacity).round() as u32;
    let slider = widgets::labelled_row(ui, "Opacity", |ui| {
        // A row lays its control out from the right, which would put the slider's number on its left.
        let left_to_right = UiBuilder::new().layout(Layout::left_to_right(Align::Center));
        ui.scope_builder(left_to_right, |ui| ui.add(Slider::new(&mut percent, 0..=100).suffix("%"))).inner
    });
    if slider.changed() {
        *opacity = percent as f32 / 100.0;
    }
}

/// One list sets both whether there is a digital frame, and whether that shows the source animation or the pieces.
fn digital_frame_picker(ui: &mut Ui, onion: &mut OnionSettings) {
    let mut shows_source = onion.shows_digital_head.then_some(onion.shows_source_animation);
    let options = [(Some(false), "Pieces"), (Some(true), "Source"), (None, "Off")];
    widgets::drop_down_row(ui, "Digital frame", &mut shows_source, options);
    onion.shows_digital_head = shows_source.is_some();
    onion.shows_source_animation = shows_source.unwrap_or(onion.shows_source_animation);
}

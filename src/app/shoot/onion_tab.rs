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
    let help = "Blend shows through, Difference is black where nothing has moved, Outline draws edges, \
                and Toggle flicks between the pictures. Key: M";
    widgets::drop_down_row(ui, ("Mode", help), &mut onion.mode, OnionMode::ALL);
    opacity_slider(ui, &mut onion.opacity);
    if has_digital_head {
        digital_frame_picker(ui, onion);
    }
    let caption = ("Nearby frames", "How many photographs are laid over: those nearest to this frame in the story.");
    widgets::number_row(ui, caption, &mut onion.neighbour_count, 0..=OnionSettings::MAX_NEIGHBOURS, 0.03, "");

    widgets::section(ui, "Guides");
    widgets::checkbox(ui, &mut monitor.has_grid, ("Grid of thirds", "Lines for framing, on the screen only."));
    let caption = ("Mask", "Darkens what a film of this shape would leave out. The photographs stay whole.");
    widgets::drop_down_row(ui, caption, &mut monitor.aspect_hundredths, ASPECT_MASKS);
    let zoom_label = format!("Zoom {:.0}%", 100.0 * monitor.log_zoom.exp());
    let caption = (zoom_label, "Enlarges the picture on the screen, for checking focus and seams.");
    if widgets::labelled_row(ui, caption, |ui| ui.button("Fit")).clicked() {
        monitor.log_zoom = 0.0;
    }
    widgets::hint(ui, "The wheel zooms the picture, and dragging moves it.");
}

fn opacity_slider(ui: &mut Ui, opacity: &mut f32) {
    let mut percent = (100.0 * *opacity).round() as u32;
    let caption = ("Opacity", "How strongly the other pictures show over live view. Keys: + and -");
    let slider = widgets::labelled_row(ui, caption, |ui| {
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
    let options = [(Some(false), "Pieces"), (Some(true), "Animation"), (None, "Off")];
    let help = "Lays a drawing of this frame over live view: as the pieces make it, or as it was animated.";
    widgets::drop_down_row(ui, ("Digital frame", help), &mut shows_source, options);
    onion.shows_digital_head = shows_source.is_some();
    onion.shows_source_animation = shows_source.unwrap_or(onion.shows_source_animation);
}

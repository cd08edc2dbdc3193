//! The line below the Plan workspace's heads that explains their colours: the parts' names, or a heat map's scale.
//! Lengths are in points.

use egui::{Align2, FontId, Pos2, Rect, Ui, vec2};
use understudy_model::numeric::vector::max_or_zero;

use super::head_picture::{ERROR_SCALE_MM, Overlay};
use crate::{app::theme, workflow::plan::Study};

/// The parts' names are spread evenly, but no farther apart than this.
const MAX_NAME_SPACING: f32 = 110.0;
/// A heat map's scale is a bar of so many swatches, each of this size.
const SWATCH_COUNT: usize = 40;
const SWATCH_WIDTH: f32 = 3.0;
const SWATCH_HEIGHT: f32 = 10.0;
/// The ends of the bar, from the legend's centre. It sits to the right, because its left label is the longer.
const BAR_LEFT: f32 = -30.0;
const BAR_RIGHT: f32 = BAR_LEFT + SWATCH_WIDTH * SWATCH_COUNT as f32;

pub fn paint(ui: &Ui, centre: Pos2, study: &Study, overlay: Overlay) {
    let paint_scale_mm = |title: &str, top_mm: f32| {
        paint_heat_scale(ui, centre, &format!("{title}: 0"), &format!("{top_mm:.1} mm"));
    };
    let damping = &study.damping;
    match overlay {
        Overlay::Plain => {}
        Overlay::Parts => paint_part_names(ui, centre, study),
        Overlay::Motion => paint_scale_mm("Mean motion", max_or_zero(damping.motion_before_mm.iter().copied())),
        Overlay::SeamDamping => paint_scale_mm("Motion lost", max_or_zero(damping.moved_mm.iter().copied())),
        Overlay::Error => paint_scale_mm("From your animation", ERROR_SCALE_MM),
        Overlay::Saliency => paint_heat_scale(ui, centre, "Matters least", "most"),
    }
}

/// Writes the name of each swapped part in that part's colour.
fn paint_part_names(ui: &Ui, centre: Pos2, study: &Study) {
    let parts = study.swapped_parts();
    let part_count = parts.len() as f32;
    let spacing = (ui.max_rect().width() / part_count).min(MAX_NAME_SPACING);
    let middle_index = (part_count - 1.0) / 2.0;
    for (index, part) in parts.iter().enumerate() {
        let position = centre + vec2((index as f32 - middle_index) * spacing, 0.0);
        let font = FontId::proportional(theme::HINT_SIZE);
        let colour = theme::to_color32(theme::part_colour(index));
        ui.painter().text(position, Align2::CENTER_CENTER, format!("■ {}", part.name), font, colour);
    }
}

/// Draws the heat map's colours as a bar, between the labels of its low and high ends.
fn paint_heat_scale(ui: &Ui, centre: Pos2, low_label: &str, high_label: &str) {
    let painter = ui.painter();
    for swatch in 0..SWATCH_COUNT {
        let top_left = centre + vec2(BAR_LEFT + SWATCH_WIDTH * swatch as f32, -SWATCH_HEIGHT / 2.0);
        let colour = theme::to_color32(theme::heat_colour(swatch as f32 / (SWATCH_COUNT - 1) as f32));
        painter.rect_filled(Rect::from_min_size(top_left, vec2(SWATCH_WIDTH, SWATCH_HEIGHT)), 0, colour);
    }
    let font = FontId::proportional(theme::HINT_SIZE);
    let low_position = centre + vec2(BAR_LEFT - theme::GAP, 0.0);
    let high_position = centre + vec2(BAR_RIGHT + theme::GAP, 0.0);
    painter.text(low_position, Align2::RIGHT_CENTER, low_label, font.clone(), theme::MUTED);
    painter.text(high_position, Align2::LEFT_CENTER, high_label, font, theme::MUTED);
}

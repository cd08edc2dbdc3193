//! The window's colours, fonts and shared sizes. Sizes are in points.
//!
//! The parts' colours are Okabe and Ito's palette, which was designed for people with colour blindness. The accent
//! colours have similar hues.

use std::sync::Arc;

use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, RichText, Spacing, Stroke, Style,
    TextStyle, Theme, Visuals, vec2,
};
use understudy_model::Colour;

/// The darkest grey: behind pictures and in text fields, and for text on a bright button.
pub const BACKGROUND: Color32 = Color32::from_rgb(17, 19, 23);
/// Behind the controls at the sides, top and bottom.
pub const PANEL: Color32 = Color32::from_rgb(28, 31, 37);
/// Behind a card or a tile that stands out from its panel.
pub const CARD: Color32 = Color32::from_rgb(39, 43, 51);
/// Separators, grid lines and the faces of ordinary buttons.
pub const LINE: Color32 = Color32::from_rgb(58, 63, 74);
/// The face of a control that is under the pointer.
const HOVERED: Color32 = Color32::from_rgb(76, 83, 97);
pub const TEXT: Color32 = Color32::from_rgb(228, 230, 235);
/// Hints, and other text of less importance.
pub const MUTED: Color32 = Color32::from_rgb(156, 162, 174);
/// Headings, links and a screen's main button.
pub const BLUE: Color32 = Color32::from_rgb(86, 180, 233);
/// Behind whatever is selected or pressed.
pub const DEEP_BLUE: Color32 = Color32::from_rgb(0, 98, 153);
/// Warnings, costs, and pieces that must be swapped.
pub const AMBER: Color32 = Color32::from_rgb(245, 175, 35);
/// What is done, or recommended.
pub const GREEN: Color32 = Color32::from_rgb(60, 200, 155);
/// Errors, and pieces that are damaged or lost.
pub const RED: Color32 = Color32::from_rgb(255, 130, 90);

/// The text size of labels and buttons.
pub const BODY_SIZE: f32 = 13.0;
/// The text size of explanations.
pub const HINT_SIZE: f32 = 12.0;
/// The text size of captions.
pub const SMALL_SIZE: f32 = 11.0;
/// The text size of a screen's main figures, such as the number of pieces.
pub const FIGURE_SIZE: f32 = 18.0;
const HEADING_SIZE: f32 = 20.0;

/// The usual space between two controls.
pub const GAP: f32 = 8.0;
pub const SIDE_PANEL_WIDTH: f32 = 284.0;
/// The rounding of buttons and tiles.
pub const CORNER_RADIUS: u8 = 4;
/// The height that a tile leaves below its picture, for the piece's name.
pub const TILE_CAPTION_HEIGHT: f32 = 14.0;

const PART_COLOURS: [Colour; 7] =
    [[86, 180, 233], [230, 159, 0], [0, 158, 115], [204, 121, 167], [240, 228, 66], [0, 114, 178], [213, 94, 0]];

/// The red, green and blue of a heat map at five evenly spaced values, from the lowest to the highest.
const HEAT_STOPS: [[f32; 3]; 5] =
    [[80.0, 50.0, 120.0], [59.0, 100.0, 150.0], [33.0, 150.0, 140.0], [110.0, 205.0, 90.0], [253.0, 231.0, 37.0]];
/// Just short of the last stop's index, so that even the highest value has a stop on each side of it.
const MAX_HEAT_POSITION: f32 = 3.999;

/// The colour that stands for the part of the face with this index, on every screen. The colours repeat after seven
/// parts.
pub fn part_colour(part: usize) -> Colour {
    PART_COLOURS[part % PART_COLOURS.len()]
}

/// A heat map's colour for an amount from 0 to 1: dark violet, through teal, to yellow.
pub fn heat_colour(amount: f32) -> Colour {
    let position = MAX_HEAT_POSITION * amount.clamp(0.0, 1.0);
    let below = HEAT_STOPS[position as usize];
    let above = HEAT_STOPS[position as usize + 1];
    let blend = position.fract();
    std::array::from_fn(|channel| (below[channel] * (1.0 - blend) + above[channel] * blend) as u8)
}

/// Converts one of the renderer's colours to egui's type.
pub fn to_color32([red, green, blue]: Colour) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// The bold face. It is installed as egui's monospace family, which always exists and which nothing else here uses.
pub fn bold_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Monospace)
}

pub fn bold(text: impl Into<String>, size: f32) -> RichText {
    RichText::new(text).font(bold_font(size))
}

/// Gives a window these fonts, colours and sizes.
pub fn install(ctx: &Context) {
    ctx.set_fonts(fonts());
    ctx.set_theme(Theme::Dark);
    ctx.style_mut_of(Theme::Dark, |style| {
        set_text_styles(style);
        set_spacing(&mut style.spacing);
        set_visuals(&mut style.visuals);
    });
}

/// DejaVu Sans, plain and bold, with egui's own fonts behind it for any symbol that it lacks.
fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let faces = [
        (FontFamily::Proportional, "plain", dejavu::sans::regular()),
        (FontFamily::Monospace, "bold", dejavu::sans::bold()),
    ];
    for (family, name, data) in faces {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(data)));
        fonts.families.entry(family).or_default().insert(0, name.to_owned());
    }
    fonts
}

fn set_text_styles(style: &mut Style) {
    style.text_styles.insert(TextStyle::Body, FontId::proportional(BODY_SIZE));
    style.text_styles.insert(TextStyle::Button, FontId::proportional(BODY_SIZE));
    style.text_styles.insert(TextStyle::Small, FontId::proportional(SMALL_SIZE));
    style.text_styles.insert(TextStyle::Heading, bold_font(HEADING_SIZE));
    style.interaction.selectable_labels = false;
}

fn set_spacing(spacing: &mut Spacing) {
    spacing.item_spacing = vec2(GAP, 6.0);
    spacing.button_padding = vec2(GAP, 4.0);
    spacing.interact_size.y = 24.0;
    spacing.slider_width = 100.0;
    spacing.combo_width = 120.0;
    spacing.icon_width = 16.0;
    // A scroll bar stands beside the controls, and not over their right edge.
    spacing.scroll.floating_allocated_width = GAP;
    // It shows wherever the pointer is, because it may be the only sign that there is more below.
    spacing.scroll.dormant_handle_opacity = spacing.scroll.active_handle_opacity;
}

fn set_visuals(visuals: &mut Visuals) {
    visuals.panel_fill = PANEL;
    visuals.window_fill = PANEL;
    visuals.extreme_bg_color = BACKGROUND;
    visuals.faint_bg_color = CARD;
    visuals.selection.bg_fill = DEEP_BLUE;
    visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
    visuals.warn_fg_color = AMBER;
    visuals.error_fg_color = RED;
    visuals.hyperlink_color = BLUE;
    visuals.slider_trailing_fill = true;
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;

    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke.color = LINE;
    let fill_by_state = [
        (&mut widgets.inactive, LINE),
        (&mut widgets.hovered, HOVERED),
        (&mut widgets.active, DEEP_BLUE),
        (&mut widgets.open, LINE),
        (&mut widgets.noninteractive, PANEL),
    ];
    for (state, fill) in fill_by_state {
        state.bg_fill = fill;
        state.weak_bg_fill = fill;
        state.fg_stroke.color = TEXT;
        state.corner_radius = CornerRadius::same(CORNER_RADIUS);
    }
}

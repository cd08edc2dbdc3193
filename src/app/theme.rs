//! Colours, type and spacing. The hues are Okabe and Ito's, which every kind of colour vision tells apart.

use std::sync::Arc;

use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, RichText, Stroke, TextStyle, Theme,
    vec2,
};
use understudy_model::Colour;

pub const WELL: Color32 = Color32::from_rgb(17, 19, 23);
pub const PANEL: Color32 = Color32::from_rgb(28, 31, 37);
pub const CARD: Color32 = Color32::from_rgb(39, 43, 51);
pub const LINE: Color32 = Color32::from_rgb(58, 63, 74);
pub const TEXT: Color32 = Color32::from_rgb(228, 230, 235);
pub const QUIET: Color32 = Color32::from_rgb(156, 162, 174);
pub const BLUE: Color32 = Color32::from_rgb(86, 180, 233);
pub const DEEP_BLUE: Color32 = Color32::from_rgb(0, 98, 153);
pub const AMBER: Color32 = Color32::from_rgb(245, 175, 35);
pub const GREEN: Color32 = Color32::from_rgb(60, 200, 155);
pub const RED: Color32 = Color32::from_rgb(255, 130, 90);

pub const GAP: f32 = 8.0;
pub const SIDE: f32 = 284.0;

const PARTS: [Colour; 7] =
    [[86, 180, 233], [230, 159, 0], [0, 158, 115], [204, 121, 167], [240, 228, 66], [0, 114, 178], [213, 94, 0]];

pub fn part_colour(part: usize) -> Colour {
    PARTS[part % PARTS.len()]
}

/// From 0 to 1: dark violet, through teal, to yellow.
pub fn heat(amount: f32) -> Colour {
    const STOPS: [[f32; 3]; 5] =
        [[80.0, 50.0, 120.0], [59.0, 100.0, 150.0], [33.0, 150.0, 140.0], [110.0, 205.0, 90.0], [253.0, 231.0, 37.0]];
    let at = 3.999 * amount.clamp(0.0, 1.0);
    std::array::from_fn(|c| (STOPS[at as usize][c] * (1.0 - at.fract()) + STOPS[at as usize + 1][c] * at.fract()) as u8)
}

pub fn colour([red, green, blue]: Colour) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// The bold face stands in the place of the monospaced one, which nothing uses and which always exists.
pub fn bold_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Monospace)
}

pub fn bold(text: impl Into<String>, size: f32) -> RichText {
    RichText::new(text).font(bold_font(size))
}

pub fn install(ctx: &Context) {
    let mut fonts = FontDefinitions::default();
    for (family, name, data) in [
        (FontFamily::Proportional, "plain", dejavu::sans::regular()),
        (FontFamily::Monospace, "bold", dejavu::sans::bold()),
    ] {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(data)));
        fonts.families.entry(family).or_default().insert(0, name.to_owned());
    }
    ctx.set_fonts(fonts);
    ctx.set_theme(Theme::Dark);
    ctx.style_mut_of(Theme::Dark, |style| {
        for (kind, size) in [(TextStyle::Body, 13.0), (TextStyle::Button, 13.0), (TextStyle::Small, 11.0)] {
            style.text_styles.insert(kind, FontId::proportional(size));
        }
        style.text_styles.insert(TextStyle::Heading, bold_font(20.0));
        style.interaction.selectable_labels = false;
        let (spacing, visuals) = (&mut style.spacing, &mut style.visuals);
        (spacing.item_spacing, spacing.button_padding, spacing.interact_size.y) =
            (vec2(GAP, 6.0), vec2(GAP, 4.0), 24.0);
        (spacing.slider_width, spacing.combo_width, spacing.icon_width) = (100.0, 120.0, 16.0);
        // A scroll bar stands beside the controls, and not over their right edge.
        spacing.scroll.floating_allocated_width = GAP;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color, visuals.faint_bg_color) =
            (PANEL, PANEL, WELL, CARD);
        (visuals.selection.bg_fill, visuals.selection.stroke) = (DEEP_BLUE, Stroke::new(1.0, Color32::WHITE));
        (visuals.warn_fg_color, visuals.error_fg_color, visuals.hyperlink_color) = (AMBER, RED, BLUE);
        visuals.slider_trailing_fill = true;
        // A blinking cursor would keep an idle window drawing.
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = LINE;
        for (look, fill) in [
            (&mut widgets.inactive, LINE),
            (&mut widgets.hovered, Color32::from_rgb(76, 83, 97)),
            (&mut widgets.active, DEEP_BLUE),
            (&mut widgets.open, LINE),
            (&mut widgets.noninteractive, PANEL),
        ] {
            (look.bg_fill, look.weak_bg_fill, look.fg_stroke.color, look.corner_radius) =
                (fill, fill, TEXT, CornerRadius::same(4));
        }
    });
}

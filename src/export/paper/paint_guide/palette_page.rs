//! Draws the page of a character's palette. Each colour has a numbered swatch, its hex value, the names of the parts
//! and materials that have it, and a map of where it goes. Lengths are in millimetres.

use anyhow::Result;
use understudy_model::{Colour, text::comma_list};
use understudy_pictures::Palette;

use super::{
    super::{
        document::{CONTENT_TOP_MM, MARGIN_MM},
        page::{Align, Area, BLACK, DARK_GREY, Page, TextStyle, WHITE},
    },
    survey::ColourUse,
};

const COLUMN_COUNT: usize = 2;
/// The room between two colours' cells, and between the things in one.
const GAP_MM: f32 = 5.0;
const INNER_GAP_MM: f32 = 2.5;
/// A swatch is large enough to try a dab of paint on.
const SWATCH_WIDTH_MM: f32 = 20.0;
const MAP_WIDTH_MM: f32 = 30.0;
const LINE_MM: f32 = 4.2;
const HEX_STYLE: TextStyle = TextStyle { size_mm: 4.0, ..TextStyle::BOLD };
const CAPTION_STYLE: TextStyle = TextStyle { align: Align::Centre, ..TextStyle::SMALL };
/// The materials' names that fit beside a swatch, one to a line.
const MAX_MATERIAL_LINES: usize = 3;

/// A number is written in black on a swatch whose luma is above this, and otherwise in white.
const MIN_LUMA_FOR_BLACK: f32 = 140.0;
const LUMA_WEIGHTS: [f32; 3] = [0.299, 0.587, 0.114];
/// A swatch's number is this share of its width in size, and its baseline is this share of that size below the middle.
const NUMBER_SIZE: f32 = 0.45;
const NUMBER_DROP: f32 = 0.36;
const MAX_NUMBER_SIZE_MM: f32 = 6.0;

/// `size_mm` is the room on the page.
pub fn draw_palette(page: &mut Page, uses: &[ColourUse], [width, height]: [f32; 2]) -> Result<()> {
    let column_mm = (width + GAP_MM) / COLUMN_COUNT as f32;
    let row_mm = (height + GAP_MM) / Palette::MAX_COLOURS.div_ceil(COLUMN_COUNT) as f32;
    for (index, colour_use) in uses.iter().enumerate() {
        let cell = Area {
            left: MARGIN_MM + column_mm * (index % COLUMN_COUNT) as f32,
            top: CONTENT_TOP_MM + row_mm * (index / COLUMN_COUNT) as f32,
            width: column_mm - GAP_MM,
            height: row_mm - GAP_MM,
        };
        draw_swatch(page, Area { width: SWATCH_WIDTH_MM, ..cell }, index, colour_use.colour);
        draw_description(page, cell, colour_use);
        draw_map(page, Area { left: cell.left + cell.width - MAP_WIDTH_MM, width: MAP_WIDTH_MM, ..cell }, colour_use)?;
    }
    Ok(())
}

/// Fills an area with the palette's colour of this index, and writes on it its number, which counts from 1.
pub fn draw_swatch(page: &mut Page, area: Area, index: usize, colour: Colour) {
    page.fill_areas([area], colour);
    page.outline(area, DARK_GREY);
    let luma: f32 = colour.iter().zip(LUMA_WEIGHTS).map(|(&channel, weight)| f32::from(channel) * weight).sum();
    let size_mm = (NUMBER_SIZE * area.width).min(MAX_NUMBER_SIZE_MM);
    let ink = if luma > MIN_LUMA_FOR_BLACK { BLACK } else { WHITE };
    let style = TextStyle { size_mm, colour: ink, align: Align::Centre, ..TextStyle::BOLD };
    let middle = [area.left + area.width / 2.0, area.top + area.height / 2.0 + NUMBER_DROP * size_mm];
    page.text(middle, area.width, style, &(index + 1).to_string());
}

pub fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02X}{green:02X}{blue:02X}")
}

fn draw_description(page: &mut Page, cell: Area, colour_use: &ColourUse) {
    let percent = (100.0 * colour_use.share).round();
    let share = if percent < 1.0 { "Under 1%".to_owned() } else { format!("{percent}%") };
    let mut lines = vec![
        (HEX_STYLE, hex(colour_use.colour)),
        (TextStyle::SMALL, format!("{share} of the head")),
        (TextStyle::PLAIN, comma_list(&colour_use.parts)),
    ];
    lines.extend(colour_use.materials.iter().take(MAX_MATERIAL_LINES).map(|name| (TextStyle::SMALL, name.clone())));

    let left = cell.left + SWATCH_WIDTH_MM + INNER_GAP_MM;
    let width = cell.width - SWATCH_WIDTH_MM - INNER_GAP_MM - MAP_WIDTH_MM;
    for (index, (style, text)) in lines.into_iter().enumerate() {
        page.text([left, cell.top + LINE_MM * (index + 1) as f32], width, style, &text);
    }
}

/// Draws the map as large as fits in `room`, over its caption.
fn draw_map(page: &mut Page, room: Area, colour_use: &ColourUse) -> Result<()> {
    let [columns, rows] = [colour_use.map.width(), colour_use.map.height()].map(|pixels| pixels as f32);
    let mm_per_pixel = (room.width / columns).min((room.height - LINE_MM) / rows);
    let [width, height] = [columns, rows].map(|pixels| pixels * mm_per_pixel);
    let middle = room.left + room.width / 2.0;
    page.picture(&colour_use.map, Area { left: middle - width / 2.0, top: room.top, width, height })?;
    page.text([middle, room.top + height + LINE_MM], room.width, CAPTION_STYLE, &colour_use.map_caption);
    Ok(())
}

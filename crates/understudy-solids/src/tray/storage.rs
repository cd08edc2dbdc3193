//! A printable tray that stores pieces in numbered slots, each with a light that can point it out.
//!
//! Z is up, columns run along X, and row 0 is at the back, where Y is largest. In front of each row of slots is a
//! ledge with their numbers. Under the ledge runs a channel for a WS2812 LED strip, which shines up through a hole
//! beside each number.

use anyhow::Result;
use understudy_model::PlanePoint;

use super::blocks::{OVERCUT_MM, block, subtract_all, text_grooves};
use crate::{primitives::upright_cylinder, solid::Solid};

/// The wall between two slots, the floor under them, and their depth.
const WALL_MM: f32 = 1.6;
const FLOOR_MM: f32 = 1.2;
const SLOT_DEPTH_MM: f32 = 6.0;
/// A slot is at least this wide, so that its light and its number fit on the ledge.
const MIN_SLOT_WIDTH_MM: f32 = 20.0;
/// The ledge is wide enough to cover the strip's channel.
const LEDGE_MM: f32 = 12.0;
/// The channel that takes the strip. The inset centres it under the ledge.
const CHANNEL_WIDTH_MM: f32 = 10.6;
const CHANNEL_DEPTH_MM: f32 = 2.6;
const CHANNEL_INSET_MM: f32 = 0.7;
/// A light's hole: its centre from the slot's left edge, its radius, and a height in the channel where it starts.
const LIGHT_INSET_MM: f32 = 3.0;
const LIGHT_RADIUS_MM: f32 = 2.0;
const LIGHT_BOTTOM_MM: f32 = 1.0;
/// A number is centred in what remains of the ledge once this much is left for the light.
const NUMBER_INDENT_MM: f32 = 4.0;
const NUMBER_HEIGHT_MM: f32 = 4.5;

/// `slots` gives each slot's number, and its column and row from the top left.
/// `piece_mm` is the width and the depth that a piece needs.
pub fn tray_solid(slots: &[(u32, [u32; 2])], piece_mm: [f32; 2]) -> Result<Solid> {
    // A tray with no slots is as large as one with a single slot.
    let [columns, rows] = [0, 1].map(|axis| slots.iter().map(|(_, cell)| cell[axis] + 1).max().unwrap_or(1) as f32);
    let [column_pitch, row_pitch] = tray_pitch(piece_mm);
    let [_, piece_depth] = piece_mm;
    let width = columns * column_pitch + WALL_MM;
    let depth = rows * row_pitch + WALL_MM;
    let top = FLOOR_MM + SLOT_DEPTH_MM;

    let mut cuts = Vec::new();
    for row in 0..rows as u32 {
        let channel_corner = [-OVERCUT_MM, row as f32 * row_pitch + CHANNEL_INSET_MM, -OVERCUT_MM];
        cuts.push(block(channel_corner, [width + 2.0 * OVERCUT_MM, CHANNEL_WIDTH_MM, CHANNEL_DEPTH_MM + OVERCUT_MM]));
    }
    for &(number, [column, row]) in slots {
        let left = WALL_MM + column as f32 * column_pitch;
        let front = (rows - 1.0 - row as f32) * row_pitch;
        cuts.push(block([left, front + LEDGE_MM, FLOOR_MM], [column_pitch - WALL_MM, piece_depth, top]));

        let ledge_y = front + LEDGE_MM / 2.0;
        let light = PlanePoint::new(left + LIGHT_INSET_MM, ledge_y);
        cuts.push(upright_cylinder(light, LIGHT_RADIUS_MM, [LIGHT_BOTTOM_MM, top + OVERCUT_MM]));
        let number_centre = PlanePoint::new(left + (column_pitch + NUMBER_INDENT_MM) / 2.0, ledge_y);
        cuts.extend(text_grooves(&number.to_string(), number_centre, NUMBER_HEIGHT_MM, top));
    }
    subtract_all(&block([0.0; 3], [width, depth, top]), &cuts)
}

/// The distance in millimetres from one column to the next, and from one row to the next, for pieces of this size.
pub fn tray_pitch([piece_width, piece_depth]: [f32; 2]) -> [f32; 2] {
    [piece_width.max(MIN_SLOT_WIDTH_MM) + WALL_MM, piece_depth + LEDGE_MM]
}

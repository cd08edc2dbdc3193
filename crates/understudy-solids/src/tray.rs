//! Printed things other than faces: the tray, and the test piece for the fit of magnets and of the neck's tube. Z is up.

use anyhow::Result;
use manifold_rust::{manifold::Manifold, types::OpType};
use understudy_model::{Point, strokes};

use super::{
    Solid, SolidSettings, Tube,
    shapes::Rod,
    solid::{cylinder, vector},
    tools::prism,
};

/// The fits that the test piece offers, in hundredths of a millimetre.
pub const FITS: [u32; 6] = [0, 5, 10, 15, 20, 30];
/// The test piece: the walls on both sides of a hole together, the floor under a pocket, and the height of a socket.
const TEST_WALLS_MM: f32 = 4.0;
const TEST_FLOOR_MM: f32 = 1.8;
const TEST_SOCKET_MM: f32 = 8.0;
/// The room that its labels take, across and from the front.
const TEST_MIN_PITCH_MM: f32 = 7.5;
const TEST_LABELS_MM: f32 = 6.5;
const WALL_MM: f32 = 1.6;
/// The band beside each row of slots that carries their numbers and lights.
const LEDGE_MM: f32 = 12.0;
/// Width and depth of the channel for a WS2812 strip.
const CHANNEL_MM: [f32; 2] = [10.6, 2.6];
const FLOOR_MM: f32 = 1.2;
const SLOT_DEPTH_MM: f32 = 6.0;

fn block(low: [f32; 3], size: [f32; 3]) -> Manifold {
    Manifold::cube(vector(size.into()), false).translate(vector(low.into()))
}

fn post([x, y]: [f32; 2], radius: f32, [low, high]: [f32; 2]) -> Manifold {
    cylinder(Rod { ends: [Point::new(x, y, low), Point::new(x, y, high)], radius, is_round: false })
}

/// Grooves for text in a surface at height `top`.
fn lettering(text: &str, [x, y]: [f32; 2], height: f32, top: f32) -> impl Iterator<Item = Manifold> + use<> {
    strokes(text).into_iter().enumerate().map(move |(index, ends)| {
        // Each stroke differs by a hair, so that no two share a face.
        let radius = 0.09 * height + 0.002 * index as f32;
        let ring = |[u, v]: [f32; 2]| {
            (0..16).map(move |step| {
                let (sin, cos) = (std::f32::consts::FRAC_PI_4 * (step / 2) as f32 + 0.2).sin_cos();
                vector(Point::new(
                    x + height * u + radius * cos,
                    y + height * v + radius * sin,
                    top + [-0.6, 1.0][step % 2],
                ))
            })
        };
        Manifold::hull(&ends.into_iter().flat_map(ring).collect::<Vec<_>>())
    })
}

fn carved(whole: &Manifold, cuts: &[Manifold]) -> Result<Solid> {
    Solid::of(&whole.difference(&Manifold::batch_boolean(cuts, OpType::Add)))
}

/// A row of pockets, each marked with its fit, and behind it a row of sockets with the same fits.
pub fn fit_test(settings: SolidSettings) -> Result<Solid> {
    let [diameter, thickness] = settings.magnet_mm;
    let tube_mm = settings.socket.map_or(0.0, |tube| tube.width_mm);
    let pitch = (diameter.max(tube_mm) + TEST_WALLS_MM).max(TEST_MIN_PITCH_MM);
    let width = pitch * FITS.len() as f32;
    let top = thickness + TEST_FLOOR_MM;
    let depth = TEST_LABELS_MM + diameter + TEST_WALLS_MM / 2.0;
    let mut whole = block([0.0; 3], [width, depth, top]);
    if settings.socket.is_some() {
        whole = whole.union(&block([0.0, depth, 0.0], [width, tube_mm + TEST_WALLS_MM, TEST_SOCKET_MM]));
    }
    let mut cuts = Vec::new();
    for (index, hundredths) in FITS.into_iter().enumerate() {
        let x = pitch * (index as f32 + 0.5);
        let fit = hundredths as f32 / 100.0;
        let middle = [x, TEST_LABELS_MM + diameter / 2.0];
        cuts.extend(lettering(&format!("{hundredths:02}"), [x, 3.0], 2.8, top));
        cuts.push(post(middle, (diameter + fit) / 2.0, [top - thickness - fit, top + 1.0]));
        // The narrow hole lets a pin push the magnet out again.
        cuts.push(post(middle, diameter / 5.0, [-1.0, top]));
        let bore = |tube: Tube| prism(&tube.section(fit / 2.0), [-1.0, TEST_SOCKET_MM + 1.0]);
        let behind = Point::new(x, depth + (tube_mm + TEST_WALLS_MM) / 2.0, 0.0);
        cuts.extend(settings.socket.map(|tube| bore(tube).translate(vector(behind))));
    }
    carved(&whole, &cuts)
}

/// `slots` gives each slot's number, column and row, from the top left; `piece_mm` is the room that a piece needs.
/// Under each row runs a channel for the strip, with a hole for each light beside the slot's number.
pub fn tray(slots: &[(u32, [u32; 2])], piece_mm: [f32; 2]) -> Result<Solid> {
    let [columns, rows] = [0, 1].map(|axis| slots.iter().map(|slot| slot.1[axis] + 1).max().unwrap_or(1) as f32);
    let pitch = tray_pitch(piece_mm);
    let (width, depth, top) = (columns * pitch[0] + WALL_MM, rows * pitch[1] + WALL_MM, FLOOR_MM + SLOT_DEPTH_MM);
    let mut cuts: Vec<Manifold> = (0..rows as u32)
        .map(|row| block([-1.0, row as f32 * pitch[1] + 0.7, -1.0], [width + 2.0, CHANNEL_MM[0], CHANNEL_MM[1] + 1.0]))
        .collect();
    for &(number, [column, row]) in slots {
        let (x, y) = (WALL_MM + column as f32 * pitch[0], (rows - 1.0 - row as f32) * pitch[1]);
        cuts.push(block([x, y + LEDGE_MM, FLOOR_MM], [pitch[0] - WALL_MM, piece_mm[1], top]));
        cuts.push(post([x + 3.0, y + LEDGE_MM / 2.0], 2.0, [1.0, top + 1.0]));
        cuts.extend(lettering(&number.to_string(), [x + (pitch[0] + 4.0) / 2.0, y + LEDGE_MM / 2.0], 4.5, top));
    }
    carved(&block([0.0; 3], [width, depth, top]), &cuts)
}

/// From one slot to the next, across and down.
pub fn tray_pitch(piece_mm: [f32; 2]) -> [f32; 2] {
    [piece_mm[0].max(20.0) + WALL_MM, piece_mm[1] + LEDGE_MM]
}

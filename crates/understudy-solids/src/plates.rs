//! Packs pieces on a printer's build plates, by first-fit shelf packing of their bounding boxes.
//!
//! Pieces are taken in the order given, and a plate that has been left is never returned to, so the first plates hold
//! the first pieces. A plate's origin is at a corner, with X across its width, Y along its depth and Z up.

use std::f32::consts::FRAC_PI_2;

use anyhow::{Result, ensure};
use nalgebra::Isometry3;
use understudy_model::{Message, Point, Remedy};

use crate::{printer::Printer, solid::Solid};

/// The room between two pieces, for their supports and pads. Half of it is kept from the plate's edge.
const GAP_MM: f32 = 5.0;

/// The width, depth and height of a solid that has been posed for printing, in millimetres.
pub fn posed_size_mm(solid: &Solid) -> [f32; 3] {
    solid.bounds().size().into()
}

/// The plates that have been filled so far.
pub struct PlatePacker<'a> {
    printer: &'a Printer,
    /// The rows of the last plate.
    rows: Vec<Row>,
    /// For each plate, the height of its tallest piece in millimetres.
    pub plate_heights_mm: Vec<f32>,
}

/// A strip across a plate, which is filled from the left.
struct Row {
    start_y_mm: f32,
    depth_mm: f32,
    used_width_mm: f32,
}

/// One way to turn a piece about Z, and the room that it then takes, gap included.
struct Orientation {
    width_mm: f32,
    depth_mm: f32,
    /// In radians.
    angle: f32,
}

impl<'a> PlatePacker<'a> {
    pub fn new(printer: &'a Printer) -> Self {
        Self { printer, rows: Vec::new(), plate_heights_mm: Vec::new() }
    }

    /// Places a piece of this width, depth and height, which stands centred on the origin. Returns the index of its
    /// plate, and the motion that takes it to its place there. Fails, naming the piece, if it is too large to print.
    pub fn add(&mut self, name: &str, [width, depth, height]: [f32; 3]) -> Result<(usize, Isometry3<f32>)> {
        let [plate_width, plate_depth, plate_height] = self.printer.plate_mm;
        let copies_a_plate = |orientation: &Orientation| {
            (plate_width / orientation.width_mm).floor() * (plate_depth / orientation.depth_mm).floor()
        };
        let mut orientations = [
            Orientation { width_mm: width + GAP_MM, depth_mm: depth + GAP_MM, angle: 0.0 },
            Orientation { width_mm: depth + GAP_MM, depth_mm: width + GAP_MM, angle: FRAC_PI_2 },
        ];
        orientations.sort_by(|a, b| copies_a_plate(b).total_cmp(&copies_a_plate(a)));
        ensure!(
            copies_a_plate(&orientations[0]) >= 1.0 && height + self.printer.lift_mm() <= plate_height,
            Message::with_remedy(
                format!(
                    "{name} takes {width:.0} × {depth:.0} × {height:.0} mm, \
                     and the {} prints {plate_width} × {plate_depth} × {plate_height}",
                    self.printer.name
                ),
                Remedy::LargerPrinter
            )
        );
        // The piece fits an empty plate, so this ends once a new plate has been started.
        loop {
            if let Some(plate) = self.plate_heights_mm.len().checked_sub(1)
                && let Some(motion) = orientations.iter().find_map(|orientation| self.place(orientation))
            {
                self.plate_heights_mm[plate] = self.plate_heights_mm[plate].max(height);
                return Ok((plate, motion));
            }
            self.rows.clear();
            self.plate_heights_mm.push(0.0);
        }
    }

    /// Puts a piece on the last plate, if there is room.
    fn place(&mut self, piece: &Orientation) -> Option<Isometry3<f32>> {
        let index = self.first_row_with_room(piece).or_else(|| self.start_row(piece))?;
        let row = &mut self.rows[index];
        let centre = Point::new(row.used_width_mm + piece.width_mm / 2.0, row.start_y_mm + piece.depth_mm / 2.0, 0.0);
        row.depth_mm = row.depth_mm.max(piece.depth_mm);
        row.used_width_mm += piece.width_mm;
        Some(Isometry3::new(centre, Point::z() * piece.angle))
    }

    fn first_row_with_room(&self, piece: &Orientation) -> Option<usize> {
        let [plate_width, plate_depth, _] = self.printer.plate_mm;
        self.rows.iter().enumerate().position(|(index, row)| {
            let is_last = index + 1 == self.rows.len();
            let can_deepen = is_last && row.start_y_mm + piece.depth_mm <= plate_depth;
            row.used_width_mm + piece.width_mm <= plate_width && (piece.depth_mm <= row.depth_mm || can_deepen)
        })
    }

    /// Adds an empty row for a piece and returns its index, if there is room for one.
    fn start_row(&mut self, piece: &Orientation) -> Option<usize> {
        let [plate_width, plate_depth, _] = self.printer.plate_mm;
        let start_y_mm = self.rows.last().map_or(0.0, |row| row.start_y_mm + row.depth_mm);
        let has_room = piece.width_mm <= plate_width && start_y_mm + piece.depth_mm <= plate_depth;
        if !has_room {
            return None;
        }
        self.rows.push(Row { start_y_mm, depth_mm: piece.depth_mm, used_width_mm: 0.0 });
        Some(self.rows.len() - 1)
    }
}

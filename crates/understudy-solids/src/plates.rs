//! Packs posed pieces on plates.

use anyhow::{Result, ensure};
use nalgebra::Isometry3;
use understudy_model::{Message, Point, Remedy};

use super::{Printer, Solid};

/// Between two pieces, for their supports and pads; half of it is kept from the plate's edge.
const GAP_MM: f32 = 5.0;

/// Width, depth and height.
pub fn footprint(solid: &Solid) -> [f32; 3] {
    solid.bounds().size().into()
}

/// Plates that are filled in order, each in rows.
pub struct Packing<'a> {
    printer: &'a Printer,
    /// The last plate's rows: where each starts, how deep it is, and how much of its width is used.
    rows: Vec<[f32; 3]>,
    /// The height of each plate's tallest piece.
    pub heights: Vec<f32>,
}

impl<'a> Packing<'a> {
    pub fn new(printer: &'a Printer) -> Self {
        Self { printer, rows: Vec::new(), heights: Vec::new() }
    }

    /// Gives a posed piece its plate, and the move that puts it in its place there.
    pub fn add(&mut self, name: &str, [width, depth, height]: [f32; 3]) -> Result<(usize, Isometry3<f32>)> {
        let [plate_width, plate_depth, plate_height] = self.printer.plate_mm;
        let count = |(across, down): (f32, f32)| {
            (plate_width / (across + GAP_MM)).floor() * (plate_depth / (down + GAP_MM)).floor()
        };
        let mut ways = [((width, depth), 0.0), ((depth, width), std::f32::consts::FRAC_PI_2)];
        ways.sort_by(|a, b| count(b.0).total_cmp(&count(a.0)));
        ensure!(
            count(ways[0].0) >= 1.0 && height + self.printer.lift_mm() <= plate_height,
            Message::with_remedy(
                format!(
                    "{name} takes {width:.0} × {depth:.0} × {height:.0} mm, and the {} prints {plate_width} × {plate_depth} × {plate_height}",
                    self.printer.name
                ),
                Remedy::LargerPrinter
            )
        );
        loop {
            let used = self.rows.last().map_or(0.0, |row| row[0] + row[1]);
            for (size, angle) in ways.iter().filter(|_| !self.heights.is_empty()) {
                let (across, down, last) = (size.0 + GAP_MM, size.1 + GAP_MM, self.rows.len().saturating_sub(1));
                let fits = |index: usize, row: &[f32; 3]| {
                    row[2] + across <= plate_width
                        && (down <= row[1] || (index == last && row[0] + down <= plate_depth))
                };
                let mut found = self.rows.iter().enumerate().position(|(index, row)| fits(index, row));
                if found.is_none() && across <= plate_width && used + down <= plate_depth {
                    found = Some(self.rows.len());
                    self.rows.push([used, down, 0.0]);
                }
                if let Some(index) = found {
                    let (plate, [start, deepest, filled]) = (self.heights.len() - 1, self.rows[index]);
                    self.rows[index] = [start, deepest.max(down), filled + across];
                    self.heights[plate] = self.heights[plate].max(height);
                    return Ok((
                        plate,
                        Isometry3::new(Point::new(filled + across / 2.0, start + down / 2.0, 0.0), Point::z() * *angle),
                    ));
                }
            }
            self.rows.clear();
            self.heights.push(0.0);
        }
    }
}

//! A small test print with which users find the *fit* that suits their printer: how much larger a hole must be than
//! the magnet or the neck's tube that goes in it.
//!
//! Z is up. From the front, at Y = 0, it has a row of labels, a row of magnet pockets and a row of sockets for the
//! tube. Each column has one fit.

use anyhow::Result;
use understudy_model::{PlanePoint, Point};

use super::blocks::{OVERCUT_MM, block, subtract_all, text_grooves};
use crate::{
    primitives::{prism, to_vec3, upright_cylinder},
    settings::SolidSettings,
    solid::Solid,
};

/// The fits that are offered, in hundredths of a millimetre.
const FITS: [u32; 6] = [0, 5, 10, 15, 20, 30];
/// The walls on both sides of a hole, together.
const WALLS_MM: f32 = 4.0;
/// The floor under a pocket with no play.
const FLOOR_MM: f32 = 1.8;
/// A socket is long enough to show whether the tube wobbles in it.
const SOCKET_HEIGHT_MM: f32 = 8.0;
/// A column is at least this wide, so that its label fits.
const MIN_PITCH_MM: f32 = 7.5;
/// The row of labels: its depth, the Y of its centre line, and the height of its digits.
const LABEL_ROW_MM: f32 = 6.5;
const LABEL_Y_MM: f32 = 3.0;
const LABEL_HEIGHT_MM: f32 = 2.8;
/// A narrow hole under each pocket lets a pin push the magnet out. Its radius is the magnet's diameter divided by this.
const PIN_HOLE_RADII_IN_MAGNET: f32 = 5.0;

/// The test piece for the magnet and the tube of these settings. With no tube it has no sockets.
pub fn fit_test_solid(settings: SolidSettings) -> Result<Solid> {
    let [diameter, thickness] = settings.magnet_mm;
    let tube_mm = settings.socket.map_or(0.0, |tube| tube.width_mm);
    let pitch = (diameter.max(tube_mm) + WALLS_MM).max(MIN_PITCH_MM);
    let width = pitch * FITS.len() as f32;
    let top = thickness + FLOOR_MM;
    let socket_row_start = LABEL_ROW_MM + diameter + WALLS_MM / 2.0;
    let socket_row_depth = tube_mm + WALLS_MM;

    let mut body = block([0.0; 3], [width, socket_row_start, top]);
    if settings.socket.is_some() {
        body = body.union(&block([0.0, socket_row_start, 0.0], [width, socket_row_depth, SOCKET_HEIGHT_MM]));
    }
    let mut cuts = Vec::new();
    for (column, hundredths) in FITS.into_iter().enumerate() {
        let x = pitch * (column as f32 + 0.5);
        let fit = hundredths as f32 / 100.0;
        cuts.extend(text_grooves(&format!("{hundredths:02}"), PlanePoint::new(x, LABEL_Y_MM), LABEL_HEIGHT_MM, top));

        let pocket = PlanePoint::new(x, LABEL_ROW_MM + diameter / 2.0);
        cuts.push(upright_cylinder(pocket, (diameter + fit) / 2.0, [top - thickness - fit, top + OVERCUT_MM]));
        cuts.push(upright_cylinder(pocket, diameter / PIN_HOLE_RADII_IN_MAGNET, [-OVERCUT_MM, top]));

        if let Some(tube) = settings.socket {
            let bore = prism(&tube.section(fit / 2.0), [-OVERCUT_MM, SOCKET_HEIGHT_MM + OVERCUT_MM]);
            let centre = Point::new(x, socket_row_start + socket_row_depth / 2.0, 0.0);
            cuts.push(bore.translate(to_vec3(centre)));
        }
    }
    subtract_all(&body, &cuts)
}

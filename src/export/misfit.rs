//! Tells and shows why a piece cannot be assembled, and what to change.

use std::{
    fmt,
    io::Cursor,
    path::{Path, PathBuf},
};

use anyhow::Result;
use image::{ImageFormat, RgbaImage};
use understudy_model::{Bounds, Build, Colour, Lens, Material, Point, View, numeric::KdTree, text::count};
use understudy_pictures::{BACKDROP, Quality, Surface};
use understudy_solids::{Fault, Flaw};

use super::write_bytes;
use crate::stage::PieceSolid;

/// Its name in the export's folder.
pub const MISFIT_PICTURE: &str = "misfit.png";
/// Each view's caption, yaw and pitch.
const VIEWS: [(&str, f32, f32); 4] =
    [("FRONT", 0.0, 0.0), ("SIDE", 90.0, 0.0), ("BACK", 180.0, 0.0), ("BELOW", 0.0, -90.0)];
const VIEW_PIXELS: u32 = 420;
const CAPTION_PIXELS: f32 = 12.0;
const RED: Colour = [235, 50, 40];
/// The piece is painted this far around each place, which takes in the wall of a pocket.
const MARK_RADIUS_MM: f32 = 2.6;
/// A place counts as to one side, or high or low, beyond this share of the piece's size from its middle.
const OFF_CENTRE: f32 = 0.17;

pub struct Misfit<'a> {
    pub cast: &'a PieceSolid,
    /// One piece of each part.
    pub head: Vec<&'a PieceSolid>,
    pub flaw: &'a Flaw,
    /// How many more of the part's pieces do not fit.
    pub others_alike: usize,
}

impl Misfit<'_> {
    /// The piece from four sides, with the fault in red.
    pub fn save_picture(&self, folder: &Path) -> Result<PathBuf> {
        let (mesh, positions) = self.cast.solid.faceted(Material::RESIN);
        let marks = KdTree::new(self.flaw.places.iter().copied().enumerate());
        let is_marked = |point: Point| marks.nearest(point).is_some_and(|(_, distance)| distance < MARK_RADIUS_MM);
        let paint: Vec<Colour> =
            positions.iter().map(|&point| if is_marked(point) { RED } else { Material::RESIN }).collect();
        let surface = Surface { paint: Some(&paint), ..Surface::new(&mesh, &positions) };

        let mut picture = understudy_pictures::flatten(&RgbaImage::new(2 * VIEW_PIXELS, 2 * VIEW_PIXELS), BACKDROP);
        for (index, (caption, yaw, pitch)) in (0..).zip(VIEWS) {
            let lens = Lens::new(View::turned(yaw, pitch), self.cast.solid.bounds(), [VIEW_PIXELS; 2]);
            let [left, top] = [index % 2, index / 2].map(|place| place * VIEW_PIXELS);
            understudy_pictures::lay_over(
                &mut picture,
                &understudy_pictures::render(&[surface], &lens, Quality::Fine),
                [left, top],
            );
            let middle = [(left + VIEW_PIXELS / 2) as f32, (top + VIEW_PIXELS) as f32 - 1.5 * CAPTION_PIXELS];
            understudy_pictures::write(&mut picture, &format!("{} {caption}", self.cast.piece), middle, CAPTION_PIXELS);
        }
        let mut png = Cursor::new(Vec::new());
        picture.write_to(&mut png, ImageFormat::Png)?;
        let path = folder.join(MISFIT_PICTURE);
        write_bytes(&path, png.get_ref())?;
        Ok(path)
    }

    /// As in "at its upper left", from the front.
    fn whereabouts(&self) -> String {
        let bounds = self.cast.solid.bounds();
        let offset =
            (Bounds::of(self.flaw.places.iter().copied()).centre() - bounds.centre()).component_div(&bounds.size());
        let word = |share: f32, [low, high]: [&'static str; 2]| {
            (share.abs() > OFF_CENTRE).then_some(if share < 0.0 { low } else { high })
        };
        match [word(offset.y, ["lower", "upper"]), word(offset.x, ["left", "right"])] {
            [Some(height), Some(side)] => format!("at its {height} {side}"),
            [Some(height), None] => format!("in its {height} half"),
            [None, Some(side)] => format!("at its {side}"),
            [None, None] => "about its middle".to_owned(),
        }
    }

    fn remedy(&self) -> &'static str {
        match (self.flaw.fault, self.cast.builder.assembly().build) {
            (Fault::BadPocket, _) => "Choose a smaller magnet, or plan afresh with fewer parts",
            (Fault::BadSocket | Fault::BlocksNeck, _) => "Move the socket, or choose a smaller one",
            (_, Build::Masks) => {
                "Plan afresh with the plane or the curves moved away from there, or leave out the loose mesh that is there"
            }
            (_, Build::Shells) => "Trim it by hand, or plan afresh as masks or with fewer parts",
        }
    }
}

impl fmt::Display for Misfit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.cast.piece)?;
        match self.flaw.fault {
            Fault::Overlaps { other_part, mm3 } => {
                write!(f, "overlaps {} by {mm3:.1} mm³", self.head[other_part].piece)
            }
            Fault::Trapped { share } => {
                write!(
                    f,
                    "does not come off in a straight line with the others in place: {:.1}% of it is caught",
                    100.0 * share
                )
            }
            Fault::BadPocket => write!(f, "has a magnet's pocket that is blocked or broken through"),
            Fault::BadSocket => write!(f, "has a socket that is broken through"),
            Fault::BlocksNeck => write!(f, "is in the way of the neck's tube"),
        }?;
        write!(f, ", {}", self.whereabouts())?;
        if self.others_alike > 0 {
            write!(
                f,
                " ({} of {} also cannot be fitted)",
                count(self.others_alike, "other piece"),
                self.cast.part.title
            )?;
        }
        write!(f, ". {}", self.remedy())
    }
}

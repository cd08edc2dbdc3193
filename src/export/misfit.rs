//! Tells the user why a printed piece could not be assembled with the rest of its head, and what to change.
//!
//! The input is a flaw that the fit check found in the piece's solid. The output is a few sentences, through `Display`,
//! and a picture of the piece with the place marked in red. "Left" and "right" are as seen from the front.

use std::{
    fmt,
    io::Cursor,
    path::{Path, PathBuf},
};

use anyhow::Result;
use image::{ImageFormat, RgbaImage};
use understudy_model::{
    Bounds, Colour, ConstructionKind, Material, PinholeCamera, Point, View, numeric::KdTree, text::count_noun,
};
use understudy_pictures::{BACKDROP, Quality, Surface, composite_over, flatten, render};
use understudy_solids::{Flaw, FlawKind};

use super::output::{Format, write_bytes};
use crate::stage::PieceSolid;

/// The file name of the picture, in the export's folder.
pub const MISFIT_PICTURE: &str = "misfit.png";

/// One of the directions from which the piece is shown.
struct Viewpoint {
    caption: &'static str,
    yaw_degrees: f32,
    pitch_degrees: f32,
}

/// They fill a square picture, row by row.
const VIEWPOINTS: [Viewpoint; 4] = [
    Viewpoint { caption: "FRONT", yaw_degrees: 0.0, pitch_degrees: 0.0 },
    Viewpoint { caption: "SIDE", yaw_degrees: 90.0, pitch_degrees: 0.0 },
    Viewpoint { caption: "BACK", yaw_degrees: 180.0, pitch_degrees: 0.0 },
    Viewpoint { caption: "BELOW", yaw_degrees: 0.0, pitch_degrees: -90.0 },
];
const VIEWS_PER_ROW: u32 = 2;
/// The width and height of each view.
const VIEW_PIXELS: u32 = 420;
const CAPTION_HEIGHT_PIXELS: f32 = 12.0;
/// From the bottom of a view to the middle of its caption.
const CAPTION_INSET_PIXELS: f32 = 1.5 * CAPTION_HEIGHT_PIXELS;
const RED: Colour = [235, 50, 40];
/// The piece is painted red this far around each flawed point, which is enough to take in the wall of a magnet's
/// pocket.
const MARK_RADIUS_MM: f32 = 2.6;
/// A flaw is said to be to one side, or high or low, if it is more than this share of the piece's size from the middle.
/// That divides the piece roughly into thirds.
const OFF_CENTRE_SHARE: f32 = 0.17;

/// A piece that does not fit, and what is needed to describe that.
pub struct Misfit<'a> {
    pub flawed: &'a PieceSolid,
    /// The head against which it was tried: one piece of each part, in the parts' order.
    pub reference_head: Vec<&'a PieceSolid>,
    pub flaw: &'a Flaw,
    /// How many more pieces of the same part do not fit, and are covered by this account.
    pub other_flawed_count: usize,
}

impl Misfit<'_> {
    /// Writes a picture of the piece from four sides into `folder`, with the flaw in red, and returns its path.
    pub fn save_picture(&self, folder: &Path) -> Result<PathBuf> {
        let mut png = Cursor::new(Vec::new());
        self.draw().write_to(&mut png, ImageFormat::Png)?;
        let path = folder.join(MISFIT_PICTURE);
        write_bytes(&path, Format::Png, png.get_ref())?;
        Ok(path)
    }

    fn draw(&self) -> RgbaImage {
        let solid = &self.flawed.solid;
        let (mesh, positions) = solid.flat_shaded(Material::RESIN);
        let colours = self.vertex_colours(&positions);
        let surface = Surface { colour_override: Some(&colours), ..Surface::new(&mesh, &positions) };

        let side_pixels = VIEWS_PER_ROW * VIEW_PIXELS;
        let mut picture = flatten(&RgbaImage::new(side_pixels, side_pixels), BACKDROP);
        for (index, viewpoint) in (0..).zip(VIEWPOINTS) {
            let view = View::turned(viewpoint.yaw_degrees, viewpoint.pitch_degrees);
            let lens = PinholeCamera::new(view, solid.bounds(), [VIEW_PIXELS; 2]);
            let left = index % VIEWS_PER_ROW * VIEW_PIXELS;
            let top = index / VIEWS_PER_ROW * VIEW_PIXELS;
            composite_over(&mut picture, &render(&[surface], &lens, Quality::Fine), [left, top]);

            let caption = format!("{} {}", self.flawed.piece, viewpoint.caption);
            let caption_centre = [(left + VIEW_PIXELS / 2) as f32, (top + VIEW_PIXELS) as f32 - CAPTION_INSET_PIXELS];
            understudy_pictures::draw_caption(&mut picture, &caption, caption_centre, CAPTION_HEIGHT_PIXELS);
        }
        picture
    }

    /// Red for each vertex that is near the flaw, and the colour of resin for the rest.
    fn vertex_colours(&self, positions: &[Point]) -> Vec<Colour> {
        let flawed_points = KdTree::new(self.flaw.places.iter().copied().enumerate());
        let is_near_flaw =
            |position: Point| flawed_points.nearest(position).is_some_and(|(_, distance)| distance < MARK_RADIUS_MM);
        positions.iter().map(|&position| if is_near_flaw(position) { RED } else { Material::RESIN }).collect()
    }

    /// What is wrong, as the rest of a sentence that starts with the piece's ID.
    fn describe_fault(&self) -> String {
        match self.flaw.kind {
            FlawKind::Overlaps { other_part, mm3 } => {
                format!("overlaps {} by {mm3:.1} mm³", self.reference_head[other_part].piece)
            }
            FlawKind::Trapped { share } => format!(
                "does not come off in a straight line with the others in place: {:.1}% of it is caught",
                100.0 * share
            ),
            FlawKind::BadPocket => "has a magnet's pocket that is blocked or broken through".to_owned(),
            FlawKind::BadSocket => "has a socket that is broken through".to_owned(),
            FlawKind::BlocksNeck => "is in the way of the neck's tube".to_owned(),
        }
    }

    /// Where on the piece the flaw is, as in "at its upper left".
    fn describe_location(&self) -> String {
        let piece_bounds = self.flawed.solid.bounds();
        let flaw_centre = Bounds::of(self.flaw.places.iter().copied()).centre();
        let offset_shares = (flaw_centre - piece_bounds.centre()).component_div(&piece_bounds.size());
        let height = direction_word(offset_shares.y, "lower", "upper");
        let side = direction_word(offset_shares.x, "left", "right");
        match (height, side) {
            (Some(height), Some(side)) => format!("at its {height} {side}"),
            (Some(height), None) => format!("in its {height} half"),
            (None, Some(side)) => format!("at its {side}"),
            (None, None) => "about its middle".to_owned(),
        }
    }

    /// What the user can change, as a sentence without its full stop.
    fn remedy(&self) -> &'static str {
        match (self.flaw.kind, self.flawed.assembly.build) {
            (FlawKind::BadPocket, _) => "Choose a smaller magnet, or plan afresh with fewer parts",
            (FlawKind::BadSocket | FlawKind::BlocksNeck, _) => "Move the socket, or choose a smaller one",
            (_, ConstructionKind::Masks) => {
                "Plan afresh with the plane or the curves moved away from there, \
                 or leave out the loose mesh that is there"
            }
            (_, ConstructionKind::Shells) => "Trim it by hand, or plan afresh as masks or with fewer parts",
        }
    }
}

/// The word for an offset from the middle along one axis, or `None` if the offset is too small to mention.
fn direction_word(offset_share: f32, negative: &'static str, positive: &'static str) -> Option<&'static str> {
    let word = if offset_share < 0.0 { negative } else { positive };
    (offset_share.abs() > OFF_CENTRE_SHARE).then_some(word)
}

impl fmt::Display for Misfit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}, {}", self.flawed.piece, self.describe_fault(), self.describe_location())?;
        if self.other_flawed_count > 0 {
            let others = count_noun(self.other_flawed_count, "other piece");
            write!(f, " ({others} of {} also cannot be fitted)", self.flawed.part.title)?;
        }
        write!(f, ". {}", self.remedy())
    }
}

//! Engraves a shell's ID in the back of its wall.
//!
//! One place is chosen for all of a part's pieces: the flattest rectangle that can be read from behind, past the
//! mounts, struts and eyes. The letters are then a signed distance function that is cut from each piece's field.
//! Heights are along the *pull*, the direction in which the part comes off. Lengths are in millimetres.

use understudy_model::{
    DepthMap, Point, ViewAxes, distance_to_strokes, lettering_strokes, lettering_width, numeric::vector::argmin,
};

use super::{head::ShellHead, mount::MountLayout, relief::Relief};
use crate::shapes::Shape;

/// Letter heights, tried in turn until one finds a place that is both clear and flat.
const LETTER_HEIGHTS_MM: [f32; 5] = [3.6, 3.0, 2.4, 2.0, 1.6];
/// If none does, letters of this height take any clear place, however uneven.
const UNEVEN_LETTER_HEIGHT_MM: f32 = 2.0;
/// If there is no clear place either, letters of this height take the best that is partly hidden.
const HIDDEN_LETTER_HEIGHT_MM: f32 = 1.6;
/// A place is flat if its cost is below this many letter heights.
const MAX_FLAT_COST_HEIGHTS: f32 = 1.3;
/// The ID that room is found for. Longer ones are made narrower.
const SAMPLE_ID: &str = "T000";
/// To save time, only every so many pixels is tried as the label's centre.
const PIXEL_STRIDE: usize = 3;
/// A label keeps this far inside the edge of the skin, where the wall ends.
const EDGE_MARGIN_MM: f32 = 0.8;
/// Behind a label, this many points a millimetre apart must each keep a margin from the mounts, struts and eyes.
const SIGHT_LINE_POINTS: usize = 5;
const SIGHT_LINE_MARGIN_MM: f32 = 0.3;
/// A visible surface behind the skin, such as the inside of a lip, would be engraved in place of the wall's back. Its
/// depth counts against a place with this weight, beyond a tolerance and up to a limit.
const UNDERCUT_WEIGHT: f32 = 3.0;
const UNDERCUT_TOLERANCE_MM: f32 = 0.7;
const MAX_COUNTED_UNDERCUT_MM: f32 = 3.0;

/// A groove is this deep, unless that would leave less than the given share of the wall.
const GROOVE_DEPTH_MM: f32 = 0.55;
const MIN_REMAINING_WALL_SHARE: f32 = 0.6;
/// Half a groove's width, as a share of the letters' height, and the least that the grid can show.
const GROOVE_RADIUS_SHARE: f32 = 0.085;
const MIN_GROOVE_RADIUS_MM: f32 = 0.2;
/// No groove lies farther to either side of the centre than this many letter heights.
const MAX_HALF_WIDTH_HEIGHTS: f32 = 3.0;
/// Nothing is engraved farther behind the skin than two walls and this, so that the far side of a core stays blank.
const DEPTH_MARGIN_MM: f32 = 1.0;
/// The value of [`Engraving::groove_field`] away from the label. Any negative value means no groove.
const NO_GROOVE: f32 = -1.0;

/// Where a part's IDs go, and how large.
#[derive(Clone, Copy)]
pub struct Label {
    /// Right, up and along the pull.
    axes: ViewAxes,
    /// The centre, in that frame. Its Z is the lowest that the skin lies over the label.
    centre: Point,
    letter_height_mm: f32,
}

impl Label {
    /// The flattest place that nothing hides, for the largest letters that find one. Every part gets some place.
    pub fn place(head: &ShellHead, part: usize, mounts: &MountLayout, wall_mm: f32) -> Self {
        let relief = Relief::of(&head.parts[part]);
        let is_readable = readable_pixels(&relief, head, mounts, wall_mm);
        let search = LabelSearch { relief, is_readable };
        let flat_place = |height_mm: f32| {
            let best = search.best_place(height_mm, Hiding::Forbidden)?;
            (best.cost < MAX_FLAT_COST_HEIGHTS * height_mm).then_some(best)
        };
        let found = LETTER_HEIGHTS_MM
            .into_iter()
            .find_map(flat_place)
            .or_else(|| search.best_place(UNEVEN_LETTER_HEIGHT_MM, Hiding::Forbidden))
            .or_else(|| search.best_place(HIDDEN_LETTER_HEIGHT_MM, Hiding::Penalised));
        if let Some(found) = found {
            return found.label;
        }
        // No pixel is covered by all the part's pieces, so the middle of the part is as good as anywhere.
        let axes = search.relief.lowest_skin.axes;
        Self {
            axes,
            centre: axes.to_local(head.parts[part].bounds.centre()),
            letter_height_mm: HIDDEN_LETTER_HEIGHT_MM,
        }
    }

    pub fn engraving(self, text: &str) -> Engraving {
        let squeeze = (lettering_width(text) / lettering_width(SAMPLE_ID)).max(1.0);
        Engraving { label: self, strokes: lettering_strokes(text), squeeze }
    }
}

/// For each pixel, whether there is always skin over and around it, and nothing just behind the wall there.
fn readable_pixels(relief: &Relief, head: &ShellHead, layout: &MountLayout, wall_mm: f32) -> Vec<bool> {
    let skin = &relief.lowest_skin;
    let ViewAxes([_, _, pull]) = skin.axes;
    let is_clear = |point: Point| {
        let mut struts_and_eyes = layout.struts.iter().chain(&head.eye_clearances);
        layout.mounts.iter().all(|mount| mount.is_clear_of(point, SIGHT_LINE_MARGIN_MM))
            && struts_and_eyes.all(|shape| shape.signed_distance(point) > SIGHT_LINE_MARGIN_MM)
    };
    let is_readable = |pixel: usize| {
        let back_of_wall = skin.unproject(pixel, skin.heights()[pixel] - wall_mm);
        relief.is_always_covered(pixel)
            && relief.disc(pixel, EDGE_MARGIN_MM).all(|near| relief.is_always_covered(near))
            && (0..SIGHT_LINE_POINTS).all(|mm_behind| is_clear(back_of_wall - pull * mm_behind as f32))
    };
    (0..relief.pixel_count()).map(is_readable).collect()
}

/// What it means for a place that some of its pixels are not readable.
#[derive(Clone, Copy, PartialEq)]
enum Hiding {
    Forbidden,
    /// Each such pixel costs as much as a millimetre of unevenness.
    Penalised,
}

struct Candidate {
    label: Label,
    /// The range of the skin's height over the label, plus the penalties.
    cost: f32,
}

struct LabelSearch {
    relief: Relief,
    is_readable: Vec<bool>,
}

impl LabelSearch {
    fn best_place(&self, letter_height_mm: f32, hiding: Hiding) -> Option<Candidate> {
        let half_size_pixels = [lettering_width(SAMPLE_ID), 1.0]
            .map(|letters| (letters * letter_height_mm / 2.0 / self.relief.lowest_skin.pixel_mm).ceil() as usize);
        let candidates = (0..self.relief.pixel_count())
            .step_by(PIXEL_STRIDE)
            .filter(|&pixel| self.relief.is_always_covered(pixel))
            .filter_map(|pixel| self.evaluate(pixel, half_size_pixels, letter_height_mm, hiding));
        argmin(candidates, |candidate| candidate.cost)
    }

    /// Rates the rectangle that reaches so many pixels each way from a centre.
    fn evaluate(
        &self,
        centre_pixel: usize,
        [half_width, half_height]: [usize; 2],
        letter_height_mm: f32,
        hiding: Hiding,
    ) -> Option<Candidate> {
        let Relief { lowest_skin, highest_skin, lowest_visible } = &self.relief;
        let map_width = self.relief.width();
        let first_pixel = centre_pixel.checked_sub(half_height * map_width + half_width)?;
        let pixels = (0..=2 * half_height)
            .flat_map(|row| (0..=2 * half_width).map(move |column| first_pixel + row * map_width + column));
        let is_hidden = |pixel: usize| self.is_readable.get(pixel) != Some(&true);
        let hidden_count = match hiding {
            Hiding::Forbidden if pixels.clone().any(is_hidden) => return None,
            Hiding::Forbidden => 0,
            Hiding::Penalised => pixels.clone().filter(|&pixel| is_hidden(pixel)).count(),
        };

        let lowest = finite_heights(lowest_skin, pixels.clone()).fold(f32::MAX, f32::min);
        let highest = finite_heights(highest_skin, pixels.clone()).fold(lowest, f32::max);
        let deepest = finite_heights(lowest_visible, pixels).fold(lowest, f32::min);
        let undercut = (lowest - deepest - UNDERCUT_TOLERANCE_MM).clamp(0.0, MAX_COUNTED_UNDERCUT_MM);
        let axes = lowest_skin.axes;
        Some(Candidate {
            label: Label { axes, centre: axes.to_local(lowest_skin.unproject(centre_pixel, lowest)), letter_height_mm },
            cost: highest - lowest + undercut * UNDERCUT_WEIGHT + hidden_count as f32,
        })
    }
}

/// The heights at some pixels, less those that are off the map or show nothing.
fn finite_heights(map: &DepthMap, pixels: impl Iterator<Item = usize>) -> impl Iterator<Item = f32> {
    pixels.filter_map(|pixel| map.heights().get(pixel).copied()).filter(|height| height.is_finite())
}

/// One piece's ID, in its place.
pub struct Engraving {
    label: Label,
    /// The letters' line segments, for a letter height of 1.
    strokes: Vec<[[f32; 2]; 2]>,
    /// The factor by which the text is narrowed to fit the label.
    squeeze: f32,
}

impl Engraving {
    /// A field that is positive in the letters' grooves. `depth_mm` is how far the point lies under the skin.
    pub fn groove_field(&self, point: Point, depth_mm: f32, wall_mm: f32) -> f32 {
        let Label { axes, centre, letter_height_mm } = self.label;
        let local = axes.to_local(point) - centre;
        let is_off_label = local.y.abs() > letter_height_mm
            || local.x.abs() > MAX_HALF_WIDTH_HEIGHTS * letter_height_mm
            || local.z < -2.0 * wall_mm - DEPTH_MARGIN_MM;
        if is_off_label {
            return NO_GROOVE;
        }
        // The text is mirrored, because it is read from behind the piece.
        let in_text = [-local.x * self.squeeze / letter_height_mm, local.y / letter_height_mm];
        let to_stroke_mm = letter_height_mm * distance_to_strokes(&self.strokes, in_text);
        let groove_radius_mm = (GROOVE_RADIUS_SHARE * letter_height_mm).max(MIN_GROOVE_RADIUS_MM);
        let remaining_wall_mm = (wall_mm - GROOVE_DEPTH_MM).max(MIN_REMAINING_WALL_SHARE * wall_mm);
        (groove_radius_mm - to_stroke_mm).min(depth_mm - remaining_wall_mm)
    }
}

//! Chooses the few colours that someone would mix to paint a subject, from the area that each of its colours covers.
//!
//! Colours are compared in Björn Ottosson's Oklab space, in which distance follows how different they look. The
//! commonest is taken first. Each later one is the farthest from those taken, with a mild preference for large areas,
//! so that an iris or a pair of lips is chosen before one more shade of the skin.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Vector3};
use rayon::prelude::*;
use understudy_model::{
    Colour, linear_from_srgb,
    numeric::vector::{argmin, argsort_descending},
};

/// The two matrices that define Oklab, row by row.
const CONES_FROM_LINEAR: [[f32; 3]; 3] =
    [[0.412_221, 0.536_333, 0.051_446], [0.211_903, 0.680_700, 0.107_397], [0.088_302, 0.281_719, 0.629_979]];
const OKLAB_FROM_CONES: [[f32; 3]; 3] =
    [[0.210_454, 0.793_618, -0.004_072], [1.977_998, -2.428_592, 0.450_594], [0.025_904, 0.782_772, -0.808_676]];
/// Lightness counts for less than hue, because many textures have shadows painted into them, which need no paint of
/// their own.
const LIGHTNESS_WEIGHT: f32 = 0.45;
/// Even black paint reflects about this much light. Without it, Oklab would tell apart many shades of black hair.
const BLACK_REFLECTANCE: f32 = 0.02;

/// Colours are counted in cubes of this side, which is less than can be told apart.
const BIN_SIDE: f32 = 0.01;
/// Colours within this distance of a candidate add to its area.
const SIMILAR_DISTANCE: f32 = 0.016;
/// No colour is taken that is nearer than this to one in the palette. Natural lips are a little farther from the skin.
const MIN_DISTANCE: f32 = 0.028;
/// A candidate's area is raised to this power in its score. At 1, shades of the skin would crowd out the eyes; at 0,
/// stray pixels would be taken first.
const AREA_EXPONENT: f32 = 0.2;

/// Lightness, times its weight, and then the two axes of hue.
type Oklab = Vector3<f32>;

pub struct Palette {
    colours: Vec<Colour>,
    places: Vec<Oklab>,
}

/// Some area of one colour, or of colours that are almost the same.
#[derive(Clone, Copy)]
struct Patch {
    place: Oklab,
    area: f32,
}

impl Palette {
    /// More than this are too many to mix, or to list on one page.
    pub const MAX_COLOURS: usize = 12;
    /// A colour that covers less of the subject than this is left out. On a head of 50 mm, it is about half a square
    /// millimetre, which is the size of a pupil.
    pub const MIN_SHARE: f32 = 1e-4;

    /// Chooses from colours and their areas. The result is in order of falling area, and is empty if there are none.
    pub fn of(areas: &[(Colour, f32)]) -> Self {
        let patches: Vec<Patch> = areas.iter().map(|&(colour, area)| Patch { place: oklab(colour), area }).collect();
        let min_area = Self::MIN_SHARE * patches.iter().map(|patch| patch.area).sum::<f32>();
        let mut candidates = candidates(&patches);
        candidates.retain(|candidate| candidate.area >= min_area);

        let mut palette = Self::from_colours(Vec::new());
        while palette.colours.len() < Self::MAX_COLOURS
            && let Some(best) = argmin(candidates.iter().copied(), |candidate| -palette.score(candidate))
        {
            let similar = areas.iter().zip(&patches).filter(|(_, patch)| is_similar(patch.place, best.place));
            let colour = median_colour(similar.map(|(&area, _)| area).collect());
            let place = oklab(colour);
            candidates.retain(|other| other.place != best.place && (other.place - place).norm() >= MIN_DISTANCE);
            palette.colours.push(colour);
            palette.places.push(place);
        }
        palette.sorted_by_area(&patches)
    }

    pub fn colours(&self) -> &[Colour] {
        &self.colours
    }

    /// The index of the colour that looks most like this one. It is `None` only if the palette is empty.
    pub fn nearest(&self, colour: Colour) -> Option<usize> {
        self.nearest_to_place(oklab(colour))
    }

    fn from_colours(colours: Vec<Colour>) -> Self {
        Self { places: colours.iter().copied().map(oklab).collect(), colours }
    }

    fn nearest_to_place(&self, place: Oklab) -> Option<usize> {
        argmin(0..self.places.len(), |&index| (self.places[index] - place).norm_squared())
    }

    /// How much a candidate would add.
    fn score(&self, candidate: &Patch) -> f32 {
        let distance = self.places.iter().map(|place| (place - candidate.place).norm()).reduce(f32::min);
        distance.unwrap_or(1.0) * candidate.area.powf(AREA_EXPONENT)
    }

    fn sorted_by_area(self, patches: &[Patch]) -> Self {
        let mut areas = vec![0.0; self.colours.len()];
        for patch in patches {
            if let Some(index) = self.nearest_to_place(patch.place) {
                areas[index] += patch.area;
            }
        }
        let order = argsort_descending(&areas);
        Self::from_colours(order.into_iter().map(|index| self.colours[index]).collect())
    }
}

fn oklab(colour: Colour) -> Oklab {
    let from_rows = |rows: [[f32; 3]; 3]| Matrix3::from(rows).transpose();
    let cones =
        from_rows(CONES_FROM_LINEAR) * Vector3::from(colour.map(linear_from_srgb)).add_scalar(BLACK_REFLECTANCE);
    let mut place = from_rows(OKLAB_FROM_CONES) * cones.map(f32::cbrt);
    place.x *= LIGHTNESS_WEIGHT;
    place
}

fn is_similar(a: Oklab, b: Oklab) -> bool {
    (a - b).norm_squared() <= SIMILAR_DISTANCE * SIMILAR_DISTANCE
}

/// One of the colours in each occupied bin, with the area of all the bins that are similar to it.
fn candidates(patches: &[Patch]) -> Vec<Patch> {
    let mut bins: BTreeMap<[i32; 3], Patch> = BTreeMap::new();
    for patch in patches {
        let bin = patch.place.map(|coordinate| (coordinate / BIN_SIDE).floor() as i32);
        bins.entry(bin.into()).or_insert(Patch { area: 0.0, ..*patch }).area += patch.area;
    }
    let bins: Vec<Patch> = bins.into_values().collect();
    let with_similar = |bin: &Patch| {
        let similar = bins.iter().filter(|other| is_similar(other.place, bin.place));
        Patch { area: similar.map(|other| other.area).sum(), ..*bin }
    };
    bins.par_iter().map(with_similar).collect()
}

/// The median of each channel, weighted by area. Unlike a mean, it is exactly the colour that covers most of the area,
/// if one does.
fn median_colour(mut areas: Vec<(Colour, f32)>) -> Colour {
    let half = areas.iter().map(|(_, area)| area).sum::<f32>() / 2.0;
    std::array::from_fn(|channel| {
        areas.sort_by_key(|(colour, _)| colour[channel]);
        let mut passed = 0.0;
        let middle = areas.iter().find(|(_, area)| {
            passed += area;
            passed >= half
        });
        middle.map_or(0, |(colour, _)| colour[channel])
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_surfaces::{BLUE, RED, SKIN};

    #[test]
    fn flat_colours_are_kept_exactly_with_the_largest_first() {
        let palette = Palette::of(&[(BLUE, 3.0), (SKIN, 900.0), (RED, 40.0), ([231, 181, 150], 20.0)]);
        assert_eq!(palette.colours(), [SKIN, RED, BLUE]);
        assert_eq!(palette.nearest([170, 40, 40]), Some(1));
        assert!(Palette::of(&[]).colours().is_empty());
    }

    #[test]
    fn a_small_iris_and_pale_lips_are_kept_among_many_shades_of_skin_but_a_speck_is_not() {
        let lips = [214, 140, 135];
        let speck = [0, 255, 0];
        let shade = |step: u8| SKIN.map(|channel| (f32::from(channel) * (1.0 - f32::from(step) / 200.0)) as u8);
        let mut areas: Vec<(Colour, f32)> = (0..100).map(|step| (shade(step), 40.0)).collect();
        areas.extend([(BLUE, 2.0), (lips, 25.0), (speck, 0.05)]);
        let palette = Palette::of(&areas);
        assert!(palette.colours().contains(&BLUE) && palette.colours().contains(&lips), "{:?}", palette.colours());
        assert!(!palette.colours().contains(&speck));
    }

    #[test]
    fn shades_of_black_hair_are_one_colour() {
        let palette = Palette::of(&[([14, 12, 12], 40.0), ([5, 5, 5], 10.0), ([26, 23, 21], 10.0)]);
        assert_eq!(palette.colours(), [[14, 12, 12]]);
    }

    #[test]
    fn a_rainbow_is_cut_down_to_the_most_that_are_allowed() {
        let areas: Vec<(Colour, f32)> =
            (0..216_u8).map(|n| ([n % 6, n / 6 % 6, n / 36].map(|n| 51 * n), 1.0)).collect();
        assert_eq!(Palette::of(&areas).colours().len(), Palette::MAX_COLOURS);
    }
}

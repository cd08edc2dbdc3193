//! Finds a level place for a part's engraved ID.

use manifold_rust::{cross_section::CrossSection, manifold::Manifold};
use understudy_model::{PlanePoint, lettering_width, numeric::vector::argmin};

use super::{fittings::Disc, thickness::ThicknessMap};
use crate::tools::{lettering, prism, rectangle};

pub const DEPTH_MM: f32 = 0.45;
/// Letter heights, tried in turn.
const HEIGHTS_MM: [f32; 5] = [3.6, 3.0, 2.4, 2.0, 1.6];
/// Letters are this share as wide as they are high, with the gaps between them.
const ASPECT: f32 = 0.95;
/// The bare border around the letters.
const BORDER_MM: f32 = 0.6;
/// The material goes on this far around the plaque, so that the opening before it cannot break through the skin.
const MARGIN_MM: f32 = 0.8;
/// The least material under the plaque that carries the letters.
const MIN_THICKNESS_MM: f32 = 1.1;
const SPACING_MM: f32 = 1.0;
/// What each millimetre from the middle costs, against one of resin that levels the plaque.
const OFF_CENTRE_WEIGHT: f32 = 0.15;

pub struct Label {
    text: String,
    pub centre: PlanePoint,
    height_mm: f32,
    /// The least and the most material behind it.
    pub thinnest_mm: f32,
    pub thickest_mm: f32,
}

impl Label {
    /// The most level place that is clear of the obstacles, for the largest letters that find one.
    pub fn place(text: &str, thickness: &ThicknessMap, obstacles: &[Disc], middle_x: f32) -> Option<Self> {
        let places = thickness.lattice(SPACING_MM, middle_x);
        let middle = places.iter().sum::<PlanePoint>() / places.len().max(1) as f32;
        let at = |centre: PlanePoint, height_mm: f32| {
            let mut label = Self { text: text.to_owned(), centre, height_mm, thinnest_mm: f32::MAX, thickest_mm: 0.0 };
            if !obstacles.iter().all(|obstacle| label.is_clear_of(obstacle)) {
                return None;
            }
            for thickness_mm in thickness.over_rectangle(centre, label.half_size().add_scalar(MARGIN_MM)) {
                if thickness_mm < MIN_THICKNESS_MM {
                    return None;
                }
                label.thinnest_mm = label.thinnest_mm.min(thickness_mm);
                label.thickest_mm = label.thickest_mm.max(thickness_mm);
            }
            Some(label)
        };
        let cost =
            |label: &Self| label.thickest_mm - label.thinnest_mm + OFF_CENTRE_WEIGHT * (label.centre - middle).norm();
        HEIGHTS_MM
            .into_iter()
            .find_map(|height_mm| argmin(places.iter().filter_map(|&centre| at(centre, height_mm)), cost))
    }

    pub fn is_clear_of(&self, disc: &Disc) -> bool {
        let beyond = ((disc.centre - self.centre).abs() - self.half_size()).sup(&PlanePoint::zeros());
        beyond.norm() >= disc.radius
    }

    /// The block that carries the letters, between two heights.
    pub fn plaque(&self, heights: [f32; 2]) -> Manifold {
        prism(&rectangle(self.centre - self.half_size(), self.centre + self.half_size()), heights)
    }

    /// The opening through which the plaque is read. It is a hair wider, so that their sides do not coincide.
    pub fn recess(&self, heights: [f32; 2]) -> Manifold {
        let half_size = self.half_size().add_scalar(0.02);
        prism(&rectangle(self.centre - half_size, self.centre + half_size), heights)
    }

    /// A mask's letters are read from behind, where its right is the reader's left.
    pub fn letters(&self, is_read_from_behind: bool) -> CrossSection {
        let width_mm = if is_read_from_behind { -ASPECT * self.height_mm } else { ASPECT * self.height_mm };
        lettering(&self.text, self.centre, PlanePoint::new(width_mm, self.height_mm))
    }

    fn half_size(&self) -> PlanePoint {
        (PlanePoint::new(ASPECT * lettering_width(&self.text), 1.0) * self.height_mm / 2.0).add_scalar(BORDER_MM)
    }
}

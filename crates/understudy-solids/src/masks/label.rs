//! Finds a level place for the ID that is engraved on a mask or on the core, and gives the shapes that engrave it.
//!
//! A mask is hollow behind, so its letters go on a *plaque*, a level block in the hollow's ceiling, and are read
//! through a *recess*. Places are on the plane of the masks' backs, and heights are out of it, in millimetres.

use manifold_rust::{cross_section::CrossSection, manifold::Manifold};
use understudy_model::{PlanePoint, lettering_width, numeric::vector::argmin};

use super::{
    fittings::Disc,
    thickness::{ThicknessMap, centroid},
};
use crate::primitives::{lettering, prism, rectangle};

/// The letters are cut this deep, which is less than half of `MIN_THICKNESS_MM`.
pub const GROOVE_DEPTH_MM: f32 = 0.45;
/// Letter heights, tried in turn.
const HEIGHTS_MM: [f32; 5] = [3.6, 3.0, 2.4, 2.0, 1.6];
/// Letters are this share as wide as they are high, with the gaps between them.
const ASPECT: f32 = 0.95;
/// The bare border around the letters.
const BORDER_MM: f32 = 0.6;
/// The material goes on this far around the plaque, so that its recess cannot break through the skin.
const MARGIN_MM: f32 = 0.8;
/// The least material under the plaque that carries the letters.
const MIN_THICKNESS_MM: f32 = 1.1;
/// The recess is this much wider than the plaque on each side, so that their sides do not coincide.
const RECESS_MARGIN_MM: f32 = 0.02;
/// Places are tried this far apart.
const SPACING_MM: f32 = 1.0;
/// What each millimetre from the middle costs, against a millimetre of unevenness under the plaque.
const OFF_CENTRE_WEIGHT: f32 = 0.15;

pub struct Label {
    text: String,
    centre: PlanePoint,
    height_mm: f32,
    /// The least and the most that the unhollowed material measures from the plane, over the plaque and its margin.
    pub thinnest_mm: f32,
    thickest_mm: f32,
}

impl Label {
    /// The place that is most level and most central, of those that are clear of the obstacles, for the largest letters
    /// that find one. `None` if there is no room even for the smallest. `middle_x` is the X of the head's plane of
    /// symmetry.
    pub fn place(text: &str, thickness: &ThicknessMap, obstacles: &[Disc], middle_x: f32) -> Option<Self> {
        let places = thickness.lattice(SPACING_MM, middle_x);
        let middle = centroid(&places);
        let label_at = |centre: PlanePoint, height_mm: f32| {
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
            .find_map(|height_mm| argmin(places.iter().filter_map(|&centre| label_at(centre, height_mm)), cost))
    }

    fn is_clear_of(&self, disc: &Disc) -> bool {
        let beyond = ((disc.centre - self.centre).abs() - self.half_size()).sup(&PlanePoint::zeros());
        beyond.norm() >= disc.radius
    }

    /// The block that carries the letters, between two heights.
    pub fn plaque(&self, heights: [f32; 2]) -> Manifold {
        prism(&rectangle(self.centre - self.half_size(), self.centre + self.half_size()), heights)
    }

    /// The opening through which the plaque is read.
    pub fn recess(&self, heights: [f32; 2]) -> Manifold {
        let half_size = self.half_size().add_scalar(RECESS_MARGIN_MM);
        prism(&rectangle(self.centre - half_size, self.centre + half_size), heights)
    }

    /// The outline of the letters, to be read from the front, as the core's are.
    pub fn letters(&self) -> CrossSection {
        lettering(&self.text, self.centre, PlanePoint::new(ASPECT * self.height_mm, self.height_mm))
    }

    /// The outline of the letters, to be read from behind, as a mask's are.
    pub fn mirrored_letters(&self) -> CrossSection {
        lettering(&self.text, self.centre, PlanePoint::new(-ASPECT * self.height_mm, self.height_mm))
    }

    /// Half the plaque's width and height.
    fn half_size(&self) -> PlanePoint {
        (PlanePoint::new(ASPECT * lettering_width(&self.text), 1.0) * self.height_mm / 2.0).add_scalar(BORDER_MM)
    }
}

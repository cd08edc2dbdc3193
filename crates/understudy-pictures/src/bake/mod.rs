//! Carries the colours of a surface to a printable solid that was made from it, which is called *baking*.
//!
//! The solid is meshed afresh, so it shares no triangles or texture coordinates with the surface. It gets either one
//! colour for each triangle, or a texture of its own. The solid's *hidden* faces, such as its back and its pockets, lie
//! behind the surface and take no colour from it. Both are given in head space, in millimetres.

mod atlas;
mod charts;
mod lookup;
mod target;
#[cfg(test)]
mod tests;
mod triangle_tree;

use std::collections::BTreeMap;

use rayon::prelude::*;
use understudy_model::{Bounds, Colour, Material, Point, Triangle, barycentric_sample};

pub use self::atlas::BakedTexture;
use self::{
    atlas::Atlas,
    charts::make_charts,
    lookup::{ColourLookup, MAX_REACH_MM},
    target::Target,
};
use crate::surface::Surface;

/// The side of a texture's pixel on the solid. It is about 420 to the inch, which is as fine as full-colour printers
/// place colour. Time and the file's size grow with the inverse square.
const TEXEL_MM: f32 = 0.06;
/// A large solid gets larger texels, so that its area and its length take no more than these. That keeps the texture
/// within about 4,096 pixels each way, which any viewer can show.
const MAX_TEXELS: f32 = 5e6;
const MAX_TEXELS_ACROSS: f32 = 3000.0;
/// A triangle is sampled about this many texels apart, to find whether any of it shows.
const SURVEY_SPACING_TEXELS: f32 = 8.0;
/// Colours that differ only in these low bits count as one in the search for the commonest.
const SIMILAR_COLOUR_BITS: u8 = 0b1111;

const CENTROID: [f32; 3] = [1.0 / 3.0; 3];
const CORNERS: [[f32; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// The colour at the middle of each of a solid's triangles, or `None` where that is hidden.
pub fn bake_triangle_colours(surface: Surface, vertices: &[Point], triangles: &[Triangle]) -> Vec<Option<Colour>> {
    let target = Target::new(vertices, triangles);
    let lookup = ColourLookup::new(surface, vertices, triangles, TEXEL_MM);
    let colour_of = |triangle| Some(lookup.colour(lookup.source(target.probe(triangle, CENTROID), MAX_REACH_MM)?));
    (0..triangles.len()).into_par_iter().map(colour_of).collect()
}

/// A texture for a solid. Its hidden faces get the *base colour*, which is the commonest on the others, so that they do
/// not stand out where they are glimpsed through a seam or an eye.
pub fn bake_texture(surface: Surface, vertices: &[Point], triangles: &[Triangle]) -> BakedTexture {
    let target = Target::new(vertices, triangles);
    let texel_mm = choose_texel_mm(&target);
    let lookup = ColourLookup::new(surface, vertices, triangles, texel_mm);
    let survey = |triangle| survey_triangle(&target, &lookup, triangle, SURVEY_SPACING_TEXELS * texel_mm);
    let surveys: Vec<Option<Survey>> = (0..triangles.len()).into_par_iter().map(survey).collect();
    let base = commonest_colour(surveys.iter().flatten());

    let charts = make_charts(&target, |triangle| surveys[triangle].is_some(), texel_mm);
    Atlas::pack(&target, charts).paint(base, |triangle, weights| {
        let reach_mm = surveys[triangle].map_or(0.0, |survey| survey.reach_mm);
        lookup.source(target.probe(triangle, weights), reach_mm).map_or(base, |source| lookup.colour(source))
    })
}

fn choose_texel_mm(target: &Target) -> f32 {
    let area_mm2: f32 = target.areas_mm2.iter().sum();
    let length_mm = Bounds::of(target.vertices.iter().copied()).size().max();
    TEXEL_MM.max((area_mm2 / MAX_TEXELS).sqrt()).max(length_mm / MAX_TEXELS_ACROSS)
}

/// What samples tell of a triangle that is not wholly hidden.
#[derive(Clone, Copy)]
struct Survey {
    /// The colour of one of its points.
    colour: Colour,
    shown_mm2: f32,
    /// How far from the surface its coloured points may be.
    reach_mm: f32,
}

/// Returns `None` if every sample is hidden.
fn survey_triangle(target: &Target, lookup: &ColourLookup, triangle: usize, spacing_mm: f32) -> Option<Survey> {
    let area_mm2 = target.areas_mm2[triangle];
    let length_mm = Bounds::of(target.corners(triangle)).size().norm();
    let inner_count = (area_mm2 / (spacing_mm * spacing_mm) + length_mm / spacing_mm) as usize;
    let samples = CORNERS.into_iter().chain((1..=inner_count).map(barycentric_sample));
    let sources: Vec<_> =
        samples.filter_map(|weights| lookup.source(target.probe(triangle, weights), MAX_REACH_MM)).collect();
    let widest_gap_mm = sources.iter().map(|source| source.gap_mm).fold(0.0, f32::max);
    Some(Survey {
        colour: lookup.colour(*sources.last()?),
        shown_mm2: area_mm2 * sources.len() as f32 / (CORNERS.len() + inner_count) as f32,
        // The samples are not evenly spaced, so a point may be more than one spacing from the nearest.
        reach_mm: (widest_gap_mm + 2.0 * spacing_mm).min(MAX_REACH_MM),
    })
}

/// The mean of the group of similar colours that covers most area. It is bare resin if nothing shows.
fn commonest_colour<'a>(surveys: impl Iterator<Item = &'a Survey>) -> Colour {
    #[derive(Default)]
    struct Group {
        area_mm2: f32,
        weighted_sum: Point,
    }
    let mut groups: BTreeMap<Colour, Group> = BTreeMap::new();
    for survey in surveys {
        let group = groups.entry(survey.colour.map(|channel| channel | SIMILAR_COLOUR_BITS)).or_default();
        group.area_mm2 += survey.shown_mm2;
        group.weighted_sum += Point::from(survey.colour.map(f32::from)) * survey.shown_mm2;
    }
    let largest = groups.values().max_by(|a, b| a.area_mm2.total_cmp(&b.area_mm2));
    largest.map_or(Material::RESIN, |group| (group.weighted_sum / group.area_mm2).map(|mean| mean.round() as u8).into())
}

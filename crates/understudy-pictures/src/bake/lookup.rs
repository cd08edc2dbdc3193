//! Finds the colour that a point of a printable solid should have, from the coloured surface that it was made from.
//!
//! The solid follows that surface closely where both can be seen, and has faces of its own elsewhere. A *card* is a
//! part of the surface that is only a picture, such as a brow, and that may hover above the solid. In order of
//! precedence, a point takes the colour of a card over it, of the outermost surface at it, or of the nearest surface.
//! Transparent materials and cut-outs show what lies beneath them. Lengths are in millimetres, and the face looks
//! along +Z.

use understudy_model::{Bounds, Colour, Point, Triangle, area_normal, colour_from_linear, corners, facing_outward};

use super::triangle_tree::{Hit, Ray, TriangleTree, interpolate};
use crate::surface::Surface;

/// The solid strays from the surface by less than this, except at sharp details. Of the layers within this distance
/// the outermost is seen, so that a pupil that is stuck on an eye is not speckled with white.
const LAYER_DEPTH_MM: f32 = 0.12;
/// A card wins over another surface that is up to this far above it, since artists often put the two in one place.
const CARD_PRECEDENCE_MM: f32 = 0.01;
/// A card colours the solid from up to this height, as a cartoon's iris does from before a hollow eye. On a large
/// surface the limit is this share of its size.
const MAX_CARD_HEIGHT_MM: f32 = 4.0;
const MAX_CARD_HEIGHT_SHARE: f32 = 0.1;
/// Where a card's or a cornea's unit normal has at least this much Z, it is seen from straight ahead, so that the eyes
/// look where they did. Toward the sides of the head, the direction turns into the normal.
const FRONTAL_NORMAL_Z: f32 = 0.7;
/// Colour runs this far from the surface, as it does round the edge of a piece, so that no line shows at a seam.
/// It is less than the usual wall, whose inside is not coloured.
const BLEED_MM: f32 = 1.0;
/// Material that was added in front of the surface, such as the floor of a deep mouth, is coloured up to this far from
/// it. It is also how deep an iris may lie under a cornea.
pub const MAX_REACH_MM: f32 = 8.0;
/// A point is in front of the surface if the way to it has at least this cosine with the surface's normal.
const MIN_IN_FRONT_COSINE: f32 = 0.7;
/// A face whose unit normal has less Z than this looks backward, and is not added material that shows.
const MIN_ADDED_NORMAL_Z: f32 = -0.5;

/// A point on the solid.
#[derive(Clone, Copy)]
pub struct Probe {
    pub position: Point,
    /// The solid's outward unit normal.
    pub normal: Point,
}

/// The point of the surface that gives its colour to a point of the solid.
#[derive(Clone, Copy)]
pub struct Source {
    hit: Hit,
    /// How far the search for the nearest surface had to go. It is zero if none was needed.
    pub gap_mm: f32,
}

pub struct ColourLookup<'a> {
    surface: Surface<'a>,
    /// For each triangle of the surface, a vector that points outward and whose length is its area.
    area_normals: Vec<Point>,
    whole_surface: TriangleTree,
    cards: TriangleTree,
    /// It is empty if there are no cards, since nothing else needs it.
    solid: TriangleTree,
    max_card_height_mm: f32,
    /// The area over which textures are averaged.
    texel_mm2: f32,
}

impl<'a> ColourLookup<'a> {
    /// `vertices` and `triangles` are the solid's. Textures are averaged over squares whose side is `texel_mm`.
    pub fn new(surface: Surface<'a>, vertices: &[Point], triangles: &[Triangle], texel_mm: f32) -> Self {
        let Surface { mesh, positions, .. } = surface;
        let is_card = |triangle: usize| mesh.material(triangle).is_card;
        let has_cards = (0..mesh.triangles.len()).any(is_card);
        let outward = facing_outward(&mesh.triangles, positions);
        let size_mm = Bounds::of(positions.iter().copied()).size().max();
        Self {
            surface,
            area_normals: outward.iter().map(|&triangle| area_normal(positions, triangle)).collect(),
            whole_surface: TriangleTree::new(positions, &mesh.triangles, |_| true),
            cards: TriangleTree::new(positions, &mesh.triangles, is_card),
            solid: TriangleTree::new(vertices, triangles, |_| has_cards),
            max_card_height_mm: MAX_CARD_HEIGHT_MM.max(MAX_CARD_HEIGHT_SHARE * size_mm),
            texel_mm2: texel_mm * texel_mm,
        }
    }

    /// Where a point gets its colour, or `None` if it is on a hidden face, such as the back or a magnet's pocket.
    /// The nearest surface is sought within `reach_mm`; a shorter reach is faster.
    pub fn source(&self, probe: Probe, reach_mm: f32) -> Option<Source> {
        match self.card_over(probe).or_else(|| self.outermost_layer(probe)) {
            Some(hit) => Some(Source { hit, gap_mm: 0.0 }),
            None => self.nearest_source(probe, reach_mm),
        }
    }

    pub fn colour(&self, Source { hit, .. }: Source) -> Colour {
        colour_from_linear(self.surface.mesh.albedo(hit.triangle, hit.weights, self.footprint(&hit)))
    }

    /// The highest opaque point of a card that hovers over the probe, with none of the solid between them.
    fn card_over(&self, probe: Probe) -> Option<Hit> {
        // The direction comes from the card, because the solid's normals would scatter its picture over a hollow.
        let nearest = self.cards.nearest(probe.position, self.max_card_height_mm, |_| true)?;
        let either_normal = self.area_normals[nearest.triangle].try_normalize(0.0).unwrap_or(probe.normal);
        let card_normal = either_normal * either_normal.dot(&probe.normal).signum();
        let toward_viewer = toward_viewer(card_normal);
        let length_mm = self.max_card_height_mm / toward_viewer.dot(&card_normal);
        let downward = Ray { origin: probe.position, direction: -toward_viewer, span: -length_mm..-LAYER_DEPTH_MM };
        self.cards.first_hit(&downward, |hit| {
            let upward = Ray { origin: probe.position, direction: toward_viewer, span: LAYER_DEPTH_MM..-hit.distance };
            self.is_opaque(hit) && self.solid.first_hit(&upward, |_| true).is_none()
        })
    }

    /// The outermost opaque surface among those that the solid follows at the probe.
    fn outermost_layer(&self, probe: Probe) -> Option<Hit> {
        let mut ray = Ray { origin: probe.position, direction: -probe.normal, span: -LAYER_DEPTH_MM..LAYER_DEPTH_MM };
        let outermost = self.whole_surface.first_hit(&ray, |hit| self.is_opaque(hit))?;
        if self.surface.mesh.material(outermost.triangle).is_card {
            return Some(outermost);
        }
        ray.span.end = outermost.distance + CARD_PRECEDENCE_MM;
        self.cards.first_hit(&ray, |hit| self.is_opaque(hit)).or(Some(outermost))
    }

    fn nearest_source(&self, probe: Probe, reach_mm: f32) -> Option<Source> {
        let may_be_added = probe.normal.z > MIN_ADDED_NORMAL_Z;
        let reach_mm = if may_be_added { reach_mm } else { reach_mm.min(BLEED_MM) };
        let nearest = self.whole_surface.nearest(probe.position, reach_mm, |_| true)?;
        if nearest.distance > BLEED_MM && !self.is_in_front(probe.position, &nearest) {
            return None;
        }
        // With nothing beneath it, as for the lens of a pair of glasses, a transparent surface has its own colour.
        let hit = if self.is_opaque(&nearest) { nearest } else { self.opaque_beneath(probe).unwrap_or(nearest) };
        Some(Source { hit, gap_mm: nearest.distance })
    }

    /// What a viewer sees through a transparent surface or a cut-out, or else the nearest opaque point.
    fn opaque_beneath(&self, probe: Probe) -> Option<Hit> {
        let direction = -toward_viewer(probe.normal);
        let ray = Ray { origin: probe.position, direction, span: -LAYER_DEPTH_MM..MAX_REACH_MM };
        let is_opaque = |hit: &Hit| self.is_opaque(hit);
        let seen = self.whole_surface.first_hit(&ray, is_opaque);
        seen.or_else(|| self.whole_surface.nearest(probe.position, MAX_REACH_MM, is_opaque))
    }

    fn is_in_front(&self, position: Point, nearest: &Hit) -> bool {
        let normal = self.area_normals[nearest.triangle];
        (position - self.position(nearest)).dot(&normal) > MIN_IN_FRONT_COSINE * nearest.distance * normal.norm()
    }

    fn is_opaque(&self, hit: &Hit) -> bool {
        let mesh = self.surface.mesh;
        !mesh.material(hit.triangle).is_transparent && !mesh.is_cut_out(hit.triangle, hit.weights, self.footprint(hit))
    }

    fn position(&self, hit: &Hit) -> Point {
        interpolate(corners(self.surface.positions, self.surface.mesh.triangles[hit.triangle]), hit.weights)
    }

    /// The share of the hit's triangle that one texel covers.
    fn footprint(&self, hit: &Hit) -> f32 {
        let area_mm2 = self.area_normals[hit.triangle].norm();
        if area_mm2 > 0.0 { self.texel_mm2 / area_mm2 } else { 0.0 }
    }
}

/// The unit vector toward someone who looks at a face with this normal.
fn toward_viewer(normal: Point) -> Point {
    let frontness = (normal.z / FRONTAL_NORMAL_Z).clamp(0.0, 1.0);
    normal.lerp(&Point::z(), frontness).normalize()
}

//! Measures, on finished solids, whether a piece can be assembled with the others.
//!
//! Each piece is tried against one piece of every other part. Nothing here knows how the solids were made.

mod holes;
mod thinness;

use manifold_rust::manifold::Manifold;
use rayon::prelude::*;
use understudy_model::{Bounds, DepthMap, Point};

use super::{
    Assembly, Mounting, Solid,
    samples::{Sample, sample_surface},
    solid::vector,
};

/// Less overlap than this is a crumb that the first fitting rubs off.
const MAX_OVERLAP_MM3: f64 = 0.5;
/// Likewise for the share of a piece's surface that something else overhangs.
const MAX_CAUGHT_SHARE: f32 = 0.005;
/// Skin that is overhung by less than this slips past.
const PLAY_MM: f32 = 0.12;
/// What lies in a piece's way is drawn in pixels of this size, or in this many across a large head.
const PIXEL_MM: f32 = 0.1;
const MAX_PIXELS_ACROSS: f32 = 1500.0;

pub struct FitCheck {
    assembly: Assembly,
    /// One piece of each part.
    neighbours: Vec<Manifold>,
    /// For each part, the other parts as they are seen along its pull.
    obstacles: Vec<DepthMap>,
}

pub struct Findings {
    /// Each of these keeps the piece from being assembled.
    pub flaws: Vec<Flaw>,
    /// How much of what shows is thinner than [`Findings::THIN_MM`].
    pub thin_mm2: f32,
}

impl Findings {
    /// Resin that is thinner than this tears off its supports, or chips in handling.
    pub const THIN_MM: f32 = 0.3;
}

#[derive(Clone, Debug)]
pub struct Flaw {
    pub fault: Fault,
    /// In head space. There is at least one.
    pub places: Vec<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Overlaps {
        other_part: usize,
        mm3: f64,
    },
    /// Another part overhangs this share of its surface.
    Trapped {
        share: f32,
    },
    /// A pocket is blocked, or lacks some of its wall.
    BadPocket,
    /// The same for the neck's socket.
    BadSocket,
    /// The neck's tube would run into it.
    BlocksNeck,
}

impl FitCheck {
    /// `solids` has one piece of each part, in head space.
    pub fn new(assembly: Assembly, solids: &[&Solid]) -> Self {
        let everything = || solids.iter().flat_map(|solid| solid.vertices()).copied();
        let pixel_mm = PIXEL_MM.max(Bounds::of(everything()).size().max() / MAX_PIXELS_ACROSS);
        let obstacles_of = |(part, &pull): (usize, &Point)| {
            let mut map = DepthMap::new(pull, everything(), pixel_mm, pixel_mm);
            for (_, other) in solids.iter().enumerate().filter(|(other_part, _)| *other_part != part) {
                map.draw(other.vertices(), other.triangles());
            }
            map
        };
        Self {
            obstacles: assembly.pulls.par_iter().enumerate().map(obstacles_of).collect(),
            neighbours: solids.par_iter().map(|solid| solid.manifold()).collect(),
            assembly,
        }
    }

    pub fn measure(&self, part: usize, solid: &Solid) -> Findings {
        let body = solid.manifold();
        let samples = sample_surface(solid);
        let mut flaws = Vec::new();
        // Every other part is tried against the base, so the base need not be tried against them.
        if part != self.assembly.base {
            flaws.extend(self.others(part).filter_map(|(other_part, other)| overlap(&body, other_part, other)));
            flaws.extend(self.catching(part, &samples));
        }
        flaws.extend(self.bad_holes(part, &body));
        let whole: Vec<&Manifold> = self.others(part).map(|(_, other)| other).chain([&body]).collect();
        Findings { flaws, thin_mm2: thinness::thin_area_mm2(&body, &whole, &samples) }
    }

    fn others(&self, part: usize) -> impl Iterator<Item = (usize, &Manifold)> {
        self.neighbours.iter().enumerate().filter(move |(other_part, _)| *other_part != part)
    }

    fn catching(&self, part: usize, samples: &[Sample]) -> Option<Flaw> {
        let inside = samples.iter().map(|sample| sample.position - PLAY_MM * sample.normal);
        let places: Vec<Point> = inside.filter(|&point| !self.obstacles[part].shows(point, 0.0)).collect();
        let share = places.len() as f32 / samples.len() as f32;
        (share > MAX_CAUGHT_SHARE).then_some(Flaw { fault: Fault::Trapped { share }, places })
    }

    fn bad_holes(&self, part: usize, body: &Manifold) -> Vec<Flaw> {
        let Assembly { settings, pulls, base, socket, .. } = &self.assembly;
        let is_base = part == *base;
        let flaw = |fault: Fault, place: Point| Flaw { fault, places: vec![place] };
        let mut flaws = Vec::new();
        for pocket in self.assembly.pockets_of(part) {
            let is_own = pocket.part == part;
            let inward = if is_own { pulls[pocket.part] } else { -pulls[pocket.part] };
            let is_plug = !is_own && settings.mounting == Mounting::Plugs;
            if !is_plug && !holes::takes_magnet(body, pocket.at, inward, settings.magnet_mm) {
                flaws.push(flaw(Fault::BadPocket, pocket.at));
            }
        }
        if let Some(socket) = socket {
            flaws.extend(holes::in_tubes_way(body, socket).map(|place| flaw(Fault::BlocksNeck, place)));
            if is_base && !holes::grips_tube(body, socket) {
                flaws.push(flaw(Fault::BadSocket, socket.at));
            }
        }
        flaws
    }
}

fn overlap(body: &Manifold, other_part: usize, other: &Manifold) -> Option<Flaw> {
    let shared = body.intersection(other);
    let mm3 = shared.volume();
    let places = || understudy_model::points(&shared.get_mesh_gl(-1).vert_properties).to_vec();
    (mm3 > MAX_OVERLAP_MM3).then(|| Flaw { fault: Fault::Overlaps { other_part, mm3 }, places: places() })
}

/// Where a segment passes through a solid's surface.
struct Crossing {
    distance_mm: f32,
    is_entry: bool,
}

/// In order along the segment. `direction` is a unit vector.
fn crossings(body: &Manifold, from: Point, direction: Point, length_mm: f32) -> Vec<Crossing> {
    let hits = body.ray_cast(vector(from), vector(from + direction * length_mm));
    let crossing = |hit: manifold_rust::types::RayHit| {
        let normal = Point::new(hit.normal.x as f32, hit.normal.y as f32, hit.normal.z as f32);
        Crossing { distance_mm: hit.distance as f32 * length_mm, is_entry: normal.dot(&direction) < 0.0 }
    };
    hits.into_iter().map(crossing).collect()
}

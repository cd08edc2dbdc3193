//! Tries a finished piece against one piece of every other part. All solids are in head space.
//!
//! Overlaps are found by mesh booleans. Whether the piece comes off is read from a depth map along its *pull*, the
//! direction in which it is taken off. Holes and thin places are probed with rays. The *base* is the part that the
//! others mount on.

use manifold_rust::manifold::Manifold;
use rayon::prelude::*;
use understudy_model::{Bounds, DepthMap, Point, as_points};

use super::{
    findings::{FitFindings, Flaw, FlawKind},
    holes,
    thinness::visible_thin_area_mm2,
};
use crate::{
    assembly::Assembly,
    samples::{Sample, sample_surface},
    settings::Mounting,
    solid::Solid,
};

/// Less overlap than this is a crumb that the first fitting rubs off.
const MAX_OVERLAP_MM3: f64 = 0.5;
/// If no more than this share of a piece's surface catches on other parts, the first fitting rubs that off too.
const MAX_TRAPPED_SHARE: f32 = 0.005;
/// A surface that another part overhangs by less than this slips past.
const PLAY_MM: f32 = 0.12;
/// The depth maps have pixels of this size, which is finer than the play.
const PIXEL_MM: f32 = 0.1;
/// A large head gets larger pixels, which bounds the maps' memory.
const MAX_PIXELS_ACROSS: f32 = 1500.0;

pub struct FitCheck {
    assembly: Assembly,
    /// For each part, the piece that the other parts' pieces are tried against.
    reference_pieces: Vec<Manifold>,
    /// For each part, the other parts as they are seen along its pull.
    obstacles: Vec<DepthMap>,
}

impl FitCheck {
    /// `solids` has one piece of each part, in the order of the parts.
    pub fn new(assembly: Assembly, solids: &[&Solid]) -> Self {
        let all_vertices = || solids.iter().flat_map(|solid| solid.vertices()).copied();
        let pixel_mm = PIXEL_MM.max(Bounds::of(all_vertices()).size().max() / MAX_PIXELS_ACROSS);
        let obstacles_of = |(part, &pull): (usize, &Point)| {
            let mut map = DepthMap::new(pull, all_vertices(), pixel_mm, pixel_mm);
            for (other_part, other) in solids.iter().enumerate() {
                if other_part != part {
                    map.draw(other.vertices(), other.triangles());
                }
            }
            map
        };
        Self {
            obstacles: assembly.pulls.par_iter().enumerate().map(obstacles_of).collect(),
            reference_pieces: solids.par_iter().map(|solid| solid.to_manifold()).collect(),
            assembly,
        }
    }

    /// Checks one piece of a part.
    pub fn measure(&self, part: usize, solid: &Solid) -> FitFindings {
        let body = solid.to_manifold();
        let samples = sample_surface(solid);
        let mut flaws = Vec::new();
        // Every other part is tried against the base that it mounts on, so the base need not be tried against them.
        if part != self.assembly.base {
            for (other_part, other) in self.other_parts(part) {
                flaws.extend(find_overlap(&body, other_part, other));
            }
            flaws.extend(self.find_trapped_surface(part, &samples));
        }
        flaws.extend(self.find_bad_holes(part, &body));
        let whole_head: Vec<&Manifold> = self.other_parts(part).map(|(_, other)| other).chain([&body]).collect();
        FitFindings { flaws, thin_mm2: visible_thin_area_mm2(&body, &whole_head, &samples) }
    }

    /// The index and the reference piece of every part but one.
    fn other_parts(&self, part: usize) -> impl Iterator<Item = (usize, &Manifold)> {
        self.reference_pieces.iter().enumerate().filter(move |(other_part, _)| *other_part != part)
    }

    /// Finds the samples that have another part in front of them along the pull. `None` if they are too few to matter.
    fn find_trapped_surface(&self, part: usize, samples: &[Sample]) -> Option<Flaw> {
        let under_surface = samples.iter().map(|sample| sample.position - PLAY_MM * sample.normal);
        let places: Vec<Point> = under_surface.filter(|&point| !self.obstacles[part].is_visible(point, 0.0)).collect();
        let share = places.len() as f32 / samples.len() as f32;
        (share > MAX_TRAPPED_SHARE).then_some(Flaw { kind: FlawKind::Trapped { share }, places })
    }

    /// Checks the piece's magnet pockets, the way of the neck's tube, and on the base the tube's socket.
    fn find_bad_holes(&self, part: usize, body: &Manifold) -> Vec<Flaw> {
        let Assembly { settings, pulls, base, socket, .. } = &self.assembly;
        let flaw_at = |fault: FlawKind, place: Point| Flaw { kind: fault, places: vec![place] };
        let mut flaws = Vec::new();
        for pocket in self.assembly.pockets_of(part) {
            // A swapped piece's pocket runs along its pull, and its partner in the base runs the other way.
            let is_partner = pocket.part != part;
            let inward = if is_partner { -pulls[pocket.part] } else { pulls[pocket.part] };
            let is_plug = is_partner && settings.mounting == Mounting::Plugs;
            if !is_plug && !holes::takes_magnet(body, pocket.mouth, inward, settings.magnet_mm) {
                flaws.push(flaw_at(FlawKind::BadPocket, pocket.mouth));
            }
        }
        if let Some(socket) = socket {
            if let Some(place) = holes::tube_obstruction(body, socket) {
                flaws.push(flaw_at(FlawKind::BlocksNeck, place));
            }
            if part == *base && !holes::grips_tube(body, socket) {
                flaws.push(flaw_at(FlawKind::BadSocket, socket.mouth));
            }
        }
        flaws
    }
}

fn find_overlap(body: &Manifold, other_part: usize, other: &Manifold) -> Option<Flaw> {
    const WITHOUT_NORMALS: i32 = -1;
    let shared = body.intersection(other);
    let mm3 = shared.volume();
    (mm3 > MAX_OVERLAP_MM3).then(|| {
        let places = as_points(&shared.get_mesh_gl(WITHOUT_NORMALS).vert_properties).to_vec();
        Flaw { kind: FlawKind::Overlaps { other_part, mm3 }, places }
    })
}

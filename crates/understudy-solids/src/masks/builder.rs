//! Holds what all the masks of one cut of a head share, and runs the stages that make a piece solid.
//!
//! Once for the head: make coarse bodies of a few pieces of each part, and use them to find room for the magnets, the
//! keys and the neck's socket. For each piece: make a fine body on a grid, mesh it, and finish it with exact booleans.
//! A *body* is a piece before it is hollowed, as a field on a grid. Pieces come and go in head space. In between they
//! are in *plane space*, whose Z is out of the masks' back plane.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{Bounds, ConstructionKind, MaskCut, Point, Progress};

use super::{
    body::{Body, Resolution},
    core::finish_core,
    design::MaskDesign,
    fittings::{Boss, MaskFittings},
    head::Head,
    mask::finish_mask,
    placement::place_fittings,
    regions::Regions,
    socket::SocketSearch,
};
use crate::{
    assembly::{Assembly, EyeSeat, Pocket},
    extremes::most_different,
    eyeballs::Eyeball,
    no_room::NoRoom,
    primitives::transformed,
    settings::{Detail, SolidSettings},
    solid::Solid,
    surfaces::PlannedSurfaces,
    tube::Tube,
};

/// Finding where there is room needs no detail.
const COARSE: Resolution = Resolution { step_mm: 0.5, max_nodes: 1.5e6, view_stride: 3 };
/// Drafts are only measured and pictured.
const DRAFT: Resolution = Resolution { step_mm: 0.4, max_nodes: 1.5e6, view_stride: 2 };
/// These aim to keep the skin within 0.05 mm, though a large part gets a coarser step. The core is made only once, so
/// it can afford more nodes.
const PRINT_MASK: Resolution = Resolution { step_mm: 0.2, max_nodes: 3e6, view_stride: 1 };
const PRINT_CORE: Resolution = Resolution { step_mm: 0.2, max_nodes: 9e6, view_stride: 1 };
/// How far the skin may move when its triangles are merged.
const PRINT_TOLERANCE_MM: f32 = 0.01;
const DRAFT_TOLERANCE_MM: f32 = 0.04;
/// So many of a part's first pieces stand for all that it can look like. Each takes a coarse body.
const EXTREME_COUNT: usize = 4;

pub struct MaskBuilder {
    head: Head,
    design: MaskDesign,
    /// For each part, how finely its solids are made.
    details: Vec<Detail>,
}

impl MaskBuilder {
    /// `stored` is the fittings of earlier prints, and `socket_at` the X and Z that the user gave the socket.
    /// Fails with [`NoRoom`] if the head is too small for its wall, its magnets or its socket.
    pub fn new(
        surfaces: PlannedSurfaces,
        cut: MaskCut,
        stored: Option<MaskFittings>,
        socket_at: Option<[f32; 2]>,
        settings: SolidSettings,
        detail: Detail,
        progress: &Progress,
    ) -> Result<Self> {
        let head = Head::new(&surfaces, cut.plane);
        let regions = Regions::new(&head, cut);
        let eyes = head.eyes();
        let bodies = coarse_bodies(&head, &regions, surfaces.first_pieces, progress)?;
        let bodies_by_mask = &bodies[..head.core()];
        let mask_bodies: Vec<&Body> = bodies_by_mask.iter().flatten().collect();
        let length_mm = |body: &&Body| (body.grid.far_corner() - body.grid.origin).max();
        NoRoom::check_wall(settings.wall_mm, mask_bodies.iter().map(length_mm).fold(f32::MAX, f32::min))?;

        let usual_socket = SocketSearch {
            core: &bodies[head.core()][0],
            masks: &mask_bodies,
            regions: &regions,
            obstacles: &[],
            tube: Tube::STANDARD,
        };
        let fittings = match stored {
            Some(stored) => stored,
            None => place_fittings(bodies_by_mask, &usual_socket, &eyes, &settings, &surfaces.layout.parts)?,
        };
        progress.check_cancelled()?;
        let pockets = core_pocket_bounds(&fittings, &settings);
        let socket = match settings.socket {
            Some(tube) => Some(SocketSearch { tube, obstacles: &pockets, ..usual_socket }.place(socket_at)?),
            None => None,
        };
        let details = vec![detail; head.parts.len()];
        Ok(Self { head, design: MaskDesign { settings, regions, eyes, fittings, socket }, details })
    }

    /// The solid of the piece that has these vertices, with `name` engraved on it if there is room.
    pub fn build_piece(&self, part: usize, vertices: &[Point], name: &str, progress: &Progress) -> Result<Solid> {
        let is_core = part == self.head.core();
        let resolution = match self.details[part] {
            Detail::Draft => DRAFT,
            Detail::Print if is_core => PRINT_CORE,
            Detail::Print => PRINT_MASK,
        };
        let tolerance_mm = if self.details[part] == Detail::Print { PRINT_TOLERANCE_MM } else { DRAFT_TOLERANCE_MM };
        let mut body = Body::new(&self.head, &self.design.regions, part, vertices, resolution, progress)?;
        progress.check_cancelled()?;
        let skin = body.mesh(&self.head)?.simplified(tolerance_mm);
        progress.check_cancelled()?;
        let finished = if is_core {
            finish_core(&self.design, &body, &skin, name)
        } else {
            finish_mask(&self.design, part, &body, &skin, name)
        };
        Solid::from_manifold(&transformed(&finished, self.design.regions.cut.plane.head_from_plane()))
    }

    /// Switches one part to the grid and the tolerance of prints.
    pub fn use_print_detail(&mut self, part: usize) {
        self.details[part] = Detail::Print;
    }

    /// What must be stored for later prints to fit these.
    pub fn fittings(&self) -> &MaskFittings {
        &self.design.fittings
    }

    pub fn assembly(&self) -> Assembly {
        let MaskDesign { settings, regions, eyes, fittings, socket } = &self.design;
        let plane = regions.cut.plane;
        let mut pockets = Vec::new();
        for (part, back) in fittings.masks.iter().enumerate() {
            for &[x, y] in &back.magnets {
                pockets.push(Pocket { part, mouth: plane.to_head_space(Point::new(x, y, 0.0)) });
            }
        }
        let seat = |eye: &Eyeball| EyeSeat { centre: plane.to_head_space(eye.centre), diameter_mm: 2.0 * eye.radius };
        Assembly {
            build: ConstructionKind::Masks,
            settings: *settings,
            pulls: vec![plane.pull(); self.head.parts.len()],
            base: self.head.core(),
            pockets,
            socket: *socket,
            eyes: eyes.iter().map(seat).collect(),
        }
    }
}

/// For each part, coarse bodies of the few of its pieces that differ most.
fn coarse_bodies(
    head: &Head,
    regions: &Regions,
    pieces_by_part: Vec<Vec<Vec<Point>>>,
    progress: &Progress,
) -> Result<Vec<Vec<Body>>> {
    let extremes: Vec<_> = pieces_by_part.into_par_iter().map(|pieces| most_different(pieces, EXTREME_COUNT)).collect();
    // What is left of the stage after the bodies counts as one more step.
    let step_count = extremes.iter().map(Vec::len).sum::<usize>() + 1;
    let finished_count = AtomicUsize::new(0);
    let body_of = |part: usize, piece: &[Point]| -> Result<Body> {
        let body = Body::new(head, regions, part, piece, COARSE, progress)?;
        progress.set_done(finished_count.fetch_add(1, Relaxed) + 1, step_count)?;
        Ok(body)
    };
    let bodies_of_part =
        |part: usize| extremes[part].par_iter().map(|piece| body_of(part, piece)).collect::<Result<Vec<Body>>>();
    (0..extremes.len()).into_par_iter().map(bodies_of_part).collect()
}

/// The boxes in plane space that the core's pockets take, with the material around them.
fn core_pocket_bounds(fittings: &MaskFittings, settings: &SolidSettings) -> Vec<Bounds> {
    let Boss { radius, depth } = Boss::for_magnet(settings);
    let bounds = |&[x, y]: &[f32; 2]| Bounds {
        low: Point::new(x - radius, y - radius, -depth),
        high: Point::new(x + radius, y + radius, 0.0),
    };
    fittings.masks.iter().flat_map(|back| &back.magnets).map(bounds).collect()
}

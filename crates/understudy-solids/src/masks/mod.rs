//! Solids of masks and their core.
//!
//! A mask is the solid head in front of the back plane and between its seams, and the core is the rest. Each is
//! confined to a share of space that depends only on the cut, so any piece sits beside any other and slides straight
//! off. The places of the magnets and keys are chosen among near ties, so a project stores them as [`MaskFittings`].
//! Everything here works in plane space, and only finished solids are in head space.

mod body;
mod core;
mod fittings;
mod head;
mod hollow;
mod label;
mod piece;
mod placement;
mod regions;
mod skirt;
mod socket;
mod thickness;

use anyhow::Result;
use rayon::prelude::*;

pub use self::fittings::MaskFittings;
use understudy_model::{Bounds, Build, MaskCut, Point, Progress};

use self::{
    body::{Body, Resolution},
    fittings::{Disc, magnet_boss_mm},
    head::{Eye, Head},
    placement::{Room, place_backing},
    regions::Regions,
    socket::SocketSearch,
    thickness::ThicknessMap,
};
use super::{
    Assembly, Detail, Fittings, GenerationSurfaces, NoRoom, Solid, SolidSettings, Tube,
    assembly::{EyeSeat, Pocket, Socket},
    extremes::extremes,
    solid::moved,
};

/// For finding where there is room, which needs no detail.
const SURVEY: Resolution = Resolution { step_mm: 0.5, max_nodes: 1.5e6, view_stride: 3 };
const DRAFT: Resolution = Resolution { step_mm: 0.4, max_nodes: 1.5e6, view_stride: 2 };
/// These keep the skin within 0.05 mm. The core is made only once.
const PRINT_MASK: Resolution = Resolution { step_mm: 0.2, max_nodes: 3e6, view_stride: 1 };
const PRINT_CORE: Resolution = Resolution { step_mm: 0.2, max_nodes: 9e6, view_stride: 1 };
/// How far the skin may move when its triangles are merged.
const PRINT_TOLERANCE_MM: f32 = 0.01;
const DRAFT_TOLERANCE_MM: f32 = 0.04;
/// So many of a mask's first pieces stand for all that it can look like.
const EXTREMES: usize = 4;
/// Around an eye that is turned by hand.
const EYE_CLEARANCE_MM: f32 = 0.1;

pub struct MaskBuilder {
    settings: SolidSettings,
    /// That of each part.
    details: Vec<Detail>,
    head: Head,
    regions: Regions,
    eyes: Vec<Eye>,
    fittings: MaskFittings,
    /// In head space.
    socket_mouth: Option<Point>,
}

impl MaskBuilder {
    /// Fails with [`NoRoom`] if the head is too small for its magnets or its socket.
    pub fn new(
        blank: GenerationSurfaces,
        cut: MaskCut,
        settings: SolidSettings,
        detail: Detail,
        progress: &Progress,
    ) -> Result<Self> {
        let head = Head::new(&blank, cut.plane);
        let mut builder = Self {
            settings,
            details: vec![detail; head.parts.len()],
            regions: Regions::new(&head, cut),
            eyes: head.eyes(),
            head,
            fittings: MaskFittings { masks: Vec::new() },
            socket_mouth: None,
        };
        let survey = |(part, pieces): (usize, Vec<Vec<Point>>)| -> Result<Vec<Body>> {
            let body = |piece: &Vec<Point>| Body::new(&builder.head, &builder.regions, part, piece, SURVEY, progress);
            extremes(pieces, EXTREMES).par_iter().map(body).collect()
        };
        let bodies: Vec<Vec<Body>> = blank.founders.into_par_iter().enumerate().map(survey).collect::<Result<_>>()?;
        let (mask_bodies, core_bodies) = bodies.split_at(builder.head.core());
        let length_mm = |body: &Body| (body.grid.at(body.grid.size) - body.grid.origin).max();
        NoRoom::check_wall(settings.wall_mm, mask_bodies.iter().flatten().map(length_mm).fold(f32::MAX, f32::min))?;
        progress.advance(3, 4)?;

        let all_masks: Vec<&Body> = mask_bodies.iter().flatten().collect();
        let search = SocketSearch {
            core: &core_bodies[0][0],
            masks: &all_masks,
            regions: &builder.regions,
            obstacles: &[],
            tube: Tube::USUAL,
        };
        let fittings = match blank.fittings {
            Some(Fittings::Masks(stored)) => stored,
            _ => builder.place_fittings(mask_bodies, &search, &blank.layout.parts)?,
        };
        let pockets = pocket_bounds(&fittings, &settings);
        let mouth = |tube: Tube| {
            let search = SocketSearch { tube, obstacles: &pockets, ..search };
            match blank.socket_at {
                Some(place) => search
                    .mouth_at(place)
                    .ok_or(NoRoom::SocketThere { place, usual: search.best_mouth().map(|mouth| mouth.xz().into()) }),
                None => search.best_mouth().ok_or(NoRoom::Socket(tube)),
            }
        };
        builder.socket_mouth = settings.socket.map(mouth).transpose()?;
        builder.fittings = fittings;
        Ok(builder)
    }

    /// The magnets keep clear of the usual socket if they can, whichever socket is asked for, so that none moves them.
    fn place_fittings(
        &self,
        mask_bodies: &[Vec<Body>],
        usual_socket: &SocketSearch,
        names: &[String],
    ) -> Result<MaskFittings, NoRoom> {
        let mut core = usual_socket.core.thickness(true);
        if let Some(mouth) = usual_socket.best_mouth() {
            let half_width_mm = Tube::USUAL.width_mm / 2.0 + 1.0;
            let ends = [-socket::DEPTH_MM, socket::DEPTH_MM + socket::WALL_MM]
                .map(|rise| self.regions.cut.plane.to_plane_space(mouth + Point::y() * rise));
            core.limit(|point, thickness_mm| {
                let is_over_socket = (point.x - mouth.x).abs() < half_width_mm && point.y < ends[1].y + 1.0;
                let along = (point.y - ends[0].y) / (ends[1].y - ends[0].y);
                if is_over_socket {
                    thickness_mm.min(-ends[0].lerp(&ends[1], along).z - half_width_mm)
                } else {
                    thickness_mm
                }
            });
        }
        let obstacles: Vec<Disc> = self.eye_discs().collect();
        let backing = |(part, bodies): (usize, &Vec<Body>)| {
            let maps: Vec<ThicknessMap> = bodies.iter().map(|body| body.thickness(false)).collect();
            let mut least = bodies[0].thickness(false);
            least.limit(|point, own| maps.iter().map(|map| map.at(point)).fold(own, f32::min));
            self.limit_to_back(part, &mut least);
            let room = Room { mask: &least, core: &core, middle_x: self.middle_x(), obstacles: &obstacles };
            let placed = place_backing(&room, &self.regions, part, &self.settings);
            placed.ok_or_else(|| NoRoom::Magnet { size_mm: self.settings.magnet_mm, part: names[part].clone() })
        };
        Ok(MaskFittings { masks: mask_bodies.iter().enumerate().map(backing).collect::<Result<_, _>>()? })
    }

    /// The solid of a piece with the given vertices, both in head space, with a name engraved on it.
    pub fn make(&self, part: usize, piece: &[Point], name: &str, progress: &Progress) -> Result<Solid> {
        let is_core = part == self.head.core();
        let resolution = match self.details[part] {
            Detail::Draft => DRAFT,
            Detail::Print if is_core => PRINT_CORE,
            Detail::Print => PRINT_MASK,
        };
        let body = Body::new(&self.head, &self.regions, part, piece, resolution, progress)?;
        let finished = if is_core { self.finish_core(body, name)? } else { self.finish_mask(part, body, name)? };
        Solid::of(&moved(&finished, self.regions.cut.plane.head_from_plane()))
    }

    pub fn refine(&mut self, part: usize) {
        self.details[part] = Detail::Print;
    }

    pub fn fittings(&self) -> &MaskFittings {
        &self.fittings
    }

    pub fn assembly(&self) -> Assembly {
        let plane = self.regions.cut.plane;
        let pocket =
            |part: usize| move |&[x, y]: &[f32; 2]| Pocket { part, at: plane.to_head_space(Point::new(x, y, 0.0)) };
        let masks = self.fittings.masks.iter().enumerate();
        let socket = |(tube, at): (Tube, Point)| Socket { tube, at, depth_mm: socket::DEPTH_MM };
        Assembly {
            build: Build::Masks,
            settings: self.settings,
            pulls: vec![plane.pull(); self.head.parts.len()],
            base: self.head.core(),
            pockets: masks.flat_map(|(part, backing)| backing.magnets.iter().map(pocket(part))).collect(),
            socket: self.settings.socket.zip(self.socket_mouth).map(socket),
            eyes: self
                .eyes
                .iter()
                .map(|eye| EyeSeat { centre: plane.to_head_space(eye.centre), diameter_mm: 2.0 * eye.radius })
                .collect(),
        }
    }

    fn tolerance_mm(&self, part: usize) -> f32 {
        if self.details[part] == Detail::Print { PRINT_TOLERANCE_MM } else { DRAFT_TOLERANCE_MM }
    }

    /// The head's plane of symmetry.
    fn middle_x(&self) -> f32 {
        self.regions.cut.neck[0]
    }

    fn eye_discs(&self) -> impl Iterator<Item = Disc> {
        self.eyes.iter().map(|eye| Disc { centre: eye.centre.xy(), radius: eye.radius + EYE_CLEARANCE_MM })
    }

    /// Takes from a mask's thickness what its body has beyond its seams.
    fn limit_to_back(&self, part: usize, thickness: &mut ThicknessMap) {
        thickness.limit(|point, mm| if self.regions.distance_to_seams(part, point) < 0.0 { mm } else { 0.0 });
    }
}

/// The boxes in plane space that the core's pockets take, with their bosses.
fn pocket_bounds(fittings: &MaskFittings, settings: &SolidSettings) -> Vec<Bounds> {
    let [radius, depth] = magnet_boss_mm(settings);
    let bounds = |&[x, y]: &[f32; 2]| Bounds {
        low: Point::new(x - radius, y - radius, -depth),
        high: Point::new(x + radius, y + radius, 0.0),
    };
    fittings.masks.iter().flat_map(|backing| &backing.magnets).map(bounds).collect()
}

//! What the solids of one generation share.

use std::{ops::Range, sync::OnceLock};

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{
    Bounds, Build, CORE, DepthMap, Layout, Point, Progress, Triangle, connected_groups, corners, inverted_triangles,
    numeric::vector::argmin, scatter, view_directions,
};

use super::{
    ShellFittings,
    body::Body,
    label::Label,
    mounts::{self, Mount},
    pull::{Pull, pull},
    rims::{lids, rim_set},
    struts,
    territory::Territory,
};
use crate::{
    Assembly, Detail, Fittings, GenerationSurfaces, NoRoom, Solid, SolidSettings, assembly::Pocket, extremes::extremes,
    shapes::Rod,
};

/// How many of a part's first pieces stand for all that it can look like.
const EXTREMES: usize = 6;
pub const CLOUD_SPACING_MM: f32 = 0.35;

pub(super) struct Shell {
    pub name: String,
    /// Facing outward: the skin's, then the loose components'.
    pub triangles: Vec<Triangle>,
    /// Which sides of each are open edges of the whole head.
    pub rims: Vec<[bool; 3]>,
    pub skin_count: usize,
    /// Each loose component's triangles.
    pub loose: Vec<Range<usize>>,
    pub extremes: Vec<Vec<Point>>,
    /// Points all over what can be seen of the extremes.
    pub cloud: Vec<Point>,
    pub bounds: Bounds,
    pub pull: Pull,
    /// That of its grid.
    pub detail: Detail,
    pub vertex_ids: Vec<u32>,
}

pub struct Jig {
    pub(super) settings: SolidSettings,
    pub(super) detail: Detail,
    pub(super) shells: Vec<Shell>,
    /// The part that the others mount on: the core, or else the largest.
    pub(super) base: usize,
    pub(super) mounts: Vec<Mount>,
    pub(super) struts: Vec<Rod>,
    /// Room for the puppet's own eyes.
    pub(super) sockets: Vec<Rod>,
    /// What blocks the view without being printed: those eyes, and lids over holes. Its vertices are the anchor's.
    pub(super) screens: Vec<Triangle>,
    pub(super) anchor: Vec<Point>,
    pub(super) labels: Vec<Label>,
    territories: Vec<OnceLock<Territory>>,
}

impl Shell {
    /// What every extreme hides from one direction, added to a map.
    pub fn occlude(&self, sight: &mut DepthMap) {
        let drawn = self.extremes.iter().map(|positions| {
            let mut own = sight.emptied();
            own.draw(positions, &self.triangles);
            own
        });
        let least = drawn.reduce(|mut least, other| {
            least.merge(&other, f32::min);
            least
        });
        least.iter().for_each(|least| sight.merge(least, f32::max));
    }
}

impl Jig {
    pub fn new(
        blank: GenerationSurfaces,
        settings: SolidSettings,
        detail: Detail,
        progress: &Progress,
    ) -> Result<Self> {
        let GenerationSurfaces { layout, mut anchor, founders, .. } = blank;
        let fittings: Option<ShellFittings> = match blank.fittings {
            Some(Fittings::Shells(stored)) => Some(stored),
            _ => None,
        };
        let (turned, rims) = (inverted_triangles(&layout.mesh.triangles, &anchor), rim_set(layout));
        let shell = |(part, pieces): (usize, Vec<Vec<Point>>)| {
            let own = layout.part(part);
            let turned = turned
                .iter()
                .zip(&layout.triangle_parts)
                .filter(|entry| usize::from(*entry.1) == part)
                .map(|entry| *entry.0);
            let outward = own
                .mesh
                .triangles
                .iter()
                .zip(turned)
                .map(|(&[a, b, c], is_turned)| if is_turned { [a, c, b] } else { [a, b, c] });
            let (skin, loose): (Vec<_>, Vec<_>) = outward.zip(&own.skin).partition(|entry| *entry.1);
            let mut triangles: Vec<Triangle> = skin.iter().map(|entry| entry.0).collect();
            let append = |group: Vec<Triangle>| {
                triangles.extend(&group);
                triangles.len() - group.len()..triangles.len()
            };
            let loose = connected_groups(&loose.iter().map(|entry| entry.0).collect::<Vec<_>>())
                .into_iter()
                .map(append)
                .collect();
            let is_rim = |triangle: &Triangle| {
                [0, 1, 2].map(|side| {
                    rims.contains(&[side, (side + 1) % 3].map(|corner| own.vertex_ids[triangle[corner] as usize]))
                })
            };
            Shell {
                name: layout.parts[part].clone(),
                rims: triangles.iter().map(is_rim).collect(),
                skin_count: skin.len(),
                loose,
                triangles,
                bounds: Bounds::of(pieces.iter().flatten().copied()),
                extremes: extremes(pieces, if detail == Detail::Print { EXTREMES } else { EXTREMES / 2 }),
                cloud: Vec::new(),
                pull: fittings.as_ref().map_or_else(|| pull(layout, &anchor, part), |fittings| fittings.pull(part)),
                detail,
                vertex_ids: own.vertex_ids,
            }
        };
        let shells: Vec<Shell> = founders.into_par_iter().enumerate().map(shell).collect();
        let least = shells.iter().map(|shell| shell.bounds.size().max()).fold(f32::INFINITY, f32::min);
        NoRoom::check_wall(settings.wall_mm, least)?;
        let eyeballs = layout.mesh.without(|triangle| layout.triangle_parts[triangle] != Layout::OPENING).triangles;
        let (territories, sockets) = (shells.iter().map(|_| OnceLock::new()).collect(), sockets(&eyeballs, &anchor));
        let screens = [eyeballs, lids(layout, &mut anchor, &turned)].concat();
        let mut jig = Self {
            settings,
            detail,
            shells,
            base: 0,
            mounts: Vec::new(),
            struts: Vec::new(),
            sockets,
            screens,
            anchor,
            labels: Vec::new(),
            territories,
        };
        progress.advance(1, 4)?;
        jig.gather_clouds();
        progress.advance(2, 4)?;
        match fittings {
            Some(fittings) => {
                (jig.base, jig.mounts, jig.struts) = (fittings.base, fittings.mounts(), fittings.struts())
            }
            None => jig.place_fittings()?,
        }
        progress.advance(3, 4)?;
        jig.labels = (0..jig.shells.len()).into_par_iter().map(|part| Label::place(&jig, part)).collect();
        Ok(jig)
    }

    fn place_fittings(&mut self) -> Result<()> {
        let bulk = |shell: &Shell| match shell.name.as_str() {
            CORE => f32::INFINITY,
            _ => shell.cloud.len() as f32 / shell.extremes.len() as f32,
        };
        self.base = argmin(0..self.shells.len(), |&part| -bulk(&self.shells[part])).unwrap_or(0);
        self.mounts = mounts::place(self)?;
        self.struts = struts::brace(self);
        Ok(())
    }

    /// The map of everything that hides a part, in a frame that covers it.
    pub(super) fn others(&self, part: usize, direction: Point, margin: f32, pixel: f32) -> DepthMap {
        let mut sight = DepthMap::new(direction, self.shells[part].extremes.iter().flatten().copied(), margin, pixel);
        self.shells.iter().enumerate().filter(|entry| entry.0 != part).for_each(|entry| entry.1.occlude(&mut sight));
        sight
    }

    /// A triangle counts as seen if its middle is, from any direction, with all the parts at one of their extremes.
    fn gather_clouds(&mut self) {
        let pixel = Bounds::of(self.anchor.iter().copied()).size().max() / 300.0;
        for extreme in 0..self.shells.iter().map(|shell| shell.extremes.len()).max().unwrap_or(0) {
            let look = |&direction: &Point| {
                let mut sight = DepthMap::new(direction, self.anchor.iter().copied(), 10.0 * pixel, pixel);
                self.shells
                    .iter()
                    .for_each(|shell| sight.draw(&shell.extremes[extreme % shell.extremes.len()], &shell.triangles));
                sight.draw(&self.anchor, &self.screens);
                sight
            };
            let sights: Vec<DepthMap> =
                view_directions().into_iter().step_by(2).collect::<Vec<_>>().par_iter().map(look).collect();
            self.shells.par_iter_mut().filter(|shell| extreme < shell.extremes.len()).for_each(|shell| {
                for &triangle in &shell.triangles {
                    let at = corners(&shell.extremes[extreme], triangle);
                    let normal = (at[1] - at[0]).cross(&(at[2] - at[0])).try_normalize(0.0).unwrap_or_default();
                    let facing: Vec<&DepthMap> =
                        sights.iter().filter(|sight| sight.axes.0[2].dot(&normal) > 0.25).collect();
                    scatter(at, CLOUD_SPACING_MM, |point| {
                        shell.cloud.extend(facing.iter().any(|sight| sight.shows(point, 0.05)).then_some(point))
                    });
                }
            });
        }
    }

    pub fn assembly(&self) -> Assembly {
        let pocket = |mount: &Mount| {
            let [(at, _), _] = mount.posts;
            Pocket { part: mount.part, at }
        };
        Assembly {
            build: Build::Shells,
            settings: self.settings,
            pulls: self.shells.iter().map(|shell| shell.pull.direction).collect(),
            base: self.base,
            pockets: self.mounts.iter().map(pocket).collect(),
            socket: None,
            eyes: Vec::new(),
        }
    }

    /// From now on a part's pieces are made on the grid that prints are.
    pub fn refine(&mut self, part: usize) {
        (self.shells[part].detail, self.territories[part]) = (Detail::Print, OnceLock::new());
    }

    /// Works out what a part's pieces share, so that they can then be made side by side.
    pub fn prepare(&self, part: usize) -> Result<()> {
        self.territory(part).map(drop)
    }

    fn territory(&self, part: usize) -> Result<&Territory> {
        if let Some(known) = self.territories[part].get() {
            return Ok(known);
        }
        let made = Territory::new(self, part)?;
        Ok(self.territories[part].get_or_init(|| made))
    }

    /// The solid of a piece with the given vertices, in head space, with a name engraved on its back.
    pub fn make(&self, part: usize, positions: &[Point], name: &str, progress: &Progress) -> Result<Solid> {
        let usual_bounds = self.shells[part].bounds.grown(Territory::SLACK_MM);
        // A piece that was added later may reach beyond the first ones.
        let territory = match positions.iter().all(|&point| usual_bounds.contains(point)) {
            true => self.territory(part)?,
            false => &Territory::covering(self, part, positions)?,
        };
        let body = Body::new(self, part, territory, positions, name, progress)?;
        mounts::cut(self, part, &body.solid()?)
    }
}

/// A ball around each eyeball, with some play.
fn sockets(eyeballs: &[Triangle], anchor: &[Point]) -> Vec<Rod> {
    let ball = |group: Vec<Triangle>| {
        let bounds = Bounds::of(group.into_iter().flat_map(|triangle| corners(anchor, triangle)));
        // The cornea bulges forward, so the middle is found from the back.
        let radius = bounds.size().x.max(bounds.size().y) / 2.0;
        let centre =
            Point::new(bounds.centre().x, bounds.centre().y, (bounds.low.z + radius).min(bounds.high.z - radius));
        Rod { ends: [centre; 2], radius: radius + 0.1, is_round: true }
    };
    connected_groups(eyeballs).into_iter().map(ball).collect()
}

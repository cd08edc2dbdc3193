//! What the solids of one generation share.

use std::{collections::HashSet, ops::Range, sync::OnceLock};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::{
    Detail, Fittings, Mounting, Settings, Solid,
    body::Body,
    label::Label,
    mounts::{self, Mount},
    pull::{Pull, pull},
    rims::{lids, rim_set},
    shapes::{Rod, scatter},
    sight::{Sight, directions},
    struts,
    territory::Territory,
};
use crate::{
    model::{Bounds, CORE, Edges, Layout, Point, Progress, Triangle, components, corners, flat},
    numeric::vector::{lowest, squared_distance},
};

/// How many of a part's first pieces stand for all that it can look like.
const EXTREMES: usize = 6;
pub const CLOUD_SPACING_MM: f32 = 0.35;

/// A generation's surfaces.
pub struct Blank<'a> {
    pub layout: &'a Layout,
    /// The whole cut mesh at the shape where the seams are held.
    pub anchor: Vec<Point>,
    /// For each part, the vertices of its first pieces. There is at least one.
    pub founders: Vec<Vec<Vec<Point>>>,
    /// Those of earlier prints, if there are any.
    pub fittings: Option<Fittings>,
}

pub struct Made {
    pub solid: Solid,
    /// Visible skin that has less than 0.3 mm of material behind it, because its other side is visible too.
    pub thin_mm2: f32,
}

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
    pub(super) settings: Settings,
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
    pub fn occlude(&self, sight: &mut Sight) {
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

/// Each next one is the farthest from those before.
fn extremes(mut pieces: Vec<Vec<Point>>, count: usize) -> Vec<Vec<Point>> {
    for kept in 1..count.min(pieces.len()) {
        let nearest = |other: &usize| {
            pieces[..kept]
                .iter()
                .map(|own| squared_distance(flat(own), flat(&pieces[*other])))
                .fold(f32::INFINITY, f32::min)
        };
        let farthest = lowest(kept..pieces.len(), |other| -nearest(other)).unwrap_or(kept);
        pieces.swap(kept, farthest);
    }
    pieces.truncate(count);
    pieces
}

fn connected(triangles: &[Triangle]) -> Vec<Vec<Triangle>> {
    let (numbers, count) = components(&Edges::of(triangles), |_, _| true);
    let mut groups = vec![Vec::new(); count];
    triangles.iter().zip(&numbers).for_each(|(&triangle, &number)| groups[number as usize].push(triangle));
    groups
}

/// Which triangles belong to a component that is inside out: more of its back is seen than of its front, both
/// from ahead and from all round.
fn inside_out(layout: &Layout, anchor: &[Point]) -> Vec<bool> {
    let triangles = &layout.mesh.triangles;
    let is_turned = |group: &Vec<Triangle>| {
        let mut used: Vec<u32> = group.as_flattened().to_vec();
        used.sort_unstable();
        used.dedup();
        let positions: Vec<Point> = used.iter().map(|&vertex| anchor[vertex as usize]).collect();
        let own: Vec<Triangle> = group
            .iter()
            .map(|triangle| triangle.map(|vertex| used.partition_point(|&other| other < vertex) as u32))
            .collect();
        let backs = |direction: Point| {
            let mut sight = Sight::new(
                direction,
                positions.iter().copied(),
                0.0,
                Bounds::of(positions.iter().copied()).size().max().max(0.1) / 40.0,
            );
            sight.draw(&positions, &own);
            sight.backs_less_fronts() as f32
                / sight.heights().iter().filter(|height| height.is_finite()).count().max(1) as f32
        };
        [Point::z(), Point::x(), -Point::x(), Point::y()].into_iter().all(|direction| backs(direction) > 0.8)
    };
    let turned: HashSet<Triangle> = connected(triangles).into_par_iter().filter(is_turned).flatten().collect();
    triangles.iter().map(|triangle| turned.contains(triangle)).collect()
}

impl Jig {
    pub fn new(blank: Blank, settings: Settings, detail: Detail, progress: &Progress) -> Result<Self> {
        progress.stage("Placing the mounts")?;
        let Blank { layout, mut anchor, founders, fittings } = blank;
        let (turned, rims) = (inside_out(layout, &anchor), rim_set(layout));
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
            let loose =
                connected(&loose.iter().map(|entry| entry.0).collect::<Vec<_>>()).into_iter().map(append).collect();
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
        ensure!(
            settings.wall_mm < least / 3.0,
            "a wall of {} mm is too thick for a part {least:.1} mm across; lower --wall-mm, or import the head larger",
            settings.wall_mm
        );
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
        self.base = lowest(0..self.shells.len(), |&part| -bulk(&self.shells[part])).unwrap_or(0);
        self.mounts = mounts::place(self)?;
        self.struts = struts::brace(self);
        Ok(())
    }

    /// The map of everything that hides a part, in a frame that covers it.
    pub(super) fn others(&self, part: usize, direction: Point, margin: f32, pixel: f32) -> Sight {
        let mut sight = Sight::new(direction, self.shells[part].extremes.iter().flatten().copied(), margin, pixel);
        self.shells.iter().enumerate().filter(|entry| entry.0 != part).for_each(|entry| entry.1.occlude(&mut sight));
        sight
    }

    /// A triangle counts as seen if its middle is, from any direction, with all the parts at one of their extremes.
    fn gather_clouds(&mut self) {
        let pixel = Bounds::of(self.anchor.iter().copied()).size().max() / 300.0;
        for extreme in 0..self.shells.iter().map(|shell| shell.extremes.len()).max().unwrap_or(0) {
            let look = |&direction: &Point| {
                let mut sight = Sight::new(direction, self.anchor.iter().copied(), 10.0 * pixel, pixel);
                self.shells
                    .iter()
                    .for_each(|shell| sight.draw(&shell.extremes[extreme % shell.extremes.len()], &shell.triangles));
                sight.draw(&self.anchor, &self.screens);
                sight
            };
            let sights: Vec<Sight> =
                directions().into_iter().step_by(2).collect::<Vec<_>>().par_iter().map(look).collect();
            self.shells.par_iter_mut().filter(|shell| extreme < shell.extremes.len()).for_each(|shell| {
                for &triangle in &shell.triangles {
                    let at = corners(&shell.extremes[extreme], triangle);
                    let normal = (at[1] - at[0]).cross(&(at[2] - at[0])).try_normalize(0.0).unwrap_or_default();
                    let facing: Vec<&Sight> =
                        sights.iter().filter(|sight| sight.axes.0[2].dot(&normal) > 0.25).collect();
                    scatter(at, CLOUD_SPACING_MM, |point| {
                        shell.cloud.extend(facing.iter().any(|sight| sight.shows(point, 0.05)).then_some(point))
                    });
                }
            });
        }
    }

    pub fn pull(&self, part: usize) -> Pull {
        self.shells[part].pull
    }

    /// How many magnets each piece of a part takes.
    pub fn magnets(&self, part: usize) -> usize {
        let has = |mount: &&Mount| mount.part == part || part == self.base;
        self.mounts.iter().filter(has).count() * usize::from(self.settings.mounting == Mounting::Magnets)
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
    pub fn make(&self, part: usize, positions: &[Point], name: &str, progress: &Progress) -> Result<Made> {
        let made = (|| {
            let (territory, own);
            // A piece that was added later may reach beyond the first ones.
            if positions.iter().all(|&point| self.shells[part].bounds.grown(Territory::SLACK_MM).contains(point)) {
                territory = self.territory(part)?;
            } else {
                own = Territory::covering(self, part, positions)?;
                territory = &own;
            }
            let body = Body::new(self, part, territory, positions, name, progress)?;
            let thin_mm2 = body.thin_mm2;
            Ok::<_, anyhow::Error>(Made { solid: mounts::cut(self, part, &body.solid()?)?, thin_mm2 })
        })();
        made.with_context(|| format!("{name} cannot be made solid"))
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
    connected(eyeballs).into_iter().map(ball).collect()
}

//! Tells the skin from a head's loose components, and decides what becomes of each.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use nalgebra::{Matrix4, Vector4};
use serde::{Deserialize, Serialize};

use super::{Motion, Settings};
use crate::{
    model::{Bounds, Character, Edges, Layout, Mesh, Point, WrongCall, area_normal, components, points},
    numeric::{
        PointTree,
        vector::{lowest, peak, spread},
    },
    text::{Patterns, list},
};

const FILM_WORDS: [&str; 8] = ["lash", "lacrimal", "occlusion", "eyeblend", "tear", "eyewet", "meniscus", "eyeshadow"];
const EYE_WORDS: [&str; 5] = ["eye", "sclera", "iris", "cornea", "pupil"];
const NOT_EYE_WORDS: [&str; 3] = ["lid", "brow", "socket"];
const WORN_WORDS: [&str; 8] = ["hair", "wig", "ponytail", "hat", "headwear", "helmet", "glasses", "outfit"];
/// A worn thing lies across a seam unless this share of it is over one part.
const OVER_ONE_PART: f32 = 0.98;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Eyes {
    /// Printed with the piece around them, looking ahead
    Fixed,
    /// Printed with the piece around them, looking where the animation has them look
    Moving,
    /// Left out, with openings and room for the puppet's own
    Separate,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Skin,
    /// Goes with the part around it.
    Carried,
    /// The same, but stays at rest.
    Held,
    /// An eyeball that the puppet supplies.
    Opening,
    LeftOut,
}

pub struct Components {
    of_triangle: Vec<u32>,
    roles: Vec<Role>,
    vertices: Vec<Vec<usize>>,
    /// The name of each component that is worn and never moves.
    worn: Vec<Option<String>>,
    /// Each eyeball's centre and radius.
    eyeballs: Vec<(Point, f32)>,
}

#[derive(Clone, Default)]
struct Measures {
    area: f32,
    liveliness: f32,
    rim: f32,
    /// Its first material, from which its kind is guessed.
    name: String,
    /// A component whose triangles have several materials answers to each.
    materials: BTreeSet<String>,
}

impl Components {
    pub fn of(character: &Character, motion: &Motion, settings: &Settings, notes: &mut Vec<String>) -> Result<Self> {
        let (mesh, rest) = (&character.mesh, points(&character.space.origin));
        let edges = Edges::of(&mesh.triangles);
        let (of_triangle, count) = components(&edges, |_, _| true);
        let (mut measures, mut vertices) = (vec![Measures::default(); count], vec![Vec::new(); count]);
        let most = peak(motion.typical_mm.iter().copied()).max(1e-6);
        for (index, (&triangle, &component)) in mesh.triangles.iter().zip(&of_triangle).enumerate() {
            let (own, area) = (&mut measures[component as usize], area_normal(rest, triangle).norm());
            own.area += area;
            own.liveliness += area * (0.2 + motion.typical_mm[triangle[0] as usize] / most);
            let material = &mesh.material(index).name;
            if !own.materials.contains(material) {
                own.materials.insert(material.clone());
            }
            if own.name.is_empty() {
                own.name.clone_from(material);
            }
            vertices[component as usize].extend(triangle.map(|vertex| vertex as usize));
        }
        edges
            .open()
            .for_each(|([a, b], triangle)| measures[of_triangle[triangle] as usize].rim += (rest[a] - rest[b]).norm());
        for vertices in &mut vertices {
            vertices.sort_unstable();
            vertices.dedup();
        }

        // Hair may have more area than the face.
        let acts = |component: usize| vertices[component].iter().any(|&vertex| motion.typical_mm[vertex] > 0.2 * most);
        let claim = |&component: &usize| -measures[component].liveliness * if acts(component) { 1.0 } else { 0.01 };
        let skin = lowest(0..count, claim).unwrap_or(0);
        let size = Bounds::of(vertices[skin].iter().map(|&vertex| rest[vertex])).size().max();
        let shape = |component: usize| vertices[component].iter().map(|&vertex| rest[vertex]);
        let ball = |component: usize| measures[component].eyeball(shape(component), size);
        let balls: Vec<(Point, f32)> = (0..count).filter(|&component| component != skin).filter_map(ball).collect();
        let (keep, leave_out) = (Patterns::new(&settings.keep)?, Patterns::new(&settings.leave_out)?);
        let loose = || (0..count).filter(|&component| component != skin).map(|component| &measures[component]);
        for glob in keep.iter().chain(leave_out.iter()) {
            let names = || list(loose().flat_map(|own| &own.materials).collect::<BTreeSet<_>>());
            ensure!(
                loose().flat_map(Measures::names).any(|name| glob.is_match(name)),
                WrongCall(format!("no loose mesh matches \"{}\"; they are: {}", glob.glob(), names()))
            );
        }
        let role = |component: usize| {
            let own = &measures[component];
            let names = own.names();
            let inside =
                |&(centre, radius): &(Point, f32)| shape(component).all(|point| (point - centre).norm() < 1.2 * radius);
            let is_eye = !own.says(&NOT_EYE_WORDS) && balls.iter().any(inside);
            match settings.eyes {
                _ if component == skin => Role::Skin,
                _ if leave_out.match_any(&names) => Role::LeftOut,
                _ if keep.match_any(&names) => Role::Carried,
                _ if own.says(&FILM_WORDS) || (!is_eye && own.is_strip(size)) => Role::LeftOut,
                Eyes::Fixed if is_eye => Role::Held,
                Eyes::Separate if is_eye => Role::Opening,
                _ => Role::Carried,
            }
        };
        let roles: Vec<Role> = (0..count).map(role).collect();
        for (role, fate) in [
            (Role::LeftOut, "Left out of the prints (--keep overrules)"),
            (Role::Held, "Eyeballs, printed at rest (--eyes overrules)"),
            (Role::Opening, "Left open for the puppet's own eyes"),
        ] {
            let names: BTreeSet<_> =
                (0..count).filter(|&c| roles[c] == role).flat_map(|c| &measures[c].materials).collect();
            notes.extend((!names.is_empty()).then(|| format!("{fate}: {}.", list(names))));
        }
        let worn = |component: usize| {
            let (own, is_still) = (&measures[component], motion.is_still(&vertices[component]));
            let is_worn = roles[component] == Role::Carried && is_still && own.says(&WORN_WORDS);
            (is_worn && !keep.match_any(&own.names())).then(|| own.name.clone())
        };
        Ok(Self { worn: (0..count).map(worn).collect(), of_triangle, roles, vertices, eyeballs: balls })
    }

    pub fn role(&self, triangle: usize) -> Role {
        self.roles[self.of_triangle[triangle] as usize]
    }

    /// The first eyeball whose centre is within some of its radii.
    pub fn eye_near(&self, point: Point, radii: f32) -> Option<usize> {
        self.eyeballs.iter().position(|(centre, radius)| (point - centre).norm() < radii * radius)
    }

    pub fn vertices(&self, role: Role) -> impl Iterator<Item = usize> {
        self.vertices
            .iter()
            .zip(&self.roles)
            .filter(move |(_, own)| **own == role)
            .flat_map(|(vertices, _)| vertices)
            .copied()
    }

    pub fn held_vertices(&self) -> Vec<u32> {
        self.vertices(Role::Held).chain(self.vertices(Role::Opening)).map(|vertex| vertex as u32).collect()
    }

    /// Gives each loose component the part whose skin is nearest to most of it. A worn thing goes whole, or is
    /// left out if it lies across a seam, where it would hold a piece in; the note says so.
    pub fn place(
        &self,
        mesh: &Mesh,
        positions: &[Point],
        motion: &Motion,
        swapped: usize,
        parts: &mut [u8],
    ) -> Option<String> {
        let skin_of = |below: usize| {
            let triangles = (0..parts.len()).filter(|&triangle| usize::from(parts[triangle]) < below);
            PointTree::new(
                triangles.map(|triangle| (parts[triangle].into(), positions[mesh.triangles[triangle][0] as usize])),
            )
        };
        let (any, moving) = (skin_of(swapped + 1), skin_of(swapped));
        // The part, and its share of the votes.
        let vote = |vertices: &[usize], skin: &PointTree, voters: usize| {
            let mut votes = vec![0.0; swapped + 1];
            for (part, distance) in
                spread(vertices.len(), voters).filter_map(|at| skin.nearest(positions[vertices[at]]))
            {
                votes[part] += 1.0 / (0.5 + distance);
            }
            let part = lowest(0..votes.len(), |&part| -votes[part]).unwrap_or(0);
            (part as u8, votes[part] / votes.iter().sum::<f32>())
        };
        let mut things: BTreeMap<&String, Vec<usize>> = BTreeMap::new();
        for (name, vertices) in self.worn.iter().zip(&self.vertices) {
            name.iter().for_each(|name| things.entry(name).or_default().extend(vertices));
        }
        let fate = |(part, share): (u8, f32)| if share >= OVER_ONE_PART { part } else { Layout::LEFT_OUT };
        let things: BTreeMap<&String, u8> =
            things.into_iter().map(|(name, vertices)| (name, fate(vote(&vertices, &any, 1000)))).collect();
        let home = |component: usize| {
            let vertices = &self.vertices[component];
            let is_still = self.roles[component] == Role::Carried && motion.is_still(vertices);
            let worn = self.worn[component].as_ref().map(|name| things[name]);
            worn.unwrap_or_else(|| vote(vertices, if is_still { &any } else { &moving }, 100).0)
        };
        let homes: Vec<u8> = (0..self.roles.len()).map(home).collect();
        for (triangle, part) in parts.iter_mut().enumerate() {
            match self.role(triangle) {
                Role::Skin | Role::LeftOut => {}
                Role::Carried | Role::Held => *part = homes[self.of_triangle[triangle] as usize],
                Role::Opening => *part = Layout::OPENING,
            }
        }
        let across: Vec<_> = things.iter().filter(|thing| *thing.1 == Layout::LEFT_OUT).map(|thing| thing.0).collect();
        (!across.is_empty()).then(|| {
            format!("Worn across a seam, so left out to be made as props (--keep overrules): {}.", list(across))
        })
    }
}

impl Measures {
    fn names(&self) -> Vec<&str> {
        self.materials.iter().flat_map(|name| name.split('/').chain([name.as_str()])).collect()
    }

    fn says(&self, words: &[&str]) -> bool {
        let name = self.name.to_lowercase().replace(['_', ' '], "");
        words.iter().any(|word| name.contains(word))
    }

    /// Long, narrow and open along its length, as a row of lashes is.
    fn is_strip(&self, head_size: f32) -> bool {
        self.rim * self.rim > 50.0 * self.area && 2.0 * self.area < 0.02 * head_size * self.rim
    }

    /// The centre and radius, if this is most of a small sphere, or part of one and named for an eye.
    fn eyeball(&self, shape: impl Iterator<Item = Point> + Clone, head_size: f32) -> Option<(Point, f32)> {
        let (mut normal, mut side) = (Matrix4::<f64>::zeros(), Vector4::zeros());
        for point in shape.clone().map(|point| point.cast::<f64>()) {
            let row = (2.0 * point).push(1.0);
            normal += row * row.transpose();
            side += row * point.norm_squared();
        }
        let fitted = normal.lu().solve(&side)?;
        let (centre, radius) = (fitted.xyz().cast::<f32>(), (fitted.w + fitted.xyz().norm_squared()).sqrt() as f32);
        let is_round = shape.into_iter().all(|point| ((point - centre).norm() / radius - 1.0).abs() < 0.15);
        let covered = self.area / (4.0 * std::f32::consts::PI * radius * radius);
        let enough = if self.says(&EYE_WORDS) { 0.2 } else { 0.45 };
        let fits = (0.025..0.2).contains(&(radius / head_size))
            && !self.says(&NOT_EYE_WORDS)
            && !self.says(&["nose", "tongue"]);
        (is_round && covered > enough && fits).then_some((centre, radius))
    }
}

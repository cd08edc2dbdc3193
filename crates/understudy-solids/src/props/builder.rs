//! Decides which props stay on the core and which are lifted off for each swap, and makes their solids.
//!
//! They are made in the order in which they go on, and each is cut to clear those before it: first what stays on, then
//! glasses and the like, and last the fringes that were trimmed from what stays on.

use anyhow::{Context, Result};
use understudy_model::{DepthMap, Point, Progress, area_normal, corners};

use super::{
    bodies::Bodies,
    check::{catches, overlaps_any},
    head::PrintedHead,
    material::{MAX_HOVER_MM, PropMaterial},
    outcome::{BuiltProp, Hindrance},
    prop::{Prop, group_by_contact},
    seating::{MIN_BODY_MM3, Seat, Seated},
    shadow::{Obstacle, cut_shadow, draw_shadow},
};
use crate::solid::Solid;

/// A prop is lifted off whole if more than this share of it is in the way of the pieces. Wigs have up to 0.4.
const MAX_SHARE_OVER_FACE: f32 = 0.55;
/// Long arms can be half of a pair of glasses, so less is enough for a prop that has one of these in its name.
const MAX_EYEWEAR_SHARE_OVER_FACE: f32 = 0.15;
const EYEWEAR_WORDS: [&str; 4] = ["glasses", "spectacle", "goggle", "eyewear"];
/// That share is judged on depth maps with this many pixels across the head.
const ROUGH_PIXELS_ACROSS: f32 = 200.0;
/// Pieces slide past a prop on every frame, so they get this many times the clearance that the core does.
const SWAP_CLEARANCE_FACTOR: f32 = 2.0;
/// A prop rests on the core where it is within the clearance and this many grid steps of it.
const CONTACT_STEPS: f32 = 1.5;
/// A prop that rests on less of the core than this is built out to meet it.
const FIRM_CONTACT_MM2: f32 = 10.0;
/// Solids that have less than this share of what shows no longer look like the prop.
const MIN_KEPT_SHARE: f32 = 0.3;
/// What is trimmed from a prop that stays on is made into a solid of its own if it is at least this share.
const MIN_FRINGE_SHARE: f32 = 0.05;

/// Makes solids of props, as [`super::find_props`] gives them. Every solid has been measured against the head.
pub fn build_props(props: &[Prop], head: &PrintedHead, progress: &Progress) -> Result<Vec<BuiltProp>> {
    let mut fitter = Fitter { head, tube_way: head.tube_way()?, in_place: Vec::new() };
    let (over_face, on_core) = sort_by_place(props, head);
    let mut built = Vec::new();
    let mut materials = Vec::new();
    for prop in join_touching(&on_core) {
        let mut material = material_of(&prop, head, progress)?;
        let context = cannot_be_made(&prop);
        built.push(fitter.fit_to_core(prop, &mut material).context(context)?);
        materials.push(material);
    }
    for prop in join_touching(&over_face) {
        let material = material_of(&prop, head, progress)?;
        let mut whole = BuiltProp::without_solids(prop, Hindrance::OverFace, 1.0);
        fitter.add_lifted_off(&mut whole, &material).with_context(|| cannot_be_made(&whole.prop))?;
        built.push(whole);
    }
    for (trimmed, material) in built.iter_mut().zip(&materials) {
        progress.check_cancelled()?;
        if trimmed.trimmed_share >= MIN_FRINGE_SHARE {
            fitter.add_lifted_off(trimmed, material).with_context(|| cannot_be_made(&trimmed.prop))?;
        }
    }
    Ok(built)
}

fn material_of(prop: &Prop, head: &PrintedHead, progress: &Progress) -> Result<PropMaterial> {
    progress.begin_stage(format!("Making {}", prop.name))?;
    PropMaterial::new(prop, head, progress).with_context(|| cannot_be_made(prop))
}

fn cannot_be_made(prop: &Prop) -> String {
    format!("{} cannot be made solid", prop.name)
}

/// The props that lie mostly in the way of the swapped pieces, and the others.
fn sort_by_place<'a>(props: &'a [Prop], head: &PrintedHead) -> (Vec<&'a Prop>, Vec<&'a Prop>) {
    let bounds = head.bounds();
    let covered: Vec<Point> = head.solids().flat_map(Solid::vertices).copied().collect();
    let pixel_mm = bounds.size().max() / ROUGH_PIXELS_ACROSS;
    let ways: Vec<DepthMap> =
        head.swapped_parts().map(|(part, pull)| draw_shadow(&part.obstacles(), -pull, &covered, pixel_mm)).collect();
    props.iter().partition(|prop| {
        let mut over_face_mm2 = 0.0;
        for &triangle in &prop.mesh.triangles {
            let centre = corners(&prop.positions, triangle).iter().sum::<Point>() / 3.0;
            if ways.iter().any(|way| !way.is_visible(centre, 0.0)) {
                over_face_mm2 += area_normal(&prop.positions, triangle).norm();
            }
        }
        let max_share = if is_named_as_eyewear(prop) { MAX_EYEWEAR_SHARE_OVER_FACE } else { MAX_SHARE_OVER_FACE };
        over_face_mm2 > max_share * prop.area_mm2()
    })
}

fn is_named_as_eyewear(prop: &Prop) -> bool {
    let full_name = prop.mesh.material(0).name.to_lowercase();
    EYEWEAR_WORDS.iter().any(|word| full_name.contains(word))
}

/// Joins the props that touch. They are modelled through each other, so separate solids would have holes.
fn join_touching(props: &[&Prop]) -> Vec<Prop> {
    let surfaces: Vec<_> = props.iter().map(|prop| prop.triangle_corners()).collect();
    let join = |group: Vec<usize>| Prop::joined(&group.iter().map(|&index| props[index]).collect::<Vec<_>>());
    group_by_contact(&surfaces).into_iter().map(join).collect()
}

impl BuiltProp {
    fn without_solids(prop: Prop, hindrance: Hindrance, trimmed_share: f32) -> Self {
        let hindrance = Some(hindrance);
        Self { prop, staying: Vec::new(), hindrance, lifted_off: Vec::new(), trimmed_share, missing_share: 1.0 }
    }
}

/// Puts props on a head, one after another.
struct Fitter<'a> {
    head: &'a PrintedHead,
    tube_way: Option<Solid>,
    /// The solids of the props so far.
    in_place: Vec<Solid>,
}

impl Fitter<'_> {
    /// Makes as much of a prop as can stay on the core.
    fn fit_to_core(&mut self, prop: Prop, material: &mut PropMaterial) -> Result<BuiltProp> {
        let supports = vec![self.head.core()];
        let max_gap_mm = material.clearance_mm + CONTACT_STEPS * material.grid.step;
        let uncut = Bodies::of_field(material.grid, &material.field);
        if material.shown.is_empty() || uncut.volumes_mm3().iter().all(|&mm3| mm3 < MIN_BODY_MM3) {
            return Ok(BuiltProp::without_solids(prop, Hindrance::TooSmall, 0.0));
        }
        if uncut.resting_areas_mm2(&supports, max_gap_mm).iter().sum::<f32>() < FIRM_CONTACT_MM2 {
            material.reach_to_head();
        }

        let field = self.trimmed_for_swaps(material);
        let trimmed = material.shown.iter().filter(|sample| field[sample.node] >= 0.0);
        let trimmed_share: f32 = trimmed.map(|sample| sample.share).sum();
        let obstacles =
            supports.iter().copied().chain(&self.tube_way).chain(&self.in_place).map(Obstacle::of).collect();
        let seat = Seat { obstacles, supports, max_gap_mm };
        let way_off = seat.choose_way_off(material, &field);
        let seated = seat.fit(material, field, way_off)?;

        let hindrance = if seated.share() >= MIN_KEPT_SHARE {
            (!self.fits(&seated, &seat) || self.traps_a_piece(&seated)).then_some(Hindrance::Misfit)
        } else if seated.unsupported_share >= MIN_KEPT_SHARE {
            Some(Hindrance::InMidAir)
        } else if trimmed_share >= MIN_KEPT_SHARE {
            Some(Hindrance::OverFace)
        } else {
            Some(Hindrance::CannotGoOn)
        };
        if let Some(hindrance) = hindrance {
            return Ok(BuiltProp::without_solids(prop, hindrance, trimmed_share));
        }
        self.put_in_place(&seated);
        let missing_share = (1.0 - seated.share()).max(0.0);
        Ok(BuiltProp { prop, staying: seated.solids, hindrance, lifted_off: Vec::new(), trimmed_share, missing_share })
    }

    /// The material without what any piece would run into on its way off.
    fn trimmed_for_swaps(&self, material: &PropMaterial) -> Vec<f32> {
        let mut field = material.field.clone();
        for (part, pull) in self.head.swapped_parts() {
            let clearance_mm = SWAP_CLEARANCE_FACTOR * material.clearance_mm;
            cut_shadow(&material.grid, &mut field, &part.obstacles(), -pull, clearance_mm);
        }
        field
    }

    /// Makes bodies that go on over any pieces, out of what is not yet in a solid.
    fn add_lifted_off(&mut self, built: &mut BuiltProp, material: &PropMaterial) -> Result<()> {
        let supports: Vec<&Solid> = self.head.solids().chain(&self.in_place).collect();
        let obstacles = supports.iter().copied().chain(&self.tube_way).map(Obstacle::of).collect();
        let mut seat = Seat { obstacles, supports, max_gap_mm: MAX_HOVER_MM };
        // One piece of each part is enough to choose the direction by, and much quicker.
        let way_off = seat.choose_way_off(material, &material.field);
        seat.obstacles.extend(self.head.swapped_parts().flat_map(|(part, _)| part.obstacles()));
        let seated = seat.fit(material, material.field.clone(), way_off)?;

        let is_whole_prop = built.staying.is_empty();
        if is_whole_prop && seated.share() < MIN_KEPT_SHARE {
            if seated.unsupported_share >= MIN_KEPT_SHARE {
                built.hindrance = Some(Hindrance::InMidAir);
            }
        } else if self.fits(&seated, &seat) {
            self.put_in_place(&seated);
            built.missing_share = (built.missing_share - seated.share()).max(0.0);
            built.lifted_off = seated.solids;
        }
        Ok(())
    }

    /// Whether finished solids overlap nothing, and come off their seat.
    fn fits(&self, seated: &Seated, seat: &Seat) -> bool {
        let others: Vec<&Solid> = self.head.solids().chain(&self.in_place).collect();
        let mut bodies = seated.solids.iter();
        bodies.all(|body| !overlaps_any(&body.solid, &others) && !catches(&body.solid, body.way_off, &seat.obstacles))
    }

    fn traps_a_piece(&self, seated: &Seated) -> bool {
        let mut parts = self.head.swapped_parts();
        parts.any(|(part, pull)| seated.solids.iter().any(|body| catches(&body.solid, -pull, &part.obstacles())))
    }

    fn put_in_place(&mut self, seated: &Seated) {
        self.in_place.extend(seated.solids.iter().map(|body| body.solid.clone()));
    }
}

//! Chooses the places of a mask's magnets, keys and notch.

use understudy_model::{PlanePoint, numeric::vector::argmin};

use super::{
    fittings::{Backing, Disc, KEY_BOSS_MM, NOTCH_DEPTH_MM, NOTCH_RADIUS_MM, magnet_boss_mm},
    regions::Regions,
    thickness::ThicknessMap,
};
use crate::SolidSettings;

/// Places are tried this far apart, or farther on a back so large that there would be more than `MAX_PLACES`.
const SPACING_MM: f32 = 0.7;
const MAX_PLACES: f32 = 1500.0;
/// Two magnets or keys resist twisting better the farther apart they are, up to about this distance.
const MAX_USEFUL_SPREAD_MM: f32 = 30.0;
/// What a millimetre of spread is worth, against one by which the pair is off the back's middle, and one of boss.
const OFF_CENTRE_WEIGHT: f32 = 1.0;
const BOSS_LENGTH_WEIGHT: f32 = 0.25;
/// Two bosses may share this much of their rims.
const SHARED_RIM_MM: f32 = 0.3;
/// The edge's direction at a notch is taken over this distance, which evens out the grid.
const EDGE_SCALE_MM: f32 = 2.0;
/// An edge that is thinner than this just inside faces the camera, and would show a notch. That counts this much.
const STEEP_EDGE_MM: f32 = 3.0;
const SHALLOW_EDGE_WEIGHT: f32 = 4.0;
/// A notch keeps this far from the seams between masks, so that a nail lifts only one.
const NOTCH_SEAM_MARGIN_MM: f32 = 3.5;

/// The room on both sides of the plane.
pub struct Room<'a> {
    /// The least that any of the mask's first pieces has.
    pub mask: &'a ThicknessMap,
    pub core: &'a ThicknessMap,
    pub middle_x: f32,
    /// What must be kept clear, such as the seats of the eyes.
    pub obstacles: &'a [Disc],
}

#[derive(Clone, Copy)]
struct Site {
    centre: PlanePoint,
    boss_length_mm: f32,
}

/// Two magnets and two keys, or one of either where two do not fit. `None` if there is no room even for that.
pub fn place_backing(room: &Room, regions: &Regions, part: usize, settings: &SolidSettings) -> Option<Backing> {
    let fine = room.mask.lattice(SPACING_MM, room.middle_x);
    let middle = fine.iter().sum::<PlanePoint>() / fine.len().max(1) as f32;
    let notch = place_notch(room.mask, &fine, middle, regions, part);
    let places = room.mask.lattice(SPACING_MM * (fine.len() as f32 / MAX_PLACES).sqrt().max(1.0), room.middle_x);
    let mut taken: Vec<Disc> = room.obstacles.to_vec();
    taken.extend(notch.map(|centre| Disc { centre, radius: NOTCH_RADIUS_MM }));

    let sites = |[radius, depth]: [f32; 2], core_depth: f32| -> Vec<Site> {
        let has_room = |&&centre: &&PlanePoint| {
            taken.iter().all(|other| other.is_clear_of(&Disc { centre, radius }))
                && room.mask.over_disc(centre, radius).all(|thickness| thickness >= depth)
                && room.core.over_disc(centre, radius).all(|thickness| thickness >= core_depth)
        };
        places.iter().filter(has_room).map(|&centre| Site { centre, boss_length_mm: room.mask.at(centre) }).collect()
    };
    let magnet_boss = magnet_boss_mm(settings);
    let magnet_sites = sites(magnet_boss, magnet_boss[1]);
    let key_sites = sites(KEY_BOSS_MM, KEY_BOSS_MM[0] / 2.0);
    let with_keys = |magnets: Vec<PlanePoint>| {
        let least_apart_mm = magnet_boss[0] + KEY_BOSS_MM[0] - SHARED_RIM_MM;
        let is_free = |site: &&Site| magnets.iter().all(|magnet| (magnet - site.centre).norm() >= least_apart_mm);
        let free: Vec<Site> = key_sites.iter().filter(is_free).copied().collect();
        let keys = best_pair(&free, KEY_BOSS_MM[0], middle).or_else(|| nearest(&free, middle))?;
        let stored = |points: Vec<PlanePoint>| points.into_iter().map(Into::into).collect();
        Some(Backing { magnets: stored(magnets), keys: stored(keys), notch: notch.map(Into::into) })
    };
    let mut from_middle = magnet_sites.clone();
    from_middle.sort_by(|a, b| (a.centre - middle).norm().total_cmp(&(b.centre - middle).norm()));
    let singles = from_middle.iter().map(|site| vec![site.centre]);
    best_pair(&magnet_sites, magnet_boss[0], middle).into_iter().chain(singles).find_map(with_keys)
}

fn best_pair(sites: &[Site], radius: f32, middle: PlanePoint) -> Option<Vec<PlanePoint>> {
    let pairs = (0..sites.len()).flat_map(|second| (0..second).map(move |first| [sites[first], sites[second]]));
    let apart = pairs.filter(|[a, b]| (a.centre - b.centre).norm() >= 2.0 * radius - SHARED_RIM_MM);
    let cost = |[a, b]: &[Site; 2]| {
        let off_centre = ((a.centre + b.centre) / 2.0 - middle).norm();
        let spread = (a.centre - b.centre).norm().min(MAX_USEFUL_SPREAD_MM);
        OFF_CENTRE_WEIGHT * off_centre + BOSS_LENGTH_WEIGHT * (a.boss_length_mm + b.boss_length_mm) - spread
    };
    argmin(apart, cost).map(|pair| pair.map(|site| site.centre).to_vec())
}

fn nearest(sites: &[Site], to: PlanePoint) -> Option<Vec<PlanePoint>> {
    argmin(sites, |site| (site.centre - to).norm()).map(|site| vec![site.centre])
}

/// The notch goes where the back's outer edge is steep and faces most nearly up or down, since cameras move from side to side.
fn place_notch(
    mask: &ThicknessMap,
    places: &[PlanePoint],
    middle: PlanePoint,
    regions: &Regions,
    part: usize,
) -> Option<PlanePoint> {
    const DIRECTIONS: usize = 24;
    let directions: Vec<PlanePoint> = (0..DIRECTIONS)
        .map(|index| {
            nalgebra::Rotation2::new(std::f32::consts::TAU * index as f32 / DIRECTIONS as f32) * PlanePoint::x()
        })
        .collect();
    let at_edge = |&point: &PlanePoint| {
        let is_off = |distance: f32| move |direction: &&PlanePoint| mask.at(point + *direction * distance) == 0.0;
        directions.iter().find(is_off(SPACING_MM))?;
        let outward = directions.iter().filter(is_off(EDGE_SCALE_MM)).sum::<PlanePoint>().try_normalize(1e-3)?;
        let last_on_back =
            (0..8).map(|step| point + outward * 0.1 * step as f32).take_while(|&at| mask.at(at) > 0.0).last()?;
        let centre = last_on_back + outward * (NOTCH_RADIUS_MM - NOTCH_DEPTH_MM);
        let is_clear_of_seams = regions.distance_to_seams(part, point) < -NOTCH_SEAM_MARGIN_MM;
        let is_clear_of_neck = regions.cut.chin.is_none() || regions.core_height(point + outward * EDGE_SCALE_MM) < 0.0;
        let bites_only_there =
            mask.over_disc(centre, NOTCH_RADIUS_MM - 2.0 * NOTCH_DEPTH_MM).all(|thickness| thickness == 0.0);
        (is_clear_of_seams && is_clear_of_neck && bites_only_there).then_some((centre, outward, point))
    };
    let exposure = |(centre, outward, edge): &(PlanePoint, PlanePoint, PlanePoint)| {
        let shallowness = (1.0 - mask.at(edge - outward * EDGE_SCALE_MM / 2.0) / STEEP_EDGE_MM).max(0.0);
        SHALLOW_EDGE_WEIGHT * shallowness + (centre.x - middle.x).abs() / MAX_USEFUL_SPREAD_MM - outward.y.abs()
    };
    argmin(places.iter().filter_map(at_edge), exposure).map(|(centre, ..)| centre)
}

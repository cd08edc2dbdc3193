//! Chooses the places of each mask's magnets, keys and notch, by trying a lattice of places on its flat back.
//!
//! A magnet or a key needs a *boss*, a cylinder of material around it, in the mask and in the core. Thickness maps of
//! both show where there is room. A *key* is a cone on the core that enters the mask, and the *notch* is for a
//! thumbnail. Places are an X to the right and a Y upward on the plane of the back, in millimetres.

use understudy_model::{PlanePoint, Point, numeric::vector::argmin};

use super::{
    body::Body,
    fittings::{Boss, Disc, MaskBack, MaskFittings, NOTCH_RADIUS_MM},
    notch::place_notch,
    regions::Regions,
    socket::{SOCKET_DEPTH_MM, SOCKET_WALL_MM, SocketSearch},
    thickness::{ThicknessMap, centroid},
};
use crate::{eyeballs::Eyeball, no_room::NoRoom, settings::SolidSettings};

/// Places are tried this far apart, or farther on a back so large that there would be more than `MAX_PLACES`.
const SPACING_MM: f32 = 0.7;
const MAX_PLACES: f32 = 1500.0;
/// Two magnets or keys resist twisting better the farther apart they are, up to about this distance.
const MAX_USEFUL_SPREAD_MM: f32 = 30.0;
/// A millimetre by which a pair is off the back's middle, and a millimetre of boss, cost this much spread.
const OFF_CENTRE_WEIGHT: f32 = 1.0;
const BOSS_LENGTH_WEIGHT: f32 = 0.25;
/// Two bosses may share this much of their rims.
const SHARED_RIM_MM: f32 = 0.3;
/// A key stands on the core and has no hole there, so it needs only this much material under it.
const KEY_FOOTING_MM: f32 = Boss::FOR_KEY.radius / 2.0;
/// The core's bosses keep this far from the neck's tube, and from the top of its sleeve.
const SOCKET_MARGIN_MM: f32 = 1.0;

/// `bodies_by_mask` holds, for each mask, bodies of some pieces that span all that it can look like.
///
/// `usual_socket` is the search for a socket that takes the standard tube. The magnets keep clear of that socket, if it
/// fits anywhere, whichever socket the user asks for. The choice of socket therefore never moves them.
pub fn place_fittings(
    bodies_by_mask: &[Vec<Body>],
    usual_socket: &SocketSearch,
    eyes: &[Eyeball],
    settings: &SolidSettings,
    part_names: &[String],
) -> Result<MaskFittings, NoRoom> {
    let regions = usual_socket.regions;
    let core = core_thickness_before_socket(usual_socket);
    let mut masks = Vec::new();
    for (part, bodies) in bodies_by_mask.iter().enumerate() {
        let mut mask = least_thickness(bodies);
        regions.clip_to_seams(part, &mut mask);
        let Some(back) = place_on_back(&mask, &core, eyes, regions, part, settings) else {
            return Err(NoRoom::Magnet { size_mm: settings.magnet_mm, part: part_names[part].clone() });
        };
        masks.push(back);
    }
    Ok(MaskFittings { masks })
}

/// The core's thickness behind its flat face, as far as the socket where that is in the way.
fn core_thickness_before_socket(socket: &SocketSearch) -> ThicknessMap {
    let mut thickness = socket.core.thickness();
    let Some(mouth) = socket.best_mouth() else { return thickness };
    let half_width_mm = socket.tube.width_mm / 2.0 + SOCKET_MARGIN_MM;
    // Two points on the tube's axis. It is upright in the head, and so leans against a tilted plane.
    let [bottom, top] = [-SOCKET_DEPTH_MM, SOCKET_DEPTH_MM + SOCKET_WALL_MM]
        .map(|rise| socket.regions.cut.plane.to_plane_space(mouth + Point::y() * rise));
    thickness.update(|point, thickness_mm| {
        let is_over_socket = (point.x - mouth.x).abs() < half_width_mm && point.y < top.y + SOCKET_MARGIN_MM;
        let on_axis = bottom.lerp(&top, (point.y - bottom.y) / (top.y - bottom.y));
        if is_over_socket { thickness_mm.min(-on_axis.z - half_width_mm) } else { thickness_mm }
    });
    thickness
}

/// At each point, the least thickness that any of the bodies has. There is at least one.
fn least_thickness(bodies: &[Body]) -> ThicknessMap {
    let maps: Vec<ThicknessMap> = bodies.iter().map(Body::thickness).collect();
    let mut least = maps[0].clone();
    least.update(|point, own| maps.iter().map(|map| map.at(point)).fold(own, f32::min));
    least
}

/// A place with room for a boss.
#[derive(Clone, Copy)]
struct Site {
    centre: PlanePoint,
    /// The mask's thickness there, which the boss must span.
    boss_length_mm: f32,
}

/// Two magnets and two keys, or one of either where two do not fit. `None` if there is no room even for that.
fn place_on_back(
    mask: &ThicknessMap,
    core: &ThicknessMap,
    eyes: &[Eyeball],
    regions: &Regions,
    part: usize,
    settings: &SolidSettings,
) -> Option<MaskBack> {
    let fine_places = mask.lattice(SPACING_MM, regions.middle_x());
    let middle = centroid(&fine_places);
    let notch = place_notch(mask, &fine_places, SPACING_MM, regions, part);
    let mut taken: Vec<Disc> = eyes.iter().map(Disc::around_eye).collect();
    if let Some(centre) = notch {
        taken.push(Disc { centre, radius: NOTCH_RADIUS_MM });
    }

    let coarsening = (fine_places.len() as f32 / MAX_PLACES).sqrt().max(1.0);
    let places = mask.lattice(SPACING_MM * coarsening, regions.middle_x());
    let sites_for = |Boss { radius, depth }: Boss, core_depth: f32| -> Vec<Site> {
        let has_room = |&&centre: &&PlanePoint| {
            taken.iter().all(|other| other.is_clear_of(&Disc { centre, radius }))
                && mask.over_disc(centre, radius).all(|thickness| thickness >= depth)
                && core.over_disc(centre, radius).all(|thickness| thickness >= core_depth)
        };
        places.iter().filter(has_room).map(|&centre| Site { centre, boss_length_mm: mask.at(centre) }).collect()
    };
    let magnet_boss = Boss::for_magnet(settings);
    let magnet_sites = sites_for(magnet_boss, magnet_boss.depth);
    let key_sites = sites_for(Boss::FOR_KEY, KEY_FOOTING_MM);

    // The best pair of magnets is tried first, and then single magnets from the middle outward, until keys fit too.
    let mut from_middle = magnet_sites.clone();
    from_middle.sort_by(|a, b| (a.centre - middle).norm().total_cmp(&(b.centre - middle).norm()));
    let singles = from_middle.iter().map(|site| vec![site.centre]);
    best_pair(&magnet_sites, magnet_boss.radius, middle).into_iter().chain(singles).find_map(|magnets| {
        let keys = place_keys(&key_sites, &magnets, magnet_boss.radius, middle)?;
        let stored = |points: Vec<PlanePoint>| points.into_iter().map(Into::into).collect();
        Some(MaskBack { magnets: stored(magnets), keys: stored(keys), notch: notch.map(Into::into) })
    })
}

/// The best pair of sites that are clear of the magnets, or else the one nearest the middle.
fn place_keys(
    sites: &[Site],
    magnets: &[PlanePoint],
    magnet_boss_radius: f32,
    middle: PlanePoint,
) -> Option<Vec<PlanePoint>> {
    let min_apart_mm = magnet_boss_radius + Boss::FOR_KEY.radius - SHARED_RIM_MM;
    let is_free = |site: &&Site| magnets.iter().all(|magnet| (magnet - site.centre).norm() >= min_apart_mm);
    let free: Vec<Site> = sites.iter().filter(is_free).copied().collect();
    let nearest_middle = || argmin(&free, |site| (site.centre - middle).norm()).map(|site| vec![site.centre]);
    best_pair(&free, Boss::FOR_KEY.radius, middle).or_else(nearest_middle)
}

/// The two sites that are best spread, best centred and on the shortest bosses, of those whose bosses do not collide.
fn best_pair(sites: &[Site], boss_radius: f32, middle: PlanePoint) -> Option<Vec<PlanePoint>> {
    let pairs = (0..sites.len()).flat_map(|second| (0..second).map(move |first| [sites[first], sites[second]]));
    let apart = pairs.filter(|[a, b]| (a.centre - b.centre).norm() >= 2.0 * boss_radius - SHARED_RIM_MM);
    let cost = |[a, b]: &[Site; 2]| {
        let off_centre = ((a.centre + b.centre) / 2.0 - middle).norm();
        let spread = (a.centre - b.centre).norm().min(MAX_USEFUL_SPREAD_MM);
        OFF_CENTRE_WEIGHT * off_centre + BOSS_LENGTH_WEIGHT * (a.boss_length_mm + b.boss_length_mm) - spread
    };
    argmin(apart, cost).map(|pair| pair.map(|site| site.centre).to_vec())
}

//! Finds which of a character's connected components is the skin of its head.
//!
//! The *face* is the box around what moves. The skin is a component that covers most of the middle of the face, when
//! seen from the front. Where several do, names and motion decide. Area alone would not: hair is often larger.

use std::ops::Range;

use understudy_model::{
    Bounds, DepthMap, Edges, Mesh, Point, Triangle, area_normal, label_components,
    numeric::vector::{argmin, max_or_zero},
    text::name_words,
};

use crate::vertex_copies::{is_collapsed, join_vertex_copies};

/// A vertex belongs to the face if it has this share of the largest motion. Hair that follows the brow has less.
const FACE_MOTION_SHARE: f32 = 0.1;
/// A face is at least this share of the character's depth in size, even if only a small mouth moves.
const MIN_FACE_SIZE_IN_DEPTHS: f32 = 0.4;
/// A head is seldom taller or wider than this many times its depth.
const MAX_HEAD_SIZE_IN_DEPTHS: f32 = 1.5;
/// The skin is sought among this many of the largest components, since each must be drawn.
const MAX_CANDIDATES: usize = 16;
/// The face is drawn about this many pixels across.
const FACE_PIXELS: f32 = 48.0;
/// A component covers a pixel if it is at most this share of the face's size behind the nearest surface. So the skin
/// counts behind glasses and a fringe, and the hair at the back of the head does not.
const COVERING_DEPTH_SHARE: f32 = 0.5;
/// The skin covers at least this share of what any component covers.
const MIN_COVERAGE_SHARE: f32 = 0.7;
/// Of the components that cover the face, one with less than this share of the largest's area is a feature that is
/// stuck on the skin, such as a mouth.
const MIN_AREA_SHARE: f32 = 0.15;
/// A separate lower jaw is at least this share of the skin's width. A tongue or a goatee is narrower.
const MIN_JAW_WIDTH_SHARE: f32 = 0.4;
/// This share of the face's motion is taken to lie below the mouth. The jaw's and the throat's is about that much.
const MOTION_BELOW_MOUTH_SHARE: f32 = 0.15;
/// Words that name what a character wears or grows. They are only hints.
const WORN_WORDS: [&str; 14] = [
    "hair",
    "hairstyle",
    "haircut",
    "wig",
    "ponytail",
    "beard",
    "hat",
    "cap",
    "hood",
    "headwear",
    "helmet",
    "glasses",
    "sunglasses",
    "outfit",
];

pub struct Skin {
    /// Its triangles, in which one vertex stands for all its copies.
    pub triangles: Vec<Triangle>,
    /// The X of the plane that divides its left from its right.
    pub midline: f32,
    /// The height of the lowest part of the face that moves much, which is usually the lower lip.
    /// It is `None` if nothing moves.
    pub mouth_level: Option<f32>,
    /// Where its midline ends.
    pub open_edges: Vec<OpenEdge>,
}

/// An edge that only one triangle of the skin has.
pub struct OpenEdge {
    /// The heights of its lower and its upper end.
    pub heights: Range<f32>,
    /// The unit normal of its triangle.
    pub normal: Point,
}

struct Component {
    triangles: Vec<Triangle>,
    area: f32,
    bounds: Bounds,
    is_named_as_worn: bool,
    moves: bool,
}

impl Skin {
    /// `None` if the mesh shows nothing from the front.
    pub fn find(mesh: &Mesh, rest: &[Point], motion: &[f32]) -> Option<Self> {
        let threshold = FACE_MOTION_SHARE * max_or_zero(motion.iter().copied());
        let is_moving: Vec<bool> = motion.iter().map(|&distance| distance > threshold).collect();
        let mut components = largest_components(mesh, rest, &is_moving);
        let face = face_bounds(rest, &is_moving);
        let skin = components.swap_remove(choose_skin(&components, rest, face)?);

        let midline = centroid(&skin.triangles, rest).x;
        let jaws = components.iter().filter(|component| is_lower_jaw(component, &skin));
        let jaw_levels = jaws.clone().map(|jaw| jaw.bounds.centre().y);
        let mouth_level = jaw_levels.chain(mouth_level(&skin, midline, rest, motion)).reduce(f32::min);
        let triangles: Vec<Triangle> =
            jaws.chain([&skin]).flat_map(|component| &component.triangles).copied().collect();
        let open_edges = open_edges_at_midline(&triangles, rest, midline);
        Some(Self { triangles, midline, mouth_level, open_edges })
    }

    /// The position of each corner of each triangle.
    pub fn corners(&self, rest: &[Point]) -> impl Iterator<Item = Point> {
        self.triangles.iter().flatten().map(|&vertex| rest[vertex as usize])
    }
}

/// The components, largest first. Hair that is joined to the skin is set apart from it if its name gives it away.
fn largest_components(mesh: &Mesh, rest: &[Point], is_moving: &[bool]) -> Vec<Component> {
    let is_worn_material: Vec<bool> = mesh.materials.iter().map(|material| is_named_as_worn(&material.name)).collect();
    let is_worn = |triangle: usize| is_worn_material[mesh.triangle_materials[triangle] as usize];
    let triangles = join_vertex_copies(&mesh.triangles, rest);
    let proper: Vec<usize> = (0..triangles.len()).filter(|&triangle| !is_collapsed(triangles[triangle])).collect();
    let edges = Edges::of(&proper.iter().map(|&triangle| triangles[triangle]).collect::<Vec<_>>());
    let (labels, count) = label_components(&edges, |a, b| is_worn(proper[a]) == is_worn(proper[b]));
    let mut groups = vec![Vec::new(); count];
    for (&triangle, &label) in proper.iter().zip(&labels) {
        groups[label as usize].push(triangle);
    }

    let mut components = Vec::new();
    for group in &groups {
        let own: Vec<Triangle> = group.iter().map(|&triangle| triangles[triangle]).collect();
        components.push(Component {
            area: own.iter().map(|&triangle| area_normal(rest, triangle).norm()).sum(),
            bounds: Bounds::of(own.iter().flatten().map(|&vertex| rest[vertex as usize])),
            is_named_as_worn: is_worn(group[0]),
            moves: own.iter().flatten().any(|&vertex| is_moving[vertex as usize]),
            triangles: own,
        });
    }
    components.sort_by(|a, b| b.area.total_cmp(&a.area));
    components.truncate(MAX_CANDIDATES);
    components
}

fn is_named_as_worn(name: &str) -> bool {
    name_words(name).iter().any(|word| WORN_WORDS.contains(&word.as_str()))
}

/// The box around what moves. If that has no height or no width, it is the top of everything, as far down and as wide
/// as a head of that depth could be.
fn face_bounds(rest: &[Point], is_moving: &[bool]) -> Bounds {
    let face = Bounds::of((0..rest.len()).filter(|&vertex| is_moving[vertex]).map(|vertex| rest[vertex]));
    let whole = Bounds::of(rest.iter().copied());
    if face.size().xy().min() > 0.0 {
        let shortfall = MIN_FACE_SIZE_IN_DEPTHS * whole.size().z - face.size().max();
        return face.grown(shortfall.max(0.0) / 2.0);
    }
    let excess = whole.size().map(|length| (length - MAX_HEAD_SIZE_IN_DEPTHS * whole.size().z).max(0.0));
    Bounds {
        low: whole.low + Point::new(excess.x / 2.0, excess.y, 0.0),
        high: whole.high - Point::x() * excess.x / 2.0,
    }
}

/// The index of the skin among components that are sorted from the largest down.
fn choose_skin(components: &[Component], rest: &[Point], face: Bounds) -> Option<usize> {
    let coverage = face_coverage(components, rest, face)?;
    let enough = MIN_COVERAGE_SHARE * max_or_zero(coverage.iter().copied());
    let mut candidates: Vec<usize> = (0..components.len()).filter(|&index| coverage[index] >= enough).collect();
    let largest_area = components[*candidates.first()?].area;
    candidates.retain(|&index| components[index].area >= MIN_AREA_SHARE * largest_area);
    if candidates.iter().any(|&index| !components[index].is_named_as_worn) {
        candidates.retain(|&index| !components[index].is_named_as_worn);
    }
    // Of still components that all cover the face, the smallest is the innermost.
    let largest_moving = candidates.iter().copied().find(|&index| components[index].moves);
    largest_moving.or_else(|| argmin(candidates, |&index| components[index].area))
}

/// How many pixels of the middle half of the face each component covers. `None` if the face has no size.
fn face_coverage(components: &[Component], rest: &[Point], face: Bounds) -> Option<Vec<f32>> {
    let pixel = Some(face.size().max() / FACE_PIXELS).filter(|pixel| pixel.is_normal())?;
    let inset = Point::x() * face.size().x / 4.0;
    let mut nearest = DepthMap::new(Point::z(), [face.low + inset, face.high - inset], 0.0, pixel);
    let mut maps = Vec::new();
    for component in components {
        let mut map = nearest.empty_copy();
        map.draw(rest, &component.triangles);
        nearest.merge(&map, f32::max);
        maps.push(map);
    }
    let tolerance = COVERING_DEPTH_SHARE * face.size().max();
    let count_covered = |map: &DepthMap| {
        map.heights().iter().zip(nearest.heights()).filter(|&(&own, &nearest)| own > nearest - tolerance).count() as f32
    };
    Some(maps.iter().map(count_covered).collect())
}

/// Whether a component is a jaw that hangs below the skin as a mesh of its own, as a robot's or a glove puppet's does.
fn is_lower_jaw(component: &Component, skin: &Component) -> bool {
    let jaw = component.bounds;
    component.moves
        && !component.is_named_as_worn
        && jaw.size().x > MIN_JAW_WIDTH_SHARE * skin.bounds.size().x
        && jaw.size().y < skin.bounds.size().y
        && jaw.high.y < skin.bounds.centre().y
        && jaw.high.z > skin.bounds.centre().z
        && jaw.high.y + jaw.size().y > skin.bounds.low.y
}

/// The open edges that cross the midline, or that end within half their width of it.
fn open_edges_at_midline(triangles: &[Triangle], rest: &[Point], midline: f32) -> Vec<OpenEdge> {
    let mut open_edges = Vec::new();
    for (ends, triangle) in Edges::of(triangles).boundary() {
        let bounds = Bounds::of(ends.map(|vertex| rest[vertex]));
        if (bounds.centre().x - midline).abs() <= bounds.size().x
            && let Some(normal) = area_normal(rest, triangles[triangle]).try_normalize(0.0)
        {
            open_edges.push(OpenEdge { heights: bounds.low.y..bounds.high.y, normal });
        }
    }
    open_edges
}

/// The mean position of a surface, by area.
fn centroid(triangles: &[Triangle], rest: &[Point]) -> Point {
    let mut sum = Point::zeros();
    let mut total_area = f32::MIN_POSITIVE;
    for &triangle in triangles {
        let area = area_normal(rest, triangle).norm();
        sum += area * triangle.iter().map(|&vertex| rest[vertex as usize]).sum::<Point>() / 3.0;
        total_area += area;
    }
    sum / total_area
}

/// The height below which a small share of the motion near the midline lies, by its square. If the skin is still, the
/// motion is that of the features that are stuck on it.
fn mouth_level(skin: &Component, midline: f32, rest: &[Point], motion: &[f32]) -> Option<f32> {
    let mut vertices: Vec<usize> = if skin.moves {
        skin.triangles.iter().flatten().map(|&vertex| vertex as usize).collect()
    } else {
        (0..rest.len()).collect()
    };
    vertices.retain(|&vertex| motion[vertex] > 0.0 && (rest[vertex].x - midline).abs() < skin.bounds.size().x / 4.0);
    vertices.sort_by(|&a, &b| rest[a].y.total_cmp(&rest[b].y));
    let mut remaining = MOTION_BELOW_MOUTH_SHARE * vertices.iter().map(|&vertex| motion[vertex].powi(2)).sum::<f32>();
    for vertex in vertices {
        remaining -= motion[vertex].powi(2);
        if remaining <= 0.0 {
            return Some(rest[vertex].y);
        }
    }
    None
}

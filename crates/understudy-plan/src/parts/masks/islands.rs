//! Hands stray patches of a cut head to the part that they belong with.
//!
//! The plane and the curves pass through the whole head, so they also cut off the back of the mouth, a chin that
//! hangs below its curve, and the tip of an ear. A seam there would only hold skin still, or leave a loose crumb.

use understudy_model::{
    BackPlane, DepthMap, Edges, Layout, Point, Triangle, area_normal, components, corners, numeric::vector::argmin,
};

use super::{cut_mesh::CutMesh, samples::Views, surface::Surface};

/// A patch is hidden if less than this share of it is on the head's outside.
const MAX_HIDDEN_OUTSIDE_SHARE: f32 = 0.15;
/// A patch stands apart from the masks if less than this share of it lies in line with them along the pull.
const MAX_APART_SHARE: f32 = 0.02;
const OUTLINE_PIXEL_MM: f32 = 0.25;
/// Merging one patch can free another inside it. No head has needed more rounds than two.
const ROUNDS: usize = 3;

/// A connected piece of one part.
#[derive(Clone, Default)]
struct Patch {
    part: u8,
    triangles: Vec<Triangle>,
    area: f32,
    outside_area: f32,
    reaches_behind_plane: bool,
    neighbours: Vec<usize>,
}

pub fn merge_islands(mesh: &mut CutMesh, surface: &Surface, views: &Views, plane: BackPlane) {
    let edges = Edges::of(&mesh.layout.mesh.triangles);
    let core = mesh.layout.swapped_count() as u8;
    let is_outside = |triangle: usize| {
        let centre = corners(&mesh.positions, mesh.layout.mesh.triangles[triangle]).iter().sum::<Point>() / 3.0;
        let normal = area_normal(&surface.positions, surface.triangles[mesh.sources[triangle]]);
        mesh.layout.skin[triangle] && views.is_outside(centre, normal.try_normalize(0.0).unwrap_or_default())
    };
    let is_outside: Vec<bool> = (0..mesh.sources.len()).map(is_outside).collect();

    for _ in 0..ROUNDS {
        let (patches, patch_of) = find_patches(mesh, &edges, &is_outside, plane);
        let is_main = |index: usize| {
            let own = &patches[index];
            patches.iter().all(|other| other.part != own.part || other.outside_area <= own.outside_area)
        };
        let heir = |index: usize| {
            let own = &patches[index];
            let largest_neighbour =
                &patches[argmin(own.neighbours.iter().copied(), |&other| -patches[other].outside_area)?];
            let is_hidden = own.outside_area < MAX_HIDDEN_OUTSIDE_SHARE * own.area;
            let hangs_below_chin_curve = own.part == core && !own.reaches_behind_plane;
            let touches_only_core = own.neighbours.iter().all(|&other| patches[other].part == core);
            let is_stray = !is_main(index)
                && (is_hidden && largest_neighbour.outside_area > own.outside_area
                    || hangs_below_chin_curve
                    || touches_only_core && stands_apart(index, &patches, core, &mesh.positions, plane));
            is_stray.then_some(largest_neighbour.part)
        };
        let heirs: Vec<Option<u8>> = (0..patches.len()).map(heir).collect();
        if heirs.iter().all(Option::is_none) {
            return;
        }
        for (part, &patch) in mesh.layout.triangle_parts.iter_mut().zip(&patch_of) {
            *part = heirs[patch as usize].unwrap_or(*part);
        }
    }
}

/// Returns the patches, and the one that each triangle is in.
fn find_patches(mesh: &CutMesh, edges: &Edges, is_outside: &[bool], plane: BackPlane) -> (Vec<Patch>, Vec<u32>) {
    let parts = &mesh.layout.triangle_parts;
    let (patch_of, count) = components(edges, |a, b| parts[a] == parts[b]);
    let mut patches = vec![Patch::default(); count];
    for (index, &triangle) in mesh.layout.mesh.triangles.iter().enumerate() {
        let patch = &mut patches[patch_of[index] as usize];
        let area = area_normal(&mesh.positions, triangle).norm();
        patch.part = parts[index];
        patch.triangles.push(triangle);
        patch.area += area;
        patch.outside_area += area * f32::from(is_outside[index]);
        patch.reaches_behind_plane |= mesh.is_negative(index, |point| plane.to_plane_space(point).z);
    }
    for (_, [a, b]) in
        edges.shared().filter(|(_, [a, b])| parts[*a] != parts[*b] && parts[*a].max(parts[*b]) < Layout::OPENING)
    {
        for [own, other] in [[a, b], [b, a]].map(|pair| pair.map(|triangle| patch_of[triangle] as usize)) {
            if !patches[own].neighbours.contains(&other) {
                patches[own].neighbours.push(other);
            }
        }
    }
    (patches, patch_of)
}

/// Whether the masks that are larger than a patch can slide past it, so that it can stay on the core.
fn stands_apart(index: usize, patches: &[Patch], core: u8, positions: &[Point], plane: BackPlane) -> bool {
    let own = &patches[index];
    let points = || own.triangles.as_flattened().iter().map(|&vertex| positions[vertex as usize]);
    let mut outline = DepthMap::new(plane.pull(), points(), OUTLINE_PIXEL_MM, OUTLINE_PIXEL_MM);
    for other in patches.iter().filter(|other| other.part < core && other.area > own.area) {
        outline.draw(positions, &other.triangles);
    }
    let in_line =
        points().filter(|&point| outline.around(outline.place(point)).iter().any(|height| height.is_finite()));
    (in_line.count() as f32) < MAX_APART_SHARE * points().count() as f32
}

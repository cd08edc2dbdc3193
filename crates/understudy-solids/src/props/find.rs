//! Finds a head's props among the loose meshes that its layout leaves out.
//!
//! A layout does not record why something was left out, so that is judged again from its shape and place. Meshes that
//! share a material and touch are one thing, as the cards of a wig are. Such a thing is a prop unless it belongs to the
//! face, as lashes, eye films and teeth do. The *head size* is the longest side of the printed skin's bounding box.

use std::collections::{BTreeMap, HashSet};

use understudy_model::{
    Bounds, DepthMap, Edges, Layout, Point, Triangle, corners, label_components, numeric::KdTree, sample_triangle,
};

use super::prop::{Prop, group_by_contact};

/// A group with less than this share of its material's area is a stray strand of the largest, and no prop of its own.
const MAX_STRAY_SHARE: f32 = 0.05;
/// A feature of the face lies wholly within this many head sizes of the skin. A cartoon's lashes reach about that far.
const MAX_FEATURE_HEIGHT: f32 = 0.08;
/// The features that are sheets have less area than this, in square head sizes. A beard or a fringe has more.
const MAX_FEATURE_AREA: f32 = 0.1;
/// The square of a sheet's perimeter is more than this many times its area. A hemisphere has 6.3, and a disc 12.6.
const MIN_SHEET_OPENNESS: f32 = 4.0;
/// A vertex moves if its average place is farther than this from its place at rest, which is above the stored error.
const MIN_MOTION_MM: f32 = 0.02;
/// A thing is inside the head if the skin hides more than this share of its vertices. An eyeball shows the rest.
const MIN_INSIDE_SHARE: f32 = 0.8;
/// The skin is sampled and drawn at this spacing, in head sizes.
const SKIN_SPACING: f32 = 0.02;
/// What a prop is called if neither its mesh nor its material has a name.
const UNNAMED: &str = "Prop";

/// The props, largest first. `rest` and `anchor` are the cut mesh's vertices at rest and in the average frame.
pub fn find_props(layout: &Layout, rest: &[Point], anchor: &[Point]) -> Vec<Prop> {
    let mut triangles_by_material: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for triangle in (0..layout.mesh.triangles.len()).filter(|&triangle| may_be_prop(layout, triangle)) {
        triangles_by_material.entry(&layout.mesh.material(triangle).name).or_default().push(triangle);
    }
    if triangles_by_material.is_empty() {
        return Vec::new();
    }

    let skin = Skin::new(layout, rest, anchor);
    let mut props = Vec::new();
    for (material_name, triangles) in triangles_by_material {
        let name = choose_name(layout, material_name);
        let mut things = split_into_things(layout, anchor, &triangles, name);
        things.retain(|thing| !skin.hides(thing) && !skin.has_as_feature(thing));
        props.extend(with_strays_joined(things));
    }
    sort_largest_first(&mut props);
    props
}

fn may_be_prop(layout: &Layout, triangle: usize) -> bool {
    let material = layout.mesh.material(triangle);
    // Cards of hair are often marked as transparent, but their pictures say where they are solid.
    let is_clear = material.is_transparent && !material.has_cutouts();
    layout.is_prop(triangle) && !is_clear
}

/// A material's name may have the form `mesh/material`. The mesh's is the one that its artist knows, but it says
/// nothing about the prop if the same mesh is also part of the head.
fn choose_name<'a>(layout: &Layout, full_name: &'a str) -> &'a str {
    let (mesh_name, material_name) = full_name.split_once('/').unwrap_or_default();
    let is_in_same_mesh = |triangle: usize| layout.mesh.material(triangle).name.split('/').next() == Some(mesh_name);
    let mut printed = (0..layout.is_skin.len()).filter(|&triangle| layout.triangle_parts[triangle] != Layout::LEFT_OUT);
    let preferred = if printed.any(is_in_same_mesh) { material_name } else { mesh_name };
    [preferred, material_name, mesh_name, full_name].into_iter().find(|name| !name.trim().is_empty()).unwrap_or(UNNAMED)
}

/// Splits some of the cut mesh's triangles, given by their indices, into the groups that touch.
fn split_into_things(layout: &Layout, anchor: &[Point], indices: &[usize], name: &str) -> Vec<Prop> {
    let triangles: Vec<Triangle> = indices.iter().map(|&index| layout.mesh.triangles[index]).collect();
    let (component_of, component_count) = label_components(&Edges::of(&triangles), |_, _| true);
    let mut surfaces = vec![Vec::new(); component_count];
    let mut indices_by_component = vec![Vec::new(); component_count];
    for ((&index, &triangle), &component) in indices.iter().zip(&triangles).zip(&component_of) {
        surfaces[component as usize].push(corners(anchor, triangle));
        indices_by_component[component as usize].push(index);
    }

    let to_prop = |components: Vec<usize>| {
        let members: HashSet<usize> =
            components.iter().flat_map(|&component| &indices_by_component[component]).copied().collect();
        let (mesh, vertex_ids) = layout.mesh.subset(|triangle| members.contains(&triangle));
        let positions = vertex_ids.iter().map(|&vertex| anchor[vertex as usize]).collect();
        Prop { name: name.to_owned(), mesh, positions, vertex_ids }
    };
    group_by_contact(&surfaces).into_iter().map(to_prop).collect()
}

fn with_strays_joined(mut things: Vec<Prop>) -> Vec<Prop> {
    if things.is_empty() {
        return things;
    }
    sort_largest_first(&mut things);
    let total_mm2: f32 = things.iter().map(Prop::area_mm2).sum();
    let large_count = things.partition_point(|thing| thing.area_mm2() >= MAX_STRAY_SHARE * total_mm2);
    let strays = things.split_off(large_count.max(1));
    let largest_and_strays: Vec<&Prop> = things.iter().take(1).chain(&strays).collect();
    things[0] = Prop::joined(&largest_and_strays);
    things
}

fn sort_largest_first(props: &mut [Prop]) {
    // The bits of a float that is not negative sort as its value does.
    props.sort_by_cached_key(|prop| std::cmp::Reverse(prop.area_mm2().to_bits()));
}

/// The printed skin, in the forms that tell what lies on it or under it.
struct Skin<'a> {
    /// The cut mesh's vertices at rest.
    rest: &'a [Point],
    bounds: Bounds,
    head_size_mm: f32,
    points: KdTree,
    /// From the left, the right, above and behind. An open neck and open eyes show the inside from elsewhere.
    views: [DepthMap; 4],
}

impl<'a> Skin<'a> {
    fn new(layout: &Layout, rest: &'a [Point], anchor: &[Point]) -> Self {
        let is_printed_skin =
            |&index: &usize| layout.is_skin[index] && layout.triangle_parts[index] != Layout::LEFT_OUT;
        let triangles: Vec<Triangle> =
            (0..layout.is_skin.len()).filter(is_printed_skin).map(|index| layout.mesh.triangles[index]).collect();
        let vertices = || triangles.iter().flat_map(|&triangle| corners(anchor, triangle));
        let bounds = Bounds::of(vertices());
        let head_size_mm = bounds.size().max();
        let spacing_mm = (SKIN_SPACING * head_size_mm).max(f32::EPSILON);

        let mut points = Vec::new();
        for &triangle in &triangles {
            sample_triangle(corners(anchor, triangle), spacing_mm, |point| points.push(point));
        }
        let views = [Point::x(), -Point::x(), Point::y(), -Point::z()].map(|toward_viewer| {
            let mut view = DepthMap::new(toward_viewer, vertices(), 0.0, spacing_mm);
            view.draw(anchor, &triangles);
            view
        });
        Self { rest, bounds, head_size_mm, points: KdTree::new(points.into_iter().enumerate()), views }
    }

    /// Whether a thing is inside the head, as teeth are.
    fn hides(&self, thing: &Prop) -> bool {
        let is_hidden = |point: &&Point| self.views.iter().all(|view| !view.is_visible(**point, 0.0));
        thing.positions.iter().filter(is_hidden).count() as f32 > MIN_INSIDE_SHARE * thing.positions.len() as f32
    }

    /// Whether a thing lies close on the face, and either moves with it or is a small sheet.
    fn has_as_feature(&self, thing: &Prop) -> bool {
        let max_height_mm = MAX_FEATURE_HEIGHT * self.head_size_mm;
        let is_on_face = |&point: &Point| {
            point.z > self.bounds.centre().z
                && self.points.nearest(point).is_some_and(|(_, height_mm)| height_mm < max_height_mm)
        };
        thing.positions.iter().all(is_on_face) && (self.moves(thing) || self.is_small_sheet(thing))
    }

    fn moves(&self, thing: &Prop) -> bool {
        let mut vertices = thing.vertex_ids.iter().zip(&thing.positions);
        vertices.any(|(&vertex, average)| (average - self.rest[vertex as usize]).norm() > MIN_MOTION_MM)
    }

    fn is_small_sheet(&self, thing: &Prop) -> bool {
        let edges = Edges::of(&thing.mesh.triangles);
        let perimeter_mm: f32 =
            edges.boundary().map(|([from, to], _)| (thing.positions[from] - thing.positions[to]).norm()).sum();
        let area_mm2 = thing.area_mm2();
        area_mm2 < MAX_FEATURE_AREA * self.head_size_mm.powi(2) && perimeter_mm.powi(2) > MIN_SHEET_OPENNESS * area_mm2
    }
}

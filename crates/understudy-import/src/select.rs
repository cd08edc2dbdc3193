//! Chooses which triangles of a scene make the character.
//!
//! All of the scene's objects are merged into one mesh. The user's name patterns are applied to it, and then, if what
//! remains is a whole body, everything but the head is dropped.

mod hard_sides;

use std::collections::{BTreeSet, HashMap};

use anyhow::{Result, ensure};
use understudy_model::{Bounds, Mesh, Message, Point, Remedy, Scene, SceneObject, text::comma_list};

use self::hard_sides::find_hard_sides;
use crate::{
    head_node::HeadNode,
    head_region::find_head_vertices,
    options::{HeadOptions, NameFilter},
    skinning::joint_transforms,
};

/// A head that is less than this share of the scene's size is on a body. A bust's head takes a larger share.
const MAX_HEAD_SHARE_OF_BODY: f32 = 0.5;
/// After the body is cut away, what remains of an object is dropped as a scrap if it is small beside both the whole
/// object and the head. The whole object must have over this many times its triangles, which spares an eye that is kept
/// whole.
const OBJECT_TO_SCRAP_RATIO: usize = 10;
/// The head must have over this many times a scrap's triangles. That spares a head which is itself a small part of one
/// mesh for the whole body.
const HEAD_TO_SCRAP_RATIO: usize = 30;

/// The chosen triangles, and what to tell the user about the choice.
pub struct Selection {
    pub mesh: Mesh,
    /// For each vertex of the mesh, its number among all the vertices of the scene.
    pub scene_vertices: Vec<u32>,
    pub meshes_kept: Vec<String>,
    pub meshes_left_out: Vec<String>,
    pub notes: Vec<Message>,
}

/// The names by which a pattern can pick a triangle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TriangleNames<'a> {
    object: &'a str,
    /// The name of the triangle's OBJ group, or else the object's again.
    group: &'a str,
    material: &'a str,
}

impl<'a> TriangleNames<'a> {
    fn to_array(self) -> [&'a str; 3] {
        [self.object, self.group, self.material]
    }
}

/// `rest` holds the position at rest of every vertex in the scene.
pub fn select_triangles(
    scene: &Scene,
    rest: &[Point],
    head: Option<HeadNode>,
    framing: &HeadOptions,
) -> Result<Selection> {
    let (merged, names) = merge_objects(scene);
    ensure!(!merged.triangles.is_empty(), "it holds no triangles");

    let mut notes = Vec::new();
    let mut is_kept = apply_filter(&framing.filter, &names, &mut notes)?;
    // An avatar that declares its head bone always has a body, however large its head is.
    let max_head_share = if scene.declared_head.is_some() { 1.0 } else { MAX_HEAD_SHARE_OF_BODY };
    if !framing.keep_body
        && let Some(is_head_vertex) = find_head_vertices(scene, rest, head)
        && crop_body_to_head(&merged, rest, &is_head_vertex, max_head_share, &mut is_kept)
    {
        drop_body_scraps(&names, &mut is_kept);
        notes.push(Message::with_remedy("It is a whole body, so only the head was taken.", Remedy::KeepBody));
    }

    let mut kept_groups = BTreeSet::new();
    let mut dropped = BTreeSet::new();
    for (&triangle_names, &kept) in names.iter().zip(&is_kept) {
        if kept {
            kept_groups.insert(triangle_names.group);
        } else {
            dropped.insert(triangle_names);
        }
    }
    let meshes_left_out = describe_dropped(&dropped, &kept_groups);
    let meshes_kept = kept_groups.into_iter().map(str::to_owned).collect();
    let (mesh, scene_vertices) = merged.subset(|triangle| is_kept[triangle]);
    Ok(Selection { mesh, scene_vertices, meshes_kept, meshes_left_out, notes })
}

/// One mesh of all the scene's objects, and the names of each of its triangles.
fn merge_objects(scene: &Scene) -> (Mesh, Vec<TriangleNames<'_>>) {
    let mut merged = Mesh::default();
    let mut names = Vec::new();
    for object in &scene.objects {
        let mut mesh = object.mesh.clone();
        mesh.hard_sides = find_hard_sides(object);
        if is_mirrored(scene, object) {
            mesh.reverse_winding();
        }
        names.extend((0..mesh.triangles.len()).map(|triangle| TriangleNames {
            object: &object.name,
            group: object.group_name(triangle),
            material: &object.mesh.material(triangle).name,
        }));
        name_materials_after_groups(&mut mesh, object);
        merged.append(&mesh);
    }
    (merged, names)
}

/// Whether the object's transform is a reflection, which turns its triangles inside out. Its first vertex decides.
fn is_mirrored(scene: &Scene, object: &SceneObject) -> bool {
    let joints = joint_transforms(object, &scene.rest_pose());
    object.joint_weights(0).first().is_some_and(|&(joint, _)| joints[joint as usize].determinant() < 0.0)
}

/// Gives each group's use of a material a material of its own, called `group/material`. Later steps tell teeth from
/// lashes by name, and only materials keep their names in the merged mesh.
fn name_materials_after_groups(mesh: &mut Mesh, object: &SceneObject) {
    let old_materials = std::mem::take(&mut mesh.materials);
    let mut new_indices = HashMap::new();
    for (triangle, material) in mesh.triangle_materials.iter_mut().enumerate() {
        let group = object.group_name(triangle);
        let old_index = *material;
        *material = *new_indices.entry((group, old_index)).or_insert_with(|| {
            let mut renamed = old_materials[old_index as usize].clone();
            renamed.name = format!("{group}/{}", renamed.name).trim_end_matches('/').to_owned();
            mesh.materials.push(renamed);
            mesh.materials.len() as u32 - 1
        });
    }
}

/// Whether the filter keeps each triangle. A pattern that matches nothing gets a note.
fn apply_filter(filter: &NameFilter, names: &[TriangleNames], notes: &mut Vec<Message>) -> Result<Vec<bool>> {
    let mut is_kept = Vec::with_capacity(names.len());
    let mut all_names = BTreeSet::new();
    // Matching is slow, so it is done once for each run of triangles with the same names.
    for run in names.chunk_by(|a, b| a == b) {
        let run_names = run[0].to_array();
        is_kept.resize(is_kept.len() + run.len(), filter.keeps(run_names));
        all_names.extend(run_names.into_iter().filter(|name| !name.is_empty()));
    }
    ensure!(
        is_kept.contains(&true),
        Message::with_remedy(
            format!("the patterns leave nothing; its meshes and materials are {}", comma_list(&all_names)),
            Remedy::ChangeFilter
        )
    );
    for pattern in filter.only.iter().chain(filter.exclude.iter()) {
        if !all_names.iter().any(|name| pattern.is_match(name)) {
            notes.push(format!("The pattern {} matches no mesh or material.", pattern.glob()).into());
        }
    }
    Ok(is_kept)
}

/// If the kept triangles make a whole body, drops those with a vertex outside the head and returns true.
/// They do if the head is less than `max_head_share` of their size.
fn crop_body_to_head(
    mesh: &Mesh,
    rest: &[Point],
    is_head_vertex: &[bool],
    max_head_share: f32,
    is_kept: &mut [bool],
) -> bool {
    let is_in_head = |triangle: usize| mesh.triangles[triangle].iter().all(|&vertex| is_head_vertex[vertex as usize]);
    let kept_triangles = || (0..is_kept.len()).filter(|&triangle| is_kept[triangle]);
    let head_size = longest_side(mesh, rest, kept_triangles().filter(|&triangle| is_in_head(triangle)));
    let is_body = head_size > 0.0 && head_size < max_head_share * longest_side(mesh, rest, kept_triangles());
    if is_body {
        for (triangle, kept) in is_kept.iter_mut().enumerate() {
            *kept &= is_in_head(triangle);
        }
    }
    is_body
}

/// The longest side of the bounding box of some triangles.
fn longest_side(mesh: &Mesh, positions: &[Point], triangles: impl Iterator<Item = usize>) -> f32 {
    let vertices = triangles.flat_map(|triangle| mesh.triangles[triangle]);
    Bounds::of(vertices.map(|vertex| positions[vertex as usize])).size().max()
}

/// Drops what little is left of an object that belongs to the body, such as the tip of a collar.
fn drop_body_scraps(names: &[TriangleNames], is_kept: &mut [bool]) {
    let count_kept = |flags: &[bool]| flags.iter().filter(|&&kept| kept).count();
    let head_triangles = count_kept(is_kept);
    let mut start = 0;
    for object in names.chunk_by(|a, b| a.object == b.object) {
        let flags = &mut is_kept[start..start + object.len()];
        let remaining = count_kept(flags);
        if OBJECT_TO_SCRAP_RATIO * remaining < object.len() && HEAD_TO_SCRAP_RATIO * remaining < head_triangles {
            flags.fill(false);
        }
        start += object.len();
    }
}

/// Sorted labels for what was dropped: a group's name, or "part of" it and the material if some of the group is kept.
fn describe_dropped(dropped: &BTreeSet<TriangleNames>, kept_groups: &BTreeSet<&str>) -> Vec<String> {
    let mut labels = BTreeSet::new();
    for &TriangleNames { group, material, .. } in dropped {
        let label = if kept_groups.contains(group) { format!("part of {group} {material}") } else { group.to_owned() };
        labels.insert(label.trim().to_owned());
    }
    labels.into_iter().collect()
}

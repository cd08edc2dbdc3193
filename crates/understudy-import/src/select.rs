//! Chooses which triangles of a scene make the character.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use understudy_model::{
    Bounds, Mesh, Message, Point, Remedy, Scene, UsageError,
    text::{Patterns, list},
};

use super::{
    Framing, ImportSummary,
    deform::{Deformer, joint_transforms},
    head::Head,
};

/// A head that is less than this share of the scene's size is on a body. On a bust it is about 0.65.
const HEAD_SHARE_OF_BODY: f32 = 0.5;

/// Patterns that are matched, in any case, against the names of meshes, groups and materials.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    only: Patterns,
    exclude: Patterns,
}

impl Filter {
    pub fn new(only: &[String], exclude: &[String]) -> Result<Self, UsageError> {
        Ok(Self { only: Patterns::new(only)?, exclude: Patterns::new(exclude)? })
    }

    pub fn is_empty(&self) -> bool {
        self.only.is_empty() && self.exclude.is_empty()
    }

    fn keeps(&self, names: [&str; 3]) -> bool {
        (self.only.is_empty() || self.only.match_any(&names)) && !self.exclude.match_any(&names)
    }
}

/// The chosen mesh, and the scene's vertex for each of its own.
pub fn select(
    deformer: &Deformer,
    rest: &[Point],
    head: Option<Head>,
    framing: &Framing,
    understood: &mut ImportSummary,
) -> Result<(Mesh, Vec<u32>)> {
    let scene = deformer.scene;
    let (mut whole, mut names) = (Mesh::default(), Vec::new());
    for object in &scene.objects {
        let mut mesh = object.mesh.clone();
        let joints = joint_transforms(object, &scene.rest_pose());
        if object.influences_on(0).first().is_some_and(|&(joint, _)| joints[joint as usize].determinant() < 0.0) {
            mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        names.extend(
            (0..mesh.triangles.len()).map(|t| [&object.name, object.name_at(t), &object.mesh.material(t).name]),
        );
        // Later steps tell teeth from lashes by name, and only materials keep theirs.
        name_materials(&mut mesh, |triangle| object.name_at(triangle));
        whole.append(&mesh);
    }
    ensure!(!whole.triangles.is_empty(), "it holds no triangles");
    let mut keep = Vec::with_capacity(names.len());
    for run in names.chunk_by(|a, b| a == b) {
        keep.resize(keep.len() + run.len(), framing.filter.keeps(run[0]));
    }
    let all_names = || names.iter().flatten().filter(|name| !name.is_empty()).collect::<BTreeSet<_>>();
    ensure!(
        keep.contains(&true),
        Message::with_remedy(
            format!("the patterns leave nothing; its meshes and materials are {}", list(all_names())),
            Remedy::ChangeFilter
        )
    );
    for glob in framing.filter.only.iter().chain(framing.filter.exclude.iter()) {
        if !all_names().iter().any(|name| glob.is_match(name)) {
            understood.notes.push(format!("The pattern {} matches no mesh or material.", glob.glob()).into());
        }
    }
    if let Some(in_head) = head_vertices(scene, rest, head).filter(|_| !framing.whole) {
        let is_in = |triangle: usize| whole.triangles[triangle].iter().all(|&vertex| in_head[vertex as usize]);
        let size = |chosen: &dyn Fn(usize) -> bool| {
            let triangles = (0..keep.len()).filter(|&triangle| keep[triangle] && chosen(triangle));
            Bounds::of(triangles.flat_map(|triangle| whole.triangles[triangle]).map(|v| rest[v as usize])).size().max()
        };
        let head_size = size(&is_in);
        if head_size > 0.0 && head_size < HEAD_SHARE_OF_BODY * size(&|_| true) {
            keep.iter_mut().enumerate().for_each(|(triangle, keep)| *keep &= is_in(triangle));
            drop_scraps(&names, &mut keep);
            understood
                .notes
                .push(Message::with_remedy("It is a whole body, so only the head was taken.", Remedy::KeepBody));
        }
    }
    let kept: BTreeSet<&str> = names.iter().zip(&keep).filter(|(_, keep)| **keep).map(|(names, _)| names[1]).collect();
    let dropped = names.iter().zip(&keep).filter(|(_, keep)| !**keep).map(|(names, _)| names).collect::<BTreeSet<_>>();
    let label = |names: &[&str; 3]| {
        if kept.contains(names[1]) { format!("part of {} {}", names[1], names[2]) } else { names[1].to_owned() }
    };
    understood.meshes_left_out =
        Vec::from_iter(dropped.into_iter().map(|names| label(names).trim().to_owned()).collect::<BTreeSet<_>>());
    understood.meshes_kept = kept.into_iter().map(str::to_owned).collect();
    Ok(whole.subset(|triangle| keep[triangle]))
}

/// Drops what little is left of a mesh that belongs to the body, such as the tip of a collar.
fn drop_scraps(names: &[[&str; 3]], keep: &mut [bool]) {
    let kept = |keep: &[bool]| keep.iter().filter(|&&keep| keep).count();
    let (head, mut start) = (kept(keep), 0);
    for mesh in names.chunk_by(|a, b| a[0] == b[0]) {
        let own = &mut keep[start..start + mesh.len()];
        if 10 * kept(own) < own.len() && 30 * kept(own) < head {
            own.fill(false);
        }
        start += mesh.len();
    }
}

/// Gives each mesh's use of a material a material of its own, called `mesh/material`.
fn name_materials<'a>(mesh: &mut Mesh, name_at: impl Fn(usize) -> &'a str) {
    let (old, mut seen) = (std::mem::take(&mut mesh.materials), std::collections::HashMap::new());
    for (triangle, material) in mesh.triangle_materials.iter_mut().enumerate() {
        *material = *seen.entry((name_at(triangle), *material)).or_insert_with_key(|&(name, index)| {
            let mut named = old[index as usize].clone();
            named.name = format!("{name}/{}", named.name).trim_end_matches('/').to_owned();
            mesh.materials.push(named);
            mesh.materials.len() as u32 - 1
        });
    }
}

/// Which vertices the head's bone carries; with no such bone, those around what the shapes move.
fn head_vertices(scene: &Scene, rest: &[Point], head: Option<Head>) -> Option<Vec<bool>> {
    if let Some(head) = head.filter(|head| head.named) {
        // Eyes and teeth may hang beside the face's mesh, under a node that is the head's in all but motion.
        let is_mesh_node =
            scene.objects.iter().any(|object| object.joints.last().is_some_and(|joint| joint.node == head.node));
        let parent = scene.nodes[head.node].parent.filter(|_| is_mesh_node);
        let root = if is_mesh_node { parent } else { Some(head.node) };
        if let Some(root) = root.filter(|&root| !is_mesh_node || scene.nodes[root].name.to_lowercase().contains("head"))
        {
            let below: Vec<bool> =
                (0..scene.nodes.len()).map(|node| scene.lineage(node).any(|node| node == root)).collect();
            let carried = scene.objects.iter().flat_map(|object| {
                let below = &below;
                (0..object.positions.len()).map(move |vertex| {
                    let weights = object
                        .influences_on(vertex)
                        .iter()
                        .filter(|(joint, _)| below[object.joints[*joint as usize].node]);
                    weights.map(|weight| weight.1).sum::<f32>() >= 0.5
                })
            });
            return Some(carried.collect());
        }
    }
    let mut moved = Vec::new();
    for (object, range) in scene.vertex_ranges() {
        let offsets = || object.shapes.iter().flat_map(|shape| &shape.stops).flat_map(|stop| &stop.1);
        let peak = understudy_model::numeric::vector::max_or_zero(offsets().map(|offset| offset.1.norm()));
        moved.extend(
            offsets()
                .filter(|offset| offset.1.norm() > 0.05 * peak)
                .map(|offset| rest[range.start + offset.0 as usize]),
        );
    }
    // The back of a skull lies about one face's height from the middle of the face.
    let face = Bounds::of(moved);
    let on_body = face.size().max() > 0.0 && face.size().max() < 0.2 * Bounds::of(rest.iter().copied()).size().max();
    on_body.then(|| rest.iter().map(|point| (point - face.centre()).norm() < 1.05 * face.size().max()).collect())
}

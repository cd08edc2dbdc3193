//! Poses the characters of a shot at any of its frames, ready for the renderer.
//!
//! A face can be shown in two ways: assembled from the printed pieces that the shot's X-sheet (its table of frames and
//! pieces) gives for the frame, or as the animation that was imported. Either way, the head gets the frame's rigid pose
//! and its place in the picture, and wears its props: the hair, hats and glasses that are in no piece. A
//! character that is a kit, with no mesh, is shown as a simple flat puppet that wears its pieces' pictures.

use std::sync::Arc;

use anyhow::Result;
use understudy_model::{Character, Frame, Mesh, Performance, View};

use super::{
    generation_meshes::GenerationMeshes,
    mesh_cache::MeshCache,
    posed_scene::{PosedHead, PosedScene, SharedSurface},
    stand_in::{KitPuppet, StandIn},
};
use crate::project::{CharacterId, Project, XSheet};

/// Until the user places them, a shot's heads stand in a row that is this many picture heights wide.
const ROW_WIDTH: f32 = 1.4;
/// The sizes of the heads in that row add up to at most this many picture heights. It is less than the row's width,
/// which leaves gaps.
const ROW_TOTAL_HEAD_SIZE: f32 = 1.35;
/// A kit's puppet is this wide at full size, in picture heights, with a gap beside it.
const KIT_PUPPET_WIDTH: f32 = 0.7;
/// Beside heads that have meshes, kits' puppets are drawn at no more than this scale, from the right end of the row.
const KIT_SCALE_BESIDE_HEADS: f32 = 0.5;

/// Which version of a face to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum FaceVersion {
    /// The printed pieces that are to be on the puppet.
    #[default]
    Planned,
    /// The animation as it was imported.
    Source,
}

/// One character in one shot.
pub struct Actor {
    pub id: CharacterId,
    /// Where the head stands in the picture. The user lines this up with the real puppet.
    pub view: View,
    /// Where the head stands until the user has lined it up.
    pub default_view: View,
    /// The animation as it was imported.
    performance: Performance,
    /// It is large, so it is `None` until the imported animation is first shown.
    source: Option<SourceHead>,
}

/// What is needed to draw a character's imported animation.
struct SourceHead {
    /// The cut mesh without the loose meshes that the plan leaves out. The props among those are drawn apart.
    mesh: Arc<Mesh>,
    character: Character,
}

/// The characters of one shot, and the meshes that have been read for them so far.
pub struct Stage {
    pub actors: Vec<Actor>,
    pub meshes: MeshCache,
}

impl Stage {
    pub fn load(project: &Project, sheet: &XSheet) -> Result<Self> {
        // A kit with no mesh has no head to draw.
        let mut characters = project.characters_in(sheet.shot.id)?;
        characters.retain(|&id| sheet.parts.iter().any(|part| part.character == id && part.has_mesh));
        let mut actors = Vec::new();
        for (index, &id) in characters.iter().enumerate() {
            let default_view = view_in_row(index, characters.len());
            let view = project.line_up(sheet.shot.id, id)?.unwrap_or(default_view);
            let performance = project.imported_performance(&sheet.shot, id)?;
            actors.push(Actor { id, view, default_view, performance, source: None });
        }
        Ok(Self { actors, meshes: MeshCache::default() })
    }

    /// The shot's heads at one frame. `sheet` must be that of the shot for which the stage was loaded.
    ///
    /// A shot with no mesh at all gives its kits' puppets instead, so that there is something to see.
    pub fn pose(&mut self, project: &Project, sheet: &XSheet, frame: Frame, look: FaceVersion) -> Result<PosedScene> {
        if self.actors.is_empty() {
            return Ok(PosedScene { stand_ins: self.kit_puppets(project, sheet, frame)?, ..PosedScene::default() });
        }
        let mut scene = PosedScene::default();
        for actor in &mut self.actors {
            // Any of the character's parts tells which generation (which way of cutting the head) the sheet uses.
            let Some(any_part) = sheet.parts.iter().find(|part| part.character == actor.id) else { continue };
            let shared = self.meshes.generation_meshes(project, any_part.generation)?;
            let props = self.meshes.props(project, &shared)?;
            let shown_frame = if look == FaceVersion::Planned { sheet.pose_of(frame).first } else { frame };
            // A frame that was photographed may outlast the end of an animation that has been shortened since.
            let source_index = sheet.frames[shown_frame.index()].source.min(actor.performance.frame_count() - 1);
            let surfaces = match look {
                FaceVersion::Source => {
                    let (mesh, positions) = actor.source_surface(project, &shared, source_index)?;
                    scene.props.push(props.iter().map(|prop| prop.moving_with(&positions)).collect());
                    vec![(mesh, positions)]
                }
                FaceVersion::Planned => {
                    scene.props.push(props.iter().map(|prop| prop.still.clone()).collect());
                    piece_surfaces(&mut self.meshes, project, &shared, sheet, frame)?
                }
            };
            let pose = actor.performance.head_pose(source_index);
            scene.heads.push(PosedHead { surfaces, bounds: shared.bounds, pose, view: actor.view });
        }
        Ok(scene)
    }

    /// As [`Self::pose`], with the kits' puppets even where there are heads with meshes too.
    pub fn pose_whole_cast(
        &mut self,
        project: &Project,
        sheet: &XSheet,
        frame: Frame,
        look: FaceVersion,
    ) -> Result<PosedScene> {
        let mut scene = self.pose(project, sheet, frame, look)?;
        if scene.stand_ins.is_empty() {
            scene.stand_ins = self.kit_puppets(project, sheet, frame)?;
        }
        Ok(scene)
    }

    /// A puppet for each kit in the shot, in a row, wearing the frame's pieces.
    fn kit_puppets(&mut self, project: &Project, sheet: &XSheet, frame: Frame) -> Result<Vec<StandIn>> {
        let columns: Vec<_> = sheet.parts.iter().zip(sheet.pieces(frame)).filter(|(part, _)| !part.has_mesh).collect();
        let kits: Vec<_> = columns.chunk_by(|(a, _), (b, _)| a.character == b.character).collect();
        let count = kits.len() as f32;
        let max_scale = if self.actors.is_empty() { 1.0 } else { KIT_SCALE_BESIDE_HEADS };
        let scale = (ROW_WIDTH / KIT_PUPPET_WIDTH / count).min(max_scale);
        let width = scale * KIT_PUPPET_WIDTH;
        let left = if self.actors.is_empty() { -count * width / 2.0 } else { ROW_WIDTH / 2.0 - count * width };

        let mut puppets = Vec::new();
        for (index, kit) in kits.into_iter().enumerate() {
            let pictures = kit.iter().map(|&(_, &piece)| self.meshes.kit_pictures.get(project, piece));
            puppets.push(StandIn::Puppet(KitPuppet {
                pieces: pictures.collect::<Result<_>>()?,
                x: left + (index as f32 + 0.5) * width,
                scale,
                body_frame: body_frame(sheet, frame),
            }));
        }
        Ok(puppets)
    }
}

impl Actor {
    /// The whole face at one frame of the imported animation.
    fn source_surface(&mut self, project: &Project, shared: &GenerationMeshes, index: usize) -> Result<SharedSurface> {
        let source = match &mut self.source {
            Some(source) => source,
            not_loaded @ None => {
                let character = project.character(self.id)?;
                let mesh = Arc::new(shared.without_unprinted_triangles());
                not_loaded.insert(SourceHead { mesh, character })
            }
        };
        let coarse = source.character.space.shape(&self.performance.coordinates[index]);
        let positions = shared.layout.interpolate_to_cut_mesh(&coarse);
        Ok((Arc::clone(&source.mesh), positions.into()))
    }
}

/// The piece that each part of one head shows at a frame. The core, which never moves, is on no X-sheet, and shows its
/// only piece.
fn piece_surfaces(
    cache: &mut MeshCache,
    project: &Project,
    shared: &GenerationMeshes,
    sheet: &XSheet,
    frame: Frame,
) -> Result<Vec<SharedSurface>> {
    let mut surfaces = Vec::new();
    for (position, part) in shared.generation.parts.iter().enumerate() {
        let piece = match sheet.parts.iter().position(|listed| listed.id == part.id) {
            Some(column) => sheet.pieces(frame)[column],
            None => shared.first_pieces[position],
        };
        let vertices = cache.piece_vertices(project, shared, position, piece)?;
        surfaces.push((Arc::clone(&shared.meshes[position]), vertices));
    }
    Ok(surfaces)
}

/// The frame at which the body last moved: the first of the still range that `frame` is in, or else of its pose.
fn body_frame(sheet: &XSheet, frame: Frame) -> Frame {
    let still_range = sheet.still_ranges().into_iter().find(|range| (range.first..=range.last).contains(&frame));
    still_range.unwrap_or_else(|| sheet.pose_of(frame)).first
}

/// The view of one of `head_count` heads that stand evenly spaced in a row, centred in the picture.
fn view_in_row(index: usize, head_count: usize) -> View {
    let count = head_count as f32;
    let places_from_centre = index as f32 - (count - 1.0) / 2.0;
    let size = View::default().size.min(ROW_TOTAL_HEAD_SIZE / count);
    View { x: places_from_centre * ROW_WIDTH / count, size, ..View::default() }
}

//! Poses a project's characters for the renderer and the printer: a frame of a shot, or one piece.

mod mesh_cache;
mod posed_scene;
mod solid_builder;

use std::{collections::HashMap, sync::Arc};

use anyhow::Result;

pub use self::{
    mesh_cache::{GenerationMeshes, MeshCache},
    posed_scene::{PosedHead, PosedScene},
    solid_builder::{PieceSolid, SocketPlaces, SolidBuilder},
};
use understudy_model::{Bounds, Character, Frame, Mesh, Performance, PieceId, View, points};

use crate::project::{CharacterId, Project, XSheet};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Look {
    /// The pieces that are to be mounted.
    #[default]
    Planned,
    /// The animation as it was imported.
    Source,
}

pub struct Actor {
    pub id: CharacterId,
    /// Where the user has lined the head up.
    pub view: View,
    /// Where it stands until then.
    pub usual_view: View,
    performance: Performance,
    source: Option<(Arc<Mesh>, Character)>,
}

pub struct Stage {
    pub actors: Vec<Actor>,
    pub meshes: MeshCache,
}

impl Stage {
    pub fn load(project: &Project, sheet: &XSheet) -> Result<Self> {
        let cast = project.cast(sheet.shot.id)?;
        let actor = |(index, &id): (usize, &CharacterId)| {
            let (size, count) = (View::default().size.min(1.35 / cast.len() as f32), cast.len() as f32);
            let usual_view = View { x: (index as f32 - (count - 1.0) / 2.0) * 1.4 / count, size, ..View::default() };
            let view = project.line_up(sheet.shot.id, id)?.unwrap_or(usual_view);
            Ok(Actor { id, view, usual_view, performance: project.performance(&sheet.shot, id)?, source: None })
        };
        Ok(Self { actors: cast.iter().enumerate().map(actor).collect::<Result<_>>()?, meshes: MeshCache::default() })
    }

    pub fn pose(&mut self, project: &Project, sheet: &XSheet, frame: Frame, look: Look) -> Result<PosedScene> {
        let pieces: HashMap<_, PieceId> =
            sheet.parts.iter().map(|part| part.id).zip(sheet.pieces(frame).iter().copied()).collect();
        let mut figures = Vec::new();
        for actor in &mut self.actors {
            let Some(part) = sheet.parts.iter().find(|part| part.character == actor.id) else { continue };
            let mould = self.meshes.mould(project, part.generation)?;
            let mut surfaces = Vec::new();
            if look == Look::Source {
                if actor.source.is_none() {
                    let character = project.character(actor.id)?;
                    actor.source = Some((Arc::new(mould.uncut(&character.mesh)), character));
                }
                let shape = |(mesh, character): &(Arc<Mesh>, Character)| {
                    (Arc::clone(mesh), character.space.shape(&actor.performance.coordinates[frame.index()]).into())
                };
                surfaces.extend(actor.source.as_ref().map(shape));
            } else {
                for (position, part) in mould.generation.parts.iter().enumerate() {
                    let piece = pieces.get(&part.id).copied().unwrap_or(mould.first_pieces[position]);
                    surfaces.push((
                        Arc::clone(&mould.meshes[position]),
                        self.meshes.vertices(project, &mould, position, piece)?,
                    ));
                }
            }
            figures.push(PosedHead {
                surfaces,
                bounds: mould.bounds,
                head: actor.performance.head_pose(frame.index()),
                view: actor.view,
            });
        }
        Ok(PosedScene { figures })
    }
}

/// The bounds by which a character is framed.
pub fn bounds_at_rest(character: &Character) -> Bounds {
    Bounds::of(points(&character.space.origin).iter().copied())
}

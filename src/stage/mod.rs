//! Turns what a project stores into geometry that can be drawn or printed.
//!
//! - [`Stage`] poses the heads of one frame of a shot, and gives a [`PosedScene`] that any thread can render.
//! - [`MeshCache`] keeps the meshes of pieces in memory, and draws single pieces.
//! - [`StandIn`] is a flat drawing of what has no mesh, such as a puppet that wears a kit.
//! - [`props_of`] finds the hair, hats and glasses that are in no piece.
//! - [`SolidBuilder`] makes the printable solids of pieces, and keeps them on disk.
//!
//! A *piece* is one shape of one swappable part of a head. Positions are in millimetres, in *head space*: the frame of
//! the head at rest, with Y up and the face towards +Z.

mod batches;
mod generation_meshes;
mod generation_solids;
mod kit_picture;
mod lettering;
mod mesh_cache;
mod posed_scene;
mod props;
mod shot_posing;
mod solid_builder;
mod stand_in;
mod surfaces_key;

pub use self::{
    batches::map_in_batches,
    generation_meshes::{GenerationMeshes, bounds_at_rest},
    mesh_cache::MeshCache,
    posed_scene::{PosedHead, PosedScene, SharedSurface, prop_surface},
    props::props_of,
    shot_posing::{FaceVersion, Stage},
    solid_builder::{PieceSolid, SocketPlaces, SolidBuilder},
    stand_in::StandIn,
    surfaces_key::surfaces_key,
};

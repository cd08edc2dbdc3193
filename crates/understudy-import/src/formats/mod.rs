//! Readers that turn files into a scene, in the file's own units, with its animations sampled at the film's rate.
//!
//! Each reader checks what a file claims against what it holds, refuses a damaged file with an error rather than a
//! panic, and gives only indices that are in range. Its messages call the file "it"; [`Source`] adds the path.

mod alembic;
mod bytes;
mod fbx;
mod folder;
mod gltf;
mod materials;
mod mesh_file;
mod naming;
mod obj;
mod pictures;
mod ply;
mod point_cache;
mod polygons;
mod source;

pub use self::{
    materials::clear_tints_under_textures,
    naming::file_stem,
    pictures::{PICTURE_EXTENSIONS, cut_out_if_stencil, read_picture_bytes},
    source::{CURVE_EXTENSIONS, Source},
};

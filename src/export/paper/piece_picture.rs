//! Draws a small picture of a piece on a page: a rendering of its mesh, or else the photograph that a kit's piece has.

use anyhow::{Context, Result};
use understudy_model::PieceId;
use understudy_pictures::Photo;

use super::page::{Area, Page};
use crate::{project::Project, stage::MeshCache};

/// Draws nothing for a piece that has neither. `pixels` are the picture's width and height, in the area's proportions.
pub fn draw_piece(
    page: &mut Page,
    project: &Project,
    mesh_cache: &mut MeshCache,
    piece: PieceId,
    area: Area,
    pixels: [u32; 2],
) -> Result<()> {
    if project.part_of(piece)?.has_mesh {
        return page.picture(&mesh_cache.render_piece(project, piece, pixels)?, area);
    }
    let Some(file) = project.piece_picture(piece)? else { return Ok(()) };
    let photo = Photo::decode(&file).with_context(|| format!("the photograph of {piece} cannot be read"))?;
    let picture = photo.downscaled(pixels[0].max(pixels[1]));
    let mm_per_pixel = (area.width / picture.width() as f32).min(area.height / picture.height() as f32);
    let width = mm_per_pixel * picture.width() as f32;
    let height = mm_per_pixel * picture.height() as f32;
    let left = area.left + (area.width - width) / 2.0;
    let top = area.top + (area.height - height) / 2.0;
    page.picture(&picture, Area { left, top, width, height })
}

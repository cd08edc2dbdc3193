//! Pictures, made and read with no display or graphics card.
//!
//! The crate renders heads in software (for comparison with the real puppet, and for thumbnails, previews and the
//! virtual camera), finds the view that lines a rendered head up with a photograph, and decodes, resizes and composites
//! photographs. For prints in colour, it carries a surface's colours to its solid.
//!
//! This crate is a part of the Understudy program. It promises nothing: any release may change any of it.

mod bake;
mod caption;
mod facet;
mod layout;
mod line_up;
mod paint_picture;
mod palette;
mod photo;
mod picture;
mod raster;
mod render;
mod shade;
mod smooth_edges;
mod surface;
#[cfg(test)]
mod test_surfaces;
mod unlit;

pub use self::{
    bake::{BakedTexture, bake_texture, bake_triangle_colours},
    caption::draw_caption,
    layout::{centred_on_black, side_by_side},
    line_up::line_up,
    paint_picture::{Paint, PaintArea, PaintPicture},
    palette::Palette,
    photo::{Fingerprint, Flip, Photo, embedded_preview, is_cut_off, luma, mean_luma, moment_taken, upright},
    picture::{BACKDROP, composite_over, encode_jpeg, fit_within, flatten, resized},
    render::{Quality, pick, render},
    smooth_edges::flatten_smoothly,
    surface::Surface,
    unlit::{render_unlit, unlit_size_mm},
};

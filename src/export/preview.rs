//! Renders a movie that shows how the plan will look, before anything is printed.
//!
//! Each frame has two panels. The left shows the animation as it was imported, with the frame's number. The right shows
//! the face assembled from the printed pieces that the plan gives to that frame, with their IDs.

use std::path::Path;

use anyhow::{Result, ensure};
use image::RgbaImage;
use understudy_model::{
    Frame, Progress, View,
    text::{comma_list, count_noun},
};
use understudy_pictures::{BACKDROP, Quality, composite_over, flatten};

use super::{
    exported::Exported,
    ffmpeg::{Clip, encode_movie},
};
use crate::{
    project::{Project, Shot, XSheet},
    stage::{FaceVersion, Stage},
};

/// Two panels side by side make a movie of 1280 × 720.
const PANEL_WIDTH_PIXELS: u32 = 640;
const PANEL_HEIGHT_PIXELS: u32 = 720;
const CAPTION_HEIGHT_PIXELS: f32 = 18.0;
/// From the top or bottom of a panel to the middle of its caption.
const CAPTION_INSET_PIXELS: f32 = 34.0;
/// The heads of a shot share this much size, in panel heights. It keeps a single head clear of the captions.
const TOTAL_HEAD_SIZE: f32 = 0.76;
/// Several heads stand in a row that is meant for a wide picture. It is narrowed by this factor to fit in a panel.
const ROW_NARROWING: f32 = 0.6;

/// One half of a frame.
struct Panel<'a> {
    left_pixels: u32,
    look: FaceVersion,
    title: &'a str,
    footer: String,
}

/// Writes a preview of the given shots, one after another, as an `.mp4` or a `.mov`.
pub fn write_preview(project: &Project, shots: &[Shot], out: &Path, progress: &Progress) -> Result<Exported> {
    ensure!(!shots.is_empty(), "the project has no shots yet; `understudy import` adds them");
    let mut warnings = Vec::new();
    let shots = shots_with_meshes(project, shots, &mut warnings)?;
    let sheets: Vec<XSheet> = shots.iter().map(|shot| project.xsheet(shot)).collect::<Result<_>>()?;
    let clips: Vec<Clip> =
        shots.iter().map(|shot| Clip { shot, frame_indices: (0..shot.frame_count).collect() }).collect();
    let mut stage = Stage::load(project, &sheets[0])?;

    let frame_count = encode_movie(project, &clips, out, progress, |clip_index, frame_index| {
        let sheet = &sheets[clip_index];
        if frame_index == 0 {
            // Only the characters change with the shot. The meshes that have been read are kept.
            stage.actors = Stage::load(project, sheet)?.actors;
        }
        render_frame(project, &mut stage, sheet, Frame::from_index(frame_index))
    })?;
    Ok(Exported { warnings, ..Exported::new(format!("a preview of {}", count_noun(frame_count, "frame")), out) })
}

/// The shots that have a head to draw. Adds a warning about the rest, and fails if there are none.
fn shots_with_meshes(project: &Project, shots: &[Shot], warnings: &mut Vec<String>) -> Result<Vec<Shot>> {
    let characters = project.characters()?;
    let mut drawable = Vec::new();
    let mut other_names = Vec::new();
    for shot in shots {
        let cast = project.characters_in(shot.id)?;
        if characters.iter().any(|character| character.has_mesh && cast.contains(&character.id)) {
            drawable.push(shot.clone());
        } else {
            other_names.push(&shot.name);
        }
    }
    let names = comma_list(&other_names);
    ensure!(!drawable.is_empty(), "there is no mesh to draw in {names}; export a movie of the photographs instead");
    if !other_names.is_empty() {
        warnings.push(format!("The preview leaves out {names}, where there is no mesh to draw."));
    }
    Ok(drawable)
}

fn render_frame(project: &Project, stage: &mut Stage, sheet: &XSheet, frame: Frame) -> Result<RgbaImage> {
    let piece_ids: Vec<String> = sheet.pieces(frame).iter().map(ToString::to_string).collect();
    let panels = [
        Panel { left_pixels: 0, look: FaceVersion::Source, title: "Source", footer: format!("Frame {frame}") },
        Panel {
            left_pixels: PANEL_WIDTH_PIXELS,
            look: FaceVersion::Planned,
            title: "Stop-motion",
            footer: piece_ids.join(" "),
        },
    ];
    let mut picture = flatten(&RgbaImage::new(2 * PANEL_WIDTH_PIXELS, PANEL_HEIGHT_PIXELS), BACKDROP);
    for panel in panels {
        let heads = render_heads(project, stage, sheet, frame, panel.look)?;
        composite_over(&mut picture, &heads, [panel.left_pixels, 0]);

        let centre_x = (panel.left_pixels + PANEL_WIDTH_PIXELS / 2) as f32;
        let footer_y = PANEL_HEIGHT_PIXELS as f32 - CAPTION_INSET_PIXELS;
        understudy_pictures::draw_caption(
            &mut picture,
            panel.title,
            [centre_x, CAPTION_INSET_PIXELS],
            CAPTION_HEIGHT_PIXELS,
        );
        understudy_pictures::draw_caption(&mut picture, &panel.footer, [centre_x, footer_y], CAPTION_HEIGHT_PIXELS);
    }
    Ok(picture)
}

/// Renders the shot's heads in a row that fits one panel. Where the user has placed them in the camera's picture is
/// ignored.
fn render_heads(
    project: &Project,
    stage: &mut Stage,
    sheet: &XSheet,
    frame: Frame,
    look: FaceVersion,
) -> Result<RgbaImage> {
    let mut scene = stage.pose(project, sheet, frame, look)?;
    let head_size = TOTAL_HEAD_SIZE / scene.heads.len() as f32;
    for (head, actor) in scene.heads.iter_mut().zip(&stage.actors) {
        head.view = View { x: ROW_NARROWING * actor.default_view.x, size: head_size, ..actor.default_view };
    }
    Ok(scene.render([PANEL_WIDTH_PIXELS, PANEL_HEIGHT_PIXELS], Quality::Fine))
}

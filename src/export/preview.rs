//! Renders a movie that shows how the plan will look, before anything is printed.
//!
//! Each frame has two panels. The left shows the animation as it was imported, with the frame's number. The right shows
//! the face assembled from the printed pieces that the plan gives to that frame, with their IDs.
//!
//! A panel is drawn only when it changes. While the head is still, each combination of pieces is drawn once.

use std::{path::Path, sync::Arc};

use anyhow::{Result, ensure};
use image::RgbaImage;
use understudy_model::{
    Frame, FrameRange, Point, Progress, View,
    text::{comma_list, count_noun},
};
use understudy_pictures::{BACKDROP, Quality, draw_caption, flatten_smoothly, side_by_side};

use super::{
    exported::Exported,
    ffmpeg::{Clip, common_frame_rate, encode_movie},
    movie_format::{Codec, MovieFormat, MovieSize},
};
use crate::{
    fix::Fix,
    project::{Project, Shot, XSheet},
    stage::{FaceVersion, PosedHead, PosedScene, SharedSurface, Stage},
};

/// The size of a preview for which none is chosen. The sizes in pixels below are for this one, and grow with it.
const USUAL_SIZE: [u32; 2] = [1280, 720];
const CAPTION_HEIGHT_PIXELS: f32 = 18.0;
/// From the top or bottom of a panel to the middle of its caption.
const CAPTION_INSET_PIXELS: f32 = 34.0;
/// The heads of a shot share this much size, in panel heights. It keeps a single head clear of the captions.
const TOTAL_HEAD_SIZE: f32 = 0.76;
/// Several heads stand in a row that is meant for a wide picture. It is narrowed by this factor to fit in a panel.
const ROW_NARROWING: f32 = 0.6;
/// A head that has moved by less than this share of its size, a tenth of a pixel, is not drawn again. Poses that were
/// fitted to an animation differ by about a hundredth of that where the head is still.
const MAX_UNSEEN_MOVE: f32 = 2e-4;
/// The memory for stop-motion panels that may be shown again. It holds about 140 at the usual size.
const MAX_KEPT_BYTES: usize = 256 << 20;

/// Writes a preview of the given shots, one after another, as an `.mp4` or a `.mov`. With `frames`, which each shot
/// must have, it shows only those.
pub fn write_preview(
    project: &Project,
    shots: &[Shot],
    frames: Option<FrameRange>,
    size: MovieSize,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    ensure!(!shots.is_empty(), Fix::Import.note("the project has no shots yet"));
    let mut warnings = Vec::new();
    let shots = shots_with_meshes(project, shots, &mut warnings)?;
    let sheets: Vec<XSheet> = shots.iter().map(|shot| project.xsheet(shot)).collect::<Result<_>>()?;
    let indices_of = |shot: &Shot| frames.map_or(0..shot.frame_count, FrameRange::indices).collect();
    let clips: Vec<Clip> = shots.iter().map(|shot| Clip { shot, frame_indices: indices_of(shot) }).collect();
    let format = MovieFormat::new(Codec::of_file(out)?, common_frame_rate(&clips)?, USUAL_SIZE, size);
    let mut painter = Painter::new(Stage::load(project, &sheets[0])?, format.size);

    let frame_count = encode_movie(project, &clips, format, out, progress, |clip_index, index| {
        let sheet = &sheets[clip_index];
        if index == 0 && clip_index > 0 {
            // Only the characters change with the shot. The meshes that have been read are kept.
            painter.stage.actors = Stage::load(project, sheet)?.actors;
        }
        painter.draw_frame(project, sheet, Frame::from_index(clips[clip_index].frame_indices[index]))
    })?;
    Ok(Exported::of_movie(format!("a preview of {}", count_noun(frame_count, "frame")), out, format, warnings))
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

/// Draws the frames of one preview.
struct Painter {
    stage: Stage,
    panel_size: [u32; 2],
    /// How much larger than at the usual size everything is drawn.
    scale: f32,
    source_panels: PanelCache,
    planned_panels: PanelCache,
}

impl Painter {
    fn new(stage: Stage, [width, height]: [u32; 2]) -> Self {
        let [usual_width, usual_height] = USUAL_SIZE;
        let panel_size = [width / 2, height];
        let panel_bytes = 4 * (width / 2 * height) as usize;
        Self {
            stage,
            panel_size,
            scale: (width as f32 / usual_width as f32).min(height as f32 / usual_height as f32),
            // The source repeats itself only while it is held.
            source_panels: PanelCache::new(1),
            planned_panels: PanelCache::new((MAX_KEPT_BYTES / panel_bytes).max(1)),
        }
    }

    fn draw_frame(&mut self, project: &Project, sheet: &XSheet, frame: Frame) -> Result<RgbaImage> {
        let source = self.pose_in_row(project, sheet, frame, FaceVersion::Source)?;
        let planned = self.pose_in_row(project, sheet, frame, FaceVersion::Planned)?;
        let (left, right) = rayon::join(
            || self.source_panels.panel_of(source, self.panel_size),
            || self.planned_panels.panel_of(planned, self.panel_size),
        );
        let mut picture = side_by_side(&left, &right);

        let piece_ids: Vec<String> = sheet.pieces(frame).iter().map(ToString::to_string).collect();
        self.write_captions(&mut picture, 0, "Source", &format!("Frame {frame}"));
        self.write_captions(&mut picture, left.width(), "Stop-motion", &piece_ids.join(" "));
        Ok(picture)
    }

    /// The shot's heads in a row that fits one panel. Where the user has placed them in the camera's picture is ignored.
    fn pose_in_row(
        &mut self,
        project: &Project,
        sheet: &XSheet,
        frame: Frame,
        look: FaceVersion,
    ) -> Result<PosedScene> {
        let [_, usual_height] = USUAL_SIZE;
        let [_, height] = self.panel_size;
        // A view measures in panel heights, so it shrinks in a panel that is narrower than usual.
        let shrinking = self.scale * usual_height as f32 / height as f32;
        let mut scene = self.stage.pose(project, sheet, frame, look)?;
        let size = shrinking * TOTAL_HEAD_SIZE / scene.heads.len() as f32;
        for (head, actor) in scene.heads.iter_mut().zip(&self.stage.actors) {
            head.view = View { x: shrinking * ROW_NARROWING * actor.default_view.x, size, ..actor.default_view };
        }
        Ok(scene)
    }

    /// Writes above and below the heads of the panel whose first column is `left`.
    fn write_captions(&self, picture: &mut RgbaImage, left: u32, title: &str, footer: &str) {
        let [width, height] = self.panel_size;
        let centre_x = (left + width / 2) as f32;
        let inset = self.scale * CAPTION_INSET_PIXELS;
        let letter_height = self.scale * CAPTION_HEIGHT_PIXELS;
        draw_caption(picture, title, [centre_x, inset], letter_height);
        draw_caption(picture, footer, [centre_x, height as f32 - inset], letter_height);
    }
}

/// The panels that were drawn since the heads last moved, with the one that was shown last at the end.
struct PanelCache {
    panels: Vec<(PosedScene, Arc<RgbaImage>)>,
    capacity: usize,
}

impl PanelCache {
    fn new(capacity: usize) -> Self {
        Self { panels: Vec::new(), capacity }
    }

    /// The scene against the backdrop.
    fn panel_of(&mut self, scene: PosedScene, size: [u32; 2]) -> Arc<RgbaImage> {
        // A head that moves hardly ever comes back to exactly the same place.
        self.panels.retain(|(drawn, _)| all_match(&drawn.heads, &scene.heads, stands_alike));
        let (scene, panel) = match self.panels.iter().position(|(drawn, _)| has_same_shapes(drawn, &scene)) {
            Some(index) => self.panels.remove(index),
            None => {
                let panel = flatten_smoothly(&scene.render(size, Quality::Quick), BACKDROP);
                (scene, Arc::new(panel))
            }
        };
        if self.panels.len() == self.capacity {
            self.panels.remove(0);
        }
        self.panels.push((scene, Arc::clone(&panel)));
        panel
    }
}

fn all_match<T>(first: &[T], second: &[T], is_match: impl Fn(&T, &T) -> bool) -> bool {
    first.len() == second.len() && first.iter().zip(second).all(|(first, second)| is_match(first, second))
}

fn stands_alike(first: &PosedHead, second: &PosedHead) -> bool {
    let size_mm = first.bounds.size().max();
    let centre = first.bounds.centre().into();
    let shift_mm = (first.pose.transform_point(&centre) - second.pose.transform_point(&centre)).norm();
    let turn_radians = (first.pose.rotation.inverse() * second.pose.rotation).scaled_axis().norm();
    first.view == second.view && first.bounds == second.bounds && shift_mm / size_mm + turn_radians < MAX_UNSEEN_MOVE
}

fn has_same_shapes(first: &PosedScene, second: &PosedScene) -> bool {
    all_match(&first.heads, &second.heads, |first, second| {
        all_match(&first.surfaces, &second.surfaces, is_same_surface)
    }) && all_match(&first.props, &second.props, |first, second| all_match(first, second, is_same_surface))
}

fn is_same_surface((mesh, positions): &SharedSurface, (other_mesh, other_positions): &SharedSurface) -> bool {
    let bytes = bytemuck::cast_slice::<Point, u8>;
    Arc::ptr_eq(mesh, other_mesh)
        && (Arc::ptr_eq(positions, other_positions) || bytes(positions) == bytes(other_positions))
}

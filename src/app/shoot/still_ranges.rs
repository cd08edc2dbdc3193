//! The timeline on which the user marks a shot's still ranges, and sees how many swaps they save.
//!
//! In a still range nothing but the face moves, so its frames can be shot in any order, and frames that use the same
//! pieces can be shot together. A frame that is a `usize` here is an index from 0.

use std::{ops::Range, sync::Arc};

use egui::{Align, Align2, FontId, Layout, PointerButton, Ui, vec2};
use understudy_model::{
    Frame, FrameRange,
    text::{count_noun, format_duration},
};
use understudy_plan::schedule::SwapCounts;

use crate::{
    app::{
        background_value::BackgroundValue,
        frame_strip::{FrameStrip, StripZoom, part_row_height},
        open_project::OpenProject,
        theme, widgets,
    },
    project::{Project, ShotId, XSheet},
    workflow::schedule,
};

const STILL_ROW_HEIGHT: f32 = 28.0;
const PROGRESS_ROW_HEIGHT: f32 = 12.0;
/// A range is labelled only if it is wider than this, in points.
const MIN_LABELLED_WIDTH: f32 = 90.0;

/// A shot as the project holds it.
pub struct StoredShot {
    /// The shot's ID and the project's version when it was read.
    pub key: (ShotId, u64),
    pub sheet: Arc<XSheet>,
    pub still_ranges: Vec<FrameRange>,
    /// For each frame, whether it is photographed in the current take.
    pub is_captured: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Drag {
    first_frame: usize,
    /// A drag that begins on a moving frame makes frames still, and one that begins on a still frame does the opposite.
    makes_still: bool,
}

#[derive(Default)]
pub struct StillRangeEditor {
    drag: Option<Drag>,
    /// The frame that the pointer was last over.
    pub hovered_frame: usize,
    zoom: StripZoom,
    /// Keyed by the stored shot's key and the ranges as they are drawn.
    swap_counts: BackgroundValue<((ShotId, u64), Vec<FrameRange>), SwapCounts>,
}

impl StillRangeEditor {
    /// Returns the new still ranges when an edit of them ends.
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, shot: &StoredShot) -> Option<Vec<FrameRange>> {
        let frame_count = shot.is_captured.len();
        let mut edited = ui.horizontal(|ui| self.toolbar(ui, frame_count)).inner;
        let text = "Frames are reordered only where nothing but the face moves. Drag over the timeline to switch \
                    frames between still and moving.";
        widgets::hint(ui, text);

        let part_count = shot.sheet.parts.len();
        let rows_height = STILL_ROW_HEIGHT + PROGRESS_ROW_HEIGHT + part_row_height(part_count) * part_count as f32;
        let mut strip = FrameStrip::new(ui, "Still ranges", &mut self.zoom, frame_count, rows_height);
        let ranges = self.follow_pointer(ui, &strip, &shot.still_ranges);
        if self.drag.is_some() && !strip.response.dragged() {
            self.drag = None;
            edited = Some(ranges.clone());
        }
        add_rows(&mut strip, shot, &ranges);
        strip.paint_cursor(self.hovered_frame, theme::TEXT);

        self.swap_counts.update_when_idle(ui.ctx(), (shot.key, ranges.clone()), || {
            let folder = open.folder();
            let sheet = Arc::clone(&shot.sheet);
            move |_: &_| {
                let (_, counts) = schedule::order_remaining_frames(
                    &Project::open(&folder)?,
                    &sheet,
                    &ranges,
                    sheet.shot.order_options,
                )?;
                Ok(counts)
            }
        });
        edited
    }

    /// Shows the number of swaps, and buttons for no still frames and for all. Returns the ranges asked for.
    fn toolbar(&self, ui: &mut Ui, frame_count: usize) -> Option<Vec<FrameRange>> {
        if let Some(counts) = &self.swap_counts.value {
            ui.label(theme::bold(count_noun(counts.swaps, "swap"), theme::FIGURE_SIZE));
            ui.label(format!(
                "against {} in story order, saving {}. No order takes fewer than {}.",
                counts.story_order_swaps,
                format_duration(counts.seconds_saved),
                counts.lower_bound
            ));
        }
        let buttons = ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let wants_none = ui.button("None still").clicked();
            let wants_all = ui.button("All still").clicked();
            if wants_none { Some(Vec::new()) } else { wants_all.then(|| with_frames_set(&[], 0..frame_count, true)) }
        });
        buttons.inner
    }

    /// Notes the frame under the pointer and the start of a drag. Returns the ranges as the drag so far leaves them.
    fn follow_pointer(&mut self, ui: &Ui, strip: &FrameStrip, stored: &[FrameRange]) -> Vec<FrameRange> {
        if let Some(pointer) = strip.response.hover_pos() {
            self.hovered_frame = strip.frame_at(pointer.x);
        }
        if strip.response.drag_started_by(PointerButton::Primary)
            && let Some(origin) = ui.input(|input| input.pointer.press_origin())
        {
            let first_frame = strip.frame_at(origin.x);
            let is_still = stored.iter().any(|range| range.indices().contains(&first_frame));
            self.drag = Some(Drag { first_frame, makes_still: !is_still });
        }
        let Some(Drag { first_frame, makes_still }) = self.drag else { return stored.to_vec() };
        let dragged_over = first_frame.min(self.hovered_frame)..first_frame.max(self.hovered_frame) + 1;
        with_frames_set(stored, dragged_over, makes_still)
    }
}

/// Adds a row for the still ranges, one for each part's pieces, and one that marks the frames already photographed.
fn add_rows(strip: &mut FrameStrip, shot: &StoredShot, ranges: &[FrameRange]) {
    let still_row = strip.add_row("Still", STILL_ROW_HEIGHT);
    for range in ranges {
        let rect = strip.rect_of(range.indices(), still_row).shrink2(vec2(0.5, 0.0));
        strip.painter.rect_filled(rect, theme::CORNER_RADIUS, theme::GREEN.gamma_multiply(0.45));
        if rect.width() > MIN_LABELLED_WIDTH {
            let font = FontId::proportional(theme::HINT_SIZE);
            strip.painter.text(rect.center(), Align2::CENTER_CENTER, format!("still {range}"), font, theme::TEXT);
        }
    }
    let sheet = &shot.sheet;
    let row_height = part_row_height(sheet.parts.len());
    for (part_index, part) in sheet.parts.iter().enumerate() {
        let piece_at = |frame| sheet.pieces(Frame::from_index(frame))[part_index];
        strip.add_piece_row(&part.title, part_index, row_height, piece_at, |piece| piece.to_string());
    }
    let progress_row = strip.add_row("Shot", PROGRESS_ROW_HEIGHT);
    for frames in strip.visible_groups().filter(|frames| shot.is_captured[frames.start]) {
        strip.painter.rect_filled(strip.rect_of(frames, progress_row), 0, theme::MUTED);
    }
}

/// Cuts `frames` out of the ranges, and with `is_still` puts them back as one range of their own. A range of a single
/// frame is dropped, because it has nothing to reorder.
fn with_frames_set(ranges: &[FrameRange], frames: Range<usize>, is_still: bool) -> Vec<FrameRange> {
    let mut spans = Vec::new();
    for range in ranges {
        let Range { start, end } = range.indices();
        spans.push(start..end.min(frames.start));
        spans.push(start.max(frames.end)..end);
    }
    if is_still {
        spans.push(frames);
    }
    let mut ranges: Vec<FrameRange> =
        spans.into_iter().filter(|span| span.len() > 1).map(FrameRange::from_indices).collect();
    ranges.sort();
    ranges
}

#[cfg(test)]
mod tests {
    use understudy_model::text::comma_list;

    use super::*;

    #[test]
    fn dragging_splits_and_adds_ranges() {
        let split = with_frames_set(&["1-20".parse().unwrap()], 4..9, false);
        assert_eq!(comma_list(&split), "1-4, 10-20");
        assert_eq!(comma_list(with_frames_set(&split, 6..12, true)), "1-4, 7-12, 13-20");
    }
}

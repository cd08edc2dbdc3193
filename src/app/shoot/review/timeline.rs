//! The timeline of the takes that are compared, with a row of pictures for each. Lengths are in points.

use egui::Ui;
use understudy_pictures::Flip;

use crate::{
    app::{
        frame_strip::{FrameStrip, StripZoom},
        theme,
        thumbnails::Thumbnails,
    },
    workflow::review::TakePictures,
};

/// The takes' rows share this height, so that the pictures above stay put when a second take is chosen.
const ROWS_HEIGHT: f32 = 60.0;
/// The strip begins with this many frames across it, which is few enough for each to show its photograph.
const INITIAL_VISIBLE_FRAMES: f32 = 24.0;
/// Frames that are no wider than this have no room for a thumbnail.
const MIN_DETAILED_WIDTH: f32 = 14.0;

pub struct Timeline {
    zoom: StripZoom,
    /// The frame that was last scrolled to.
    followed_frame: usize,
}

impl Default for Timeline {
    fn default() -> Self {
        Self { zoom: StripZoom::with_span(INITIAL_VISIBLE_FRAMES), followed_frame: 0 }
    }
}

impl Timeline {
    /// Returns the frame that the user is pressing on. There must be at least one take.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        thumbnails: &mut Thumbnails,
        takes: &[&TakePictures],
        flip: Flip,
        cursor: usize,
    ) -> Option<usize> {
        if std::mem::replace(&mut self.followed_frame, cursor) != cursor {
            self.zoom.follow(ui, cursor);
        }
        let mut strip = FrameStrip::new(ui, "Timeline", &mut self.zoom, takes[0].chosen.len(), ROWS_HEIGHT);
        strip.overview.mark_shot(|frame| takes[0].picture(frame).is_some());
        for pictures in takes {
            let row = strip.add_row(&format!("Take {}", pictures.take.number), ROWS_HEIGHT / takes.len() as f32);
            for frames in strip.visible_groups() {
                let Some(capture) = pictures.picture(frames.start) else { continue };
                let rect = strip.rect_of(frames, row);
                strip.painter.rect_filled(rect, 0, theme::GREEN.gamma_multiply(0.4));
                if strip.frame_width() > MIN_DETAILED_WIDTH {
                    thumbnails.paint_capture(ui, rect.shrink(1.0).intersect(strip.response.rect), capture, flip);
                }
            }
        }
        strip.paint_cursor(cursor, theme::TEXT);
        strip.scrubbed_frame().or(strip.overview.pressed_position().map(|position| position as usize))
    }
}

//! The X-sheet as a timeline: its pictures, sound, words, still ranges and pieces from left to right. An amber outline
//! marks the frame that is due, and a white one the frame that is playing. Lengths are in points.

use std::ops::Range;

use egui::{Align2, Color32, CursorIcon, FontId, Pos2, Rangef, Rect, Stroke, StrokeKind, Ui, pos2, vec2};
use understudy_model::{Frame, FrameRange};

use super::{
    columns::Column,
    pointer::{self, Hit, PoseGrip},
    sound::SoundTrack,
    state::EditorState,
    view::SheetView,
};
use crate::app::{
    frame_strip::{FrameStrip, MAX_PARTS_WITH_TALL_ROWS, StripZoom},
    theme,
    thumbnails::Thumbnails,
};

/// The strip begins with this many frames across it, which is few enough for each to show its photograph.
const INITIAL_VISIBLE_FRAMES: f32 = 24.0;
/// The strip goes on for so many frames past the shot's end, which leaves room to drag the last pose longer.
const SPARE_FRAMES: usize = 2;
const PICTURE_ROW_HEIGHT: f32 = 32.0;
const SOUND_ROW_HEIGHT: f32 = 26.0;
const STILL_ROW_HEIGHT: f32 = 15.0;
const TALL_PART_ROW_HEIGHT: f32 = 17.0;
/// A thin row has no room for a title.
const THIN_PART_ROW_HEIGHT: f32 = 8.0;
/// Frames that are no wider than this have no room for a thumbnail or a word.
const MIN_DETAILED_WIDTH: f32 = 14.0;
const MIN_LABELLED_RANGE_WIDTH: f32 = 70.0;
const SOUND_BAR_WIDTH: f32 = 2.0;
const GRIP_SIZE: [f32; 2] = [6.0, 22.0];

pub struct Strip {
    zoom: StripZoom,
    /// The frame that was last scrolled to.
    followed_frame: Option<Frame>,
}

impl Default for Strip {
    fn default() -> Self {
        Self { zoom: StripZoom::with_span(INITIAL_VISIBLE_FRAMES), followed_frame: None }
    }
}

impl Strip {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        thumbnails: &mut Thumbnails,
        state: &mut EditorState,
        view: &SheetView,
        sound: &SoundTrack,
    ) {
        let followed = view.playing.unwrap_or(state.selection.cursor(view));
        if self.followed_frame.replace(followed) != Some(followed) {
            self.zoom.follow(ui, followed.index());
        }
        let sheet = &view.sheet;
        let has_sound_row = sheet.shot.sound.is_some() || !view.dialogue.is_empty();
        let has_tall_rows = sheet.parts.len() <= MAX_PARTS_WITH_TALL_ROWS;
        let part_height = if has_tall_rows { TALL_PART_ROW_HEIGHT } else { THIN_PART_ROW_HEIGHT };
        let sound_height = if has_sound_row { SOUND_ROW_HEIGHT } else { 0.0 };
        let still_height = if view.has_parts() { STILL_ROW_HEIGHT } else { 0.0 };
        let height = PICTURE_ROW_HEIGHT + sound_height + still_height + part_height * sheet.parts.len() as f32;
        let mut strip =
            FrameStrip::with_spare_frames(ui, "Timeline", &mut self.zoom, view.frame_count(), SPARE_FRAMES, height);

        strip.overview.mark_shot(|frame| view.picture(Frame::from_index(frame)).is_some());
        let picture_row = add_picture_row(ui, &mut strip, thumbnails, view);
        let sound_row = has_sound_row.then(|| add_sound_row(&mut strip, view, sound));
        if view.has_parts() {
            add_still_row(&mut strip, view);
        }
        let mut part_rows = Vec::new();
        for (index, part) in sheet.parts.iter().enumerate() {
            let title = if has_tall_rows { &part.title } else { "" };
            let piece_at = |frame| sheet.pieces(Frame::from_index(frame))[index];
            part_rows.push(strip.add_piece_row(title, index, part_height, piece_at, |piece| sheet.piece_label(piece)));
        }

        let hit_at = |position: Pos2| Hit {
            frame: Frame::from_index(strip.frame_at(position.x)),
            column: part_rows.iter().position(|row| row.contains(position.y)).map(Column::Part),
            only_scrubs: position.y < picture_row.min || sound_row.is_some_and(|row| row.contains(position.y)),
        };
        pointer::select(ui, &strip.response, state, view, hit_at);
        let is_on_piece = strip.response.interact_pointer_pos().is_some_and(|pointer| hit_at(pointer).column.is_some());
        if strip.response.double_clicked() && is_on_piece && !ui.input(|input| input.modifiers.shift) {
            state.open_cell(view);
        }
        paint_selection(&strip, picture_row, state, view);
        show_grip(ui, &strip, picture_row, state, view);
    }
}

/// A pose is one block, with its photograph on its first frame and a line along its holds. A pencil marks each note.
fn add_picture_row(ui: &Ui, strip: &mut FrameStrip, thumbnails: &mut Thumbnails, view: &SheetView) -> Rangef {
    let row = strip.add_row("Pictures", PICTURE_ROW_HEIGHT);
    let is_detailed = strip.frame_width() > MIN_DETAILED_WIDTH;
    for frames in strip.visible_groups() {
        let frame = Frame::from_index(frames.start);
        let picture = view.picture(frame);
        let mut rect = strip.rect_of(frames, row);
        if is_detailed && !view.sheet.is_hold(Frame(frame.0 + 1)) {
            rect.max.x -= 2.0;
        }
        let fill = if picture.is_some() { theme::GREEN.gamma_multiply(0.4) } else { theme::CARD };
        strip.painter.rect_filled(rect, 0, fill);
        if view.sheet.is_hold(frame) {
            strip.painter.hline(rect.x_range(), rect.center().y, Stroke::new(2.0, theme::MUTED));
        } else if is_detailed && let Some(capture) = picture {
            thumbnails.paint_capture(ui, rect.shrink(1.0).intersect(strip.response.rect), capture, view.flip);
        }
    }
    for (frame, _) in view.notes.range(frame_numbers(strip.visible_frames())) {
        let position = strip.rect_of(frame.index()..frame.index() + 1, row).center_top();
        strip.painter.text(position, Align2::CENTER_TOP, "✎", FontId::proportional(theme::BODY_SIZE), theme::TEXT);
    }
    row
}

fn frame_numbers(indices: Range<usize>) -> Range<Frame> {
    Frame::from_index(indices.start)..Frame::from_index(indices.end.max(indices.start))
}

/// The waveform, with each word written over it where there is room.
fn add_sound_row(strip: &mut FrameStrip, view: &SheetView, sound: &SoundTrack) -> Rangef {
    let row = strip.add_row("Sound", SOUND_ROW_HEIGHT);
    let area = strip.rect_of(strip.visible_frames(), row).intersect(strip.response.rect);
    for bar in 0..(area.width() / SOUND_BAR_WIDTH) as usize {
        let left = area.left() + SOUND_BAR_WIDTH * bar as f32;
        let loudness = sound.loudness(strip.frames_before(left)..strip.frames_before(left + SOUND_BAR_WIDTH));
        let centre = pos2(left + SOUND_BAR_WIDTH / 2.0, row.center());
        let size = vec2(SOUND_BAR_WIDTH, (loudness * row.span()).max(1.0));
        strip.painter.rect_filled(Rect::from_center_size(centre, size), 0, theme::MUTED.gamma_multiply(0.6));
    }
    let mut written_to = f32::NEG_INFINITY;
    for (frame, heard) in view.dialogue.range(frame_numbers(strip.visible_frames())) {
        let corner = strip.rect_of(frame.index()..frame.index() + 1, row).left_top();
        if !heard.word.is_empty() && corner.x > written_to {
            let font = FontId::proportional(theme::SMALL_SIZE);
            let galley = strip.painter.layout_no_wrap(heard.word.clone(), font, theme::TEXT);
            strip.painter.rect_filled(Rect::from_min_size(corner, galley.size()), 2, Color32::from_black_alpha(170));
            written_to = corner.x + galley.size().x;
            strip.painter.galley(corner, galley, theme::TEXT);
        }
    }
    row
}

fn add_still_row(strip: &mut FrameStrip, view: &SheetView) {
    let row = strip.add_row("Body", STILL_ROW_HEIGHT);
    let key_of = |group: &Range<usize>| view.still_range_key(Frame::from_index(group.start));
    let groups: Vec<Range<usize>> = strip.visible_groups().collect();
    for run in groups.chunk_by(|group, next| key_of(group) == key_of(next)) {
        let rect = strip.rect_of(run[0].start..run[run.len() - 1].end, row).intersect(strip.response.rect);
        let is_still = key_of(&run[0]).is_some();
        if is_still {
            let fill = theme::GREEN.gamma_multiply(0.45);
            strip.painter.rect_filled(rect.shrink2(vec2(0.5, 0.0)), theme::CORNER_RADIUS, fill);
        }
        if rect.width() > MIN_LABELLED_RANGE_WIDTH {
            let (text, colour) = if is_still { ("face only", theme::TEXT) } else { ("moves", theme::MUTED) };
            let font = FontId::proportional(theme::SMALL_SIZE);
            strip.painter.text(rect.center(), Align2::CENTER_CENTER, text, font, colour);
        }
    }
}

fn across_rows(strip: &FrameStrip, top_row: Rangef, frames: Range<usize>) -> Rect {
    strip.rect_of(frames, Rangef::new(top_row.min, strip.response.rect.bottom()))
}

fn paint_selection(strip: &FrameStrip, top_row: Rangef, state: &EditorState, view: &SheetView) {
    let selected = state.selection.frames(view).indices();
    let visible = strip.visible_frames();
    let visibly_selected = selected.start.max(visible.start)..selected.end.min(visible.end);
    if !visibly_selected.is_empty() {
        let rect = across_rows(strip, top_row, visibly_selected);
        let fill = theme::BLUE.gamma_multiply(0.18);
        strip.painter.rect(rect, 1, fill, Stroke::new(1.5, theme::BLUE), StrokeKind::Inside);
    }
    strip.overview.paint_cursor(state.selection.cursor(view).index(), theme::BLUE);
    for (frame, colour) in [(view.due, theme::AMBER), (view.playing, theme::TEXT)] {
        if let Some(frame) = frame {
            strip.paint_cursor(frame.index(), colour);
        }
    }
}

fn show_grip(ui: &Ui, strip: &FrameStrip, row: Rangef, state: &mut EditorState, view: &SheetView) {
    let pose = state.selection.last_pose(view);
    if !strip.visible_frames().contains(&pose.last.index()) {
        return;
    }
    let rect = Rect::from_center_size(strip.rect_of(pose.indices(), row).right_center(), GRIP_SIZE.into());
    let grip = PoseGrip { name: "End of the pose in the timeline", pose, rect, cursor: CursorIcon::ResizeHorizontal };
    let rect_of = |frames: FrameRange| across_rows(strip, row, frames.indices());
    grip.show(ui, state, |position| strip.frames_before(position.x), rect_of);
}

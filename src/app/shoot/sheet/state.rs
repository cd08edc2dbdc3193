//! The state that the X-sheet's grid, timeline, menus and keys share, and how each of their actions becomes a request.

use understudy_model::{Frame, FrameRange, PieceId};

use super::{
    columns::Column,
    operation::Operation,
    selection::Selection,
    text_entry::TextEntry,
    typing::{Spellings, TypedText},
    view::SheetView,
};
use crate::workflow::sheet::SheetEdit;

/// What the editor asks of the screen that it is on.
pub enum SheetRequest {
    Edit(SheetEdit),
    /// Show a frame, and play its sound.
    Show(Frame),
    /// Start playback, or pause it.
    Play,
}

/// A piece for some frames.
#[derive(Clone, Copy)]
pub struct PieceChange {
    pub frames: FrameRange,
    pub piece: PieceId,
    /// Whether the selection then goes on to the next pose.
    pub steps_on: bool,
}

impl PieceChange {
    /// The frames that have been photographed with another piece.
    pub fn frames_shot_otherwise(self, view: &SheetView) -> Vec<Frame> {
        let frames = self.frames.indices().map(Frame::from_index);
        frames
            .filter(|&frame| view.picture(frame).is_some() && !view.sheet.pieces(frame).contains(&self.piece))
            .collect()
    }
}

#[derive(Clone, Copy)]
pub enum Dialog {
    Picker,
    /// Asks what to do about the frames that are already shot.
    Reshoot(PieceChange),
    Cues,
}

pub struct EditorState {
    pub selection: Selection,
    /// Where typing goes, once the user has chosen.
    pub chosen_column: Option<Column>,
    /// Whether the user has pointed at the frames themselves, as at their numbers, and not at a column to type in.
    pub points_at_frames: bool,
    /// How many frames are inserted, held or taken off a pose at a time.
    pub frames_at_a_time: usize,
    /// Whether plain keys go to the sheet. On the set they otherwise go to the camera.
    pub has_keyboard: bool,
    pub typed: TypedText,
    /// Why the text that was typed last set no piece.
    pub typing_error: Option<String>,
    /// The word or the note that is being written.
    pub entry: Option<TextEntry>,
    pub dialog: Option<Dialog>,
    pub requests: Vec<SheetRequest>,
}

impl Default for EditorState {
    fn default() -> Self {
        Self {
            selection: Selection::default(),
            chosen_column: None,
            points_at_frames: false,
            frames_at_a_time: 1,
            has_keyboard: false,
            typed: TypedText::default(),
            typing_error: None,
            entry: None,
            dialog: None,
            requests: Vec::new(),
        }
    }
}

impl EditorState {
    /// The column that typing goes to.
    pub fn column(&self, view: &SheetView) -> Column {
        let chosen = self.chosen_column.filter(|column| Column::editable(&view.sheet).contains(column));
        chosen.unwrap_or_else(|| Column::first_to_type_in(&view.sheet))
    }

    /// How pieces are typed in that column, if it is a part's.
    pub fn spellings(&self, view: &SheetView) -> Option<Spellings> {
        let Column::Part(part) = self.column(view) else { return None };
        Some(Spellings::of_part(&view.sheet, part))
    }

    pub fn edit(&mut self, edit: SheetEdit) {
        self.requests.push(SheetRequest::Edit(edit));
    }

    /// Selects a frame, or extends the selection to it, and has it shown.
    pub fn go_to(&mut self, frame: Frame, extends: bool) {
        self.selection = if extends { self.selection.extended_to(frame) } else { Selection::of_frame(frame) };
        self.requests.push(SheetRequest::Show(frame));
    }

    /// Goes to the frame after `frame`, if there is one.
    pub fn step_past(&mut self, view: &SheetView, frame: Frame) {
        if frame < view.last_frame() {
            self.go_to(Frame(frame.0 + 1), false);
        }
    }

    /// Keeps whatever has been typed in full and drops the rest, as the user turns to something else.
    pub fn end_typing(&mut self, view: &SheetView) {
        self.typing_error = None;
        if let Some(edit) = self.entry.take().and_then(|entry| entry.into_edit(view)) {
            self.edit(edit);
        }
        if !self.typed.is_empty()
            && let Some(piece) = self.spellings(view).and_then(|spellings| self.typed.take_exact(&spellings))
        {
            self.set_piece(view, piece, false);
        }
        self.typed.clear();
    }

    /// Starts writing the word or the note at the cursor. In any other column it opens the picker.
    pub fn open_cell(&mut self, view: &SheetView) {
        match self.column(view) {
            Column::Part(_) => self.perform(view, Operation::PickPieces),
            column => self.entry = Some(TextEntry::with_stored_text(view, self.selection.cursor(view), column)),
        }
    }

    /// Gives the selected frames a piece, after asking about any that are shot with another.
    pub fn set_piece(&mut self, view: &SheetView, piece: PieceId, steps_on: bool) {
        let change = PieceChange { frames: self.selection.frames_to_set(view), piece, steps_on };
        if change.frames_shot_otherwise(view).is_empty() {
            self.change_piece(view, change, false);
        } else {
            self.typed.clear();
            self.dialog = Some(Dialog::Reshoot(change));
        }
    }

    pub fn change_piece(&mut self, view: &SheetView, change: PieceChange, reshoot: bool) {
        self.edit(SheetEdit::Set { frames: change.frames, pieces: vec![change.piece], reshoot });
        if change.steps_on {
            self.step_past(view, change.frames.last);
        }
    }

    /// Adds holds to the end of a pose, or takes them off, so that it lasts `length` frames. It keeps at least one.
    pub fn resize_pose(&mut self, pose: FrameRange, length: usize) {
        let length = length.max(1);
        let old_length = pose.indices().len();
        if length > old_length {
            self.edit(SheetEdit::Hold { frame: pose.last, count: length - old_length });
        } else if length < old_length {
            self.edit(SheetEdit::Remove(FrameRange { first: Frame::from_index(pose.first.index() + length), ..pose }));
            self.go_to(pose.first, false);
        }
    }

    /// Whether an operation would do anything to the selection.
    pub fn allows(&self, view: &SheetView, operation: Operation) -> bool {
        let frames = self.selection.frames(view);
        match operation {
            Operation::Shorten => self.selection.last_pose(view).indices().len() > 1,
            Operation::Remove => frames != view.all_frames(),
            Operation::SelectionOn(frames_per_pose) => frames_per_pose == 1 || frames.first != frames.last,
            Operation::MarkStill => view.has_parts() && frames.first != frames.last,
            Operation::MarkMoving | Operation::ShotBody(_) | Operation::PickPieces => view.has_parts(),
            _ => true,
        }
    }

    pub fn perform(&mut self, view: &SheetView, operation: Operation) {
        self.end_typing(view);
        if !self.allows(view, operation) || self.dialog.is_some() {
            return;
        }
        let frames = self.selection.frames(view);
        let pose = self.selection.last_pose(view);
        let pose_length = pose.indices().len();
        match operation {
            Operation::InsertAfter => self.insert_at(pose.last.index() + 1),
            Operation::InsertBefore => self.insert_at(view.sheet.pose_of(frames.first).first.index()),
            Operation::Hold => self.resize_pose(pose, pose_length + self.frames_at_a_time),
            Operation::Shorten => self.resize_pose(pose, pose_length.saturating_sub(self.frames_at_a_time)),
            Operation::Remove => {
                self.edit(SheetEdit::Remove(frames));
                let remaining_count = view.frame_count() - frames.indices().len();
                self.go_to(frames.first.min(Frame::from_index(remaining_count - 1)), false);
            }
            Operation::SelectionOn(frames_per_pose) => {
                let frames = self.selection.frames_to_set(view);
                self.edit(SheetEdit::On { frames_per_pose, frames: (frames != view.all_frames()).then_some(frames) });
            }
            Operation::ShotOn(frames_per_pose) => self.edit(SheetEdit::On { frames_per_pose, frames: None }),
            Operation::MarkStill => self.edit(SheetEdit::Still { frames, is_still: true }),
            Operation::MarkMoving => self.edit(SheetEdit::Still { frames, is_still: false }),
            Operation::ShotBody(motion) => self.edit(SheetEdit::Body(motion)),
            Operation::PickPieces => self.dialog = Some(Dialog::Picker),
            Operation::ReadCues => self.dialog = Some(Dialog::Cues),
            Operation::SelectAll => self.selection = Selection::of_range(view.all_frames()),
        }
    }

    /// Inserts frames of which the first will have this index, and selects them.
    fn insert_at(&mut self, index: usize) {
        let count = self.frames_at_a_time;
        self.edit(SheetEdit::Insert { after: index.checked_sub(1).map(Frame::from_index), count });
        self.selection = Selection::of_range(FrameRange::from_indices(index..index + count));
    }
}

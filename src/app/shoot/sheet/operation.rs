//! What can be done to the selected frames of an X-sheet. Buttons, menus, keys and help all draw on this one list.

use egui::{Key, KeyboardShortcut, Modifiers};

use crate::workflow::sheet::BodyMotion;

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    InsertAfter,
    InsertBefore,
    Hold,
    /// Takes holds off the end of the pose.
    Shorten,
    Remove,
    /// Puts the selection on so many frames to a pose.
    SelectionOn(usize),
    ShotOn(usize),
    MarkStill,
    MarkMoving,
    ShotBody(BodyMotion),
    PickPieces,
    ReadCues,
    SelectAll,
}

const fn with_command(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn with_command_and_shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

/// These all need Ctrl, which leaves the plain keys to the pieces' names and to the camera. Those with Shift come
/// first, because egui also matches the others while Shift is held.
pub const SHORTCUTS: [(KeyboardShortcut, Operation); 10] = [
    (with_command_and_shift(Key::I), Operation::InsertBefore),
    (with_command_and_shift(Key::L), Operation::Shorten),
    (with_command(Key::I), Operation::InsertAfter),
    (with_command(Key::L), Operation::Hold),
    (with_command(Key::Delete), Operation::Remove),
    (with_command(Key::Num1), Operation::SelectionOn(1)),
    (with_command(Key::Num2), Operation::SelectionOn(2)),
    (with_command(Key::Num3), Operation::SelectionOn(3)),
    (with_command(Key::P), Operation::PickPieces),
    (with_command(Key::A), Operation::SelectAll),
];

impl Operation {
    pub fn label(self) -> String {
        let cadence = |frames_per_pose: usize| match frames_per_pose {
            1 => "ones".to_owned(),
            2 => "twos".to_owned(),
            3 => "threes".to_owned(),
            frames => format!("{frames}s"),
        };
        match self {
            Self::InsertAfter => "Insert".to_owned(),
            Self::InsertBefore => "Insert before".to_owned(),
            Self::Hold => "Hold".to_owned(),
            Self::Shorten => "Shorten".to_owned(),
            Self::Remove => "Remove".to_owned(),
            Self::SelectionOn(frames) => format!("Selection on {}", cadence(frames)),
            Self::ShotOn(frames) => format!("Whole shot on {}", cadence(frames)),
            Self::MarkStill => "Selection: face only".to_owned(),
            Self::MarkMoving => "Selection: the body moves".to_owned(),
            Self::ShotBody(BodyMotion::Still) => "Whole shot: face only".to_owned(),
            Self::ShotBody(BodyMotion::Moves) => "Whole shot: the body moves".to_owned(),
            Self::ShotBody(BodyMotion::AsMarked) => "Whole shot: as marked".to_owned(),
            Self::PickPieces => "Pieces…".to_owned(),
            Self::ReadCues => "Read cues…".to_owned(),
            Self::SelectAll => "Select all".to_owned(),
        }
    }

    pub fn explanation(self) -> &'static str {
        match self {
            Self::InsertAfter => "Adds frames to be shot after the selected pose, with its pieces.",
            Self::InsertBefore => "Adds frames to be shot before the selected pose.",
            Self::Hold => "Shows the selected pose's picture for longer. Dragging the pose's end does so too.",
            Self::Shorten => "Takes holds off the end of the selected pose, if it has any.",
            Self::Remove => "Takes the selected frames out. Their pictures go to the bin. One frame must remain.",
            Self::SelectionOn(_) | Self::ShotOn(_) => "One photograph serves each pose. The length stays the same.",
            Self::MarkStill => "Makes two or more frames a still range, which may be shot in any order.",
            Self::MarkMoving => "The selected frames are shot in story order.",
            Self::ShotBody(_) => "Frames are shot out of order only where nothing but the face moves.",
            Self::PickPieces => "Chooses the pieces of the selected frames from their pictures.",
            Self::ReadCues => "Fills the sheet from Rhubarb's, Papagayo's or a spreadsheet's cues.",
            Self::SelectAll => "Selects every frame.",
        }
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        SHORTCUTS.into_iter().find_map(|(shortcut, operation)| (operation == self).then_some(shortcut))
    }
}

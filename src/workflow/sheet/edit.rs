//! The edits that can be made to an X-sheet, the limits on them, and their descriptions in the history.

use anyhow::{Result, ensure};
use understudy_model::{
    Frame, FrameRange, PieceId, UsageError,
    text::{comma_list, count_noun},
};

use crate::{
    project::{Project, Shot},
    workflow::{limits, stillness::BodyMotion},
};

#[derive(Clone, Debug, PartialEq)]
pub enum SheetEdit {
    /// Adds frames that have the pieces of `after`, and are due to be shot. With `None` they go before the first frame.
    Insert { after: Option<Frame>, count: usize },
    /// Adds frames after `frame` that show its photograph.
    Hold { frame: Frame, count: usize },
    /// Takes frames out, with their pictures.
    Remove(FrameRange),
    /// Gives frames some pieces, of which there is at most one for each part. A frame that is shot with others keeps
    /// them, unless `reshoot` puts its picture in the bin.
    Set { frames: FrameRange, pieces: Vec<PieceId>, reshoot: bool },
    /// Makes one photograph serve this many frames, in a range or in the whole shot.
    On { frames_per_pose: usize, frames: Option<FrameRange> },
    /// Makes some frames a still range, or marks them as frames in which the body moves.
    Still { frames: FrameRange, is_still: bool },
    /// Says how the body moves in the whole shot.
    Body(BodyMotion),
    /// Blank text removes the note.
    Note { frame: Frame, text: String },
    /// Sets the word of the dialogue that begins at a frame. Blank text removes it.
    Word { frame: Frame, text: String },
}

/// As in "frame 3" or "frames 3-5".
pub fn frames_phrase(ranges: &[FrameRange]) -> String {
    match ranges {
        [only] if only.first == only.last => format!("frame {only}"),
        _ => format!("frames {}", comma_list(ranges)),
    }
}

/// The animator's word for a number of frames to a pose, as in "twos".
fn cadence_name(frames_per_pose: usize) -> String {
    match frames_per_pose {
        1 => "ones".to_owned(),
        2 => "twos".to_owned(),
        3 => "threes".to_owned(),
        4 => "fours".to_owned(),
        frames => format!("{frames}s"),
    }
}

impl SheetEdit {
    /// Fails if the edit names a frame that the shot lacks, or a number beyond the limits.
    pub(super) fn check(&self, shot: &Shot) -> Result<()> {
        let last_frame = match *self {
            Self::Insert { after, .. } => after,
            Self::Hold { frame, .. } | Self::Note { frame, .. } | Self::Word { frame, .. } => Some(frame),
            Self::Remove(frames) | Self::Set { frames, .. } | Self::Still { frames, .. } => Some(frames.last),
            Self::On { frames, .. } => frames.map(|frames| frames.last),
            Self::Body(_) => None,
        };
        if let Some(frame) = last_frame {
            shot.check_frame(frame)?;
        }
        match *self {
            Self::Insert { count, .. } | Self::Hold { count, .. } => {
                let room = limits::SHOT_FRAMES.end().saturating_sub(shot.frame_count);
                ensure!((1..=room).contains(&count), UsageError::new(format!("1 to {room} frames can be added")));
            }
            Self::On { frames_per_pose, .. } => ensure!(
                limits::HOLD_FRAMES.contains(&frames_per_pose),
                UsageError::new(format!("a pose can last 1 to {} frames", limits::HOLD_FRAMES.end()))
            ),
            Self::Remove(frames) => ensure!(
                frames.indices().len() < shot.frame_count,
                UsageError::new(format!("that is all of {}, and a shot needs at least one frame", shot.name))
            ),
            _ => {}
        }
        Ok(())
    }

    /// A command in lower case, as in "hold frame 2 of hello for 2 more frames".
    pub(super) fn describe(&self, project: &Project, shot: &Shot) -> Result<String> {
        let name = &shot.name;
        let of_shot = |frames: FrameRange| format!("{} of {name}", frames_phrase(&[frames]));
        Ok(match self {
            Self::Insert { after: Some(frame), count } => {
                format!("insert {} after frame {frame} of {name}", count_noun(*count, "frame"))
            }
            Self::Insert { after: None, count } => {
                format!("insert {} at the start of {name}", count_noun(*count, "frame"))
            }
            Self::Hold { frame, count } => {
                format!("hold frame {frame} of {name} for {}", count_noun(*count, "more frame"))
            }
            Self::Remove(frames) => format!("remove {}", of_shot(*frames)),
            Self::Set { frames, pieces, .. } => {
                let mut labels = Vec::new();
                for &piece in pieces {
                    labels.push(project.piece_name(piece)?.unwrap_or(piece.to_string()));
                }
                format!("set {} to {}", of_shot(*frames), labels.join(" and "))
            }
            Self::On { frames_per_pose, frames } => {
                format!("put {} on {}", frames.map_or(name.clone(), of_shot), cadence_name(*frames_per_pose))
            }
            Self::Still { frames, is_still: true } => format!("mark {} as face only", of_shot(*frames)),
            Self::Still { frames, is_still: false } => format!("mark {} as moving", of_shot(*frames)),
            Self::Body(BodyMotion::Moves) => format!("mark all of {name} as moving"),
            Self::Body(BodyMotion::Still) => format!("mark all of {name} as face only"),
            Self::Body(BodyMotion::AsMarked) => format!("accept the still ranges of {name}"),
            Self::Note { frame, .. } => format!("change the note at frame {frame} of {name}"),
            Self::Word { frame, .. } => format!("change the word at frame {frame} of {name}"),
        })
    }
}

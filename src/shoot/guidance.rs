//! The animator's instructions for the next step: which piece of each part to mount, where it is, and what follows.
//!
//! A step is one position in the shooting order, and a swap is the change of one part's piece between two steps.
//! Guidance is shown as text, written as JSON, and turned into lights under the slots that hold the pieces.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_devices::serial::SlotLights;
use understudy_model::{
    Frame, PieceId,
    text::{comma_list, count_noun},
};

use crate::project::{PieceCopy, Project, PuppetMotion, Tray, XSheet};

/// How many of the coming changes of pieces are listed: enough to fetch pieces ahead, and few enough for one line.
const MAX_UPCOMING_SWAPS: usize = 4;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Guidance {
    /// The shot's name.
    pub shot: String,
    /// The frame to shoot next. There is none once the take is complete.
    pub frame: Option<Frame>,
    /// That frame's position in the shooting order, from 1. There is none once the take is complete, or when another
    /// capture program sets the order.
    pub step: Option<usize>,
    /// How many frames the shot has.
    #[serde(rename = "frames")]
    pub frame_count: usize,
    /// How many frames have a picture. When another capture program is followed, all before `frame` count.
    #[serde(rename = "captured")]
    pub captured_count: usize,
    /// The swaps that remain in the take. Those that are due now count only if the piece that comes off is known.
    pub swaps_left: usize,
    /// What each part wears for this step.
    #[serde(rename = "mount")]
    pub mounts: Vec<Mount>,
    /// How many steps in a row, this one included, use these pieces.
    #[serde(rename = "run")]
    pub steps_with_these_pieces: usize,
    /// The next changes of pieces.
    #[serde(rename = "ahead")]
    pub upcoming_swaps: Vec<UpcomingSwap>,
    /// The frame's note.
    pub note: Option<String>,
    /// Whether the frame is in a still range, where only the face moves.
    pub still: bool,
    /// What to do with the puppet's body for this step.
    pub puppet: PuppetMotion,
    /// How many frames after this one are holds of it, which need no photograph of their own.
    pub holds: usize,
}

/// The piece that one part wears for a step.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Mount {
    /// The part's title.
    pub part: String,
    /// The physical copy to use.
    #[serde(flatten)]
    pub copy: PieceCopy,
    /// Whether it must be put on: the puppet wears another piece, or what it wears is not known.
    pub changes: bool,
    /// The copy that comes off. There is none if the piece stays on, or if what the puppet wears is not known.
    pub replaces: Option<PieceCopy>,
}

/// A later step at which pieces change.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct UpcomingSwap {
    pub frame: Frame,
    /// How many steps from now.
    pub steps: usize,
    /// The pieces that go on.
    pub pieces: Vec<PieceId>,
    /// What the user calls each of them: its name, or else its ID.
    pub names: Vec<String>,
}

impl Guidance {
    /// The guidance for the next step of a shot's current take, as the project has it.
    pub fn for_next_step(project: &Project, sheet: &XSheet) -> Result<Self> {
        let is_shot = project.captured_frames(&sheet.shot)?;
        let due: Vec<Frame> = sheet.shooting_order().filter(|frame| !is_shot[frame.index()]).collect();
        Self::of(project, sheet, &due, project.last_mounted_pieces(sheet)?.as_deref())
    }

    /// The guidance for the first of `due`, which holds the frames still to shoot, in order. `mounted` is the piece
    /// that each part wears now, if that is known.
    pub fn of(project: &Project, sheet: &XSheet, due: &[Frame], mounted: Option<&[PieceId]>) -> Result<Self> {
        let frame_count = sheet.shot.frame_count;
        let progress = Self {
            shot: sheet.shot.name.clone(),
            frame_count,
            captured_count: frame_count.saturating_sub(due.len()),
            ..Self::default()
        };
        let Some(&frame) = due.first() else { return Ok(progress) };

        // Holds need no photograph, so they are not counted as steps to come.
        let due: Vec<Frame> = due.iter().copied().filter(|&other| other == frame || !sheet.is_hold(other)).collect();
        let mounts = mounts_for(project, sheet, frame, mounted)?;
        let mut swaps_left = mounts.iter().filter(|mount| mount.replaces.is_some()).count();
        let mut upcoming = Vec::new();
        for swap in later_swaps(sheet, &due) {
            swaps_left += swap.pieces.len();
            if upcoming.len() < MAX_UPCOMING_SWAPS {
                upcoming.push(swap);
            }
        }
        let previous = project.last_photographed_frame(sheet.shot.current_take)?;
        let still_ranges = PuppetMotion::binding_ranges(sheet, sheet.shot.order_options.in_order);
        let puppet = PuppetMotion::for_step(&still_ranges, frame, previous);
        Ok(Self {
            still: puppet.is_still(),
            puppet,
            holds: sheet.pose_of(frame).last.index() - frame.index(),
            frame: Some(frame),
            step: sheet.shooting_order().position(|other| other == frame).map(|index| index + 1),
            swaps_left,
            mounts,
            steps_with_these_pieces: upcoming.first().map_or(due.len(), |swap| swap.steps),
            upcoming_swaps: upcoming,
            note: project.notes(sheet.shot.id)?.remove(&frame),
            ..progress
        })
    }

    pub fn is_swap_due(&self) -> bool {
        self.mounts.iter().any(|mount| mount.changes)
    }

    /// Whether the puppet wears a piece for this step.
    pub(super) fn uses(&self, piece: PieceId) -> bool {
        self.mounts.iter().any(|mount| mount.copy.piece == piece)
    }

    /// The lights under the slots to take pieces from, and to put pieces back in.
    pub fn lights(&self, trays: &[Tray]) -> SlotLights {
        let changing = || self.mounts.iter().filter(|mount| mount.changes);
        SlotLights {
            take: changing().filter_map(|mount| light_index(&mount.copy, trays)).collect(),
            put_back: changing().filter_map(|mount| light_index(mount.replaces.as_ref()?, trays)).collect(),
        }
    }
}

fn mounts_for(project: &Project, sheet: &XSheet, frame: Frame, mounted: Option<&[PieceId]>) -> Result<Vec<Mount>> {
    let mut mounts = Vec::new();
    for (column, (part, &piece)) in sheet.parts.iter().zip(sheet.pieces(frame)).enumerate() {
        let worn = mounted.map(|mounted| mounted[column]);
        // The worn piece comes from the record of an earlier capture. If it cannot be looked up, it is left out.
        let replaces = worn.filter(|&worn| worn != piece).and_then(|worn| project.best_copy(worn).ok());
        mounts.push(Mount {
            part: part.title.clone(),
            copy: project.best_copy(piece)?,
            changes: worn != Some(piece),
            replaces,
        });
    }
    Ok(mounts)
}

/// Every step of `due` after the first at which some piece changes.
fn later_swaps(sheet: &XSheet, due: &[Frame]) -> impl Iterator<Item = UpcomingSwap> {
    (1..due.len()).filter_map(move |steps| {
        let frame = due[steps];
        let new_and_old = sheet.pieces(frame).iter().zip(sheet.pieces(due[steps - 1]));
        let pieces: Vec<PieceId> = new_and_old.filter(|(new, old)| new != old).map(|(&new, _)| new).collect();
        let names = pieces.iter().map(|&piece| sheet.piece_label(piece)).collect();
        (!pieces.is_empty()).then_some(UpcomingSwap { frame, steps, pieces, names })
    })
}

/// The index, from 0, of the light under a copy's slot, or `None` if it is in none of `trays`. One strip of lights runs
/// under all the trays, in their order.
fn light_index(copy: &PieceCopy, trays: &[Tray]) -> Option<u32> {
    let place = copy.place.as_ref()?;
    let tray_index = trays.iter().position(|tray| tray.name == place.tray)?;
    let earlier_slots: u32 = trays[..tray_index].iter().map(Tray::slot_count).sum();
    Some(earlier_slots + place.slot - 1)
}

/// As in "AI (M03)" for a kit's piece, and "B07" for one with no name.
fn name_and_id(copy: &PieceCopy) -> String {
    copy.piece_name.as_ref().map_or(copy.piece.to_string(), |name| format!("{name} ({})", copy.piece))
}

impl Mount {
    /// Writes one line of instructions, with the part's title padded to `width`.
    fn write_line(&self, f: &mut fmt::Formatter<'_>, width: usize) -> fmt::Result {
        let Self { part, copy, changes, replaces } = self;
        let piece = name_and_id(copy);
        let absence = if copy.state.is_on_hand() { String::new() } else { format!("  NOT ON HAND ({})", copy.state) };
        if !changes {
            return writeln!(f, "     keep   {part:width$}  {piece}{absence}");
        }
        let removal = match replaces {
            Some(old) if old.state.is_on_hand() => {
                format!("  (put back {}: {})", name_and_id(old), old.describe_place())
            }
            Some(old) => format!("  (take off {})", name_and_id(old)),
            None => String::new(),
        };
        writeln!(f, "  >> MOUNT  {part:width$}  {piece}  {}{absence}{removal}", copy.describe_place())
    }
}

impl fmt::Display for UpcomingSwap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {}", self.names.join(" + "), count_noun(self.steps, "step"))
    }
}

impl fmt::Display for Guidance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(frame) = self.frame else {
            return writeln!(f, "{} is complete: {}.", self.shot, count_noun(self.frame_count, "frame"));
        };
        write!(f, "{}, frame {frame}: {} of {} shot", self.shot, self.captured_count, self.frame_count)?;
        if !self.mounts.is_empty() {
            write!(f, ", {} left", count_noun(self.swaps_left, "swap"))?;
        }
        writeln!(f)?;
        let title_width = self.mounts.iter().map(|mount| mount.part.chars().count()).max().unwrap_or(0);
        for mount in &self.mounts {
            mount.write_line(f, title_width)?;
        }
        let detail = self.puppet.detail().map_or(String::new(), |detail| format!(" {detail}"));
        writeln!(f, "  {}.{detail}", self.puppet.headline())?;
        if self.holds > 0 {
            writeln!(f, "  This picture is held for {}.", count_noun(self.holds + 1, "frame"))?;
        }
        if let Some(note) = &self.note {
            writeln!(f, "  Note: {note}")?;
        }
        if !self.upcoming_swaps.is_empty() {
            writeln!(f, "  Then: {}", comma_list(&self.upcoming_swaps))?;
        }
        Ok(())
    }
}

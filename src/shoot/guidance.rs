//! What to mount for a frame.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_devices::serial::Lights;
use understudy_model::{Frame, PieceId, text::count};

use crate::project::{PieceCopy, Project, Tray, XSheet};

const STEPS_AHEAD: usize = 4;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Guidance {
    pub shot: String,
    /// Absent once the take is complete.
    pub frame: Option<Frame>,
    pub step: Option<usize>,
    pub frames: usize,
    pub captured: usize,
    /// With those that are due now.
    pub swaps_left: usize,
    pub mount: Vec<Mount>,
    /// How many steps, this one included, use these pieces.
    pub run: usize,
    /// The next changes of pieces.
    pub ahead: Vec<Ahead>,
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Mount {
    pub part: String,
    #[serde(flatten)]
    pub copy: PieceCopy,
    pub changes: bool,
    /// What comes off.
    pub replaces: Option<PieceCopy>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Ahead {
    pub frame: Frame,
    /// How many steps from now.
    pub steps: usize,
    /// The pieces that change.
    pub pieces: Vec<PieceId>,
}

impl Guidance {
    /// For the next step of a shot's current take.
    pub fn next(project: &Project, sheet: &XSheet) -> Result<Self> {
        let done = project.done(&sheet.shot)?;
        let due: Vec<Frame> = sheet.order().filter(|frame| !done[frame.index()]).collect();
        Self::of(project, sheet, &due, project.mounted(sheet)?.as_deref())
    }

    /// `due` holds the frames still to shoot, in order.
    pub fn of(project: &Project, sheet: &XSheet, due: &[Frame], mounted: Option<&[PieceId]>) -> Result<Self> {
        let (shot, frames) = (sheet.shot.name.clone(), sheet.shot.frame_count);
        let mut guidance = Self { shot, frames, captured: frames.saturating_sub(due.len()), ..Self::default() };
        let Some(&frame) = due.first() else { return Ok(guidance) };
        for (column, (part, &piece)) in sheet.parts.iter().zip(sheet.pieces(frame)).enumerate() {
            let before = mounted.map(|mounted| mounted[column]);
            let replaces = before.filter(|&before| before != piece).and_then(|before| project.best_copy(before).ok());
            guidance.swaps_left += usize::from(replaces.is_some());
            guidance.mount.push(Mount {
                part: part.title.clone(),
                copy: project.best_copy(piece)?,
                changes: before != Some(piece),
                replaces,
            });
        }
        for (index, pair) in due.windows(2).enumerate() {
            let pairs = sheet.pieces(pair[1]).iter().zip(sheet.pieces(pair[0]));
            let pieces: Vec<PieceId> = pairs.filter(|(new, old)| new != old).map(|pair| *pair.0).collect();
            guidance.swaps_left += pieces.len();
            if !pieces.is_empty() && guidance.ahead.len() < STEPS_AHEAD {
                guidance.ahead.push(Ahead { frame: pair[1], steps: index + 1, pieces });
            }
        }
        guidance.run = guidance.ahead.first().map_or(due.len(), |ahead| ahead.steps);
        (guidance.frame, guidance.step) =
            (Some(frame), sheet.order().position(|other| other == frame).map(|step| step + 1));
        guidance.note = project.notes(sheet.shot.id)?.remove(&frame);
        Ok(guidance)
    }

    pub fn is_swap_due(&self) -> bool {
        self.mount.iter().any(|mount| mount.changes)
    }

    /// One strip runs under all the boxes, in their order.
    pub fn lights(&self, trays: &[Tray]) -> Lights {
        let light = |copy: &PieceCopy| {
            let place = copy.place.as_ref()?;
            let before = &trays[..trays.iter().position(|tray| tray.name == place.tray)?];
            Some(before.iter().map(Tray::slots).sum::<u32>() + place.slot - 1)
        };
        let changing = || self.mount.iter().filter(|mount| mount.changes);
        Lights {
            take: changing().filter_map(|mount| light(&mount.copy)).collect(),
            put_back: changing().filter_map(|mount| light(mount.replaces.as_ref()?)).collect(),
        }
    }
}

impl fmt::Display for Ahead {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} in {}",
            self.pieces.iter().map(PieceId::to_string).collect::<Vec<_>>().join(" + "),
            count(self.steps, "step")
        )
    }
}

impl fmt::Display for Guidance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(frame) = self.frame else {
            return writeln!(f, "{} is complete: {}.", self.shot, count(self.frames, "frame"));
        };
        writeln!(
            f,
            "{}, frame {frame}: {} of {} shot, {} left",
            self.shot,
            self.captured,
            self.frames,
            count(self.swaps_left, "swap")
        )?;
        let width = self.mount.iter().map(|mount| mount.part.chars().count()).max().unwrap_or(0);
        for Mount { part, copy, changes, replaces } in &self.mount {
            let lack = if copy.state.is_on_hand() { String::new() } else { format!("  NOT ON HAND ({})", copy.state) };
            let back = replaces.as_ref().map_or(String::new(), |old| match old.state.is_on_hand() {
                true => format!("  (put back {}: {})", old.piece, old.whereabouts()),
                false => format!("  (take off {})", old.piece),
            });
            match changes {
                true => writeln!(f, "  >> MOUNT  {part:width$}  {}  {}{lack}{back}", copy.piece, copy.whereabouts())?,
                false => writeln!(f, "     keep   {part:width$}  {}{lack}", copy.piece)?,
            }
        }
        self.note.iter().try_for_each(|note| writeln!(f, "  Note: {note}"))?;
        if self.ahead.is_empty() {
            Ok(())
        } else {
            writeln!(f, "  Then: {}", understudy_model::text::list(&self.ahead))
        }
    }
}

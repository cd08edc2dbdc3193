//! Finds the order in which to shoot each shot's frames, and stores it.
//!
//! In a *still range* nothing but the face moves, so its frames can be shot in any order. [`understudy_plan::schedule`]
//! searches for an order that spends little time on *swaps*, which are changes of one part's piece between two
//! pictures. This file feeds it from the project's X-sheets, which give each frame's pieces.

use std::{collections::BTreeSet, fmt};

use anyhow::{Result, ensure};
use serde::Serialize;
use understudy_model::{
    Frame, FrameRange, Step, UsageError,
    text::{comma_list, format_duration, format_table},
};
use understudy_plan::schedule::{OrderOptions, OrderProblem, SwapCounts, shot_order};

use crate::project::{Project, Shot, ShotId, XSheet};

#[derive(Clone, Debug, Default)]
pub struct ScheduleRequest {
    /// With no name, every shot is scheduled.
    pub shot: Option<String>,
    /// Replaces the shots' still ranges. `None` keeps the stored ones.
    pub still_ranges: Option<Vec<FrameRange>>,
    pub options: OrderOptions,
    /// Parts' names, each with the seconds that swapping it takes. They are stored with the parts.
    pub swap_seconds: Vec<(String, f32)>,
}

#[derive(Debug, Serialize)]
pub struct ScheduleReport {
    pub shots: Vec<ScheduledShot>,
    /// The sums over all of the shots.
    #[serde(flatten)]
    pub total: SwapCounts,
    /// The shots' names, in an order that reuses many pieces from one shot to the next.
    pub suggested_order: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct ScheduledShot {
    pub name: String,
    /// How many frames are still to be shot.
    pub frames: usize,
    /// How many pictures those frames need. It is fewer where identical frames share one.
    pub photographs: usize,
    pub still_ranges: Vec<FrameRange>,
    #[serde(flatten)]
    pub swap_counts: SwapCounts,
}

/// Stores the request's still ranges and swap times, and then a new shooting order for each of its shots.
pub fn schedule(project: &Project, request: &ScheduleRequest) -> Result<ScheduleReport> {
    project.transaction(|| {
        let shots = project.shots_named(request.shot.as_deref())?;
        let mut scheduled_shots = Vec::new();
        let mut pieces_by_shot = Vec::new();
        let mut unmatched_parts: Vec<&String> = request.swap_seconds.iter().map(|(name, _)| name).collect();
        for shot in &shots {
            if let Some(still_ranges) = &request.still_ranges {
                replace_still_ranges(project, shot, still_ranges)?;
            }
            let mut sheet = project.xsheet(shot)?;
            let matched_parts = set_swap_times(project, &mut sheet, &request.swap_seconds)?;
            unmatched_parts.retain(|name| !matched_parts.contains(name));
            scheduled_shots.push(reschedule(project, &sheet, request.options)?);
            pieces_by_shot.push(piece_numbers_in(&sheet));
        }
        ensure!(
            unmatched_parts.is_empty(),
            UsageError::new(format!("no shot has a part called {}", comma_list(&unmatched_parts)))
        );
        Ok(ScheduleReport {
            total: total_swaps(&scheduled_shots),
            shots: scheduled_shots,
            suggested_order: shot_order(&pieces_by_shot).into_iter().map(|index| shots[index].name.clone()).collect(),
        })
    })
}

/// Stores still ranges, after checking that they lie in the shot and do not overlap.
fn replace_still_ranges(project: &Project, shot: &Shot, ranges: &[FrameRange]) -> Result<()> {
    let mut ranges = ranges.to_vec();
    ranges.sort();
    for range in &ranges {
        shot.check_frame(range.last)?;
    }
    let are_disjoint = ranges.array_windows().all(|[earlier, later]| earlier.last < later.first);
    ensure!(are_disjoint, UsageError::new(format!("the still ranges {} overlap", comma_list(&ranges))));
    project.set_still_ranges(shot.id, &ranges)
}

/// Sets the swap time of each named part, in the sheet and in the project. Returns the names that matched a part.
/// If several entries name the same part, the last one wins.
fn set_swap_times<'a>(
    project: &Project,
    sheet: &mut XSheet,
    swap_seconds: &'a [(String, f32)],
) -> Result<Vec<&'a String>> {
    let mut matched_names = Vec::new();
    for part in &mut sheet.parts {
        let entry = swap_seconds.iter().rfind(|(name, _)| *name == part.name || *name == part.title);
        if let Some((name, seconds)) = entry {
            part.swap_seconds = *seconds;
            project.set_swap_seconds(part.id, *seconds)?;
            matched_names.push(name);
        }
    }
    Ok(matched_names)
}

fn piece_numbers_in(sheet: &XSheet) -> BTreeSet<u32> {
    sheet.first_uses(sheet.shooting_order()).iter().map(|(piece, _)| piece.number).collect()
}

fn total_swaps(shots: &[ScheduledShot]) -> SwapCounts {
    let mut total = SwapCounts::default();
    for shot in shots {
        total.swaps += shot.swap_counts.swaps;
        total.story_order_swaps += shot.swap_counts.story_order_swaps;
        total.lower_bound += shot.swap_counts.lower_bound;
        total.seconds_saved += shot.swap_counts.seconds_saved;
    }
    total
}

/// Orders the frames that are still to be shot, starting from the pieces that were last photographed in the shot's
/// current take, if any were. Nothing is stored.
pub fn order_remaining_frames(
    project: &Project,
    sheet: &XSheet,
    still_ranges: &[FrameRange],
    options: OrderOptions,
) -> Result<(Vec<Step>, SwapCounts)> {
    let piece_numbers: Vec<u32> = (0..sheet.shot.frame_count)
        .flat_map(|frame| sheet.pieces(Frame::from_index(frame)))
        .map(|piece| piece.number)
        .collect();
    let mounted: Option<Vec<u32>> =
        project.last_mounted_pieces(sheet)?.map(|pieces| pieces.iter().map(|piece| piece.number).collect());
    let problem = OrderProblem {
        frames: piece_numbers.chunks(sheet.parts.len()).collect(),
        swap_seconds: &sheet.parts.iter().map(|part| part.swap_seconds).collect::<Vec<_>>(),
        still_ranges: &still_ranges.iter().map(|range| range.indices()).collect::<Vec<_>>(),
        is_shot: &project.captured_frames(&sheet.shot)?,
        mounted: mounted.as_deref(),
        options,
    };
    Ok(problem.solve())
}

/// Stores a new shooting order for a shot. Frames that are already shot keep their order, ahead of the rest.
fn reschedule(project: &Project, sheet: &XSheet, options: OrderOptions) -> Result<ScheduledShot> {
    let still_ranges = project.still_ranges(&sheet.shot)?;
    let is_shot = project.captured_frames(&sheet.shot)?;
    let (remaining, tally) = order_remaining_frames(project, sheet, &still_ranges, options)?;
    let finished = sheet.steps.iter().filter(|step| is_shot[step.frame.index()]);
    let steps: Vec<Step> = finished.chain(&remaining).copied().collect();
    project.set_steps(sheet.shot.id, options, &steps)?;
    let photographs = remaining.iter().filter(|step| !step.reuses_photograph).count();
    Ok(ScheduledShot {
        name: sheet.shot.name.clone(),
        frames: remaining.len(),
        photographs,
        still_ranges,
        swap_counts: tally,
    })
}

/// Orders a shot again with the options that it was last ordered with. It does nothing if some frame has no piece.
pub fn reschedule_shot(project: &Project, shot: ShotId) -> Result<()> {
    if let Some(sheet) = project.xsheet_if_planned(&project.shot(shot)?)? {
        reschedule(project, &sheet, sheet.shot.order_options)?;
    }
    Ok(())
}

const TABLE_TITLES: [&str; 7] =
    ["Shot", "Frames left", "Photographs", "Swaps", "In story order", "Lower bound", "Time saved"];

fn table_row(name: &str, frames: usize, photographs: usize, counts: &SwapCounts) -> Vec<String> {
    vec![
        name.to_owned(),
        frames.to_string(),
        photographs.to_string(),
        counts.swaps.to_string(),
        counts.story_order_swaps.to_string(),
        counts.lower_bound.to_string(),
        format_duration(counts.seconds_saved),
    ]
}

impl fmt::Display for ScheduleReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows: Vec<Vec<String>> = self
            .shots
            .iter()
            .map(|shot| table_row(&shot.name, shot.frames, shot.photographs, &shot.swap_counts))
            .collect();
        if self.shots.len() > 1 {
            let frames = self.shots.iter().map(|shot| shot.frames).sum();
            let photographs = self.shots.iter().map(|shot| shot.photographs).sum();
            rows.push(table_row("All", frames, photographs, &self.total));
        }
        f.write_str(&format_table(&TABLE_TITLES, rows))?;
        // Two shots share the same pieces in either order.
        if self.shots.len() > 2 {
            writeln!(f, "To reuse the most pieces, shoot in this order: {}", comma_list(&self.suggested_order))?;
        }
        Ok(())
    }
}

//! Finds the order in which to shoot each shot's frames, and stores it.
//!
//! In a *still range* nothing but the face moves, so its frames can be shot in any order. [`understudy_plan::schedule`]
//! searches for an order that spends little time on *swaps*, which are changes of one part's piece between two
//! pictures. This file feeds it from the project's X-sheets, which give each frame's pieces.

use std::{collections::BTreeSet, fmt};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use understudy_model::{
    Frame, FrameRange, Step, UsageError,
    text::{comma_list, format_duration, format_table},
};
use understudy_plan::{
    library::SolverSettings,
    schedule::{OrderOptions, OrderProblem, SwapCounts, shot_order},
};

use super::{nearest::give_nearest_pieces, stillness::replace_still_ranges};
use crate::project::{Project, ShotId, XSheet};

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
        if let Some(still_ranges) = &request.still_ranges {
            let description = format!("set the still ranges of {}", comma_list(shots.iter().map(|shot| &shot.name)));
            project.undoable(&description, || {
                for shot in &shots {
                    replace_still_ranges(project, shot, still_ranges)?;
                }
                Ok(())
            })?;
        }
        for shot in &shots {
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
/// current take, if any were. Holds get no step. Nothing is stored.
pub fn order_remaining_frames(
    project: &Project,
    sheet: &XSheet,
    still_ranges: &[FrameRange],
    options: OrderOptions,
) -> Result<(Vec<Step>, SwapCounts)> {
    let is_shot = project.captured_frames(&sheet.shot)?;
    let frames_per_pose = if options.share_photographs { planned_frames_per_pose(project, sheet)? } else { 1 };
    let continues_pose = frames_that_continue_a_pose(sheet, &is_shot, frames_per_pose);
    let needs_no_step =
        |index: usize| is_shot[index] || continues_pose[index] || sheet.is_hold(Frame::from_index(index));

    let piece_numbers: Vec<u32> = (0..sheet.shot.frame_count)
        .flat_map(|frame| sheet.pieces(Frame::from_index(frame)))
        .map(|piece| piece.number)
        .collect();
    let mounted: Option<Vec<u32>> =
        project.last_mounted_pieces(sheet)?.map(|pieces| pieces.iter().map(|piece| piece.number).collect());
    let part_count = sheet.parts.len();
    let problem = OrderProblem {
        frames: (0..sheet.shot.frame_count).map(|index| &piece_numbers[index * part_count..][..part_count]).collect(),
        swap_seconds: &sheet.parts.iter().map(|part| part.swap_seconds).collect::<Vec<_>>(),
        still_ranges: &still_ranges.iter().map(|range| range.indices()).collect::<Vec<_>>(),
        is_shot: &(0..sheet.shot.frame_count).map(needs_no_step).collect::<Vec<_>>(),
        mounted: mounted.as_deref(),
        options,
    };
    let (pose_steps, counts) = problem.solve();

    let mut steps = Vec::new();
    for step in pose_steps {
        steps.push(step);
        let rest_of_pose = (step.frame.index() + 1..sheet.shot.frame_count).take_while(|&index| continues_pose[index]);
        steps.extend(rest_of_pose.map(|index| Step { frame: Frame::from_index(index), reuses_photograph: true }));
    }
    Ok((steps, counts))
}

/// The frames for which the shot's plans hold each piece: 2 if they were all made on twos.
fn planned_frames_per_pose(project: &Project, sheet: &XSheet) -> Result<usize> {
    /// As much of a generation's recipe as is needed here.
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Recipe {
        solver: SolverSettings,
    }
    let mut shortest: Option<usize> = None;
    for part in &sheet.parts {
        let hold = project.recipe::<Recipe>(part.generation)?.solver.hold;
        shortest = Some(shortest.map_or(hold, |shortest| shortest.min(hold)));
    }
    Ok(shortest.unwrap_or(1))
}

/// For each frame, whether the photograph that is due for the frame before can serve it too, because both are in one
/// pose of a plan on twos or threes. The sheet's own holds are not among these frames.
fn frames_that_continue_a_pose(sheet: &XSheet, is_shot: &[bool], frames_per_pose: usize) -> Vec<bool> {
    let mut continues = vec![false; is_shot.len()];
    let mut pose_length = 1;
    for index in 1..is_shot.len() {
        let frame = Frame::from_index(index);
        let previous = Frame::from_index(index - 1);
        let is_same_pose = pose_length < frames_per_pose && sheet.pieces(frame) == sheet.pieces(previous);
        pose_length = if is_same_pose || sheet.is_hold(frame) { pose_length + 1 } else { 1 };
        let are_due = !is_shot[index] && !is_shot[index - 1];
        continues[index] = is_same_pose && are_due && !sheet.is_hold(frame) && !sheet.is_hold(previous);
    }
    continues
}

/// Stores a new shooting order for a shot. Frames that are already shot keep their order, ahead of the rest.
fn reschedule(project: &Project, sheet: &XSheet, options: OrderOptions) -> Result<ScheduledShot> {
    let still_ranges = sheet.still_ranges();
    let (mut remaining, tally) = order_remaining_frames(project, sheet, &still_ranges, options)?;
    // A puppet that stands in a still range must not be moved for an earlier frame until that range is finished.
    if !options.in_order
        && let Some(posed_for) = project.last_photographed_frame(sheet.shot.current_take)?
        && let Some(range) = still_ranges.iter().find(|range| range.indices().contains(&posed_for.index()))
    {
        remaining.sort_by_key(|step| !range.indices().contains(&step.frame.index()));
    }
    let remaining = sheet.with_holds(remaining);
    let steps = [finished_steps(project, sheet)?, remaining.clone()].concat();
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

/// The steps that are shot. One goes on sharing a photograph only if it does show that of the step before.
fn finished_steps(project: &Project, sheet: &XSheet) -> Result<Vec<Step>> {
    let shown = project.shown_captures(&sheet.shot, sheet.shot.current_take)?;
    let mut steps = Vec::new();
    let mut previous = None;
    for step in &sheet.steps {
        let picture = shown[step.frame.index()];
        if picture.is_some() {
            steps.push(Step { reuses_photograph: step.reuses_photograph && picture == previous, ..*step });
            previous = picture;
        }
    }
    Ok(steps)
}

/// Orders a shot again with the options that it was last ordered with.
///
/// If some frame has no piece, a take that has begun is given the nearest ones, and any other is left as it is.
pub fn reschedule_shot(project: &Project, shot: ShotId) -> Result<()> {
    let shot = project.shot(shot)?;
    let mut sheet = project.xsheet_if_planned(&shot)?;
    if sheet.is_none() && project.has_begun(shot.current_take)? {
        give_nearest_pieces(project, &shot)?;
        sheet = project.xsheet_if_planned(&shot)?;
    }
    if let Some(sheet) = sheet {
        reschedule(project, &sheet, shot.order_options)?;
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

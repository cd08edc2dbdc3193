//! Orders shots' frames, and stores the order.

use std::{collections::BTreeSet, fmt};

use anyhow::{Result, ensure};
use serde::Serialize;
use understudy_model::{
    Frame, FrameRange, Step, UsageError,
    text::{columns, duration, list},
};
use understudy_plan::schedule::{self, OrderOptions, SwapCounts, shot_order};

use crate::project::{Project, ShotId, XSheet};

#[derive(Clone, Debug, Default)]
pub struct ScheduleRequest {
    pub shot: Option<String>,
    /// Replaces the shots' still ranges.
    pub still: Option<Vec<FrameRange>>,
    pub options: OrderOptions,
    /// Seconds that swapping each named part takes.
    pub swap_seconds: Vec<(String, f32)>,
}

#[derive(Debug, Serialize)]
pub struct ScheduleReport {
    pub shots: Vec<ScheduledShot>,
    #[serde(flatten)]
    pub total: SwapCounts,
    /// The order of shots that reuses the most pieces from one to the next.
    pub suggested_order: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct ScheduledShot {
    pub name: String,
    /// Those that are still to be shot.
    pub frames: usize,
    pub photographs: usize,
    pub still_ranges: Vec<FrameRange>,
    #[serde(flatten)]
    pub tally: SwapCounts,
}

pub fn schedule(project: &Project, request: &ScheduleRequest) -> Result<ScheduleReport> {
    project.write(|| {
        let shots = project.shots_named(request.shot.as_deref())?;
        let mut report =
            ScheduleReport { shots: Vec::new(), total: SwapCounts::default(), suggested_order: Vec::new() };
        let (mut needs, mut unknown) = (Vec::new(), request.swap_seconds.clone());
        for shot in &shots {
            if let Some(still) = &request.still {
                let mut still = still.clone();
                still.sort();
                still.iter().try_for_each(|range| shot.check(range.last).map(drop))?;
                ensure!(
                    still.windows(2).all(|pair| pair[0].last < pair[1].first),
                    UsageError::new(format!("the still ranges {} overlap", list(&still)))
                );
                project.set_still_ranges(shot.id, &still)?;
            }
            let mut sheet = project.sheet(shot)?;
            for part in &mut sheet.parts {
                if let Some((name, seconds)) =
                    request.swap_seconds.iter().rfind(|(name, _)| [&part.name, &part.title].contains(&name))
                {
                    part.swap_seconds = *seconds;
                    project.set_swap_seconds(part.id, *seconds)?;
                    unknown.retain(|entry| entry.0 != *name);
                }
            }
            let entry = reschedule(project, &sheet, request.options)?;
            report.total.swaps += entry.tally.swaps;
            report.total.story_order_swaps += entry.tally.story_order_swaps;
            report.total.lower_bound += entry.tally.lower_bound;
            report.total.seconds_saved += entry.tally.seconds_saved;
            report.shots.push(entry);
            needs.push(sheet.first_uses(sheet.order()).iter().map(|found| found.0.number).collect::<BTreeSet<_>>());
        }
        ensure!(
            unknown.is_empty(),
            UsageError::new(format!("no shot has a part called {}", list(unknown.iter().map(|entry| &entry.0))))
        );
        report.suggested_order = shot_order(&needs).into_iter().map(|index| shots[index].name.clone()).collect();
        Ok(report)
    })
}

/// The steps that remain, from what is mounted. Nothing is stored.
pub fn order(
    project: &Project,
    sheet: &XSheet,
    still: &[FrameRange],
    options: OrderOptions,
) -> Result<(Vec<Step>, SwapCounts)> {
    let numbers: Vec<u32> = (0..sheet.shot.frame_count)
        .flat_map(|frame| sheet.pieces(Frame::from_index(frame)))
        .map(|piece| piece.number)
        .collect();
    let mounted: Option<Vec<u32>> =
        project.mounted(sheet)?.map(|pieces| pieces.iter().map(|piece| piece.number).collect());
    let request = schedule::OrderProblem {
        frames: numbers.chunks(sheet.parts.len()).collect(),
        swap_seconds: &sheet.parts.iter().map(|part| part.swap_seconds).collect::<Vec<_>>(),
        still: &still.iter().map(|range| range.indices()).collect::<Vec<_>>(),
        done: &project.done(&sheet.shot)?,
        mounted: mounted.as_deref(),
        options,
    };
    Ok(request.order())
}

/// Frames that are shot keep their order, ahead of the rest.
pub fn reschedule(project: &Project, sheet: &XSheet, options: OrderOptions) -> Result<ScheduledShot> {
    let (still_ranges, done) = (project.still_ranges(&sheet.shot)?, project.done(&sheet.shot)?);
    let (remaining, tally) = order(project, sheet, &still_ranges, options)?;
    let steps: Vec<Step> =
        sheet.steps.iter().filter(|step| done[step.frame.index()]).chain(&remaining).copied().collect();
    project.set_steps(sheet.shot.id, options, &steps)?;
    let photographs = remaining.iter().filter(|step| !step.repeats).count();
    Ok(ScheduledShot { name: sheet.shot.name.clone(), frames: remaining.len(), photographs, still_ranges, tally })
}

/// Orders a shot again as it was last ordered, if its frames all have pieces.
pub fn reschedule_shot(project: &Project, shot: ShotId) -> Result<()> {
    let sheet = project.planned_sheet(&project.shot(shot)?)?;
    sheet.map_or(Ok(()), |sheet| reschedule(project, &sheet, sheet.shot.scheduling).map(drop))
}

impl fmt::Display for ScheduleReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |name: &str, counts: [usize; 2], tally: &SwapCounts| {
            let counts = counts
                .into_iter()
                .chain([tally.swaps, tally.story_order_swaps, tally.lower_bound])
                .map(|count| count.to_string());
            [name.to_owned()].into_iter().chain(counts).chain([duration(tally.seconds_saved)]).collect::<Vec<_>>()
        };
        let totals =
            [self.shots.iter().map(|shot| shot.frames).sum(), self.shots.iter().map(|shot| shot.photographs).sum()];
        let rows = self.shots.iter().map(|shot| row(&shot.name, [shot.frames, shot.photographs], &shot.tally));
        let titles = ["Shot", "Frames left", "Photographs", "Swaps", "In story order", "Lower bound", "Time saved"];
        f.write_str(&columns(&titles, rows.chain((self.shots.len() > 1).then(|| row("All", totals, &self.total)))))?;
        if self.shots.len() > 2 {
            writeln!(f, "To reuse the most pieces, shoot in this order: {}", list(&self.suggested_order))?;
        }
        Ok(())
    }
}

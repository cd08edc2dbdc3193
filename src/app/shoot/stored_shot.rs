//! The shot that is being made ready for the set, which is read and changed on a thread of its own.
//!
//! An edit of a long shot takes longer than a repaint may. Edits are made in the order in which they were asked for,
//! even if the project is closed meanwhile, and the screen shows the shot as it was last read.

use std::{
    path::{Path, PathBuf},
    sync::mpsc::{self, Receiver, Sender},
};

use anyhow::Result;
use egui::Context;
use understudy_plan::schedule::OrderOptions;

use super::sheet::SheetView;
use crate::{
    app::{
        advice::error_sentence,
        job_threads::{self, Priority},
        open_project::OpenProject,
    },
    project::{Project, ShotId},
    shoot::{Notice, NoticeLevel},
    workflow::{
        schedule::{ScheduleRequest, schedule},
        sheet::{self, SheetEdit},
        status,
    },
};

pub enum Change {
    Edit(SheetEdit),
    Order(OrderOptions),
}

struct Request {
    /// With none, it is the shot that is next to be shot.
    shot: Option<ShotId>,
    change: Option<Change>,
}

#[derive(Clone)]
pub struct Reading {
    /// It is `None` if no shot could be chosen.
    pub shot: Option<ShotId>,
    /// It is `None` if some frame has no pieces yet. An error is a sentence.
    pub view: Result<Option<SheetView>, String>,
    /// What the last change did. They are dropped once anything else has changed the project, or another shot is read.
    pub notices: Vec<Notice>,
}

pub struct StoredShot {
    requests: Sender<Request>,
    readings: Receiver<Reading>,
    unanswered_count: usize,
    /// Whether a change is among the requests that are unanswered.
    is_saving: bool,
    /// The shot and the project's version for which a reading was last asked.
    key: Option<(Option<ShotId>, u64)>,
    latest: Option<Reading>,
}

impl StoredShot {
    pub fn start(ctx: &Context, folder: PathBuf) -> Self {
        let (requests, inbox) = mpsc::channel();
        let (outbox, readings) = mpsc::channel();
        let ctx = ctx.clone();
        job_threads::spawn(Priority::Prompt, move || serve(&ctx, &folder, &inbox, &outbox));
        Self { requests, readings, unanswered_count: 0, is_saving: false, key: None, latest: None }
    }

    /// The latest reading of a shot, or with none of the one that is next to be shot. It is `None` until the first.
    pub fn read(&mut self, open: &OpenProject, shot: Option<ShotId>) -> Option<Reading> {
        for reading in self.readings.try_iter() {
            self.unanswered_count -= 1;
            self.latest = Some(reading);
        }
        let key = Some((shot, open.version));
        if self.unanswered_count == 0 {
            self.is_saving = false;
            if std::mem::replace(&mut self.key, key) != key {
                self.send(Request { shot, change: None });
            }
        }
        let is_wanted = |reading: &Reading| match (shot, reading.shot) {
            (Some(_), _) => reading.shot == shot,
            (None, Some(chosen)) => open.shots.iter().any(|shot| shot.id == chosen),
            (None, None) => true,
        };
        self.latest.clone().filter(is_wanted)
    }

    /// Has the shot read again although the project has not changed, as after a failure.
    pub fn read_again(&mut self) {
        self.key = None;
    }

    pub fn change(&mut self, shot: ShotId, change: Change) {
        self.is_saving = true;
        self.send(Request { shot: Some(shot), change: Some(change) });
    }

    pub fn is_saving(&self) -> bool {
        self.is_saving
    }

    fn send(&mut self, request: Request) {
        self.unanswered_count += usize::from(self.requests.send(request).is_ok());
    }
}

fn serve(ctx: &Context, folder: &Path, inbox: &Receiver<Request>, outbox: &Sender<Reading>) {
    let mut worker = Worker::default();
    for request in inbox {
        let shot = request.shot;
        let failed = |error| Reading { shot, view: Err(error_sentence(error)), notices: Vec::new() };
        // Sending fails only once the project is closed.
        outbox.send(worker.answer(folder, request).unwrap_or_else(failed)).ok();
        ctx.request_repaint();
    }
}

#[derive(Default)]
struct Worker {
    project: Option<Project>,
    notices: Vec<Notice>,
    /// The shot that the notices are about, and the database's count of other connections' writes at the time.
    notices_key: Option<(ShotId, i64)>,
}

impl Worker {
    fn answer(&mut self, folder: &Path, request: Request) -> Result<Reading> {
        let project = self.project.take().map_or_else(|| Project::open(folder), Ok)?;
        let shot = request.shot.map_or_else(|| status::shot_to_shoot(&project, None).map(|shot| shot.id), Ok)?;
        let key = Some((shot, project.data_version()?));
        if std::mem::replace(&mut self.notices_key, key) != key {
            self.notices.clear();
        }
        if let Some(change) = request.change {
            let failed = |error| vec![Notice { level: NoticeLevel::Error, text: error_sentence(error) }];
            self.notices = apply(&project, shot, change).unwrap_or_else(failed);
        }
        let view = SheetView::read(&project, shot).map_err(error_sentence);
        self.project = Some(project);
        Ok(Reading { shot: Some(shot), view, notices: self.notices.clone() })
    }
}

/// Returns what there is to say of the change.
fn apply(project: &Project, shot: ShotId, change: Change) -> Result<Vec<Notice>> {
    match change {
        Change::Edit(edit) => {
            let report = sheet::edit(project, shot, &edit)?;
            let done = Notice { level: NoticeLevel::Done, text: report.to_string().trim_end().replace('\n', " ") };
            let warnings = report.warnings.into_iter().map(|text| Notice { level: NoticeLevel::Warning, text });
            Ok(std::iter::once(done).chain(warnings).collect())
        }
        Change::Order(options) => {
            let request = ScheduleRequest { shot: Some(project.shot(shot)?.name), options, ..Default::default() };
            schedule(project, &request)?;
            Ok(Vec::new())
        }
    }
}

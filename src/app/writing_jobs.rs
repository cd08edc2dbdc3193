//! Keeps the list of background jobs that are writing files or the project, so that the window can ask before it cuts
//! one short, and can wait for it to tidy up.

use std::{
    sync::{Arc, OnceLock, Weak},
    time::Instant,
};

use egui::{Context, Id};
use understudy_model::Progress;

/// A job is in the list for as long as this exists.
pub struct WritingJob {
    /// What the job is doing, as in "Exporting plates".
    pub name: String,
    pub started_at: Instant,
    /// Set once the job's thread has begun the work.
    progress: OnceLock<Progress>,
}

type JobList = Vec<Weak<WritingJob>>;

fn key() -> Id {
    Id::unique("writing jobs")
}

impl WritingJob {
    pub fn begin(ctx: &Context, name: String) -> Arc<Self> {
        let job = Arc::new(Self { name, started_at: Instant::now(), progress: OnceLock::new() });
        ctx.data_mut(|data| {
            let jobs = data.get_temp_mut_or_default::<JobList>(key());
            jobs.retain(|earlier| earlier.strong_count() > 0);
            jobs.push(Arc::downgrade(&job));
        });
        job
    }

    /// Does the job's work, and then takes it off the list.
    pub fn run<T>(self: Arc<Self>, progress: &Progress, work: impl FnOnce(&Progress) -> T) -> T {
        self.progress.get_or_init(|| progress.clone());
        work(progress)
    }

    /// The jobs that have not ended yet, the earliest first.
    pub fn running(ctx: &Context) -> Vec<Arc<Self>> {
        let jobs: JobList = ctx.data(|data| data.get_temp(key())).unwrap_or_default();
        jobs.iter().filter_map(Weak::upgrade).collect()
    }

    /// Through which the job reports and is cancelled, once it has begun.
    pub fn progress(&self) -> Option<&Progress> {
        self.progress.get()
    }
}

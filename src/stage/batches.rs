//! Does slow work on many solids in parallel, a few at a time, and reports its progress.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::Progress;

/// A batch has this many solids for each thread, so that one slow solid does not leave the other threads idle.
const SOLIDS_PER_THREAD: usize = 3;
/// Batches grow with the number of threads only up to this many, to bound the memory that is in use at once.
const MAX_BATCH_THREADS: usize = 8;

/// Maps the items in parallel and keeps their order, as one stage of the work, which is begun only if there are any.
/// Work on a solid holds large grids, so only a few start at once.
pub fn map_in_batches<T: Sync, R: Send>(
    stage: &str,
    items: &[T],
    progress: &Progress,
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    if !items.is_empty() {
        progress.begin_stage(stage)?;
    }
    let finished_count = AtomicUsize::new(0);
    let work_and_report = |item: &T| {
        progress.check_cancelled()?;
        let result = work(item)?;
        progress.set_done(finished_count.fetch_add(1, Relaxed) + 1, items.len())?;
        Ok(result)
    };
    let batch_size = SOLIDS_PER_THREAD * rayon::current_num_threads().min(MAX_BATCH_THREADS);
    let mut results = Vec::new();
    for batch in items.chunks(batch_size) {
        results.extend(batch.par_iter().map(work_and_report).collect::<Result<Vec<R>>>()?);
    }
    Ok(results)
}

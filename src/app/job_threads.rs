//! Keeps the window's own thread, and each of its background jobs, from waiting for one another's parallel work.
//!
//! rayon runs parallel work in the pool of the thread that asks for it. For a thread that is in no pool it uses one
//! shared pool, in which a millisecond's work can queue behind a minute's. So the thread that draws is a pool by
//! itself, and every job has a pool of its own. The operating system then shares out the processor by their priorities.
//! That leaves the shared pool to the shooting session. No result depends on the pool in which it was computed.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// At this niceness a thread gets about half as much of the processor as the one that draws.
const PROMPT_NICENESS: i32 = 3;
/// At this niceness it gets about a tenth as much, and still all that nothing else wants.
const ORDINARY_NICENESS: i32 = 10;

static LOWERS_PRIORITIES: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
pub enum Priority {
    /// For quick work that follows the user's hand, such as a picture of the head.
    Prompt,
    Ordinary,
}

/// From now on, jobs give way to the thread that draws. Tests leave this off, or their jobs would give way to every
/// other test too.
pub fn put_drawing_first() {
    LOWERS_PRIORITIES.store(true, Relaxed);
}

/// Makes the calling thread do by itself whatever parallel work it asks for, for the rest of its life.
pub fn keep_work_on_this_thread() {
    thread_local! {
        // Building fails only for a thread that is in a pool already.
        static POOL: Option<ThreadPool> = ThreadPoolBuilder::new().num_threads(1).use_current_thread().build().ok();
    }
    // A thread inherits its priority, so the shared pool is started here, before anything that a job starts can do it.
    rayon::current_num_threads();
    POOL.with(|_| ());
}

/// Starts `job` in a new pool of threads, which ends with it.
pub fn spawn(priority: Priority, job: impl FnOnce() + Send + 'static) {
    std::thread::spawn(move || {
        if LOWERS_PRIORITIES.load(Relaxed) {
            lower_own_priority(match priority {
                Priority::Prompt => PROMPT_NICENESS,
                Priority::Ordinary => ORDINARY_NICENESS,
            });
        }
        match ThreadPoolBuilder::new().build() {
            Ok(pool) => pool.install(job),
            // The system allows no more threads, so the shared pool has to do.
            Err(_) => job(),
        }
    });
}

/// This holds for the threads and programs that the calling thread goes on to start, too.
#[cfg(target_os = "linux")]
fn lower_own_priority(niceness: i32) {
    // If this is refused, the job only takes a larger share.
    rustix::process::nice(niceness).ok();
}

/// Other systems have one niceness for the whole program.
#[cfg(not(target_os = "linux"))]
fn lower_own_priority(_niceness: i32) {}

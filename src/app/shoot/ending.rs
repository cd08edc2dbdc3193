//! Lets a shooting session end without the window waiting for it.
//!
//! An ending session waits for a picture that is on its way, and for the mirror to catch up, which can take seconds.
//! Until then it has the camera and the take. The window's context keeps the list of such sessions, because they
//! outlast the project's closing.

use std::{
    sync::{Arc, Mutex, PoisonError},
    thread::JoinHandle,
    time::Duration,
};

use egui::{Context, Id};

use crate::shoot::SessionThread;

/// How often a screen that waits for a session's end looks again.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

type EndingThreads = Arc<Mutex<Vec<JoinHandle<()>>>>;

fn with_ending_threads<R>(ctx: &Context, work: impl FnOnce(&mut Vec<JoinHandle<()>>) -> R) -> R {
    let id = Id::unique("ending sessions");
    let threads = ctx.data_mut(|data| data.get_temp_mut_or_default::<EndingThreads>(id).clone());
    work(&mut threads.lock().unwrap_or_else(PoisonError::into_inner))
}

pub fn end_in_background(ctx: &Context, session: SessionThread) {
    let thread = std::thread::spawn(move || drop(session));
    with_ending_threads(ctx, |threads| threads.push(thread));
}

/// Whether some session still has the camera and its take. If so, the window is drawn again soon.
pub fn is_any_ending(ctx: &Context) -> bool {
    let is_any_ending = with_ending_threads(ctx, |threads| {
        threads.retain(|thread| !thread.is_finished());
        !threads.is_empty()
    });
    if is_any_ending {
        ctx.request_repaint_after(POLL_INTERVAL);
    }
    is_any_ending
}

/// Dropping this waits for every session that is ending, so that the program does not exit before a picture is safe.
pub struct SessionsAwaited(pub Context);

impl Drop for SessionsAwaited {
    fn drop(&mut self) {
        for thread in with_ending_threads(&self.0, std::mem::take) {
            // A panic on that thread has been printed already.
            thread.join().ok();
        }
    }
}

//! The window goes on drawing and answering, whatever its background jobs are doing.

#![cfg(feature = "camera")]

#[allow(dead_code, reason = "only the benchmark reads the times")]
#[path = "../../benches/window/driver.rs"]
mod driver;
#[path = "../../benches/window/tour.rs"]
mod tour;

use std::{
    process::Command,
    sync::{Arc, Barrier, mpsc},
    time::Duration,
};

use egui_kittest::{Harness, kittest::Queryable};
use understudy::internals::{Project, Task};

use self::driver::Driver;
use crate::{
    support::{Studio, eventually},
    window::Window,
};

/// Set in the process that a test has started for itself.
const IS_ALONE: &str = "UNDERSTUDY_TEST_IS_ALONE";
/// If the process is still there after this long, something is waiting for the blocked threads.
const HANG_LIMIT: Duration = Duration::from_secs(240);

/// Blocks every thread of the pool that the caller uses, for the rest of the process, and says when they all are.
fn block_pool(blocked: mpsc::Sender<()>) {
    let arrival = Barrier::new(rayon::current_num_threads());
    rayon::broadcast(|_| {
        if arrival.wait().is_leader() {
            blocked.send(()).unwrap();
        }
        std::thread::sleep(HANG_LIMIT);
        std::process::abort();
    });
}

#[test]
fn every_workspace_answers_while_background_threads_are_blocked() {
    // Blocking the shared pool would stop the other tests too.
    if std::env::var_os(IS_ALONE).is_none() {
        let name = "responsiveness::every_workspace_answers_while_background_threads_are_blocked";
        let mut command = Command::new(std::env::current_exe().unwrap());
        let output = command.args(["--exact", name]).env(IS_ALONE, "1").output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
        return;
    }
    let studio = Studio::planned();
    let (shared_blocked, blocked) = mpsc::channel();
    let job_blocked = shared_blocked.clone();
    std::thread::spawn(move || block_pool(shared_blocked));
    let mut job = Task::default();
    job.start(&egui::Context::default(), move |_| {
        block_pool(job_blocked);
        Ok(())
    });
    for _ in 0..2 {
        blocked.recv_timeout(HANG_LIMIT).unwrap();
    }

    let frames_per_action = 3;
    tour::run(&mut Driver::open(&studio.film(), frames_per_action));
    assert!(job.poll().is_none() && job.is_running());
}

#[test]
fn an_edit_does_not_wait_for_a_job_that_is_changing_the_project() {
    let studio = Studio::planned();
    let finished_count = || studio.json("inventory film list --state finished")["copies"].as_array().unwrap().len();
    let mut window = Window::on_film(&studio);
    window.click("Inventory");
    window.click("Select all");

    let meeting = Arc::new(Barrier::new(2));
    let job_meeting = Arc::clone(&meeting);
    let film = studio.film();
    let mut job = Task::default();
    job.start_writing(&window.harness.ctx, "Storing the plan", move |_| {
        Project::open(&film)?.transaction(|| {
            job_meeting.wait();
            job_meeting.wait();
            Ok(())
        })
    });
    meeting.wait();
    window.click("finished");
    window.await_error("“Storing the plan” was still under way");
    meeting.wait();
    eventually("the job end", || job.poll().is_some());
    assert_eq!(finished_count(), 0);

    window.click("finished");
    window.await_no_error();
    assert_eq!(finished_count(), 9);
}

/// A window that shows only a job's status, and keeps its result.
fn status_window() -> Harness<'static, (Task<u32>, Option<u32>)> {
    let show = |ui: &mut egui::Ui, (job, result): &mut (Task<u32>, Option<u32>)| {
        *result = job.poll().or(*result);
        job.show_status(ui);
    };
    let window = Harness::new_ui_state(show, (Task::default(), None));
    // It lacks the real window's fonts.
    window.ctx.set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
    window
}

#[test]
fn a_job_that_only_reads_is_cancelled_at_once_even_if_it_never_checks() {
    let mut window = status_window();
    let ctx = window.ctx.clone();
    let (_release, released) = mpsc::channel();
    let (job, _) = window.state_mut();
    job.start(&ctx, move |_| Ok(released.recv()?));
    window.step();
    window.get_by_label("Cancel: Working").click_accesskit();
    window.run_steps(2);
    let (job, _) = window.state();
    assert!(job.was_cancelled() && !job.is_running());
}

#[test]
fn a_job_that_writes_is_named_and_keeps_a_result_that_it_reaches_after_cancel() {
    let mut window = status_window();
    let ctx = window.ctx.clone();
    let (start, started) = mpsc::channel();
    let (release, released) = mpsc::channel();
    let (job, _) = window.state_mut();
    job.start_writing(&ctx, "Storing", move |_| {
        start.send(())?;
        Ok(released.recv()?)
    });
    started.recv().unwrap();
    window.step();
    window.get_by_label("Cancel: Storing").click_accesskit();
    window.run_steps(2);
    assert!(window.query_by_label("Stopping").is_some());
    release.send(7).unwrap();
    eventually("the result", || {
        window.step();
        matches!(window.state(), (_, Some(7)))
    });
}

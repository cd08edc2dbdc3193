//! The time from an edit of a long shot's X-sheet on set to the snapshot that the window draws, in the middle of a
//! take.

mod common;

use std::time::{Duration, Instant};

use understudy::internals::{
    CapturePurpose, Command, Direction, NoticeLevel, Project, Session, SessionSetup, plan,
    sheet::{self, BodyMotion, SheetEdit},
    takes, window_advisor,
};
use understudy_devices::camera::{CameraSpec, HelperConfig};
use understudy_model::{Exposure, Frame, FrameRange, Progress};

const SHOT_FRAMES: usize = 5000;
const PIECES_A_PART: usize = 30;
const TIMED_ROUNDS: usize = 9;
/// The edits are near the start, so that nearly every frame is renumbered.
const EDITED_FRAME: Frame = Frame(20);

fn main() {
    for (motion, frames_per_pose, name) in [
        (BodyMotion::Moves, 1, "straight ahead"),
        (BodyMotion::Moves, 2, "on twos"),
        (BodyMotion::Still, 1, "all still"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        common::store(folder.path(), 0.5, SHOT_FRAMES);
        let project = Project::open(folder.path()).unwrap();
        let request = plan::PlanRequest { size: Some(plan::Size::Each(PIECES_A_PART)), ..Default::default() };
        plan::plan(&project, &request, &Progress::default()).unwrap();
        let shot = project.shots().unwrap()[0].id;
        sheet::edit(&project, shot, &SheetEdit::Body(motion)).unwrap();
        sheet::edit(&project, shot, &SheetEdit::On { frames_per_pose, frames: None }).unwrap();
        photograph_half(&project);

        let setup = SessionSetup {
            shot: None,
            camera: CameraSpec::Folder(folder.path().join("incoming")),
            video: Default::default(),
            serial_port: None,
            launch: HelperConfig::default(),
            shows_pictures: false,
            plays_sounds: false,
            advisor: window_advisor,
        };
        std::fs::create_dir(folder.path().join("incoming")).unwrap();
        println!("5,000 frames, {name}, half shot:");
        time_edits(&mut Session::open(project, &setup).unwrap());
    }
}

/// Records a capture for each step of the first half of the order.
fn photograph_half(project: &Project) {
    let take = takes::current_or_first(project, &project.shots().unwrap()[0]).unwrap();
    let sheet = project.xsheet(&project.shots().unwrap()[0]).unwrap();
    let record_all = || {
        for step in sheet.steps.iter().take(SHOT_FRAMES / 2).filter(|step| !step.reuses_photograph) {
            let file = project.store_file(&format!("{}/{}", take.folder, step.frame), "jpg", b"picture")?;
            project.add_capture(
                take.id,
                &sheet,
                &CapturePurpose::Frames(vec![step.frame]),
                &[file.into()],
                &Exposure::default(),
            )?;
        }
        Ok(())
    };
    project.transaction(record_all).unwrap();
}

fn time_edits(session: &mut Session) {
    let sheet = session.snapshot().sheet;
    let one_frame = FrameRange { first: EDITED_FRAME, last: EDITED_FRAME };
    let other_piece = *sheet.libraries[0].iter().find(|piece| !sheet.pieces(EDITED_FRAME).contains(piece)).unwrap();
    let edits = [
        ("insert", SheetEdit::Insert { after: Some(EDITED_FRAME), count: 1 }),
        ("hold", SheetEdit::Hold { frame: EDITED_FRAME, count: 2 }),
        ("remove", SheetEdit::Remove(one_frame)),
        ("set", SheetEdit::Set { frames: one_frame, pieces: vec![other_piece], reshoot: true }),
        ("all on threes", SheetEdit::On { frames_per_pose: 3, frames: None }),
    ];
    for (name, edit) in edits {
        let mut edit_times = Vec::new();
        let mut undo_times = Vec::new();
        for _ in 0..TIMED_ROUNDS {
            edit_times.push(time_command(session, Command::Edit(edit.clone())));
            undo_times.push(time_command(session, Command::Replay(Direction::Undo)));
        }
        println!("  {name}: {}; undoing it: {}", summary(edit_times), summary(undo_times));
    }
}

fn time_command(session: &mut Session, command: Command) -> Duration {
    let start = Instant::now();
    session.command(command);
    let snapshot = session.snapshot();
    let elapsed = start.elapsed();
    assert!(snapshot.notices.iter().any(|notice| notice.level == NoticeLevel::Done), "the edit failed");
    elapsed
}

fn summary(mut times: Vec<Duration>) -> String {
    times.sort();
    format!("median {:.0?}, slowest {:.0?}", times[times.len() / 2], times[times.len() - 1])
}

//! Takes pictures one after another without waiting for keys, as `capture` and `demo` do.
//!
//! A *step* is one position in the shooting order. A *swap* is a change of one of the puppet's pieces between two
//! steps, which on a real set needs a person.

use anyhow::Result;
use understudy_devices::camera::{CameraSpec, HelperConfig, VideoOptions};
use understudy_model::Frame;

use super::{
    advice::remedy_text,
    output::{print_new_warnings, print_warnings},
};
use crate::{
    shoot::{NoticeLevel, Session, SessionSetup, TakeChoice},
    workflow::takes,
};

/// The setup of a session that shows no pictures, plays no sounds and connects to no box of buttons.
pub fn unattended_setup(camera: CameraSpec, shot: Option<String>) -> SessionSetup {
    SessionSetup {
        shot,
        camera,
        video: VideoOptions::default(),
        serial_port: None,
        launch: HelperConfig::default(),
        shows_pictures: false,
        plays_sounds: false,
        advisor: remedy_text,
    }
}

/// Captures up to `max_steps` steps, and calls `on_stored` with the shot's name and each frame once it is stored.
///
/// It stops early when nothing is left to shoot, or when a swap is due on any camera but the virtual one. If the setup
/// names no shot, it goes on from a finished shot to the next.
pub fn capture_steps(
    session: &mut Session,
    setup: &SessionSetup,
    max_steps: usize,
    mut on_stored: impl FnMut(&str, Frame) -> Result<()>,
) -> Result<()> {
    let mut previous_warnings = Vec::new();
    for _ in 0..max_steps {
        // A watched folder may be waited on for minutes, so whatever is passed over there is named at once.
        for frame in session.capture_while(|session| print_warnings(&take_trouble(session)))? {
            on_stored(&session.guidance().shot, frame)?;
        }
        let warnings = [take_trouble(session), session.warnings()].concat();
        print_new_warnings(&warnings, &previous_warnings);
        previous_warnings = warnings;

        if is_shot_complete(session)
            && setup.shot.is_none()
            && let Some(next_shot) = takes::next_shot(session.project(), session.shot().id)?
        {
            session.open_shot(next_shot.id, TakeChoice::Current)?;
        }
        let swaps_by_hand = setup.camera != CameraSpec::Virtual;
        if is_shot_complete(session) || (session.guidance().is_swap_due() && swaps_by_hand) {
            break;
        }
    }
    Ok(())
}

/// Ends the session, and prints any warning that this raises, as of a mirror that could not catch up.
pub fn finish(session: &mut Session) {
    // An error that is still unread is the one that ended the capturing, and the caller reports that.
    session.take_unread_notices();
    session.finish();
    let warnings: Vec<String> = session.take_unread_notices().into_iter().map(|notice| notice.text).collect();
    print_warnings(&warnings);
}

fn is_shot_complete(session: &Session) -> bool {
    session.guidance().frame.is_none()
}

/// The session's unread notices of trouble.
fn take_trouble(session: &mut Session) -> Vec<String> {
    let trouble = session.take_unread_notices().into_iter().filter(|notice| notice.level != NoticeLevel::Done);
    trouble.map(|notice| notice.text).collect()
}

//! Everything that an animator can ask of a shoot, whether by key, by a button on the serial box or in the window.
//!
//! A *step* is one position in the shooting order, and a *swap* is a change of pieces between steps. A deleted picture
//! goes to the *bin*, from which it can be restored. The *onion skin* is other pictures shown faintly over live view,
//! such as the *digital head*, which is a rendering of the pieces that should be on the puppet.

use understudy_devices::serial::Button;
use understudy_model::{Frame, PieceId, View};

use super::{onion::OnionSettings, preferences::Preferences};
use crate::{
    project::{CaptureId, Direction, ShotId},
    workflow::{exposures::ExposureEdit, sheet::SheetEdit},
};

/// How much one press of a key or a button changes the onion skin's opacity, which runs from 0 to 1.
pub(super) const OPACITY_STEP: f32 = 0.1;

/// In these commands, `actor` is a character's index among the characters of the shot.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Capture up to this many steps, stopping where a swap is due. With 0 it takes a test shot.
    Shoot(u32),
    /// Go on with a capture that is held because the box has not said that its lights are off.
    ShootAnyway,
    /// Take a picture that belongs to no frame.
    TestShot,
    /// Take a picture of the set without the puppet, which is kept with the take.
    CleanPlate,
    /// Shoot again the frame on show, or else the latest one. Its present picture is kept as a spare.
    Retake,
    /// Give up a capture that has not fired, a retake, an offer of substitutes and any line-up marks. It also clears
    /// the notices and returns to live view.
    Cancel,
    /// Put in the bin the picture of the frame on show, or else the latest capture.
    Delete,
    /// Bring back from the bin the frame on show if it has no picture, or else whatever was deleted last.
    Restore,
    /// Make one of a frame's pictures the one that the take uses.
    Choose(Frame, CaptureId),
    /// Play the whole take, or pause if it is playing.
    Play,
    /// Play the moment that leads up to the frame on show, or pause if the take is playing.
    ShortPlay,
    /// Switch the looping of playback on or off.
    ToggleLoop,
    /// Show the frame before, in story order.
    Back,
    /// Show the frame after, in story order.
    Forward,
    Show(Frame),
    ShowTest(CaptureId),
    /// Show live view.
    Live,
    /// Switch between live view and the nearest captured frame.
    ToggleLive,
    /// Switch on or off the mode in which live view and its onion skin alternate by themselves.
    AutoToggle,
    /// Switch between a black screen and live view.
    ToggleBlack,
    /// Add this to the onion skin's opacity.
    ChangeOpacity(f32),
    /// Go to the next way of drawing the onion skin.
    NextOnionMode,
    SetOnion(OnionSettings),
    SetPreferences(Preferences),
    /// Check the code that a scanner read from a piece's label against the pieces that are due.
    Scanned(String),
    /// Record that the copy in hand has broken, and offer a spare or substitutes.
    MarkBroken(PieceId),
    /// Use another piece in place of `piece`, in the frames of this shot that are still to be photographed.
    Substitute {
        piece: PieceId,
        with: PieceId,
    },
    /// Edit the shot's X-sheet.
    Edit(SheetEdit),
    /// Change the exposures of this shot's frames, or of every shot's.
    EditExposures {
        edit: ExposureEdit,
        is_for_every_shot: bool,
    },
    /// Undo or redo the latest edit of a sheet, a plan or the inventory. Undo takes back a later delete first.
    Replay(Direction),
    OpenShot(ShotId),
    /// Open this shot's take of that number, or with no number a new take.
    OpenTake(Option<u32>),
    /// Record the pictures in the take's folder that are named for a frame but that the database does not know.
    AdoptStrays,
    /// Change one of the camera's settings.
    SetCamera {
        name: String,
        value: String,
    },
    /// Set the camera as it was for this take.
    RestoreCamera,
    /// Move the focus: farther if positive and nearer if negative, by a step of size 1 (fine) to 3 (coarse).
    Focus(i8),
    /// Move a character's digital head. With `keep`, its new place is stored in the project.
    LineUp {
        actor: usize,
        view: View,
        keep: bool,
    },
    /// Mark a pixel of the picture: in turn a point on the digital head, and the same point on the puppet.
    Mark {
        actor: usize,
        at: [f32; 2],
    },
    /// Move the digital head so that its marked points fall on the puppet's.
    SolveLineUp {
        actor: usize,
    },
}

impl From<Button> for Command {
    fn from(button: Button) -> Self {
        match button {
            Button::Shoot(count) => Self::Shoot(count),
            Button::Delete => Self::Delete,
            Button::Play => Self::Play,
            Button::Live => Self::Live,
            Button::Forward => Self::Forward,
            Button::Back => Self::Back,
            Button::OpacityUp => Self::ChangeOpacity(OPACITY_STEP),
            Button::OpacityDown => Self::ChangeOpacity(-OPACITY_STEP),
            Button::Loop => Self::ToggleLoop,
            Button::ShortPlay => Self::ShortPlay,
            Button::Black => Self::ToggleBlack,
            Button::AutoToggle => Self::AutoToggle,
            // Pressing toggles, and letting go toggles back.
            Button::LiveToggle(_) => Self::ToggleLive,
        }
    }
}

//! The ways out that the program's own errors and notes can offer, such as importing a shot or restoring a backup.
//!
//! The code that finds a problem names a [`Fix`], and does not know how the user would carry it out. The command line
//! words each as a command or an option, and the window as a control. Only one of the two is talking to the user at a
//! time, so it sets its wording for the whole process. The library crates have their own list, `Remedy`.

use std::sync::{PoisonError, RwLock};

/// Words a fix as a clause that can follow a semicolon.
type Wording = fn(Fix) -> &'static str;

static WORDING: RwLock<Option<Wording>> = RwLock::new(None);

/// What a user can do about an error or a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fix {
    /// Add a shot.
    Import,
    /// Add a character.
    ImportCharacter,
    /// Make a project where there is none.
    MakeProject,
    /// Make a plan, which gives the frames their pieces.
    Plan,
    /// Add pieces to the plan.
    AddPieces,
    /// Give the pieces their places.
    Arrange,
    /// Export pieces that are printed already.
    IncludePrinted,
    /// Start a spreadsheet from an export of the inventory.
    ExportInventory,
    /// Give a broken piece's frames another piece.
    Substitute,
    /// Take pictures, or choose a take that has some.
    Shoot,
    /// Check the project.
    Check,
    /// Give the pictures that a crash left in the open take's folder to their frames.
    TakeBack,
    /// Restore a backup.
    Restore,
    /// Say which character is meant.
    ChooseCharacter,
    /// Export one shot at a time.
    ChooseExportedShot,
    /// Finish a take, or export it with gaps.
    AllowPartialMovie,
    /// Add pieces to a kit.
    AddKit,
    /// Take a character out of one shot.
    RemoveFromShot,
    /// Make an animation as long as the others in its shot, or take them out.
    MatchCast,
    /// Import the character that curves or textures are for.
    GiveRig,
    /// Give a character with no animation a shot.
    AnimateRig,
    /// Import under another name than that of a shot that exists.
    NameShot,
    /// Take back what is in the takes' folders.
    Adopt,
    /// Give a stray picture a frame.
    AdoptAs,
    /// Do without a window.
    WorkWithoutWindow,
}

/// Makes every message from now on use this wording. Until it is called, messages leave their fixes out.
pub fn word_fixes_with(wording: Wording) {
    *WORDING.write().unwrap_or_else(PoisonError::into_inner) = Some(wording);
}

impl Fix {
    /// The text of a problem, followed by this way out. A full stop at its end moves to the end of the whole.
    pub fn note(self, problem: impl Into<String>) -> String {
        let problem = problem.into();
        let Some(wording) = *WORDING.read().unwrap_or_else(PoisonError::into_inner) else { return problem };
        match problem.strip_suffix('.') {
            Some(sentence) => format!("{sentence}; {}.", wording(self)),
            None => format!("{problem}; {}", wording(self)),
        }
    }

    /// An error that states a problem, and this way out after it.
    pub fn after(self, problem: impl Into<String>) -> anyhow::Error {
        anyhow::Error::msg(self.note(problem))
    }
}

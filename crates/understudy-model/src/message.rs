//! Errors and notes for the user that can suggest what to do about them.
//!
//! A crate says what is wrong and names a [`Remedy`]. It does not know how a user applies that remedy, so each user
//! interface supplies the wording: the command line names an option, and the window names a control.

use std::{fmt, ops::Deref};

use serde::{Serialize, Serializer};

/// What a user can do about an error or a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// State the frame rate at which the source was recorded.
    SourceRate,
    /// Say which animation curve drives which blend shape.
    PairCurves,
    /// Scale the weights of the animation curves.
    ScaleCurves,
    /// Do without the recorded turning of the head.
    NoHeadAngles,
    /// Import the file as animation curves, together with a rig for them to drive.
    GiveAsCurves,
    /// Change which of the file's meshes are imported.
    ChangeFilter,
    /// Import the whole body, and not the head alone.
    KeepBody,
    /// Say which way is up.
    ChooseUp,
    /// Export the same meshes again, or import the file as another character.
    NewCharacter,
    /// Import the file as a new character, to give it another size, other axes or other meshes.
    ImportAnew,
    /// Say which way the face looks.
    ChooseForward,
    /// Give the picture files that a character's materials name.
    SupplyTextures,
    /// Size the character by its head alone, from chin to crown.
    SizeByHead,
    /// Choose how many times the mesh is subdivided.
    ChooseSmoothing,
    /// Print a loose mesh (one that is not joined to the skin, such as teeth or hair) that was left out.
    KeepLoose,
    /// Export the props, which are made apart from the pieces, or print them with the pieces after all.
    ExportProps,
    /// Choose what becomes of the eyeballs.
    ChooseEyes,
    /// Choose the number of parts.
    ChoosePartCount,
    /// Make the pieces' walls thicker.
    ThickerWall,
    /// Make the pieces' walls thinner, or the head larger.
    ThinnerWall,
    /// Use smaller magnets, fewer parts or a larger head.
    SmallerMagnet,
    /// Use a smaller socket for the neck, or give more room to the core, the part of the head that never moves.
    SmallerSocket,
    /// Use a larger printer, more parts or a smaller head.
    LargerPrinter,
    /// Describe a printer that is not listed.
    AddPrinter,
    /// Choose another camera.
    ChooseCamera,
    /// Take pictures from a watched folder.
    WatchFolder,
    /// Listen for the capture program at another network address.
    ChooseAddress,
}

/// Words a remedy for one kind of user interface, as a clause that can follow a semicolon.
pub type Advisor = fn(Remedy) -> &'static str;

/// An error or a note. It is displayed and serialised as its text alone, unless the remedy has been worded into it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct Message {
    pub text: String,
    pub remedy: Option<Remedy>,
}

impl Message {
    pub fn with_remedy(text: impl Into<String>, remedy: Remedy) -> Self {
        Self { text: text.into(), remedy: Some(remedy) }
    }

    /// The same message, with a prefix before its text.
    pub fn with_prefix(&self, prefix: &str) -> Self {
        Self { text: format!("{prefix}{}", self.text), remedy: self.remedy }
    }

    /// The text, then a semicolon and the advisor's wording of the remedy, if there is one. A full stop stays last.
    pub fn text_with_advice(&self, advisor: Advisor) -> String {
        let Some(advice) = self.remedy.map(advisor) else { return self.text.clone() };
        match self.text.strip_suffix('.') {
            Some(sentence) => format!("{sentence}; {advice}."),
            None => format!("{}; {advice}", self.text),
        }
    }

    /// Words the remedy into the text and then forgets it, so that doing this twice adds nothing more.
    pub fn append_advice(&mut self, advisor: Advisor) {
        *self = self.text_with_advice(advisor).into();
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { text, remedy: None }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl Deref for Message {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for Message {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

/// The caller asked for something that makes no sense whatever the files hold, such as a value out of range.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(pub Message);

impl UsageError {
    pub fn new(message: impl Into<Message>) -> Self {
        Self(message.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_advice_goes_before_the_full_stop_and_only_once() {
        let advisor: Advisor = |_| "turn it over";
        let mut note = Message::with_remedy("It is upside down.", Remedy::ChooseUp);
        note.append_advice(advisor);
        note.append_advice(advisor);
        assert_eq!(note.text, "It is upside down; turn it over.");
        assert_eq!(
            Message::with_remedy("it is flat", Remedy::ChooseUp).text_with_advice(advisor),
            "it is flat; turn it over"
        );
    }
}

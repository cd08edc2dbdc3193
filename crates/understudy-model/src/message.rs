//! Errors and notes that have a way out.
//!
//! A crate says what is wrong and names a [`Remedy`]. It does not know how a user applies one: the command line
//! words it as an option, and the window as a control.

use std::{fmt, ops::Deref};

use serde::{Serialize, Serializer};

/// What a user can do about an error or a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// State the rate at which the source was recorded.
    SourceRate,
    /// Say which curve drives which shape.
    PairCurves,
    /// Scale the weights of the curves.
    ScaleCurves,
    /// Do without the recorded turning of the head.
    NoHeadAngles,
    /// Import the file as curves, with a rig.
    GiveAsCurves,
    /// Keep other meshes.
    ChangeFilter,
    /// Keep the whole body.
    KeepBody,
    /// Say which way is up.
    ChooseUp,
    /// Export the same meshes again, or import the file as another character.
    NewCharacter,
    /// Print a loose mesh that was left out.
    KeepLoose,
    /// Choose what becomes of the eyeballs.
    ChooseEyes,
    /// Choose the number of parts.
    ChoosePartCount,
    /// Make the wall thicker.
    ThickerWall,
    /// Make the wall thinner, or the head larger.
    ThinnerWall,
    /// Use smaller magnets, fewer parts or a larger head.
    SmallerMagnet,
    /// Use a smaller socket, or give the core more room.
    SmallerSocket,
    /// Use a larger printer, more parts or a smaller head.
    LargerPrinter,
    /// Describe a printer that is not listed.
    AddPrinter,
    /// Choose another camera.
    ChooseCamera,
    /// Take pictures from a watched folder.
    WatchFolder,
    /// Listen at another address.
    ChooseAddress,
}

/// Words a remedy for one kind of user interface, as a clause that can follow a semicolon.
pub type Advisor = fn(Remedy) -> &'static str;

/// An error or a note. It is shown and serialised as its text alone, until [`Message::advise`] adds the way out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct Message {
    pub text: String,
    pub remedy: Option<Remedy>,
}

impl Message {
    pub fn with_remedy(text: impl Into<String>, remedy: Remedy) -> Self {
        Self { text: text.into(), remedy: Some(remedy) }
    }

    /// The same message, with other words before it.
    pub fn after(&self, prefix: &str) -> Self {
        Self { text: format!("{prefix}{}", self.text), remedy: self.remedy }
    }

    /// The text followed by the way out. A full stop stays at the end.
    pub fn worded(&self, advisor: Advisor) -> String {
        let Some(way_out) = self.remedy.map(advisor) else { return self.text.clone() };
        match self.text.strip_suffix('.') {
            Some(sentence) => format!("{sentence}; {way_out}."),
            None => format!("{}; {way_out}", self.text),
        }
    }

    /// Makes the way out a part of the text.
    pub fn advise(&mut self, advisor: Advisor) {
        *self = self.worded(advisor).into();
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

/// The caller asked for something that makes no sense, whatever the files hold.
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
    fn the_way_out_goes_before_the_full_stop_and_only_once() {
        let advisor: Advisor = |_| "turn it over";
        let mut note = Message::with_remedy("It is upside down.", Remedy::ChooseUp);
        note.advise(advisor);
        note.advise(advisor);
        assert_eq!(note.text, "It is upside down; turn it over.");
        assert_eq!(Message::with_remedy("it is flat", Remedy::ChooseUp).worded(advisor), "it is flat; turn it over");
    }
}

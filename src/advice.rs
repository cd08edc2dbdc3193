//! Turns an error into the words that a user reads, with its way out.

use anyhow::Error;
use understudy_devices::camera::CameraError;
use understudy_model::{Advisor, Message, Remedy, UsageError};
use understudy_solids::NoRoom;

use crate::project::add_database_advice;

/// The error with all its causes, and then its way out in the advisor's words.
pub fn describe(error: Error, advisor: Advisor) -> String {
    let remedy = remedy_of(&error);
    let text = format!("{:#}", add_database_advice(error));
    Message { text, remedy }.text_with_advice(advisor)
}

fn remedy_of(error: &Error) -> Option<Remedy> {
    if let Some(message) = error.downcast_ref::<Message>() {
        message.remedy
    } else if let Some(UsageError(message)) = error.downcast_ref() {
        message.remedy
    } else if let Some(no_room) = error.downcast_ref::<NoRoom>() {
        no_room.remedy()
    } else {
        error.downcast_ref::<CameraError>()?.remedy()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remedy_is_found_under_any_context() {
        let advisor: Advisor = |remedy| if remedy == Remedy::ChooseCamera { "pick one" } else { "other" };
        let error = Error::new(CameraError::NoneFound).context("cannot shoot");
        assert!(describe(error, advisor).ends_with("; pick one"));
        let as_context = Error::msg("in use").context(Message::with_remedy("cannot listen", Remedy::ChooseAddress));
        assert_eq!(describe(as_context.context("follow"), advisor), "follow: cannot listen: in use; other");
    }
}

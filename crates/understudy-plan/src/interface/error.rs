//! The one error type of the public interface.

/// Why a library or an order could not be found. Its text names the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(super) fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

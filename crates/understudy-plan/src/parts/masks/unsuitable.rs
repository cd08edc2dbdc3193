//! The reasons why a head cannot be built as masks, which are pieces with flat backs on a flat core.
//!
//! Such a head can often still be built as shells, so callers tell this error from others. Each message is worded to
//! follow "because".

use crate::parts::settings::MAX_MASKS;

/// Why a head cannot be built as masks.
#[derive(Debug, thiserror::Error)]
pub enum UnsuitableForMasks {
    #[error("masks need a core to sit on")]
    NoCore,
    #[error("more than {MAX_MASKS} masks would have no room for their magnets")]
    TooManyParts,
    #[error("the model is too flat to be a head")]
    Flat,
    #[error("nothing that faces forward moves, so the model is no head, or it was imported facing the wrong way")]
    NoFace,
    #[error("the motion does not lie in front of any one plane, as a face's does")]
    MotionAllRound,
    #[error("the face cannot be divided into {0} masks")]
    CannotDivide(usize),
    #[error("the plane or a curve misses the face, so a part would be empty")]
    EmptyPart,
}

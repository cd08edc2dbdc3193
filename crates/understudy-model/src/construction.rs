//! The two ways of building a head's replacement pieces.
//!
//! *Masks* have flat backs and sit on a flat core, the part of the head that never moves. *Shells* are thin skins on
//! struts.

use serde::{Deserialize, Serialize};

use crate::mask_cut::MaskCut;

/// How a set of pieces that were planned together is built, with all that is needed to build them again.
///
/// It is stored with those pieces. Any change in how solids meet must become a new variant, and the old variants must
/// go on being built as they are, so that a reprint fits the core that was printed before.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "version")]
pub enum Construction {
    /// Thin skins on struts, with seams where the skin moves least.
    #[serde(rename = "shells-1")]
    Shells,
    /// Pieces with flat backs on a flat core.
    #[serde(rename = "masks-1")]
    Masks(MaskCut),
}

/// The user's choice between the two ways of building pieces, before any cut has been made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ConstructionKind {
    /// Flat backs on a flat core, which has a socket for the neck.
    Masks,
    /// Thin skins on struts, with seams where the skin moves least.
    Shells,
}

impl Construction {
    /// Which of the two ways of building this is.
    pub fn kind(&self) -> ConstructionKind {
        match self {
            Self::Shells => ConstructionKind::Shells,
            Self::Masks(_) => ConstructionKind::Masks,
        }
    }

    /// Where the head is divided, if it is built as masks.
    pub fn mask_cut(&self) -> Option<&MaskCut> {
        match self {
            Self::Shells => None,
            Self::Masks(cut) => Some(cut),
        }
    }
}

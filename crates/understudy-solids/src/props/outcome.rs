//! What became of a prop: its solids, how much of it they leave out, and why.

use understudy_model::Point;

use super::prop::Prop;
use crate::solid::Solid;

/// Shares are of the prop's surface as it shows from all round.
pub struct BuiltProp {
    /// Props that touch, such as a hat and the hair under it, are joined into one.
    pub prop: Prop,
    /// The bodies that stay on the core while pieces are swapped, largest first.
    pub staying: Vec<PropSolid>,
    /// Why none stays on, if none does.
    pub hindrance: Option<Hindrance>,
    /// The bodies that are lifted off for each swap: all of a pair of glasses, or the fringe of a wig that stays on.
    pub lifted_off: Vec<PropSolid>,
    /// The share that is in the way of the swapped pieces, and so is not in the bodies that stay on.
    pub trimmed_share: f32,
    /// The share that is in no body of either kind.
    pub missing_share: f32,
}

pub struct PropSolid {
    /// Where it sits on the assembled head.
    pub solid: Solid,
    /// The unit direction in which it comes off. It goes on against that.
    pub way_off: Point,
    /// The share of the prop's surface that it has.
    pub share: f32,
}

/// Why a prop cannot stay on the core.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hindrance {
    /// Most of it lies on the swapped pieces, or in their way.
    OverFace,
    /// It does not rest on the core.
    InMidAir,
    /// It is too small to print, or is sunk in the head.
    TooSmall,
    /// Little of it is left once it has been cut so that it can be put on.
    CannotGoOn,
    /// Its solid was measured, and would run into the head or into another prop.
    Misfit,
}

//! What can become of a connected component of a head's mesh, and the rule for things that the character wears.

use std::collections::BTreeSet;

use understudy_model::{Message, Remedy, text::comma_list};

/// A worn thing is printed with a part only if this share of it is over that part. Otherwise it lies across a seam,
/// where it would keep a piece from coming off, and is left out.
pub const MIN_WORN_SHARE_OVER_ONE_PART: f32 = 0.98;

/// How a connected component is treated when the head is cut into parts and printed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The main surface of the head, which the seams divide. Exactly one component has this role.
    Skin,
    /// It is printed with the part around it and keeps its motion, as teeth do. For masks, a seam may cut through it.
    Attached,
    /// An eyeball that is printed with the part around it, always in its rest pose.
    FixedEye,
    /// An eyeball that the puppet supplies. It is not printed, and the pieces leave room for it.
    EyeOpening,
    /// Hair, a hat or glasses. It goes whole with one part, or is left out if it lies across a seam.
    Worn,
    /// Hair that is made of cards or thin strands. It would crumble on a piece, so it is always left out.
    Strands,
    /// A picture that lies on the head, such as a painted brow. It is cut like the skin and keeps its motion, but it is
    /// only colour, and no part of any solid.
    Card,
    /// It is not printed, because it has neither a volume nor a surface to colour, as lashes and corneas have not.
    Film,
    /// It is not printed, because the user has said so.
    LeftOut,
    /// It is not printed, because it hangs in the air outside the head.
    Floating,
}

impl Role {
    /// Whether the component has no bearing on the prints at all. An eye opening does have: it shapes them.
    pub fn is_left_out(self) -> bool {
        matches!(self, Self::Strands | Self::Film | Self::LeftOut | Self::Floating)
    }
}

/// The note which tells the user that the named worn things were left out, or `None` if there are no names.
pub fn worn_across_seams_note(names: &BTreeSet<&String>) -> Option<Message> {
    if names.is_empty() {
        return None;
    }
    let text = format!("Worn across a seam, so left out to be made as props: {}.", comma_list(names));
    Some(Message::with_remedy(text, Remedy::ExportProps))
}

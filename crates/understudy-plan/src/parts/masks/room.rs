//! How much room a cut for masks must leave for the hardware that holds the puppet's head together.
//!
//! The cut is chosen before any solid is built, so it can only estimate that room. A caller who then finds that the
//! hardware does not fit can cut again and ask for more.

/// The room to leave, as multiples of what the usual hardware needs.
#[derive(Clone, Copy, Debug)]
pub struct HardwareRoom {
    /// Scales the height that each mask's flat back must have for its magnet and key.
    pub magnet_scale: f32,
    /// Scales the width and height of the socket, which is the hole in the core that takes the neck's tube.
    pub socket_scale: f32,
}

impl HardwareRoom {
    pub const DEFAULT: Self = Self { magnet_scale: 1.0, socket_scale: 1.0 };
}

//! The messages between a capture program and a box (a serial device with the animator's buttons), as lines of ASCII.
//!
//! Buttons and reports of the current frame are those of Dragonframe's simple serial interface. `UNDERSTUDY`, `DARK`,
//! `UL` and `UD` are additions for Understudy's own box, which lights the tray slots of the pieces to swap.

use std::{fmt, ops::RangeInclusive};

/// How many frames one press may shoot. Any other count is taken for noise.
const SHOOT_COUNTS: RangeInclusive<u32> = 1..=99;
/// At most this many slots of each kind are lit, so that the message fits the box's line buffer.
const MAX_LIT_SLOTS: usize = 12;
/// Slots beyond this are left out, so that none takes more than three digits of the line.
const MAX_SLOT: u32 = 999;
/// What follows a frame's number in Dragonframe's messages: the exposure's number, its name and the stereo position.
/// Understudy always sends the same values.
const EXPOSURE_FIELDS: &str = "1 X1 0";

/// What a box can ask of the capture program. The names are those of Dragonframe's commands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Button {
    /// Shoot this many frames.
    Shoot(u32),
    Delete,
    Play,
    /// Go to live view.
    Live,
    /// Step one frame forward.
    Forward,
    /// Step one frame back.
    Back,
    /// Make the onion skin, the other pictures that show faintly over live view, stronger.
    OpacityUp,
    OpacityDown,
    Loop,
    /// Play only the moment that leads up to the current frame.
    ShortPlay,
    /// Switch between a black screen and live view.
    Black,
    /// Switch on or off the mode in which live view and its onion skin alternate by themselves.
    AutoToggle,
    /// The key that switches between live view and a captured frame went down (`true`) or came up (`false`).
    LiveToggle(bool),
}

/// The line for each button but `Shoot`, whose line has a count.
const BUTTON_LINES: [(&str, Button); 13] = [
    ("D", Button::Delete),
    ("P", Button::Play),
    ("L", Button::Live),
    ("SF", Button::Forward),
    ("SB", Button::Back),
    ("OU", Button::OpacityUp),
    ("OD", Button::OpacityDown),
    ("LP", Button::Loop),
    ("SP", Button::ShortPlay),
    ("PB", Button::Black),
    ("AT", Button::AutoToggle),
    ("LT 1", Button::LiveToggle(true)),
    ("LT 0", Button::LiveToggle(false)),
];

impl fmt::Display for Button {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Shoot(count) = self {
            return write!(f, "S {count}");
        }
        // The table has every other button.
        let entry = BUTTON_LINES.iter().find(|(_, button)| button == self);
        f.write_str(entry.map_or("", |(line, _)| line))
    }
}

/// What a box sends to the capture program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BoxMessage {
    Pressed(Button),
    /// The box is Understudy's own. If `has_reset`, it has just started and has forgotten what it was told.
    Announced {
        has_reset: bool,
    },
    /// Its lights are off, in answer to the [`DarkRequest`] with this token.
    Dark(u16),
}

impl BoxMessage {
    /// Returns `None` for a line that is no known message.
    pub fn parse(line: &str) -> Option<Self> {
        let words: Vec<&str> = line.split_whitespace().collect();
        match words.as_slice() {
            ["S", count] => {
                let count = count.parse().ok().filter(|count| SHOOT_COUNTS.contains(count))?;
                Some(Self::Pressed(Button::Shoot(count)))
            }
            ["UNDERSTUDY", "1", rest @ ..] => Some(Self::Announced { has_reset: rest == ["BOOT"] }),
            ["DARK", token] => token.parse().ok().map(Self::Dark),
            _ => {
                let normalised = words.join(" ");
                let (_, button) = BUTTON_LINES.iter().find(|(line, _)| *line == normalised)?;
                Some(Self::Pressed(*button))
            }
        }
    }
}

/// What a capture program tells a box about the shoot. Frames count from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShootStatus {
    /// This frame is the next to be shot.
    Position(u32),
    /// This frame is being shot.
    Shooting(u32),
    /// This frame has been shot.
    Captured(u32),
    /// A frame has been deleted.
    Deleted,
}

impl ShootStatus {
    /// Returns `None` for a line that is no known message. Whatever follows the frame's number is ignored.
    pub fn parse(line: &str) -> Option<Self> {
        let mut words = line.split_whitespace();
        let keyword = words.next()?;
        let frame = words.next().and_then(|frame| frame.parse().ok()).filter(|&frame| frame > 0);
        match keyword {
            "PF" => frame.map(Self::Position),
            "SH" => frame.map(Self::Shooting),
            "CC" => frame.map(Self::Captured),
            "DE" => Some(Self::Deleted),
            _ => None,
        }
    }
}

impl fmt::Display for ShootStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Position(frame) => write!(f, "PF {frame} {EXPOSURE_FIELDS}"),
            Self::Shooting(frame) => write!(f, "SH {frame} {EXPOSURE_FIELDS}"),
            Self::Captured(frame) => write!(f, "CC {frame} {EXPOSURE_FIELDS}"),
            Self::Deleted => f.write_str("DE"),
        }
    }
}

/// The tray slots that the box should light, as positions along its strip of LEDs, counted from 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SlotLights {
    /// The slots to take pieces from.
    pub take: Vec<u32>,
    /// The slots to return pieces to.
    pub put_back: Vec<u32>,
}

impl fmt::Display for SlotLights {
    /// Writes a line such as `UL T3 T34 R7`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("UL")?;
        for (letter, slots) in [('T', &self.take), ('R', &self.put_back)] {
            for slot in slots.iter().filter(|&&slot| slot <= MAX_SLOT).take(MAX_LIT_SLOTS) {
                write!(f, " {letter}{slot}")?;
            }
        }
        Ok(())
    }
}

/// Asks the box to turn every light off. Its answer repeats the token, so that an old answer is not taken for new.
pub struct DarkRequest {
    pub token: u16,
}

impl fmt::Display for DarkRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "UD {}", self.token)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_read_back_and_near_misses_mean_nothing() {
        for button in BUTTON_LINES.map(|(_, button)| button).into_iter().chain([Button::Shoot(2)]) {
            assert_eq!(BoxMessage::parse(&button.to_string()), Some(BoxMessage::Pressed(button)));
        }
        for status in
            [ShootStatus::Position(3), ShootStatus::Shooting(4), ShootStatus::Captured(5), ShootStatus::Deleted]
        {
            assert_eq!(ShootStatus::parse(&status.to_string()), Some(status));
        }
        for line in ["", "S", "S 0", "S 1 2", "s 1", "DD", "D 1", "S 4000000000"] {
            assert_eq!(BoxMessage::parse(line), None, "{line}");
        }
    }
}

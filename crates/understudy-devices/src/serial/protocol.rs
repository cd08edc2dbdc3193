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
/// Dragonframe allows an exposure's name this many characters.
const MAX_EXPOSURE_NAME_LENGTH: usize = 16;
/// The last field of a message about a frame. It numbers the eye in a stereo shoot, and is 0 in any other.
const STEREO_POSITION: u32 = 0;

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

/// One exposure of a frame. Frames and exposures both count from 1.
#[derive(Clone, Debug, PartialEq)]
pub struct FrameExposure {
    pub frame: u32,
    number: usize,
    /// It is one word of printable ASCII.
    name: String,
}

impl FrameExposure {
    /// A frame's first exposure, which may be its only one.
    pub fn first(frame: u32) -> Self {
        Self::new(frame, 1, "")
    }

    /// The name is reduced to what the protocol can carry. If nothing is left, it is `X` and the number.
    pub fn new(frame: u32, number: usize, name: &str) -> Self {
        let one_word = name.replace(' ', "_");
        let name: String = one_word.chars().filter(char::is_ascii_graphic).take(MAX_EXPOSURE_NAME_LENGTH).collect();
        Self { frame, number, name: if name.is_empty() { format!("X{number}") } else { name } }
    }

    /// Reads the fields of a message. Only the frame is needed.
    fn parse<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<Self> {
        let frame = words.next()?.parse().ok().filter(|&frame| frame > 0)?;
        let number = words.next().and_then(|number| number.parse().ok()).unwrap_or(1);
        Some(Self::new(frame, number, words.next().unwrap_or_default()))
    }
}

impl fmt::Display for FrameExposure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {} {STEREO_POSITION}", self.frame, self.number, self.name)
    }
}

/// What a capture program tells a box about the shoot.
#[derive(Clone, Debug, PartialEq)]
pub enum ShootStatus {
    /// This exposure is the next to be shot.
    Position(FrameExposure),
    /// This exposure is being shot.
    Shooting(FrameExposure),
    /// This exposure has been shot.
    Captured(FrameExposure),
    /// A frame has been deleted.
    Deleted,
}

impl ShootStatus {
    /// Returns `None` for a line that is no known message.
    pub fn parse(line: &str) -> Option<Self> {
        let mut words = line.split_whitespace();
        match words.next()? {
            "PF" => FrameExposure::parse(words).map(Self::Position),
            "SH" => FrameExposure::parse(words).map(Self::Shooting),
            "CC" => FrameExposure::parse(words).map(Self::Captured),
            "DE" => Some(Self::Deleted),
            _ => None,
        }
    }
}

impl fmt::Display for ShootStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Position(exposure) => write!(f, "PF {exposure}"),
            Self::Shooting(exposure) => write!(f, "SH {exposure}"),
            Self::Captured(exposure) => write!(f, "CC {exposure}"),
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
    fn an_exposures_name_is_sent_as_one_short_word() {
        let sent = ["back light", "a name that is far too long", "逆光"]
            .map(|name| FrameExposure::new(7, 2, name).to_string());
        assert_eq!(sent, ["7 2 back_light 0", "7 2 a_name_that_is_f 0", "7 2 X2 0"]);
    }

    #[test]
    fn messages_read_back_and_near_misses_mean_nothing() {
        for button in BUTTON_LINES.map(|(_, button)| button).into_iter().chain([Button::Shoot(2)]) {
            assert_eq!(BoxMessage::parse(&button.to_string()), Some(BoxMessage::Pressed(button)));
        }
        for line in ["PF 3 1 X1 0", "SH 4 2 back 0", "CC 5 3 X3 0", "DE"] {
            assert_eq!(ShootStatus::parse(line).unwrap().to_string(), line);
        }
        for line in ["", "S", "S 0", "S 1 2", "s 1", "DD", "D 1", "S 4000000000"] {
            assert_eq!(BoxMessage::parse(line), None, "{line}");
        }
    }
}

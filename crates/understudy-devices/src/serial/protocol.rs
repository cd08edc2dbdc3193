//! The messages, as lines of ASCII.

use std::fmt;

/// What a box can ask for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Button {
    Shoot(u32),
    Delete,
    Play,
    Live,
    Forward,
    Back,
    OpacityUp,
    OpacityDown,
    Loop,
    ShortPlay,
    Black,
    AutoToggle,
    LiveToggle(bool),
}

const PLAIN: [(&str, Button); 13] = [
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FromBox {
    Pressed(Button),
    /// It is one of ours, and may just have started.
    Announced {
        has_reset: bool,
    },
    /// Its lights are off, in answer to the request with this token.
    Dark(u16),
}

impl FromBox {
    pub fn parse(line: &str) -> Option<Self> {
        let words: Vec<&str> = line.split_whitespace().collect();
        match words.as_slice() {
            ["S", count] => {
                Some(Self::Pressed(Button::Shoot(count.parse().ok().filter(|count| (1..100).contains(count))?)))
            }
            ["UNDERSTUDY", "1", rest @ ..] => Some(Self::Announced { has_reset: rest == ["BOOT"] }),
            ["DARK", token] => token.parse().ok().map(Self::Dark),
            _ => PLAIN.iter().find(|entry| entry.0 == words.join(" ")).map(|entry| Self::Pressed(entry.1)),
        }
    }
}

impl fmt::Display for Button {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shoot(count) => write!(f, "S {count}"),
            _ => f.write_str(PLAIN.iter().find(|entry| entry.1 == *self).map_or("", |entry| entry.0)),
        }
    }
}

/// What a capture program tells a box. Frames count from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum News {
    Position(u32),
    Shooting(u32),
    Captured(u32),
    Deleted,
}

impl News {
    pub fn parse(line: &str) -> Option<Self> {
        let mut words = line.split_whitespace();
        let (word, frame) =
            (words.next()?, words.next().and_then(|frame| frame.parse().ok()).filter(|&frame| frame > 0));
        match word {
            "PF" => frame.map(Self::Position),
            "SH" => frame.map(Self::Shooting),
            "CC" => frame.map(Self::Captured),
            "DE" => Some(Self::Deleted),
            _ => None,
        }
    }
}

impl fmt::Display for News {
    /// Stock boxes wait for all four fields: the frame, the exposure, its name and the stereo position.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Position(frame) => write!(f, "PF {frame} 1 X1 0"),
            Self::Shooting(frame) => write!(f, "SH {frame} 1 X1 0"),
            Self::Captured(frame) => write!(f, "CC {frame} 1 X1 0"),
            Self::Deleted => f.write_str("DE"),
        }
    }
}

/// Places along the strip, from 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lights {
    pub take: Vec<u32>,
    pub put_back: Vec<u32>,
}

impl Lights {
    /// As many of each kind as fit the box's line.
    const MOST: usize = 12;
}

impl fmt::Display for Lights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("UL")?;
        for (mark, places) in [('T', &self.take), ('R', &self.put_back)] {
            places
                .iter()
                .filter(|&&place| place < 1000)
                .take(Self::MOST)
                .try_for_each(|place| write!(f, " {mark}{place}"))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_read_back_and_near_misses_mean_nothing() {
        for button in PLAIN.map(|entry| entry.1).into_iter().chain([Button::Shoot(2)]) {
            assert_eq!(FromBox::parse(&button.to_string()), Some(FromBox::Pressed(button)));
        }
        for news in [News::Position(3), News::Shooting(4), News::Captured(5), News::Deleted] {
            assert_eq!(News::parse(&news.to_string()), Some(news));
        }
        for line in ["", "S", "S 0", "S 1 2", "s 1", "DD", "D 1", "S 4000000000"] {
            assert_eq!(FromBox::parse(line), None, "{line}");
        }
    }
}

//! Reads ffmpeg's log, which describes each frame and says why a source failed.

use super::picture::{Layout, Matrix, PIXEL_FORMATS};

/// The formats whose frames carry the time of their taking. For others, such as the bare JPEGs that many phones send,
/// ffmpeg makes times up.
const TIMED_FORMATS: [&str; 11] =
    ["rtsp", "rtp", "mpegts", "mpeg", "flv", "live_flv", "matroska", "mov", "ogg", "asf", "nut"];
/// No camera has a longer side. A damaged stream that claims one must not use up the memory.
const MAX_SIDE_PIXELS: usize = 16_384;
/// Only the latest errors are kept, since a damaged stream can give several for each frame.
const MAX_ERRORS_KEPT: usize = 8;

/// Words in ffmpeg's errors, and what they mean. The first row that matches is used.
const KNOWN_CAUSES: [(&str, &str); 15] = [
    ("401 Unauthorized", "it wants a name and a password, or those in the address are wrong"),
    ("403 Forbidden", "it does not allow this computer in"),
    ("404 Not Found", "it has no stream at that address; check the part after the port"),
    ("Connection refused", "nothing answers there; start the stream, and check its address"),
    ("Failed to resolve", "no device of that name is on the network"),
    ("No route to host", "it cannot be reached; check that both devices are on the same network"),
    ("Network is unreachable", "it cannot be reached; check that both devices are on the same network"),
    ("resource busy", "another program is using it"),
    ("already in use", "another program is using it"),
    ("No such device", "it has been unplugged"),
    ("Permission denied", "this user is not allowed to use it"),
    ("Failed to create AV capture", "allow this program to use the camera, under Privacy & Security in the settings"),
    ("not on whitelist", "it is not a kind of video that can be used; a playlist or a single picture will not do"),
    ("matches no streams", "it holds no video"),
    ("Invalid data found", "it is not video, or is damaged"),
];

/// What the log says of a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrameHeader {
    /// It counts from 0, and starts again if the source changes its size or format.
    pub number: u64,
    pub layout: Layout,
    /// The frame's time by the source's clock, if it has one.
    pub seconds: Option<f64>,
    /// Whether the source's format is one in which such times are real.
    pub is_format_timed: bool,
}

#[derive(Default)]
pub struct LogReader {
    is_format_timed: bool,
    /// The frame whose description has begun. Its colours come on a later line.
    described: Option<FrameHeader>,
    errors: Vec<String>,
}

impl LogReader {
    /// Returns a frame's header when this line completes one.
    pub fn read_line(&mut self, line: &str) -> Option<FrameHeader> {
        if let Some((_, message)) = line.split_once("[error] ").or_else(|| line.split_once("[fatal] ")) {
            if self.errors.len() == MAX_ERRORS_KEPT {
                self.errors.remove(0);
            }
            self.errors.push(message.trim().to_owned());
        } else if let Some(formats) = line.strip_prefix("[info] Input #0, ") {
            self.is_format_timed = formats.split(',').next().is_some_and(|format| TIMED_FORMATS.contains(&format));
        } else if let Some(header) = self.read_description(line) {
            self.described = Some(header);
        }
        let layout = &mut self.described.as_mut()?.layout;
        layout.is_full_range |= field(line, "color_range:") == Some("pc");
        let colour_space = field(line, "color_space:")?;
        if layout.matrix != Matrix::Rgb {
            layout.matrix = Matrix::named(colour_space);
        }
        self.described.take()
    }

    fn read_description(&self, line: &str) -> Option<FrameHeader> {
        let format_name = field(line, " fmt:")?;
        let format = PIXEL_FORMATS.iter().find(|format| format.name == format_name)?;
        let (width, height) = field(line, " s:")?.split_once('x')?;
        let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_SIDE_PIXELS).contains(side));
        Some(FrameHeader {
            number: field(line, " n:").or_else(|| line.strip_prefix("n:")?.split_whitespace().next())?.parse().ok()?,
            layout: format.layout([side(width)?, side(height)?]),
            seconds: field(line, " pts:")?.parse().ok().map(|microseconds: i64| microseconds as f64 / 1e6),
            is_format_timed: self.is_format_timed,
        })
    }

    pub fn into_errors(self) -> Vec<String> {
        self.errors
    }
}

/// The word that follows `name` in a line.
fn field<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    let (_, rest) = line.split_once(name)?;
    rest.split_whitespace().next()
}

/// The cause of ffmpeg's errors in plain words, if it is a common one.
pub fn known_cause(errors: &[String]) -> Option<&'static str> {
    let is_logged = |words: &str| errors.iter().any(|error| error.contains(words));
    KNOWN_CAUSES.iter().find(|(words, _)| is_logged(words)).map(|&(_, cause)| cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headers(log: &str) -> Vec<FrameHeader> {
        let mut reader = LogReader::default();
        log.lines().filter_map(|line| reader.read_line(line)).collect()
    }

    #[test]
    fn frames_are_described_by_old_and_new_versions() {
        let old = headers(
            "[info] Input #0, mpjpeg, from 'http://phone':\n\
             [Parsed_showinfo_2 @ 0x55] [info] n:   7 pts: 280000 pts_time:0.28 pos: -1 fmt:yuvj422p sar:1/1 s:641x480 i:P\n\
             [Parsed_showinfo_2 @ 0x55] [info]   side data - ICC profile\n\
             [Parsed_showinfo_2 @ 0x55] [info] color_range:pc color_space:bt470bg color_primaries:unknown\n",
        );
        let layout = Layout { size: [641, 480], chroma_step: [2, 1], matrix: Matrix::Bt601, is_full_range: true };
        assert_eq!(old, [FrameHeader { number: 7, layout, seconds: Some(0.28), is_format_timed: false }]);

        let new = headers(
            "[info] Input #0, matroska,webm, from 'tcp://phone:1':\r\n\
             [Parsed_showinfo_2 @ 01f] [info] n:123456 pts:NOPTS duration: 1 fmt:yuv420p cl:left sar:1/1 s:64x48 i:P\r\n\
             [Parsed_showinfo_2 @ 01f] [info] color_range:tv color_space:bt709 color_primaries:bt709\r\n",
        );
        let layout = Layout { size: [64, 48], chroma_step: [2, 2], matrix: Matrix::Bt709, is_full_range: false };
        assert_eq!(new, [FrameHeader { number: 123_456, layout, seconds: None, is_format_timed: true }]);
    }
}

//! The user's choice of a video source, and of how it is used.

use std::{fmt, path::PathBuf, str::FromStr};

/// The kinds of address that carry live video.
const STREAM_SCHEMES: [&str; 10] = ["http", "https", "rtsp", "rtsps", "rtmp", "rtmps", "srt", "rtp", "tcp", "udp"];

/// Where video comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum VideoSource {
    /// A webcam or a capture card. Written `webcam:NAME`, or `webcam` for the first.
    Webcam(Option<String>),
    /// Written `video:ADDRESS`, or as the address alone.
    Stream(StreamAddress),
    /// A movie file, which plays in real time and loops. Written `video:PATH`.
    Movie(PathBuf),
}

/// How video is used in a shoot.
#[derive(Clone, Debug, PartialEq)]
pub struct VideoOptions {
    /// Where live view comes from, if not from the camera that takes the pictures.
    pub live_view: Option<VideoSource>,
    /// How many frames of video are averaged into each picture.
    pub averaged_frames: usize,
}

impl Default for VideoOptions {
    fn default() -> Self {
        Self { live_view: None, averaged_frames: 1 }
    }
}

impl FromStr for VideoSource {
    type Err = String;

    /// An address is not checked until it is opened, because whoever reports an error here may quote the whole text.
    fn from_str(text: &str) -> Result<Self, String> {
        let stream = |address: &str| Self::Stream(StreamAddress(address.trim().to_owned()));
        match text.split_once(':') {
            None if text == "webcam" => Ok(Self::Webcam(None)),
            Some(("webcam", name)) if !name.trim().is_empty() => Ok(Self::Webcam(Some(name.trim().to_owned()))),
            Some(("video", address)) if scheme_of(address.trim()).is_some() => Ok(stream(address)),
            Some(("video", path)) if !path.trim().is_empty() => Ok(Self::Movie(path.into())),
            _ if scheme_of(text).is_some() => Ok(stream(text)),
            _ => Err("give webcam, webcam:NAME, or video: and a stream's address or a movie file".to_owned()),
        }
    }
}

/// The source as it is written, except that an address is cut down as [`StreamAddress`] says.
impl fmt::Display for VideoSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Webcam(None) => f.write_str("webcam"),
            Self::Webcam(Some(name)) => write!(f, "webcam:{name}"),
            Self::Stream(address) => write!(f, "video:{address}"),
            Self::Movie(path) => write!(f, "video:{}", path.display()),
        }
    }
}

/// What stands before `://`, in lower case, if the text begins like an address.
fn scheme_of(text: &str) -> Option<String> {
    let (scheme, _) = text.split_once("://")?;
    // A single letter is a drive on Windows.
    let is_scheme = scheme.len() > 1 && scheme.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '+');
    is_scheme.then(|| scheme.to_ascii_lowercase())
}

/// A stream's address. It prints as its scheme, host and port, since cameras take passwords in every other part.
#[derive(Clone, PartialEq)]
pub struct StreamAddress(String);

impl StreamAddress {
    pub(super) fn scheme(&self) -> String {
        scheme_of(&self.0).unwrap_or_default()
    }

    fn after_scheme(&self) -> &str {
        self.0.split_once("://").map_or("", |(_, rest)| rest)
    }

    /// The whole address, for ffmpeg alone, or why it cannot be opened.
    pub(super) fn with_secrets(&self) -> Result<String, String> {
        let scheme = self.scheme();
        if !STREAM_SCHEMES.contains(&scheme.as_str()) {
            return Err(format!("a stream's address starts with one of {}, not {scheme}", STREAM_SCHEMES.join(", ")));
        }
        if self.0.contains(|letter: char| letter.is_whitespace() || letter.is_control()) {
            return Err("a stream's address cannot hold a space; write %20 for one".to_owned());
        }
        if self.after_scheme().is_empty() {
            return Err("the stream's address names no device".to_owned());
        }
        Ok(format!("{scheme}://{}", self.after_scheme()))
    }

    /// The host and port. It is `None` if an `@` further on shows that they may really be the start of a password.
    fn host(&self) -> Option<&str> {
        let rest = self.after_scheme();
        let (authority, path) = rest.split_at(rest.find(['/', '?', '#', ' ']).unwrap_or(rest.len()));
        if path.contains('@') { None } else { authority.rsplit('@').next() }
    }

    /// Leaves out of one of ffmpeg's messages each word that repeats a part of the address which is not printed.
    pub(super) fn censor(&self, message: &str) -> String {
        let is_separator = |letter: char| !letter.is_alphanumeric();
        let shown = self.to_string();
        let is_secret = |part: &str| {
            let is_in = |text: &str| text.split(is_separator).any(|known| known == part);
            !part.is_empty() && is_in(&self.0) && !is_in(&shown)
        };
        let is_safe = |word: &&str| !word.contains("://") && !word.split(is_separator).any(is_secret);
        message.split_whitespace().filter(is_safe).collect::<Vec<_>>().join(" ")
    }
}

impl fmt::Display for StreamAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}", self.scheme(), self.host().unwrap_or("…"))
    }
}

impl fmt::Debug for StreamAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn address(text: &str) -> StreamAddress {
        let Ok(VideoSource::Stream(address)) = text.parse() else { panic!("{text} is no stream") };
        address
    }

    #[test]
    fn only_an_address_is_taken_for_a_stream() {
        for path in ["-i", "concat:a.mp4|b.mp4", "pipe:0", r"C:\feed.mp4", "C://feed.mp4", "-x://y"] {
            assert_eq!(format!("video:{path}").parse(), Ok(VideoSource::Movie(path.into())));
        }
        assert_eq!(address("video: RTSP://phone/Live ").with_secrets().unwrap(), "rtsp://phone/Live");
        for refused in ["video:file:///feed.mp4", "video:http://phone/a b", "video:http://"] {
            assert!(address(refused).with_secrets().is_err(), "{refused}");
        }
        assert!("video:".parse::<VideoSource>().is_err());
    }

    #[test]
    fn a_password_is_never_printed() {
        for (text, shown) in [
            ("rtsp://ann:sesame@phone:554/live", "rtsp://phone:554"),
            ("rtsp://ann:open@sesame@phone", "rtsp://phone"),
            ("rtsp://ann:sesame/x@phone/live", "rtsp://…"),
            ("http://phone/user=ann&password=sesame", "http://phone"),
            ("srt://phone:9000?passphrase=sesame", "srt://phone:9000"),
        ] {
            let address = address(text);
            assert_eq!(format!("{address} {address:?}"), format!("{shown} {shown}"));
            assert_eq!(address.censor(&format!("{text}: bad port 'sesame' given")), "bad port given");
        }
    }
}

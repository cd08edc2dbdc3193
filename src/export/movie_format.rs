//! Decides a movie's codec, size and frame rate, and words them as ffmpeg's options.
//!
//! Every movie is Rec. 709 in limited range and is tagged as such, so that no player has to guess. A size is a width
//! and a height in pixels. Both are always even, because colour is stored at half the resolution.

use std::{fmt, ops::RangeInclusive, path::Path, str::FromStr};

use anyhow::{Result, bail};
use understudy_model::UsageError;
use understudy_pictures::fit_within;

/// The width or height that can be asked for. The largest is that of 8K.
pub const MOVIE_SIDE_PIXELS: RangeInclusive<u32> = 16..=8192;
/// Ultra HD, the most that televisions, phones and Windows all decode.
const MAX_USUAL_H264_SIZE: [u32; 2] = [3840, 2160];
/// Cinema 4K, either way up. Stills cameras give more than most editing programs play smoothly.
const MAX_USUAL_PRORES_SIZE: [u32; 2] = [4096, 4096];

/// H.264 for watching: nearly lossless to the eye (CRF 17), with the index at the start of the file so that it can be
/// streamed.
const H264_OPTIONS: &str = "-c:v libx264 -crf 17 -preset fast -c:a aac -movflags +faststart -f mp4";
/// ProRes 422 HQ (profile 3) with uncompressed sound, for editing.
const PRORES_OPTIONS: &str = "-c:v prores_ks -profile:v 3 -c:a pcm_s16le -f mov";
/// H.264 and the file's header take their tags from these options.
const COLOUR_OPTIONS: &str = "-colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv";
const CONVERT_FILTER: &str = "scale=out_color_matrix=bt709:out_range=tv";
/// ProRes takes its tags from the frames, which these filters mark. They also say that the pixels are square.
const TAG_FILTERS: &str = "setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709:range=tv,setsar=1";

/// The side of a macroblock, the unit in which H.264's levels count.
const MACROBLOCK_PIXELS: u32 = 16;
/// The levels of common decoders: that of full HD, and that of 4K. The limits are from table A-1 of the standard, but
/// for the second bit rate, which is that of Ultra HD discs.
const H264_LEVELS: [Level; 2] = [
    Level { name: "4.1", frame_blocks: 8192, blocks_per_second: 245_760, megabits_per_second: 50 },
    Level { name: "5.1", frame_blocks: 36_864, blocks_per_second: 983_040, megabits_per_second: 100 },
];

/// NTSC's rates are whole rates divided by this.
const NTSC_SLOWDOWN: f64 = 1.001;
/// A rate this near to one of NTSC's is that rate, rounded to two decimals or more.
const NTSC_TOLERANCE_FPS: f64 = 0.005;

/// The size that a user asks of a movie.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum MovieSize {
    /// The pictures' size, reduced if common players could not show it.
    #[default]
    Automatic,
    /// The pictures' size, however large.
    Full,
    /// The whole picture, this many pixels high.
    Height(u32),
    /// Exactly this size. Pictures of another shape are cropped about their centres.
    Exact([u32; 2]),
}

impl FromStr for MovieSize {
    type Err = String;

    /// Reads `1920x1080`, `1080p`, `full` or `auto`.
    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().to_lowercase();
        let size = match (text.as_str(), text.split_once(['x', '×']), text.strip_suffix('p')) {
            ("auto", ..) => Some(Self::Automatic),
            ("full", ..) => Some(Self::Full),
            (_, Some((width, height)), _) => Self::parse_exact(width, height),
            (_, None, height) => height.and_then(|height| height.parse().ok()).map(Self::Height),
        };
        size.ok_or("give a width and a height such as 1920x1080, a height such as 1080p, or full")?.checked()
    }
}

impl MovieSize {
    fn parse_exact(width: &str, height: &str) -> Option<Self> {
        Some(Self::Exact([width.trim().parse().ok()?, height.trim().parse().ok()?]))
    }

    /// Fails, with the reason, if no movie can have this size.
    pub fn checked(self) -> Result<Self, String> {
        let sides = match self {
            Self::Automatic | Self::Full => return Ok(self),
            Self::Height(height) => [height; 2],
            Self::Exact(size) => size,
        };
        if sides.iter().all(|side| side.is_multiple_of(2) && MOVIE_SIDE_PIXELS.contains(side)) {
            return Ok(self);
        }
        let (least, most) = MOVIE_SIDE_PIXELS.into_inner();
        Err(format!("a movie's width and height must be even numbers from {least} to {most}"))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Codec {
    #[default]
    H264,
    ProRes,
}

impl Codec {
    /// The codec that a movie's extension stands for.
    pub fn of_file(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default();
        match [Self::H264, Self::ProRes].into_iter().find(|codec| extension.eq_ignore_ascii_case(codec.extension())) {
            Some(codec) => Ok(codec),
            None => bail!(UsageError::new("name the movie .mp4 for H.264 or .mov for ProRes")),
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::H264 => "mp4",
            Self::ProRes => "mov",
        }
    }
}

/// Frames a second. It is written as ffmpeg reads it, with NTSC's rates as exact fractions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FrameRate {
    /// This whole rate, slowed by 1000/1001.
    Ntsc(u32),
    Plain(f64),
}

impl FrameRate {
    /// The rate that a shot's number stands for: 23.976 and 23.98 are both 24000/1001.
    pub fn of(fps: f64) -> Self {
        let whole = fps.round();
        let from_ntsc = (fps - whole / NTSC_SLOWDOWN).abs();
        let is_ntsc = from_ntsc < NTSC_TOLERANCE_FPS && from_ntsc < (fps - whole).abs();
        if is_ntsc { Self::Ntsc(whole as u32) } else { Self::Plain(fps) }
    }

    pub fn fps(self) -> f64 {
        match self {
            Self::Ntsc(whole) => f64::from(whole) / NTSC_SLOWDOWN,
            Self::Plain(fps) => fps,
        }
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ntsc(whole) => write!(f, "{whole}000/1001"),
            Self::Plain(fps) => write!(f, "{fps}"),
        }
    }
}

/// What a decoder of one level of H.264 must manage.
struct Level {
    name: &'static str,
    frame_blocks: u32,
    blocks_per_second: u32,
    megabits_per_second: u32,
}

impl Level {
    fn admits(&self, size: [u32; 2], rate: FrameRate) -> bool {
        let [columns, rows] = size.map(|side| u64::from(side.div_ceil(MACROBLOCK_PIXELS)));
        let frame_blocks = u64::from(self.frame_blocks);
        columns * rows <= frame_blocks
            // The standard also limits each side, so that a frame cannot be very thin.
            && columns.max(rows).pow(2) <= 8 * frame_blocks
            && (columns * rows) as f64 * rate.fps() <= f64::from(self.blocks_per_second)
    }
}

/// All that is settled about a movie's pictures before they are encoded.
#[derive(Clone, Copy, Debug)]
pub struct MovieFormat {
    pub codec: Codec,
    pub size: [u32; 2],
    pub rate: FrameRate,
}

impl MovieFormat {
    /// The format of a movie of pictures that have `picture_size`.
    pub fn new(codec: Codec, rate: FrameRate, picture_size: [u32; 2], wanted: MovieSize) -> Self {
        let size = match wanted {
            MovieSize::Automatic => usual_size(codec, rate, picture_size),
            MovieSize::Full => picture_size,
            MovieSize::Height(height) => fit_within(picture_size, [u32::MAX, height]),
            MovieSize::Exact(size) => size,
        };
        Self { codec, size: size.map(round_down_to_even), rate }
    }

    /// Says so if the movie is more than common decoders accept.
    pub fn playback_warning(&self) -> Option<String> {
        let [width, height] = self.size;
        (self.codec == Codec::H264 && common_level(self.size, self.rate).is_none()).then(|| {
            format!(
                "At {width} × {height} pixels and this frame rate, many players cannot show an MP4. \
                 Choose a smaller size for watching, or ProRes for editing."
            )
        })
    }

    /// ffmpeg's options for the output file, given frames in sRGB. None has a space in it.
    pub fn output_options(&self) -> Vec<String> {
        let (pixel_format, codec_options) = match self.codec {
            Codec::H264 => ("yuv420p", H264_OPTIONS),
            Codec::ProRes => ("yuv422p10le", PRORES_OPTIONS),
        };
        let mut options =
            format!("-vf {CONVERT_FILTER},format={pixel_format},{TAG_FILTERS} {COLOUR_OPTIONS} {codec_options}");
        if self.codec == Codec::H264
            && let Some(Level { name, megabits_per_second, .. }) = common_level(self.size, self.rate)
        {
            options += &format!(" -level:v {name} -maxrate {megabits_per_second}M -bufsize {megabits_per_second}M");
        }
        options.split(' ').map(str::to_owned).collect()
    }
}

/// The lowest of the common levels that admits a movie.
fn common_level(size: [u32; 2], rate: FrameRate) -> Option<&'static Level> {
    H264_LEVELS.iter().find(|level| level.admits(size, rate))
}

/// The largest size, up to the pictures' own, that has their shape and that common players show.
fn usual_size(codec: Codec, rate: FrameRate, picture_size: [u32; 2]) -> [u32; 2] {
    let [width, height] = picture_size;
    let within = |[max_width, max_height]: [u32; 2]| {
        fit_within(picture_size, [max_width.min(width), max_height.min(height)]).map(round_down_to_even)
    };
    if codec == Codec::ProRes {
        return within(MAX_USUAL_PRORES_SIZE);
    }
    // At a high frame rate, a decoder manages only smaller frames.
    let [max_width, max_height] = MAX_USUAL_H264_SIZE;
    let mut sizes = (1..=max_height).rev().map(|height| within([max_width, height]));
    sizes.find(|&size| common_level(size, rate).is_some()).unwrap_or(picture_size)
}

/// The result is at least 2.
fn round_down_to_even(pixels: u32) -> u32 {
    (pixels - pixels % 2).max(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn format_of(codec: Codec, fps: f64, picture_size: [u32; 2], size: &str) -> MovieFormat {
        MovieFormat::new(codec, FrameRate::of(fps), picture_size, size.parse().unwrap())
    }

    #[test]
    fn the_usual_size_is_even_keeps_the_shape_and_fits_a_common_level() {
        for fps in [1.0, 24.0, 29.97, 60.0, 120.0] {
            for picture_size in [[6000, 4000], [4000, 6000], [5001, 5001], [8192, 4320], [9000, 700], [641, 481]] {
                let format = format_of(Codec::H264, fps, picture_size, "auto");
                let [width, height] = format.size;
                assert!(width % 2 == 0 && height % 2 == 0 && width <= 3840 && height <= 2160, "{format:?}");
                assert_eq!(format.playback_warning(), None);
                let stretch = f64::from(width * picture_size[1]) / f64::from(height * picture_size[0]);
                assert!((stretch - 1.0).abs() < 0.01, "{format:?}");
            }
        }
        assert_eq!(format_of(Codec::H264, 24.0, [6000, 4000], "auto").size, [3240, 2160]);
        assert_eq!(format_of(Codec::ProRes, 24.0, [6000, 4000], "auto").size, [4096, 2730]);
        assert_eq!(format_of(Codec::H264, 24.0, [6000, 4000], "1080P").size, [1620, 1080]);
        assert!(format_of(Codec::H264, 24.0, [6000, 4000], "full").playback_warning().is_some());
    }

    #[test]
    fn only_ntsc_rates_become_fractions() {
        let rates =
            [23.976, 23.98, 29.97, 59.94, 11.988, 24.0, 12.5, 1.0, 0.1].map(|fps| FrameRate::of(fps).to_string());
        assert_eq!(rates.join(" "), "24000/1001 24000/1001 30000/1001 60000/1001 12000/1001 24 12.5 1 0.1");
    }
}

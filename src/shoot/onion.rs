//! Onion skins: pictures laid over live view, by which the animator poses the puppet.
//!
//! The skins are the digital head (a rendering of the pieces) at the frame that is due, and the *neighbours*, which are
//! the photographs of the nearest captured frames. The *first skin* is the digital head if it is shown, or else the
//! nearest neighbour. The skins are merged ahead into one layer, so that a live picture costs only one pass. The
//! digital head and the layer have premultiplied alpha, and photographs are opaque.

use image::RgbaImage;
use serde::{Deserialize, Serialize};
use understudy_model::Colour;
use understudy_pictures::luma;

/// The outlines are sky blue and orange, which stay distinct with the common kinds of colour blindness.
const DIGITAL_INK: Colour = [86, 200, 255];
const NEIGHBOUR_INK: Colour = [255, 170, 30];
/// Steps in brightness up to this are noise and get no outline. Those of twice this are drawn in full.
const EDGE_THRESHOLD: i32 = 14;
/// The weight of the digital head and of the nearest neighbour. The nth neighbour has this divided by n.
const FULL_SKIN_WEIGHT: f32 = 2.0;
/// With the weight above, this makes the nearest outlines solid at the default opacity.
const OUTLINE_GAIN: f32 = 1.25;
/// Keeps a blend from dividing by zero where no skin covers a pixel.
const MIN_TOTAL_ALPHA: f32 = 1e-3;
/// Differences are multiplied by this, so that small ones can be seen.
const DIFFERENCE_GAIN: u8 = 2;
/// In the difference mode, what no skin covers is divided by this, to show that it is not compared.
const UNCOMPARED_DIMMING: u8 = 4;
/// The index of the alpha channel in a pixel.
const ALPHA: usize = 3;

/// How the onion skins are combined with live view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OnionMode {
    /// All the skins, partly transparent.
    #[default]
    Blend,
    /// The difference from the first skin, which is black where the pictures agree.
    Difference,
    /// The edges of all the skins, as coloured lines.
    Outline,
    /// Live view and the first skin in turn.
    Toggle,
}

impl OnionMode {
    /// Each mode with its label.
    pub const ALL: [(Self, &str); 4] = [
        (Self::Blend, "Blend"),
        (Self::Difference, "Difference"),
        (Self::Outline, "Outline"),
        (Self::Toggle, "Toggle"),
    ];

    /// The mode after this one, in a cycle.
    pub(super) fn next(self) -> Self {
        match self {
            Self::Blend => Self::Difference,
            Self::Difference => Self::Outline,
            Self::Outline => Self::Toggle,
            Self::Toggle => Self::Blend,
        }
    }
}

/// The animator's choice of onion skins.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct OnionSettings {
    pub mode: OnionMode,
    /// From 0 to 1. The difference and toggle modes ignore it.
    pub opacity: f32,
    /// Whether the digital head is one of the skins.
    #[serde(rename = "digital")]
    pub shows_digital_head: bool,
    /// Whether the digital head shows the source animation in place of the planned pieces.
    #[serde(rename = "source")]
    pub shows_source_animation: bool,
    /// How many of the captured frames nearest in the story are shown.
    #[serde(rename = "neighbours")]
    pub neighbour_count: usize,
    /// Whether the take's latest clean plate, a picture of the set without the puppet, comes before the neighbours.
    #[serde(rename = "clean_plate")]
    pub shows_clean_plate: bool,
}

impl OnionSettings {
    /// The limit of `neighbour_count`. Each further neighbour is fainter than the last, and is one more picture to
    /// merge.
    pub const MAX_NEIGHBOURS: usize = 5;

    pub(super) fn within_limits(self) -> Self {
        Self {
            opacity: self.opacity.clamp(0.0, 1.0),
            neighbour_count: self.neighbour_count.min(Self::MAX_NEIGHBOURS),
            ..self
        }
    }

    /// Goes to the toggle mode, or from it to the blend mode.
    pub(super) fn with_toggle_switched(self) -> Self {
        let mode = if self.mode == OnionMode::Toggle { OnionMode::Blend } else { OnionMode::Toggle };
        Self { mode, ..self }
    }
}

impl Default for OnionSettings {
    fn default() -> Self {
        Self {
            mode: OnionMode::Blend,
            opacity: 0.4,
            shows_digital_head: true,
            shows_source_animation: false,
            neighbour_count: 1,
            shows_clean_plate: false,
        }
    }
}

/// One picture that goes into the layer.
struct Skin<'a> {
    pixels: &'a [[u8; 4]],
    weight: f32,
    outline_ink: Colour,
}

impl<'a> Skin<'a> {
    fn new(picture: &'a RgbaImage, weight: f32, outline_ink: Colour) -> Self {
        let (pixels, _) = picture.as_chunks();
        Self { pixels, weight, outline_ink }
    }
}

/// The onion skins of one step, merged.
pub struct OnionLayer {
    picture: RgbaImage,
    mode: OnionMode,
}

impl OnionLayer {
    /// `neighbours` come nearest first, and all the pictures have one size. With no pictures there is no layer.
    pub fn merge(onion: OnionSettings, digital: Option<&RgbaImage>, neighbours: &[&RgbaImage]) -> Option<Self> {
        let (width, height) = digital.or(neighbours.first().copied())?.dimensions();
        let mut skins = Vec::new();
        if let Some(digital) = digital {
            skins.push(Skin::new(digital, FULL_SKIN_WEIGHT, DIGITAL_INK));
        }
        for (rank, neighbour) in neighbours.iter().enumerate() {
            skins.push(Skin::new(neighbour, FULL_SKIN_WEIGHT / (1.0 + rank as f32), NEIGHBOUR_INK));
        }

        let mut picture = RgbaImage::new(width, height);
        let (pixels, _) = picture.as_chunks_mut::<4>();
        match onion.mode {
            OnionMode::Blend => average_skins(pixels, &skins, onion.opacity),
            OnionMode::Difference | OnionMode::Toggle => average_skins(pixels, &skins[..1], 1.0),
            OnionMode::Outline => {
                // The first skin is drawn last, so that it lies on top.
                for skin in skins.iter().rev() {
                    let strength = (skin.weight * onion.opacity * OUTLINE_GAIN).min(1.0);
                    draw_outline(pixels, width as usize, skin, strength);
                }
            }
        }
        Some(Self { picture, mode: onion.mode })
    }

    /// Lays the layer over a live picture of the same size.
    pub fn apply(&self, live: &mut RgbaImage) {
        match self.mode {
            OnionMode::Difference => self.combine(live, difference),
            OnionMode::Blend | OnionMode::Outline | OnionMode::Toggle => self.combine(live, over),
        }
    }

    /// `channel` takes a live value, the layer's value and the layer's alpha.
    fn combine(&self, live: &mut RgbaImage, channel: impl Fn(u8, u8, u8) -> u8) {
        let (live_pixels, _) = live.as_chunks_mut::<4>();
        let (layer_pixels, _) = self.picture.as_chunks::<4>();
        for (live, &[red, green, blue, alpha]) in live_pixels.iter_mut().zip(layer_pixels) {
            *live = [channel(live[0], red, alpha), channel(live[1], green, alpha), channel(live[2], blue, alpha), 255];
        }
    }
}

/// Porter and Duff's "over", for one channel.
#[inline]
fn over(live: u8, layer: u8, alpha: u8) -> u8 {
    layer.saturating_add(scale_by_alpha(live, 255 - alpha))
}

#[inline]
fn difference(live: u8, layer: u8, alpha: u8) -> u8 {
    if alpha == 0 {
        live / UNCOMPARED_DIMMING
    } else {
        scale_by_alpha(live, alpha).abs_diff(layer).saturating_mul(DIFFERENCE_GAIN)
    }
}

/// About `value * alpha / 255`, without a division. It is exact for an alpha of 0 or 255.
#[inline]
fn scale_by_alpha(value: u8, alpha: u8) -> u8 {
    ((u16::from(value) * (u16::from(alpha) + 1)) >> 8) as u8
}

/// Fills `target` with the weighted mean of the skins. Its alpha is `opacity` times that of the most opaque skin.
fn average_skins(target: &mut [[u8; 4]], skins: &[Skin], opacity: f32) {
    for (index, merged) in target.iter_mut().enumerate() {
        let mut sum = [0.0_f32; 4];
        let mut max_alpha = 0;
        for skin in skins {
            let pixel = skin.pixels[index];
            sum = std::array::from_fn(|channel| sum[channel] + skin.weight * f32::from(pixel[channel]));
            max_alpha = max_alpha.max(pixel[ALPHA]);
        }
        let scale = opacity * f32::from(max_alpha) / sum[ALPHA].max(MIN_TOTAL_ALPHA);
        *merged = sum.map(|value| (value * scale + 0.5) as u8);
    }
}

/// Draws a skin's edges over `target`, finding them by central differences. The outermost pixels are left alone.
fn draw_outline(target: &mut [[u8; 4]], width: usize, skin: &Skin, strength: f32) {
    // Alpha is added to luma, so that the silhouette counts as an edge however dark the head is.
    let tones: Vec<i32> = skin.pixels.iter().map(|pixel| i32::from(luma(pixel)) + i32::from(pixel[ALPHA])).collect();
    let [red, green, blue] = skin.outline_ink;
    let ink = [red, green, blue, 255];
    let last_row_start = tones.len().saturating_sub(width);
    for (index, pixel) in target.iter_mut().enumerate().take(last_row_start).skip(width) {
        let step_across = (tones[index + 1] - tones[index - 1]).abs();
        let step_down = (tones[index + width] - tones[index - width]).abs();
        let step = step_across.max(step_down);
        if step > EDGE_THRESHOLD && (1..width - 1).contains(&(index % width)) {
            let alpha = strength * ((step - EDGE_THRESHOLD) as f32 / EDGE_THRESHOLD as f32).min(1.0);
            let mix = |channel: usize| f32::from(ink[channel]) * alpha + f32::from(pixel[channel]) * (1.0 - alpha);
            *pixel = std::array::from_fn(|channel| mix(channel) as u8);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grey(value: u8) -> RgbaImage {
        RgbaImage::from_pixel(16, 16, [value, value, value, 255].into())
    }

    /// Live view of grey 100 under the skins, at half opacity.
    fn shown(mode: OnionMode, digital: Option<&RgbaImage>, neighbours: &[&RgbaImage]) -> RgbaImage {
        let onion = OnionSettings { mode, opacity: 0.5, ..OnionSettings::default() };
        let mut live = grey(100);
        OnionLayer::merge(onion, digital, neighbours).unwrap().apply(&mut live);
        live
    }

    #[test]
    fn each_mode_gives_its_pixels() {
        // The head covers the left half of the picture.
        let head = RgbaImage::from_fn(16, 16, |x, _| if x < 8 { [200, 200, 200, 255] } else { [0; 4] }.into());
        let blend = shown(OnionMode::Blend, Some(&head), &[]);
        assert_eq!(blend[(2, 8)][0], 150);
        assert_eq!(blend[(12, 8)][0], 100);
        assert_eq!(shown(OnionMode::Difference, None, &[&grey(100)])[(8, 8)].0, [0, 0, 0, 255]);
        assert_eq!(shown(OnionMode::Difference, None, &[&grey(130)])[(8, 8)][0], 60);
        assert_eq!(shown(OnionMode::Toggle, None, &[&grey(30), &grey(250)])[(8, 8)][0], 30);
        let outline = shown(OnionMode::Outline, Some(&head), &[]);
        assert_eq!(outline[(2, 8)].0, [100, 100, 100, 255]);
        assert_eq!(outline[(8, 8)].0, [86, 200, 255, 255]);
    }

    #[test]
    fn nearer_neighbours_count_for_more() {
        assert_eq!(shown(OnionMode::Blend, None, &[&grey(240), &grey(0)])[(8, 8)][0], 130);
    }
}

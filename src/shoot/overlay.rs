//! Onion skins. The layers are merged once for each step, so that a live frame costs one pass.

use image::RgbaImage;
use serde::{Deserialize, Serialize};
use understudy_model::Colour;
use understudy_pictures::luma;

/// Sky blue and orange, which every kind of colour vision tells apart.
const DIGITAL_INK: Colour = [86, 200, 255];
const NEIGHBOUR_INK: Colour = [255, 170, 30];
/// Steps in brightness below this are noise, and those of twice this are drawn in full.
const EDGE: i32 = 14;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    #[default]
    Blend,
    /// Black where the pictures agree.
    Difference,
    Outline,
    /// The pictures in turn.
    Toggle,
}

impl Mode {
    pub const ALL: [(Self, &str); 4] = [
        (Self::Blend, "Blend"),
        (Self::Difference, "Difference"),
        (Self::Outline, "Outline"),
        (Self::Toggle, "Toggle"),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Onion {
    pub mode: Mode,
    pub opacity: f32,
    pub digital: bool,
    /// The digital frame shows the source animation in place of the planned pieces.
    pub source: bool,
    /// How many captured story neighbours are shown.
    pub neighbours: usize,
}

impl Onion {
    pub const MAX_NEIGHBOURS: usize = 5;
}

impl Default for Onion {
    fn default() -> Self {
        Self { mode: Mode::Blend, opacity: 0.4, digital: true, source: false, neighbours: 1 }
    }
}

/// Colours multiplied by alpha.
pub struct Layer {
    picture: RgbaImage,
    mode: Mode,
}

impl Layer {
    /// `neighbours` come nearest first. All the pictures have one size.
    pub fn merge(onion: Onion, digital: Option<&RgbaImage>, neighbours: &[&RgbaImage]) -> Option<Self> {
        let first = digital.or(neighbours.first().copied())?;
        let weights =
            [2.0].into_iter().filter(|_| digital.is_some()).chain((0..).map(|rank| 2.0 / (1.0 + rank as f32)));
        let sources: Vec<(&RgbaImage, f32)> =
            digital.into_iter().chain(neighbours.iter().copied()).zip(weights).collect();
        let mut picture = RgbaImage::new(first.width(), first.height());
        if onion.mode == Mode::Outline {
            for (rank, (source, weight)) in sources.iter().enumerate().rev() {
                let ink = if rank == 0 && digital.is_some() { DIGITAL_INK } else { NEIGHBOUR_INK };
                outline(&mut picture, source, ink, (weight * onion.opacity * 1.25).min(1.0));
            }
            return Some(Self { picture, mode: onion.mode });
        }
        // Differences and toggles compare with one picture; a blend shows them all.
        let (sources, opacity) =
            if onion.mode == Mode::Blend { (&sources[..], onion.opacity) } else { (&sources[..1], 1.0) };
        let sources: Vec<(&[[u8; 4]], f32)> =
            sources.iter().map(|(source, weight)| (source.as_chunks().0, *weight)).collect();
        for (index, merged) in picture.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let (mut sum, mut cover) = ([0.0; 4], 0);
            for (pixels, weight) in &sources {
                sum = std::array::from_fn(|channel| sum[channel] + weight * f32::from(pixels[index][channel]));
                cover = cover.max(pixels[index][3]);
            }
            let scale = opacity * f32::from(cover) / sum[3].max(1e-3);
            *merged = sum.map(|value| (value * scale + 0.5) as u8);
        }
        Some(Self { picture, mode: onion.mode })
    }

    pub fn apply(&self, base: &mut RgbaImage) {
        let share = |value: u8, alpha: u8| ((u16::from(value) * (u16::from(alpha) + 1)) >> 8) as u8;
        match self.mode {
            // What the layer does not cover is dimmed, to show that it is not compared.
            Mode::Difference => {
                self.mix(
                    base,
                    |base, top, alpha| {
                        if alpha == 0 { base / 4 } else { share(base, alpha).abs_diff(top).saturating_mul(2) }
                    },
                )
            }
            _ => self.mix(base, |base, top, alpha| top.saturating_add(share(base, 255 - alpha))),
        }
    }

    fn mix(&self, base: &mut RgbaImage, channel: impl Fn(u8, u8, u8) -> u8) {
        for (base, top) in base.as_chunks_mut::<4>().0.iter_mut().zip(self.picture.as_chunks::<4>().0) {
            *base = [
                channel(base[0], top[0], top[3]),
                channel(base[1], top[1], top[3]),
                channel(base[2], top[2], top[3]),
                255,
            ];
        }
    }
}

fn outline(target: &mut RgbaImage, source: &RgbaImage, ink: Colour, strength: f32) {
    let width = source.width() as usize;
    // The silhouette counts as an edge however dark the head is.
    let tones: Vec<i32> =
        source.as_chunks::<4>().0.iter().map(|pixel| i32::from(luma(pixel)) + i32::from(pixel[3])).collect();
    for (index, pixel) in
        target.as_chunks_mut::<4>().0.iter_mut().enumerate().take(tones.len().saturating_sub(width)).skip(width)
    {
        let step = (tones[index + 1] - tones[index - 1]).abs().max((tones[index + width] - tones[index - width]).abs());
        if step > EDGE && (1..width - 1).contains(&(index % width)) {
            let alpha = strength * ((step - EDGE) as f32 / EDGE as f32).min(1.0);
            let ink = [ink[0], ink[1], ink[2], 255];
            *pixel = std::array::from_fn(|c| (f32::from(ink[c]) * alpha + f32::from(pixel[c]) * (1.0 - alpha)) as u8);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grey(value: u8) -> RgbaImage {
        RgbaImage::from_pixel(16, 16, [value, value, value, 255].into())
    }

    fn shown(mode: Mode, digital: Option<&RgbaImage>, neighbours: &[&RgbaImage]) -> RgbaImage {
        let mut live = grey(100);
        Layer::merge(Onion { mode, opacity: 0.5, ..Onion::default() }, digital, neighbours).unwrap().apply(&mut live);
        live
    }

    #[test]
    fn each_mode_gives_its_pixels() {
        let head = RgbaImage::from_fn(16, 16, |x, _| if x < 8 { [200, 200, 200, 255] } else { [0; 4] }.into());
        let blend = shown(Mode::Blend, Some(&head), &[]);
        assert_eq!([blend[(2, 8)][0], blend[(12, 8)][0]], [150, 100]);
        assert_eq!(shown(Mode::Difference, None, &[&grey(100)])[(8, 8)].0, [0, 0, 0, 255]);
        assert_eq!(shown(Mode::Difference, None, &[&grey(130)])[(8, 8)][0], 60);
        assert_eq!(shown(Mode::Toggle, None, &[&grey(30), &grey(250)])[(8, 8)][0], 30);
        let outline = shown(Mode::Outline, Some(&head), &[]);
        assert_eq!([outline[(2, 8)].0, outline[(8, 8)].0], [[100, 100, 100, 255], [86, 200, 255, 255]]);
    }

    #[test]
    fn nearer_neighbours_count_for_more() {
        assert_eq!(shown(Mode::Blend, None, &[&grey(240), &grey(0)])[(8, 8)][0], 130);
    }
}

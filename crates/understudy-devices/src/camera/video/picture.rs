//! Turns raw frames of video into pictures: a small one for live view, and the mean of several at full size.
//!
//! A frame is three planes of bytes. As a rule they are luma and two of *chroma* (colour difference), which may have
//! fewer samples. Only the frames that are used get converted to RGB, and a mean is rounded only once, at the end.

use image::{
    ExtendedColorType, ImageEncoder, ImageResult,
    codecs::{
        jpeg::JpegEncoder,
        png::{CompressionType, FilterType, PngEncoder},
    },
};

/// At this quality JPEG, which is written with full chroma, changes a pixel by less than a camera's noise does.
const JPEG_QUALITY: u8 = 98;
/// Live view is reduced by a whole factor until its longer side is at most this, which is more than a window shows.
const MAX_LIVE_SIDE_PIXELS: usize = 1280;

/// The levels of black and white, and the span of chroma, in video of limited range.
const LIMITED_BLACK: f32 = 16.0;
const LIMITED_WHITE: f32 = 235.0;
const LIMITED_CHROMA_SPAN: f32 = 224.0;
const NEUTRAL_CHROMA: f32 = 128.0;
const FULL_WHITE: f32 = 255.0;

/// One of ffmpeg's pixel formats.
pub struct PixelFormat {
    pub name: &'static str,
    chroma_step: [usize; 2],
}

/// The formats that are read. ffmpeg converts any other to the nearest of them.
pub const PIXEL_FORMATS: [PixelFormat; 7] = [
    PixelFormat { name: "yuv420p", chroma_step: [2, 2] },
    PixelFormat { name: "yuv422p", chroma_step: [2, 1] },
    PixelFormat { name: "yuv444p", chroma_step: [1, 1] },
    PixelFormat { name: "yuvj420p", chroma_step: [2, 2] },
    PixelFormat { name: "yuvj422p", chroma_step: [2, 1] },
    PixelFormat { name: "yuvj444p", chroma_step: [1, 1] },
    PixelFormat { name: "gbrp", chroma_step: [1, 1] },
];

impl PixelFormat {
    /// The layout of a frame that says nothing more about its colours.
    pub fn layout(&self, size: [usize; 2]) -> Layout {
        let matrix = if self.name == "gbrp" { Matrix::Rgb } else { Matrix::Bt601 };
        Layout { size, chroma_step: self.chroma_step, matrix, is_full_range: self.name.starts_with("yuvj") }
    }
}

/// How a frame's three planes stand for red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Matrix {
    Bt601,
    Bt709,
    Bt2020,
    /// The planes are green, blue and red themselves.
    Rgb,
}

impl Matrix {
    /// From ffmpeg's name. Video that names none is taken for BT.601, which is the rule for JPEG and for USB webcams.
    pub fn named(name: &str) -> Self {
        match name {
            "bt709" | "smpte240m" => Self::Bt709,
            "bt2020nc" | "bt2020c" => Self::Bt2020,
            _ => Self::Bt601,
        }
    }

    /// The shares of red and of blue in luma, as the standards give them.
    fn luma_weights(self) -> Option<[f32; 2]> {
        match self {
            Self::Bt601 => Some([0.299, 0.114]),
            Self::Bt709 => Some([0.2126, 0.0722]),
            Self::Bt2020 => Some([0.2627, 0.0593]),
            Self::Rgb => None,
        }
    }
}

/// All that is needed to read a frame's bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub size: [usize; 2],
    /// How many pixels across and down share a sample of chroma.
    pub chroma_step: [usize; 2],
    pub matrix: Matrix,
    /// Whether black is 0 and white is 255.
    pub is_full_range: bool,
}

impl Layout {
    fn chroma_size(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.size[axis].div_ceil(self.chroma_step[axis]))
    }

    pub fn byte_count(&self) -> usize {
        self.size.iter().product::<usize>() + 2 * self.chroma_size().iter().product::<usize>()
    }

    fn planes<'a, T>(&self, samples: &'a [T]) -> [&'a [T]; 3] {
        let (luma, chroma) = samples.split_at(self.size.iter().product());
        let (blue, red) = chroma.split_at(chroma.len() / 2);
        [luma, blue, red]
    }

    /// The function from a pixel's three samples to its red, green and blue.
    fn converter(&self) -> impl Fn([f32; 3]) -> [u8; 3] {
        let weights = self.matrix.luma_weights();
        let black = if self.is_full_range { 0.0 } else { LIMITED_BLACK };
        let luma_gain = if self.is_full_range { 1.0 } else { FULL_WHITE / (LIMITED_WHITE - LIMITED_BLACK) };
        let chroma_gain = if self.is_full_range { 1.0 } else { FULL_WHITE / LIMITED_CHROMA_SPAN };
        // The cast clamps to the range of a byte.
        let rounded = |level: f32| (level + 0.5) as u8;
        move |[first, second, third]| {
            let Some([red_weight, blue_weight]) = weights else { return [third, first, second].map(rounded) };
            let luma = (first - black) * luma_gain;
            let blue = luma + (second - NEUTRAL_CHROMA) * chroma_gain * 2.0 * (1.0 - blue_weight);
            let red = luma + (third - NEUTRAL_CHROMA) * chroma_gain * 2.0 * (1.0 - red_weight);
            let green = (luma - red_weight * red - blue_weight * blue) / (1.0 - red_weight - blue_weight);
            [rounded(red), rounded(green), rounded(blue)]
        }
    }
}

/// A frame, reduced for live view. It is a PNG with no compression, which is far quicker to make than a JPEG.
pub fn live_picture(layout: &Layout, samples: &[u8]) -> ImageResult<Vec<u8>> {
    let [width, height] = layout.size;
    let factor = width.max(height).div_ceil(MAX_LIVE_SIDE_PIXELS).min(width).min(height);
    let [luma, blue, red] = layout.planes(samples);
    let [chroma_width, _] = layout.chroma_size();
    let [step_across, step_down] = layout.chroma_step;
    let chroma_columns: Vec<usize> = (0..width / factor).map(|x| (x * factor + factor / 2) / step_across).collect();
    let to_rgb = layout.converter();
    let block_share = 1.0 / (factor * factor) as f32;

    let mut pixels = Vec::with_capacity(3 * width * height / (factor * factor));
    let mut column_sums = vec![0_u32; width];
    for (y, rows) in luma.chunks_exact(width * factor).enumerate() {
        column_sums.fill(0);
        for row in rows.chunks_exact(width) {
            add_samples(&mut column_sums, row);
        }
        let chroma_row = (y * factor + factor / 2) / step_down * chroma_width;
        for (block, column) in column_sums.chunks_exact(factor).zip(&chroma_columns) {
            let mean = block.iter().sum::<u32>() as f32 * block_share;
            pixels.extend(to_rgb([mean, blue[chroma_row + column].into(), red[chroma_row + column].into()]));
        }
    }
    let mut png = Vec::new();
    let encoder = PngEncoder::new_with_quality(&mut png, CompressionType::Uncompressed, FilterType::NoFilter);
    encoder.write_image(&pixels, (width / factor) as u32, (height / factor) as u32, ExtendedColorType::Rgb8)?;
    Ok(png)
}

fn add_samples(sums: &mut [u32], samples: &[u8]) {
    for (sum, &sample) in sums.iter_mut().zip(samples) {
        *sum += u32::from(sample);
    }
}

/// The sum of frames of one layout.
pub struct FrameSum {
    layout: Layout,
    sums: Vec<u32>,
    frame_count: usize,
}

impl FrameSum {
    pub fn new(layout: Layout) -> Self {
        Self { layout, sums: vec![0; layout.byte_count()], frame_count: 0 }
    }

    pub fn add(&mut self, samples: &[u8]) {
        add_samples(&mut self.sums, samples);
        self.frame_count += 1;
    }

    pub fn frame_count(&self) -> usize {
        self.frame_count
    }

    /// The mean of the frames, of which there must be at least one.
    pub fn mean_as_jpeg(&self) -> ImageResult<Vec<u8>> {
        let [width, height] = self.layout.size.map(|side| side as u32);
        let mut jpeg = Vec::new();
        let encoder = JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY);
        encoder.write_image(&self.mean_as_rgb(), width, height, ExtendedColorType::Rgb8)?;
        Ok(jpeg)
    }

    fn mean_as_rgb(&self) -> Vec<u8> {
        let [width, height] = self.layout.size;
        let [luma, blue, red] = self.layout.planes(&self.sums);
        let [chroma_width, _] = self.layout.chroma_size();
        let [columns, rows] = [0, 1].map(|axis| ChromaPlace::along(&self.layout, axis));
        let to_rgb = self.layout.converter();
        let share = 1.0 / self.frame_count as f32;

        let mut pixels = Vec::with_capacity(3 * width * height);
        for (luma_row, row) in luma.chunks_exact(width).zip(&rows) {
            for (&luma, column) in luma_row.iter().zip(&columns) {
                let chroma = |plane: &[u32]| row.blend(|y| column.blend(|x| plane[y * chroma_width + x] as f32));
                pixels.extend(to_rgb([luma as f32 * share, chroma(blue) * share, chroma(red) * share]));
            }
        }
        pixels
    }
}

/// Where a row or a column of pixels lies between two of chroma.
struct ChromaPlace {
    before: usize,
    after: usize,
    /// From 0 at `before` to 1 at `after`.
    fraction: f32,
}

impl ChromaPlace {
    fn along(layout: &Layout, axis: usize) -> Vec<Self> {
        let last = layout.chroma_size()[axis] - 1;
        let place = |pixel: usize| {
            let position = ((pixel as f32 + 0.5) / layout.chroma_step[axis] as f32 - 0.5).max(0.0);
            let before = position as usize;
            Self { before, after: (before + 1).min(last), fraction: position.fract() }
        };
        (0..layout.size[axis]).map(place).collect()
    }

    fn blend(&self, sample: impl Fn(usize) -> f32) -> f32 {
        sample(self.before) * (1.0 - self.fraction) + sample(self.after) * self.fraction
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_format_converts_at_awkward_sizes() {
        for format in &PIXEL_FORMATS {
            for (size, live_size) in [([1, 1], [1, 1]), ([5, 3], [5, 3]), ([2561, 7], [853, 2]), ([1, 1300], [1, 1300])]
            {
                let layout = Layout { is_full_range: true, ..format.layout(size) };
                let grey = vec![128; layout.byte_count()];
                let live = image::load_from_memory(&live_picture(&layout, &grey).unwrap()).unwrap();
                assert_eq!([live.width(), live.height()], live_size);
                assert!(live.as_bytes().iter().all(|&level| level == 128));

                let mut sum = FrameSum::new(layout);
                sum.add(&vec![126; layout.byte_count()]);
                sum.add(&vec![130; layout.byte_count()]);
                assert_eq!(sum.mean_as_rgb(), vec![128; 3 * size[0] * size[1]]);
            }
        }
    }
}

//! A picture that is wrapped onto a mesh, and the looking up of colours in it.
//!
//! A texture keeps the bytes of its PNG, JPEG or WebP file, so that a project stores it unchanged. They are decoded on
//! first use into *mipmaps*: the picture, and copies of a half, a quarter and so on of its size.

use std::{fmt, sync::OnceLock};

use anyhow::{Context, Result, ensure};
use image::{Rgba, RgbaImage};
use serde::{Deserialize, Serialize};

/// A place in a texture. It runs from 0 to 1 rightward and downward from the top left corner, as in glTF.
pub type Uv = [f32; 2];

/// Red, green and blue in sRGB, and then opacity. Each runs from 0 to 1.
pub type Texel = [f32; 4];

/// What a texture shows beyond its edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

pub struct Texture {
    file: Vec<u8>,
    /// The largest comes first.
    mipmaps: OnceLock<Vec<RgbaImage>>,
}

impl Texture {
    /// Makes a texture of a file's bytes. Fails if they are not a PNG, JPEG or WebP picture.
    pub fn decode(file: Vec<u8>) -> Result<Self> {
        let mipmaps = decode_mipmaps(&file)?;
        Ok(Self { file, mipmaps: mipmaps.into() })
    }

    /// Makes a texture of bytes that [`Texture::decode`] once accepted, and leaves the decoding until it is needed.
    /// If they have been damaged since, the texture is white.
    pub fn from_stored(file: Vec<u8>) -> Self {
        Self { file, mipmaps: OnceLock::new() }
    }

    /// The bytes of the picture's file.
    pub fn file(&self) -> &[u8] {
        &self.file
    }

    /// The picture at its full size.
    pub fn pixels(&self) -> &RgbaImage {
        &self.mipmaps()[0]
    }

    /// The colour at a place, averaged over about `footprint` times the texture's area. With a footprint of zero, only
    /// the four nearest pixels are interpolated. `wrap` is for the rightward and the downward direction.
    #[inline]
    pub fn sample(&self, [u, v]: Uv, wrap: [Wrap; 2], footprint: f32) -> Texel {
        let mipmaps = self.mipmaps();
        let pixel_count = footprint * mipmaps[0].width() as f32 * mipmaps[0].height() as f32;
        // Each level has a quarter of the pixels of the one before.
        let level = (pixel_count as u64).max(1).ilog2() as usize / 2;
        let picture = &mipmaps[level.min(mipmaps.len() - 1)];

        let mut texel = [0.0; 4];
        let columns = wrap[0].neighbours(u, picture.width());
        for (y, row_weight) in wrap[1].neighbours(v, picture.height()) {
            for (x, column_weight) in columns {
                let Rgba(pixel) = picture[(x, y)];
                for (sum, channel) in texel.iter_mut().zip(pixel) {
                    *sum += row_weight * column_weight * f32::from(channel) / 255.0;
                }
            }
        }
        texel
    }

    #[inline]
    fn mipmaps(&self) -> &[RgbaImage] {
        let white = |_| vec![RgbaImage::from_pixel(1, 1, Rgba([u8::MAX; 4]))];
        self.mipmaps.get_or_init(|| decode_mipmaps(&self.file).unwrap_or_else(white))
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        self.file == other.file
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Texture of {} bytes", self.file.len())
    }
}

impl Wrap {
    /// The two pixels between which a coordinate lies, in a row or column of `length` pixels, each with its weight.
    #[inline]
    fn neighbours(self, coordinate: f32, length: u32) -> [(u32, f32); 2] {
        let position = if coordinate.is_finite() { coordinate * length as f32 - 0.5 } else { 0.0 };
        let before = position.floor();
        let fraction = (position - before).min(1.0);
        let before = i64::from(before as i32);
        [(self.pixel(before, length), 1.0 - fraction), (self.pixel(before + 1, length), fraction)]
    }

    #[inline]
    fn pixel(self, index: i64, length: u32) -> u32 {
        let length = i64::from(length);
        let wrapped = match self {
            _ if (0..length).contains(&index) => index,
            Self::Repeat => index.rem_euclid(length),
            Self::Clamp => index.clamp(0, length - 1),
            Self::Mirror => {
                let in_period = index.rem_euclid(2 * length);
                in_period.min(2 * length - 1 - in_period)
            }
        };
        wrapped as u32
    }
}

fn decode_mipmaps(file: &[u8]) -> Result<Vec<RgbaImage>> {
    let picture = image::load_from_memory(file).context("it cannot be read as a PNG, JPEG or WebP picture")?;
    ensure!(picture.width() > 0 && picture.height() > 0, "the picture has no pixels");
    let next_level = |level: &RgbaImage| (level.width() > 1 || level.height() > 1).then(|| halved(level));
    Ok(std::iter::successors(Some(picture.into_rgba8()), next_level).collect())
}

/// Averages each square of four pixels.
fn halved(picture: &RgbaImage) -> RgbaImage {
    let (width, height) = picture.dimensions();
    RgbaImage::from_fn(width.div_ceil(2), height.div_ceil(2), |x, y| {
        let right = (2 * x + 1).min(width - 1);
        let bottom = (2 * y + 1).min(height - 1);
        let square = [(2 * x, 2 * y), (right, 2 * y), (2 * x, bottom), (right, bottom)].map(|place| picture[place]);
        Rgba(std::array::from_fn(|channel| {
            let sum: u32 = square.iter().map(|pixel| u32::from(pixel[channel])).sum();
            ((sum + 2) / 4) as u8
        }))
    })
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    /// Black on the left and white on the right.
    fn two_pixels() -> Texture {
        let picture = RgbaImage::from_fn(2, 1, |x, _| Rgba(if x == 0 { [0, 0, 0, 255] } else { [255; 4] }));
        let mut file = Cursor::new(Vec::new());
        picture.write_to(&mut file, image::ImageFormat::Png).unwrap();
        Texture::decode(file.into_inner()).unwrap()
    }

    #[test]
    fn places_beyond_the_edge_wrap_as_asked() {
        let texture = two_pixels();
        let red_at = |u: f32, wrap: Wrap| texture.sample([u, 0.5], [wrap; 2], 0.0)[0];
        assert_eq!([0.25, 0.5, 0.75].map(|u| red_at(u, Wrap::Repeat)), [0.0, 0.5, 1.0]);
        assert_eq!([1.25, 1.75].map(|u| red_at(u, Wrap::Repeat)), [0.0, 1.0]);
        assert_eq!([1.25, 1.75].map(|u| red_at(u, Wrap::Mirror)), [1.0, 0.0]);
        assert_eq!([-3.0, 7.0].map(|u| red_at(u, Wrap::Clamp)), [0.0, 1.0]);
        assert!([f32::NAN, f32::MAX].iter().all(|&u| (0.0..=1.0).contains(&red_at(u, Wrap::Repeat))));
    }

    #[test]
    fn a_large_footprint_gives_the_average() {
        let [red, ..] = two_pixels().sample([0.25, 0.5], [Wrap::Clamp; 2], 4.0);
        assert!((red - 0.5).abs() < 0.01);
    }

    #[test]
    fn bytes_that_are_no_picture_are_refused() {
        assert!(Texture::decode(b"GIF89a".to_vec()).is_err());
    }
}

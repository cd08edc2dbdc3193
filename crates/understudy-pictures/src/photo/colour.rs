//! Converts pixels to sRGB from a colour space that is given by three curves and a matrix, as Adobe RGB, Display P3
//! and ProPhoto RGB are. Colours that sRGB lacks are clipped.

use std::sync::LazyLock;

use image::RgbaImage;
use nalgebra::{Matrix3, Vector3};
use rayon::prelude::*;

use super::source::Source;

/// The red, green and blue of a colour space, as XYZ under the D50 white that ICC profiles use.
type Primaries = [[f32; 3]; 3];
/// The linear light of each 8-bit value.
type Curve = [f32; 256];

const SRGB: Primaries = [[0.43607, 0.22249, 0.01392], [0.38515, 0.71687, 0.09708], [0.14307, 0.06061, 0.71410]];
const ADOBE_RGB: Primaries = [[0.60974, 0.31111, 0.01947], [0.20528, 0.62567, 0.06087], [0.14919, 0.06322, 0.74457]];
const DISPLAY_P3: Primaries = [[0.51512, 0.24120, -0.00105], [0.29198, 0.69225, 0.04189], [0.15710, 0.06657, 0.78407]];
const REC_2020: Primaries = [[0.67348, 0.27904, -0.00193], [0.16566, 0.67534, 0.02998], [0.12505, 0.04561, 0.79684]];
const ADOBE_RGB_GAMMA: f32 = 563.0 / 256.0;
/// The many profiles of sRGB differ by less than these, in their matrices and in their curves' linear light.
const MATRIX_TOLERANCE: f32 = 0.004;
const CURVE_TOLERANCE: f32 = 0.002;
/// With this many steps of linear light, even the darkest values of sRGB are five steps apart.
const ENCODING_STEPS: usize = 1 << 14;
/// How many pixels a thread converts at a time.
const PIXELS_PER_TASK: usize = 1 << 16;
/// Where an ICC profile names its kind of colours, and where its table of tags begins.
const PROFILE_SPACE_FIELD: u64 = 16;
const PROFILE_TAG_TABLE: u64 = 128;
const PROFILE_TAG_BYTES: u64 = 12;

static SRGB_OF_LINEAR: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let encode =
        |linear: f32| if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
    (0..=ENCODING_STEPS).map(|step| (255.0 * encode(step as f32 / ENCODING_STEPS as f32)).round() as u8).collect()
});

/// A conversion to sRGB. Each constructor returns `None` if the pixels are to be left as they are.
pub struct ToSrgb {
    curves: [Curve; 3],
    /// From the linear light of the picture's primaries to that of sRGB's.
    matrix: Matrix3<f32>,
}

impl ToSrgb {
    pub fn from_adobe_rgb() -> Option<Self> {
        Self::new(ADOBE_RGB, [tabulate(|value| value.powf(ADOBE_RGB_GAMMA)); 3])
    }

    /// From primaries that are given by their number in ITU-T H.273, with the curve of sRGB.
    pub fn from_numbered_primaries(number: u16) -> Option<Self> {
        let primaries = match number {
            9 => REC_2020,
            12 => DISPLAY_P3,
            _ => return None,
        };
        Self::new(primaries, [tabulate(linear_of_srgb); 3])
    }

    /// From an ICC profile. One that is damaged, or that is made of look-up tables alone, is ignored.
    pub fn from_profile(profile: &[u8]) -> Option<Self> {
        if !Source::Memory(profile).has_at(PROFILE_SPACE_FIELD, b"RGB ") {
            return None;
        }
        let primary = |name| {
            let tag = profile_tag(profile, name)?;
            Some([fixed_point(tag, 8)?, fixed_point(tag, 12)?, fixed_point(tag, 16)?])
        };
        let curve = |name| read_curve(profile_tag(profile, name)?);
        let primaries = [primary(b"rXYZ")?, primary(b"gXYZ")?, primary(b"bXYZ")?];
        Self::new(primaries, [curve(b"rTRC")?, curve(b"gTRC")?, curve(b"bTRC")?])
    }

    fn new(primaries: Primaries, curves: [Curve; 3]) -> Option<Self> {
        let matrix = Matrix3::from(SRGB).try_inverse()? * Matrix3::from(primaries);
        let srgb_curve = tabulate(linear_of_srgb);
        let is_srgb_curve = |curve: &Curve| curve.iter().zip(srgb_curve).all(|(a, b)| (a - b).abs() < CURVE_TOLERANCE);
        let is_srgb = (matrix - Matrix3::identity()).amax() < MATRIX_TOLERANCE && curves.iter().all(is_srgb_curve);
        (!is_srgb).then_some(Self { curves, matrix })
    }

    pub fn convert(&self, picture: &mut RgbaImage) {
        let encoding = SRGB_OF_LINEAR.as_slice();
        let (pixels, _) = picture.as_chunks_mut::<4>();
        pixels.par_chunks_mut(PIXELS_PER_TASK).for_each(|pixels| {
            for pixel in pixels {
                let [red, green, blue] = [0, 1, 2].map(|channel| self.curves[channel][usize::from(pixel[channel])]);
                let linear: [f32; 3] = (self.matrix * Vector3::new(red, green, blue)).into();
                for (value, linear) in pixel.iter_mut().zip(linear) {
                    // The cast turns whatever is below zero into zero.
                    let step = (linear * ENCODING_STEPS as f32 + 0.5) as usize;
                    *value = encoding[step.min(ENCODING_STEPS)];
                }
            }
        });
    }
}

fn linear_of_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

fn tabulate(linear_of: impl Fn(f32) -> f32) -> Curve {
    std::array::from_fn(|value| linear_of(value as f32 / 255.0))
}

/// A profile from the start of one of its tags onwards.
fn profile_tag<'a>(profile: &'a [u8], name: &[u8; 4]) -> Option<Source<'a>> {
    let source = Source::Memory(profile);
    let count = source.big_endian_u32(PROFILE_TAG_TABLE)?.min(source.length() / PROFILE_TAG_BYTES);
    let mut entries = (0..count).map(|index| PROFILE_TAG_TABLE + 4 + index * PROFILE_TAG_BYTES);
    let entry = entries.find(|&entry| source.has_at(entry, name))?;
    profile.get(source.big_endian_u32(entry + 4)? as usize..).map(Source::Memory)
}

fn fixed_point(tag: Source, start: u64) -> Option<f32> {
    Some(i32::from_be_bytes(tag.array(start)?) as f32 / 65536.0)
}

fn read_curve(tag: Source) -> Option<Curve> {
    match &tag.array(0)? {
        b"curv" => read_sampled_curve(tag),
        b"para" => read_parametric_curve(tag),
        _ => None,
    }
}

/// No samples mean a straight line, and a single one is a gamma.
fn read_sampled_curve(tag: Source) -> Option<Curve> {
    let bytes = tag.read(12, 2 * tag.big_endian_u32(8)?)?;
    let (samples, _) = bytes.as_chunks::<2>();
    let sample = |index: usize| f32::from(u16::from_be_bytes(samples[index]));
    Some(match samples.len() {
        0 => tabulate(|value| value),
        1 => tabulate(|value| value.powf(sample(0) / 256.0)),
        count => tabulate(|value| {
            let position = value * (count - 1) as f32;
            let below = (position as usize).min(count - 2);
            let share = position - below as f32;
            (sample(below) * (1.0 - share) + sample(below + 1) * share) / 65535.0
        }),
    })
}

/// The five kinds of curve are all cases of the last: `(a x + b) ^ gamma + e` from `x = d` up, and `c x + f` below.
fn read_parametric_curve(tag: Source) -> Option<Curve> {
    let kind = u16::from_be_bytes(tag.array(8)?);
    let count = *[1, 3, 4, 5, 7].get(usize::from(kind))?;
    let given: Vec<f32> = (0..count).map(|index| fixed_point(tag, 12 + 4 * index)).collect::<Option<_>>()?;
    let [gamma, a, b, c, d, e, f] = match given[..] {
        [gamma] => [gamma, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        [gamma, a, b] => [gamma, a, b, 0.0, -b / a, 0.0, 0.0],
        [gamma, a, b, floor] => [gamma, a, b, 0.0, -b / a, floor, floor],
        [gamma, a, b, c, d] => [gamma, a, b, c, d, 0.0, 0.0],
        _ => given.try_into().ok()?,
    };
    Some(tabulate(|x| if x >= d { (a * x + b).max(0.0).powf(gamma) + e } else { c * x + f }))
}

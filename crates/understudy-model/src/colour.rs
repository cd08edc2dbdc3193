//! 8-bit sRGB colours, and conversion to and from linear light. The numbers are those of the sRGB standard.

/// Red, green and blue, in sRGB.
pub type Colour = [u8; 3];

/// Encodes linear red, green and blue. Values outside the range from 0 to 1 are clamped.
#[inline]
pub fn colour_from_linear(linear: [f32; 3]) -> Colour {
    linear.map(|value| {
        let encoded = if value <= 0.003_130_8 { 12.92 * value } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
        (255.0 * encoded).round() as u8
    })
}

/// Decodes one channel of a colour to linear light, from 0 to 1.
#[inline]
pub fn linear_from_srgb(byte: u8) -> f32 {
    let encoded = f32::from(byte) / 255.0;
    if encoded <= 0.040_45 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

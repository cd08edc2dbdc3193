//! The body of a PLY file as a stream of numbers, whether it is text or binary in either byte order.

use anyhow::{Context, Result};
use understudy_model::text::parse_number;

use super::header::NumberType;
use crate::formats::bytes::Cursor;

pub enum Body<'a> {
    Text(std::str::SplitWhitespace<'a>),
    Binary { bytes: Cursor<'a>, is_big_endian: bool },
}

impl Body<'_> {
    /// Takes the next number, whose type the header gives. An `f64` holds every one of PLY's types exactly.
    pub fn take_number(&mut self, number_type: NumberType) -> Result<f64> {
        match self {
            Self::Text(words) => {
                let word = words.next().context("it is cut off")?;
                word.parse().ok().or(parse_number(word)).with_context(|| format!("\"{word}\" is not a number"))
            }
            Self::Binary { bytes, is_big_endian } => take_binary(bytes, *is_big_endian, number_type),
        }
    }
}

fn take_binary(bytes: &mut Cursor, is_big_endian: bool, number_type: NumberType) -> Result<f64> {
    let (NumberType::Signed(width) | NumberType::Unsigned(width) | NumberType::Float(width)) = number_type;
    let unused_bits = 64 - 8 * width;
    let as_little_endian = bytes.take_unsigned(width)? as u64;
    let bits = if is_big_endian { as_little_endian.swap_bytes() >> unused_bits } else { as_little_endian };
    Ok(match number_type {
        // Shifting up and back down extends the sign.
        NumberType::Signed(_) => ((bits << unused_bits) as i64 >> unused_bits) as f64,
        NumberType::Unsigned(_) => bits as f64,
        NumberType::Float(4) => f32::from_bits(bits as u32).into(),
        NumberType::Float(_) => f64::from_bits(bits),
    })
}

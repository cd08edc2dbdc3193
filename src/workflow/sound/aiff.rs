//! Finds the samples in an AIFF or AIFF-C file, and hands them out as packets for a PCM decoder.
//!
//! Symphonia's own reader is not used. It refuses chunks in another order, aligned samples and the 24-bit encodings
//! that editors write, and it plays the header of the next chunk as a click.

use std::io::{Read, Seek, SeekFrom, Take};

use anyhow::{Context, Result, bail, ensure};
use symphonia::core::{
    audio::Channels,
    codecs::{self, CodecParameters, CodecType},
    formats::Packet,
    io::MediaSource,
};

/// Enough to make the cost of each packet negligible.
const PACKET_SAMPLES: u64 = 4096;
/// `FORM`, the file's length, and `AIFF` or `AIFC`.
const FILE_HEADER_BYTES: u64 = 12;
/// A chunk's name and length. The offset and block size that begin the sound chunk are as long.
const CHUNK_HEADER_BYTES: u64 = 8;
/// The common chunk holds the channel count, sample count, bit depth and rate. AIFF-C adds the encoding's name.
const COMMON_BYTES: usize = 18;
const ENCODING_BYTES: usize = 4;
const DAMAGED: &str = "its AIFF header is damaged";

pub(super) struct AiffPackets {
    samples: Take<Box<dyn MediaSource>>,
    sample_bytes: u64,
}

impl AiffPackets {
    pub fn open(mut source: Box<dyn MediaSource>) -> Result<(Self, CodecParameters)> {
        let common_length = seek_chunk(&mut source, b"COMM").context(DAMAGED)?;
        let mut common = Vec::new();
        source.by_ref().take(common_length.min((COMMON_BYTES + ENCODING_BYTES) as u64)).read_to_end(&mut common)?;
        let (parameters, sample_bytes) = read_common(&common)?;

        let sound_length = seek_chunk(&mut source, b"SSND").context("it holds no sound")?;
        let padding = u64::from(read_u32(&mut source).context(DAMAGED)?);
        read_u32(&mut source).context(DAMAGED)?;
        source.seek_relative(padding as i64)?;
        // A recorder that was interrupted, or that wrote to a pipe, leaves the length at 0.
        let length = sound_length.checked_sub(CHUNK_HEADER_BYTES + padding).unwrap_or(u64::MAX);
        Ok((Self { samples: source.take(length), sample_bytes }, parameters))
    }

    pub fn next_packet(&mut self) -> Option<Packet> {
        let mut bytes = Vec::new();
        self.samples.by_ref().take(PACKET_SAMPLES * self.sample_bytes).read_to_end(&mut bytes).ok()?;
        let sample_count = bytes.len() as u64 / self.sample_bytes;
        bytes.truncate((sample_count * self.sample_bytes) as usize);
        (sample_count > 0).then(|| Packet::new_from_boxed_slice(0, 0, sample_count, bytes.into()))
    }
}

fn read_u32(source: &mut impl Read) -> Option<u32> {
    let mut bytes = [0; 4];
    source.read_exact(&mut bytes).ok()?;
    Some(u32::from_be_bytes(bytes))
}

/// Moves to the contents of the chunk with this name, and returns their length.
fn seek_chunk(source: &mut (impl Read + Seek), name: &[u8; 4]) -> Option<u64> {
    source.seek(SeekFrom::Start(FILE_HEADER_BYTES)).ok()?;
    loop {
        let found_name = read_u32(source)?.to_be_bytes();
        let length = u64::from(read_u32(source)?);
        if found_name == *name {
            return Some(length);
        }
        source.seek_relative(length.next_multiple_of(2) as i64).ok()?;
    }
}

/// The encoding that a common chunk describes, and the bytes in one sample of all channels.
fn read_common(common: &[u8]) -> Result<(CodecParameters, u64)> {
    ensure!(common.len() >= COMMON_BYTES, DAMAGED);
    let u16_at = |offset: usize| u16::from_be_bytes([common[offset], common[offset + 1]]);
    let channel_count = u32::from(u16_at(0));
    let channels = 1_u32.checked_shl(channel_count).and_then(|bit| Channels::from_bits(bit - 1));
    let channels = channels.filter(|channels| !channels.is_empty()).context(DAMAGED)?;
    // The rate is an 80-bit float: an exponent with a bias of 16,383, then a mantissa with its point after one bit.
    let mantissa = u64::from_be_bytes(common[10..COMMON_BYTES].try_into()?);
    let rate_hz = mantissa as f64 * 2_f64.powi(i32::from(u16_at(8)) - 16_383 - 63);
    ensure!(rate_hz >= 1.0, DAMAGED);

    let encoding = common.get(COMMON_BYTES..COMMON_BYTES + ENCODING_BYTES).unwrap_or(b"none");
    let (codec, value_bytes) = codec_for(&encoding.to_ascii_lowercase(), u32::from(u16_at(6)).div_ceil(8))?;
    let mut parameters = CodecParameters::new();
    parameters
        .for_codec(codec)
        .with_sample_rate(rate_hz.round() as u32)
        .with_channels(channels)
        .with_max_frames_per_packet(PACKET_SAMPLES)
        .with_bits_per_coded_sample(8 * value_bytes);
    Ok((parameters, u64::from(value_bytes * channel_count)))
}

/// The codec for an encoding's name in lower case, and the bytes in one of its values.
fn codec_for(encoding: &[u8], stated_bytes: u32) -> Result<(CodecType, u32)> {
    Ok(match (encoding, stated_bytes) {
        (b"none" | b"twos", 1) => (codecs::CODEC_TYPE_PCM_S8, 1),
        (b"none" | b"twos", 2) => (codecs::CODEC_TYPE_PCM_S16BE, 2),
        (b"none", 3) | (b"in24", _) => (codecs::CODEC_TYPE_PCM_S24BE, 3),
        (b"none", 4) | (b"in32", _) => (codecs::CODEC_TYPE_PCM_S32BE, 4),
        (b"sowt", 2) => (codecs::CODEC_TYPE_PCM_S16LE, 2),
        (b"raw ", _) => (codecs::CODEC_TYPE_PCM_U8, 1),
        (b"fl32", _) => (codecs::CODEC_TYPE_PCM_F32BE, 4),
        (b"fl64", _) => (codecs::CODEC_TYPE_PCM_F64BE, 8),
        (b"alaw", _) => (codecs::CODEC_TYPE_PCM_ALAW, 1),
        (b"ulaw", _) => (codecs::CODEC_TYPE_PCM_MULAW, 1),
        _ => bail!("its AIFF encoding, \"{}\", is not supported", encoding.escape_ascii()),
    })
}

//! Decodes a sound file from its start, a packet at a time, to 16-bit mono or stereo.
//!
//! The silence that an encoder of MP3 or AAC adds at each end is left out. A damaged packet becomes silence, so that
//! what follows it stays in step.

use std::{
    io::{Read, Seek},
    num::NonZero,
    ops::Range,
    panic::{AssertUnwindSafe, catch_unwind},
};

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::{
    audio::{AudioBufferRef, SampleBuffer},
    codecs::{CODEC_TYPE_NULL, CodecParameters, Decoder},
    errors::Error,
    formats::{FormatOptions, FormatReader, Packet},
    io::{MediaSource, MediaSourceStream},
};

use super::{aiff::AiffPackets, mp4};

/// Recorders reach 384 kHz. A header that claims far more is damaged.
const MAX_RATE_HZ: u32 = 1_000_000;
const STEREO: NonZero<u16> = NonZero::new(2).unwrap();

/// How decoded values are laid out. A *sample* is one moment of sound, and has a value for each channel in turn.
#[derive(Clone, Copy, Debug)]
pub struct SoundFormat {
    pub rate_hz: NonZero<u32>,
    /// 1 or 2.
    pub channel_count: NonZero<u16>,
}

impl SoundFormat {
    pub fn values_per_sample(self) -> usize {
        usize::from(self.channel_count.get())
    }

    /// The index of the sample that is nearest to a time. An infinite time gives the largest index.
    pub fn sample_at(self, seconds: f64) -> usize {
        (seconds * f64::from(self.rate_hz.get())).round() as usize
    }

    fn of(audio: &AudioBufferRef) -> Option<Self> {
        let rate_hz = NonZero::new(audio.spec().rate).filter(|rate| rate.get() <= MAX_RATE_HZ)?;
        let channel_count = NonZero::new(audio.spec().channels.count() as u16)?.min(STEREO);
        Some(Self { rate_hz, channel_count })
    }
}

/// Where the encoded packets come from.
enum Packets {
    Aiff(AiffPackets),
    Track { reader: Box<dyn FormatReader>, track_id: u32 },
}

impl Packets {
    /// Finds the file's first sound track, and says how it is encoded.
    fn open(source: Box<dyn MediaSource>) -> Result<(Self, CodecParameters)> {
        let stream = MediaSourceStream::new(source, Default::default());
        let options = FormatOptions { enable_gapless: true, ..Default::default() };
        let probed = symphonia::default::get_probe().format(&Default::default(), stream, &options, &Default::default());
        let reader = probed.ok().context("its contents are damaged or of an unknown kind")?.format;
        let track = reader.tracks().iter().find(|track| track.codec_params.codec != CODEC_TYPE_NULL);
        let track = track.context("it has no sound track of a known kind")?.clone();
        Ok((Self::Track { reader, track_id: track.id }, track.codec_params))
    }

    /// The next packet, or `None` where the file ends or can be read no further.
    fn next_packet(&mut self) -> Option<Packet> {
        match self {
            Self::Aiff(packets) => packets.next_packet(),
            Self::Track { reader, track_id } => {
                std::iter::from_fn(|| reader.next_packet().ok()).find(|packet| packet.track_id() == *track_id)
            }
        }
    }
}

/// Gives a sound's values in runs of whole samples. A run may be empty.
pub struct SoundDecoder {
    packets: Packets,
    codec: Box<dyn Decoder>,
    format: SoundFormat,
    /// The values of the first packet, which was decoded to learn the format, until they are taken.
    first_values: Option<Vec<i16>>,
    /// The number of values in the latest packet.
    packet_length: usize,
    /// How many samples have been decoded, with those that the encoder added.
    decoded_count: usize,
    /// Which of the decoded samples are the recording.
    kept: Range<usize>,
}

impl SoundDecoder {
    /// Reads a file's header and its first packet. An error is a clause that says what is wrong with "it".
    pub fn new(source: Box<dyn MediaSource>) -> Result<Self> {
        // Symphonia panics on some damaged headers.
        catch_unwind(AssertUnwindSafe(|| Self::open(source))).map_err(|_| anyhow!("its header is damaged"))?
    }

    fn open(mut source: Box<dyn MediaSource>) -> Result<Self> {
        let mut signature = [0; 8];
        source.read_exact(&mut signature).ok().context("it is empty")?;
        let is_mp4 = signature.ends_with(b"ftyp");
        let movie = if is_mp4 { mp4::read_movie_box(&mut source) } else { None };
        ensure!(movie.as_deref().is_none_or(mp4::are_tables_whole), "its header is damaged");
        source.rewind()?;
        let (mut packets, parameters) = if signature.starts_with(b"FORM") {
            AiffPackets::open(source).map(|(packets, parameters)| (Packets::Aiff(packets), parameters))?
        } else {
            Packets::open(source)?
        };
        let codec = symphonia::default::get_codecs().make(&parameters, &Default::default());
        let mut codec = codec.ok().context("it is compressed in a way that is not supported")?;
        let (format, first_values) = decode_first(&mut packets, codec.as_mut()).context("it holds no sound")?;
        let kept = match movie.as_deref().and_then(mp4::recorded_span) {
            Some(seconds) => format.sample_at(seconds.start)..format.sample_at(seconds.end),
            None => 0..usize::MAX,
        };
        let packet_length = first_values.len();
        Ok(Self { packets, codec, format, first_values: Some(first_values), packet_length, decoded_count: 0, kept })
    }

    pub fn format(&self) -> SoundFormat {
        self.format
    }

    fn decode_next(&mut self) -> Option<Vec<i16>> {
        let values = match self.codec.decode(&self.packets.next_packet()?) {
            Ok(audio) => interleave(audio, self.format),
            Err(Error::DecodeError(_) | Error::IoError(_)) => vec![0; self.packet_length],
            Err(_) => return None,
        };
        self.packet_length = values.len();
        Some(values)
    }
}

impl Iterator for SoundDecoder {
    type Item = Vec<i16>;

    fn next(&mut self) -> Option<Vec<i16>> {
        let mut values = match self.first_values.take() {
            Some(values) => values,
            None => catch_unwind(AssertUnwindSafe(|| self.decode_next())).ok()??,
        };
        let width = self.format.values_per_sample();
        let first_sample = self.decoded_count;
        self.decoded_count += values.len() / width;
        let offset_of = |sample: usize| (sample.clamp(first_sample, self.decoded_count) - first_sample) * width;
        values.truncate(offset_of(self.kept.end));
        values.drain(..offset_of(self.kept.start).min(values.len()));
        Some(values)
    }
}

/// Decodes the first packet that is not damaged.
fn decode_first(packets: &mut Packets, codec: &mut dyn Decoder) -> Option<(SoundFormat, Vec<i16>)> {
    loop {
        if let Ok(audio) = codec.decode(&packets.next_packet()?) {
            let format = SoundFormat::of(&audio)?;
            return Some((format, interleave(audio, format)));
        }
    }
}

/// Lays decoded sound out in `format`. If it has another number of channels, each channel gets the mean of them all,
/// since the dialogue may be in any one.
fn interleave(audio: AudioBufferRef, format: SoundFormat) -> Vec<i16> {
    let channel_count = audio.spec().channels.count();
    if audio.frames() == 0 || channel_count == 0 {
        return Vec::new();
    }
    let mut buffer = SampleBuffer::<i16>::new(audio.frames() as u64, *audio.spec());
    buffer.copy_interleaved_ref(audio);
    if channel_count == format.values_per_sample() {
        return buffer.samples().to_vec();
    }
    let mean = |sample: &[i16]| (sample.iter().copied().map(i32::from).sum::<i32>() / channel_count as i32) as i16;
    let samples = buffer.samples().chunks_exact(channel_count);
    samples.flat_map(|sample| std::iter::repeat_n(mean(sample), format.values_per_sample())).collect()
}

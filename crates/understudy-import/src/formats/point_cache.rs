//! Reads PC2 and MDD point caches, which animate a mesh from another file by giving the position of every vertex.
//!
//! Both are a header and then, for each sample, `x y z` of every vertex as 32-bit floats. PC2 is little-endian. MDD is
//! big-endian, and lists the samples' times after its header. Samples are read only when they are needed.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use understudy_model::{Clip, Motion, Scene, SceneObject, SkinWeights, as_points, text::count_noun};

use super::{
    bytes::{Cursor, RandomAccessFile, decode_values},
    naming::{extension, file_stem},
};
use crate::{limits::check_frames, options::FrameRates, timeline::Timeline};

const PC2_SIGNATURE: &[u8] = b"POINTCACHE2\0";
const PC2_HEADER_BYTES: u64 = 32;
const MDD_HEADER_BYTES: u64 = 8;
const FLOAT_BYTES: u64 = 4;
/// Some writers fill an MDD's times with frame numbers, which rise by 1. Times that rise by less than this are seconds.
const MAX_SECONDS_STEP: f64 = 0.9;

pub fn is_point_cache(path: &Path) -> bool {
    matches!(extension(path).as_str(), "pc2" | "mdd")
}

/// Keeps of a scene only what a cache needs: its vertices, triangles and colours, with no rig or animation.
pub fn strip_to_meshes(scene: Scene) -> Scene {
    let strip = |object: SceneObject| SceneObject {
        shapes: Vec::new(),
        joints: Vec::new(),
        skin_weights: SkinWeights::default(),
        ..object
    };
    Scene { objects: scene.objects.into_iter().map(strip).collect(), ..Scene::default() }
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Pc2,
    Mdd,
}

struct Header {
    format: Format,
    sample_count: usize,
    vertex_count: usize,
    /// How many of the source's frames lie between two samples.
    frames_per_sample: f32,
    /// The offset in bytes of the first sample.
    data_start: u64,
}

impl Header {
    fn read_pc2(file: &RandomAccessFile) -> Result<Self> {
        let bytes = file.read(0, PC2_HEADER_BYTES)?;
        let mut cursor = Cursor::new(&bytes);
        ensure!(cursor.take(PC2_SIGNATURE.len())? == PC2_SIGNATURE, "it does not begin as a PC2 cache does");
        let _version = cursor.take(4)?;
        let vertex_count = cursor.take_unsigned(4)?;
        let _first_frame = cursor.take(4)?;
        let stated_spacing = f32::from_le_bytes(cursor.take_array()?);
        let sample_count = cursor.take_unsigned(4)?;
        let frames_per_sample = if stated_spacing > 0.0 { stated_spacing } else { 1.0 };
        Ok(Self { format: Format::Pc2, sample_count, vertex_count, frames_per_sample, data_start: PC2_HEADER_BYTES })
    }

    fn read_mdd(file: &RandomAccessFile) -> Result<Self> {
        let bytes = file.read(0, MDD_HEADER_BYTES)?;
        let mut cursor = Cursor::new(&bytes);
        let sample_count = u32::from_be_bytes(cursor.take_array()?) as usize;
        let vertex_count = u32::from_be_bytes(cursor.take_array()?) as usize;
        let data_start = MDD_HEADER_BYTES + FLOAT_BYTES * sample_count as u64;
        Ok(Self { format: Format::Mdd, sample_count, vertex_count, frames_per_sample: 1.0, data_start })
    }

    fn sample_bytes(&self) -> u64 {
        3 * FLOAT_BYTES * self.vertex_count as u64
    }

    fn check(&self, file_bytes: u64, mesh_vertex_count: usize) -> Result<()> {
        let needed_bytes = u128::from(self.data_start) + self.sample_count as u128 * u128::from(self.sample_bytes());
        ensure!(
            needed_bytes <= file_bytes.into(),
            "it is cut off: its header claims {} of {}, which take {needed_bytes} bytes, and it has {file_bytes}",
            count_noun(self.sample_count, "frame"),
            count_noun(self.vertex_count, "vertex")
        );
        check_frames(self.sample_count)?;
        ensure!(
            self.vertex_count == mesh_vertex_count,
            "it moves {} and the mesh has {mesh_vertex_count}; export the mesh with its vertex order kept",
            count_noun(self.vertex_count, "vertex")
        );
        Ok(())
    }
}

pub fn read(path: &Path, mesh_vertex_count: usize, rates: FrameRates) -> Result<Clip> {
    let file = RandomAccessFile::open(path)?;
    let header = if extension(path) == "pc2" { Header::read_pc2(&file)? } else { Header::read_mdd(&file)? };
    header.check(file.len, mesh_vertex_count)?;
    let timeline = read_timeline(&file, &header, rates)?;
    let frame_count = timeline.frame_count;
    let shown_path = path.display().to_string();
    let read_frame = move |frame| {
        let coordinates = timeline.read_frame(frame, |sample| read_sample(&file, &header, sample));
        Ok(as_points(&coordinates.with_context(|| shown_path.clone())?).to_vec())
    };
    Ok(Clip::new(file_stem(path), frame_count, Motion::Baked(Box::new(read_frame))))
}

/// An MDD's own times are used if they look like seconds and the user gave no rate. Otherwise spacing is even.
fn read_timeline(file: &RandomAccessFile, header: &Header, rates: FrameRates) -> Result<Timeline> {
    if header.format == Format::Mdd {
        let bytes = file.read(MDD_HEADER_BYTES, header.data_start - MDD_HEADER_BYTES)?;
        let times = decode_values(&bytes, |time| f64::from(f32::from_be_bytes(time)));
        let rises_as_seconds = |pair: &[f64]| pair[0] < pair[1] && pair[1] - pair[0] < MAX_SECONDS_STEP;
        if times.len() > 1 && times.windows(2).all(rises_as_seconds) && rates.source_fps.is_none() {
            return Timeline::new(times, rates.fps);
        }
    }
    let samples_per_second = rates.untimed_fps() / f64::from(header.frames_per_sample);
    Timeline::evenly_spaced(header.sample_count, samples_per_second, rates.fps)
}

fn read_sample(file: &RandomAccessFile, header: &Header, sample: usize) -> Result<Vec<f32>> {
    let bytes = file.read(header.data_start + sample as u64 * header.sample_bytes(), header.sample_bytes())?;
    Ok(match header.format {
        Format::Pc2 => decode_values(&bytes, f32::from_le_bytes),
        Format::Mdd => decode_values(&bytes, f32::from_be_bytes),
    })
}

//! Performances recorded as named weights, and how they drive a rig.

mod json;
mod matching;
mod rhubarb;
mod table;

mod timecode;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use nalgebra::UnitQuaternion;
use understudy_model::{Message, Remedy};

pub use self::matching::Mapping;
use understudy_model::{
    Character, Curves, HeadPose, Performance, Rig,
    numeric::{Matrix, vector::max_or_zero},
    text::{list, read_text},
};

use super::{Rates, timeline::Timeline};

/// Trackers overshoot 1 a little. Weights that pass this are on another scale.
const LARGEST_WEIGHT: f32 = 5.0;

/// Weights as a file holds them.
struct Samples {
    names: Vec<String>,
    rows: Matrix,
    /// In seconds, if the file says.
    times: Option<Vec<f64>>,
}

impl Samples {
    fn resample(self, rates: Rates, notes: &mut Vec<Message>) -> Result<Curves> {
        ensure!(self.rows.rows() > 0, "it holds no frames");
        let timeline = match self.times {
            Some(times) => {
                let gap = max_or_zero(times.windows(2).map(|pair| (pair[1] - pair[0]) as f32));
                let usual = (times[times.len() - 1] - times[0]) as f32 / times.len() as f32;
                notes.extend(
                    (gap > 0.5 && gap > 5.0 * usual)
                        .then(|| format!("The recording has a gap of {gap:.1} s, which is bridged.").into()),
                );
                Timeline::new(times, rates.fps)?
            }
            None => {
                let guessed = Message::with_remedy("It gives no times, so each row is one frame.", Remedy::SourceRate);
                notes.extend(rates.source_fps.is_none().then_some(guessed));
                Timeline::steady(self.rows.rows(), rates.untimed_fps(), rates.fps)?
            }
        };
        let mut weights = Matrix::zeros(0, self.names.len());
        for frame in 0..timeline.frame_count {
            weights.push(&timeline.read(frame, |row| Ok(self.rows[row].to_vec()))?);
        }
        Ok(Curves { names: self.names, weights })
    }
}

/// Reads any of the curve formats, told apart by content. Mouth cues are spelled in the rig's names.
pub fn read_curves(path: &Path, rig: &Rig, rates: Rates, notes: &mut Vec<Message>) -> Result<Curves> {
    parse(&read_text(path)?, rig, rates, notes)
}

fn parse(text: &str, rig: &Rig, rates: Rates, notes: &mut Vec<Message>) -> Result<Curves> {
    ensure!(!text.trim().is_empty(), "it is empty");
    ensure!(!text.contains('\0'), "it is not text; curves are read from CSV, TSV or JSON");
    let samples = if text.trim_start().starts_with(['{', '[']) {
        let document = json::parse(text)?;
        if let Some(cues) = json::field(&document, "mouthCues") {
            return rhubarb::from_json(cues)?.curves(rig, rates.fps);
        }
        json::samples(&document, rates)?
    } else {
        let table = understudy_model::text::Table::parse(text)?;
        if let Some(cues) = rhubarb::from_table(&table)? {
            return cues.curves(rig, rates.fps);
        }
        table::samples(&table, rates, notes)?
    };
    samples.resample(rates, notes)
}

pub struct Driven {
    pub performance: Performance,
    /// Curves that drive nothing.
    pub unmatched_curves: Vec<String>,
    /// Shapes that nothing drives.
    pub unmatched_shapes: Vec<String>,
}

/// Plays the curves on the character's rig. `head_angles` also turns the head as they recorded it.
pub fn drive(
    character: &Character,
    curves: &Curves,
    mapping: &Mapping,
    head_angles: bool,
    notes: &mut Vec<Message>,
) -> Result<Driven> {
    let shapes: Vec<&str> = character.rig.shapes.iter().map(|shape| shape.name.as_str()).collect();
    ensure!(!shapes.is_empty(), "the character has no named shapes for curves to drive; import a rig with it");
    let links = matching::link(&curves.names, &shapes, mapping)?;
    ensure!(
        !links.is_empty(),
        Message::with_remedy(
            format!("none of its curves ({}) matches a shape of the rig ({})", list(&curves.names), list(&shapes)),
            Remedy::PairCurves
        )
    );
    let largest =
        max_or_zero(links.iter().flat_map(|link| curves.weights.iter().map(|row| (row[link.curve] * link.gain).abs())));
    ensure!(
        largest <= 100.0 * LARGEST_WEIGHT,
        Message::with_remedy(format!("its weights reach {largest}, where 1 is a full shape"), Remedy::ScaleCurves)
    );
    let scale = if largest > LARGEST_WEIGHT { 0.01 } else { 1.0 };
    if scale < 1.0 {
        let above_one = |row: &&[f32]| links.iter().any(|link| row[link.curve] > 1.5);
        let rows = curves.weights.iter().filter(above_one).count();
        let frame = curves.weights.iter().position(|row| above_one(&row)).unwrap_or(0) + 1;
        ensure!(
            4 * rows > curves.weights.rows(),
            "a weight leaps to {largest} near frame {frame}, where 1 is a full shape; correct it"
        );
        notes.push(format!("Its weights reach {largest:.0}, so they are read as percentages.").into());
    }
    let rank = character.space.rank();
    let frame = |row: &[f32]| {
        let mut weights = vec![0.0; shapes.len()];
        links.iter().for_each(|link| weights[link.shape] += scale * link.gain * row[link.curve]);
        character.rig.coordinates(&weights, rank)
    };
    let head = if head_angles { head_poses(curves)? } else { Vec::new() };
    // Silence is the face at rest, so a rig needs no shape for it.
    let needs_shape = |name: &str| !matching::is_angle(name) && name != "viseme_sil";
    let idle = |&curve: &usize| !links.iter().any(|link| link.curve == curve) && needs_shape(&curves.names[curve]);
    let mut unmatched_shapes: Vec<String> = (0..shapes.len())
        .filter(|&shape| !links.iter().any(|link| link.shape == shape))
        .map(|shape| shapes[shape].to_owned())
        .collect();
    unmatched_shapes.sort();
    unmatched_shapes.dedup();
    Ok(Driven {
        performance: Performance { coordinates: Matrix::from_rows(rank, curves.weights.iter().map(frame)), head },
        unmatched_curves: (0..curves.names.len()).filter(idle).map(|curve| curves.names[curve].clone()).collect(),
        unmatched_shapes,
    })
}

/// Live Link Face's angles, in radians, about the middle of the head.
fn head_poses(curves: &Curves) -> Result<Vec<HeadPose>> {
    let column = |name: &str| {
        let found = curves.names.iter().position(|curve| matching::bare(curve).eq_ignore_ascii_case(name));
        found.with_context(|| Message::with_remedy(format!("it has no {name} column"), Remedy::NoHeadAngles))
    };
    let (yaw, pitch, roll) = (column("HeadYaw")?, column("HeadPitch")?, column("HeadRoll")?);
    let pose = |row: &[f32]| {
        HeadPose::from_parts(Default::default(), UnitQuaternion::from_euler_angles(-row[pitch], -row[yaw], -row[roll]))
    };
    Ok(curves.weights.iter().map(pose).collect())
}

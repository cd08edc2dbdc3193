//! Reads blend-shape weights from JSON: `names` with `frames`, or Audio2Face's `facsNames` with `weightMat`.
//!
//! A frame is a list with a weight for each name, or an object with such `weights` and a time, under any name that a
//! table's column of times may have. Without times, the frame rate that the file states is used, unless the user gives
//! one. Keys may be in any case, at the top level or under `metadata`.

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use understudy_model::{Message, numeric::Matrix, text::parse_number};

use super::{
    recording::{Recording, SampleRate, find_repeated_name},
    time_column::TimeUnit,
};
use crate::options::FrameRates;

pub fn parse(text: &str) -> Result<Value> {
    serde_json::from_str(text).context("its JSON is cut off or malformed")
}

/// An object's member, whatever the case of its key. A null counts as absent.
pub fn field<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    let (_, value) = object.as_object()?.iter().find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?;
    (!value.is_null()).then_some(value)
}

/// A number, even if it is written as a string.
pub fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| parse_number(value.as_str()?))
}

pub fn read_recording(document: &Value, rates: FrameRates, notes: &mut Vec<Message>) -> Result<Recording> {
    let names = first_field(document, &["names", "facsNames"]).and_then(Value::as_array);
    let frames = first_field(document, &["frames", "weightMat"]).and_then(Value::as_array);
    let Some((names, frames)) = names.zip(frames) else {
        bail!("it has neither names and frames, nor facsNames and weightMat, nor mouthCues");
    };
    let names: Option<Vec<String>> = names.iter().map(|name| Some(name.as_str()?.trim().to_owned())).collect();
    let names = names.context("one of its names is not text")?;
    if let Some(name) = find_repeated_name(&names) {
        bail!("it has two curves named {name}");
    }

    let mut weights = Matrix::zeros(0, names.len());
    for (frame, ordinal) in frames.iter().zip(1..) {
        weights.push_row(&read_weights(frame, ordinal, &names)?);
    }
    let frame_count = weights.rows();
    if let Some(stated) = first_field(document, &["numFrames"]).and_then(number) {
        ensure!(stated == frame_count as f64, "it claims {stated} frames and holds {frame_count}");
    }

    let stated_rate = first_field(document, &["exportFps", "fps", "frameRate"]);
    let rate = SampleRate::new(rates, stated_rate.and_then(number).filter(|&fps| fps > 0.0));
    let time_key = find_time_key(frames, rate);
    if let Some(stated_rate) = stated_rate {
        let needs_rate = time_key.is_none_or(|(unit, _)| unit == TimeUnit::Frames);
        ensure!(!needs_rate || rate.known_fps().is_some(), "its rate {stated_rate} is not a positive number");
    }
    let times = match time_key {
        Some((unit, key)) => Some(unit.to_seconds(&read_times(frames, key)?, key, rate, notes)?),
        None => None,
    };
    Ok(Recording { names, weights, times, lines: None, rate })
}

/// The key under which the frames give their times, with its unit.
///
/// `time` always counts. Another key counts only if it holds a number, and if its unit is clear or no rate is known.
fn find_time_key(frames: &[Value], rate: SampleRate) -> Option<(TimeUnit, &str)> {
    let mut keys = Vec::new();
    for (key, value) in frames.iter().filter_map(Value::as_object).flatten() {
        let key = key.trim();
        let Some(unit) = TimeUnit::from_heading(key).filter(|_| !value.is_null()) else { continue };
        let is_usable = number(value).is_some() && (unit != TimeUnit::Unstated || rate.known_fps().is_none());
        if is_usable || key.eq_ignore_ascii_case("time") {
            keys.push((unit, key));
        }
    }
    keys.into_iter().min()
}

fn read_times(frames: &[Value], key: &str) -> Result<Vec<f64>> {
    let mut times = Vec::new();
    for (frame, ordinal) in frames.iter().zip(1..) {
        let time = field(frame, key).with_context(|| format!("frame {ordinal} has no {key}, though others have"))?;
        times.push(number(time).with_context(|| format!("frame {ordinal}: the {key} {time} is not a number"))?);
    }
    Ok(times)
}

/// The value of the first of `keys` that the document or its metadata has.
fn first_field<'a>(document: &'a Value, keys: &[&str]) -> Option<&'a Value> {
    keys.iter().find_map(|key| field(document, key).or_else(|| field(field(document, "metadata")?, key)))
}

/// One frame's weights. `ordinal` is its number in messages, counted from 1.
fn read_weights(frame: &Value, ordinal: usize, names: &[String]) -> Result<Vec<f32>> {
    let values = field(frame, "weights").unwrap_or(frame).as_array();
    let values = values.with_context(|| format!("frame {ordinal} has no list of weights"))?;
    ensure!(values.len() == names.len(), "frame {ordinal} has {} weights for {} names", values.len(), names.len());
    let mut weights = Vec::with_capacity(names.len());
    for (value, name) in values.iter().zip(names) {
        let weight = number(value).with_context(|| format!("frame {ordinal}: {name} is {value}, not a number"))?;
        weights.push(weight as f32);
    }
    Ok(weights)
}

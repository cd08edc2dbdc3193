//! Reads blend-shape weights from JSON: `names` with `frames`, or Audio2Face's `facsNames` with `weightMat`.
//!
//! A frame is a list with a weight for each name, or an object with such `weights` and a `time` in seconds. Without
//! times, the frame rate that the file states is used, unless the user gives one. Keys may be in any case, at the top
//! level or under `metadata`.

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use understudy_model::{numeric::Matrix, text::parse_number};

use super::recording::Recording;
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

pub fn read_recording(document: &Value, rates: FrameRates) -> Result<Recording> {
    let names = first_field(document, &["names", "facsNames"]).and_then(Value::as_array);
    let frames = first_field(document, &["frames", "weightMat"]).and_then(Value::as_array);
    let Some((names, frames)) = names.zip(frames) else {
        bail!("it has neither names and frames, nor facsNames and weightMat, nor mouthCues");
    };
    let names: Option<Vec<String>> = names.iter().map(|name| Some(name.as_str()?.trim().to_owned())).collect();
    let names = names.context("one of its names is not text")?;

    let mut weights = Matrix::zeros(0, names.len());
    let mut times = Vec::new();
    for (frame, ordinal) in frames.iter().zip(1..) {
        weights.push_row(&read_weights(frame, ordinal, &names)?);
        if let Some(time) = field(frame, "time") {
            let time = number(time).with_context(|| format!("frame {ordinal}: the time {time} is not a number"))?;
            ensure!(times.last().is_none_or(|&last| last <= time), "frame {ordinal}: the time runs backwards");
            times.push(time);
        }
    }
    let frame_count = weights.rows();
    ensure!(
        times.is_empty() || times.len() == frame_count,
        "only {} of its {frame_count} frames have a time",
        times.len()
    );
    if let Some(stated) = first_field(document, &["numFrames"]).and_then(number) {
        ensure!(stated == frame_count as f64, "it claims {stated} frames and holds {frame_count}");
    }
    // A rate that the user gives overrides the file's.
    if times.is_empty()
        && rates.source_fps.is_none()
        && let Some(rate) = first_field(document, &["exportFps", "fps", "frameRate"])
    {
        let fps = number(rate).filter(|&fps| fps > 0.0);
        let fps = fps.with_context(|| format!("its rate {rate} is not a positive number"))?;
        times = (0..frame_count).map(|frame| frame as f64 / fps).collect();
    }
    Ok(Recording { names, weights, times: (!times.is_empty()).then_some(times) })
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

//! Weights in JSON: `names` with `frames`, or Audio2Face's `facsNames` with `weightMat`.

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use understudy_model::{numeric::Matrix, text::parse_number};

use super::Samples;
use crate::Rates;

pub fn parse(text: &str) -> Result<Value> {
    serde_json::from_str(text).context("its JSON is cut off or malformed")
}

/// A member, whatever the case of its name.
pub fn field<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    let found = object.as_object()?.iter().find(|(key, _)| key.trim().eq_ignore_ascii_case(name));
    found.map(|(_, value)| value).filter(|value| !value.is_null())
}

/// A number, even if it is written as a string.
pub fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| parse_number(value.as_str()?))
}

pub fn samples(document: &Value, rates: Rates) -> Result<Samples> {
    let any = |names: &[&str]| {
        names.iter().find_map(|name| field(document, name).or_else(|| field(field(document, "metadata")?, name)))
    };
    let (Some(Value::Array(names)), Some(Value::Array(frames))) =
        (any(&["names", "facsNames"]), any(&["frames", "weightMat"]))
    else {
        bail!("it has neither names and frames, nor facsNames and weightMat, nor mouthCues");
    };
    let names: Option<Vec<String>> = names.iter().map(|name| Some(name.as_str()?.trim().to_owned())).collect();
    let names = names.context("one of its names is not text")?;
    let (mut rows, mut times) = (Matrix::zeros(0, names.len()), Vec::new());
    for (frame, ordinal) in frames.iter().zip(1..) {
        let weights = field(frame, "weights")
            .unwrap_or(frame)
            .as_array()
            .with_context(|| format!("frame {ordinal} has no list of weights"))?;
        ensure!(
            weights.len() == names.len(),
            "frame {ordinal} has {} weights for {} names",
            weights.len(),
            names.len()
        );
        let weight = |(value, name)| {
            Ok(number(value).with_context(|| format!("frame {ordinal}: {name} is {value}, not a number"))? as f32)
        };
        rows.push(&weights.iter().zip(&names).map(weight).collect::<Result<Vec<_>>>()?);
        if let Some(time) = field(frame, "time") {
            let time = number(time).with_context(|| format!("frame {ordinal}: the time {time} is not a number"))?;
            ensure!(times.last().is_none_or(|&last| last <= time), "frame {ordinal}: the time runs backwards");
            times.push(time);
        }
    }
    ensure!(
        times.is_empty() || times.len() == rows.rows(),
        "only {} of its {} frames have a time",
        times.len(),
        rows.rows()
    );
    if let Some(stated) = any(&["numFrames"]).and_then(number) {
        ensure!(stated == rows.rows() as f64, "it claims {stated} frames and holds {}", rows.rows());
    }
    if let Some(rate) =
        any(&["exportFps", "fps", "frameRate"]).filter(|_| times.is_empty() && rates.source_fps.is_none())
    {
        let fps = number(rate)
            .filter(|&fps| fps > 0.0)
            .with_context(|| format!("its rate {rate} is not a positive number"))?;
        times = (0..rows.rows()).map(|row| row as f64 / fps).collect();
    }
    Ok(Samples { names, rows, times: (!times.is_empty()).then_some(times) })
}

//! Alembic's objects, properties and sample times, as they are laid out in Ogawa groups.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::ogawa::{Group, Ogawa};
use crate::{
    formats::bytes::{Cursor, values},
    limits::check_frames,
};

/// Each sample begins with a digest of its content.
const DIGEST_BYTES: usize = 16;

pub struct Archive {
    file: Ogawa,
    samplings: Vec<Sampling>,
    pub top: Group,
}

/// The times of one cycle of samples, and the cycle's length.
struct Sampling {
    cycle: f64,
    times: Vec<f64>,
}

#[derive(Clone)]
pub struct Property {
    pub name: String,
    pub group: Group,
    is_array: bool,
    /// Alembic's number for the type of one value.
    pod: usize,
    pub sample_count: usize,
    /// The first and last samples that differ from the one before; only those between are stored.
    changes: (usize, usize),
    sampling: usize,
}

impl Property {
    pub fn is_constant(&self) -> bool {
        self.sample_count < 2 || self.changes == (0, 0)
    }
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self> {
        let (file, root) = Ogawa::open(path)?;
        let bytes = file.data(&root, 4)?;
        let (mut cursor, mut samplings) = (Cursor(&bytes), Vec::new());
        while !cursor.0.is_empty() {
            let (_most_samples, cycle, count) =
                (cursor.take(4)?, f64::from_le_bytes(cursor.array()?), cursor.unsigned(4)?);
            samplings.push(Sampling { cycle, times: values(cursor.take(8 * count)?, f64::from_le_bytes) });
        }
        Ok(Self { top: file.group(&root, 2)?, file, samplings })
    }

    /// An object's children, by name.
    pub fn children(&self, object: &Group) -> Result<Vec<(String, Group)>> {
        let headers = self.file.headers(object)?;
        let mut cursor = Cursor(&headers[..headers.len().saturating_sub(2 * DIGEST_BYTES)]);
        let mut children = Vec::new();
        while !cursor.0.is_empty() {
            let name = cursor.text(4)?;
            if cursor.unsigned(1)? == 0xff {
                cursor.text(4)?;
            }
            children.push((name, self.file.group(object, children.len() + 1)?));
        }
        Ok(children)
    }

    /// The members of the object's compound property of the given name, such as `.geom`.
    pub fn schema(&self, object: &Group, name: &str) -> Result<Vec<Property>> {
        let all = self.properties(&self.file.group(object, 0)?)?;
        all.iter()
            .find(|property| property.name == name)
            .map_or(Ok(Vec::new()), |schema| self.properties(&schema.group))
    }

    fn properties(&self, compound: &Group) -> Result<Vec<Property>> {
        let headers = self.file.headers(compound)?;
        let (mut cursor, mut properties) = (Cursor(&headers), Vec::new());
        while !cursor.0.is_empty() {
            let info = cursor.unsigned(4)?;
            let width = 1 << (info >> 2 & 3);
            let (mut sample_count, mut changes, mut sampling) = (0, (0, 0), 0);
            if info & 3 != 0 {
                sample_count = cursor.unsigned(width)?;
                changes = match (info & 0x200 != 0, info & 0x800 != 0) {
                    (true, _) => (cursor.unsigned(width)?, cursor.unsigned(width)?),
                    (false, true) => (0, 0),
                    (false, false) => (1, sample_count.saturating_sub(1)),
                };
                sampling = if info & 0x100 != 0 { cursor.unsigned(width)? } else { 0 };
            }
            let name = cursor.text(width)?;
            if info >> 20 & 0xff == 0xff {
                cursor.text(width)?;
            }
            let group = self.file.group(compound, properties.len())?;
            properties.push(Property {
                name,
                group,
                is_array: info & 2 != 0,
                pod: info >> 4 & 0xf,
                sample_count,
                changes,
                sampling,
            });
        }
        Ok(properties)
    }

    /// The time of each of a property's samples, in seconds.
    pub fn times(&self, property: &Property) -> Result<Vec<f64>> {
        check_frames(property.sample_count)?;
        let sampling = self.samplings.get(property.sampling).filter(|sampling| !sampling.times.is_empty());
        let Sampling { cycle, times } = sampling.context("it is damaged: a property has no times")?;
        let time = |sample: usize| times[sample % times.len()] + (sample / times.len()) as f64 * cycle;
        let times: Vec<f64> = (0..property.sample_count.max(1)).map(time).collect();
        ensure!(
            times.is_sorted() && times.iter().all(|time| time.is_finite()),
            "the times of {} run backwards",
            property.name
        );
        Ok(times)
    }

    pub fn sample(&self, property: &Property, sample: usize) -> Result<Vec<f64>> {
        if property.sample_count == 0 {
            return Ok(Vec::new());
        }
        let (first, last) = property.changes;
        let stored =
            if property.is_constant() || sample < first { 0 } else { sample.min(last).saturating_sub(first) + 1 };
        let bytes = self.file.data(&property.group, if property.is_array { 2 * stored } else { stored })?;
        let bytes = bytes.get(DIGEST_BYTES..).unwrap_or_default();
        Ok(match property.pod {
            0 | 1 => values(bytes, |[byte]| byte.into()),
            5 => values(bytes, |value| u32::from_le_bytes(value).into()),
            6 => values(bytes, |value| i32::from_le_bytes(value).into()),
            10 => values(bytes, |value| f32::from_le_bytes(value).into()),
            11 => values(bytes, f64::from_le_bytes),
            _ => bail!("{} has a type that is not read", property.name),
        })
    }
}

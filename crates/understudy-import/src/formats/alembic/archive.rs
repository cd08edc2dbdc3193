//! Reads Alembic's objects, properties and sample times from the groups of its Ogawa container.
//!
//! A group is a list of other groups and of blocks of bytes. An archive is a tree of named objects. An object's group
//! holds its properties, then its children, then a block that names the children. A property is a compound of other
//! properties, or a series of samples, each a scalar or an array. A schema is a compound property with a standard name
//! and members, such as `.geom` for a mesh.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::ogawa::{Group, Ogawa};
use crate::{
    formats::bytes::{Cursor, decode_values},
    limits::check_frames,
};

/// The children of the root group that hold the top object, the table of time samplings, and the metadata that
/// properties share.
const TOP_OBJECT_CHILD: usize = 2;
const TIME_SAMPLINGS_CHILD: usize = 4;
const SHARED_METADATA_CHILD: usize = 5;
/// The size of a hash. Each sample begins with one, and the block that names an object's children ends with two.
const DIGEST_BYTES: usize = 16;
/// In place of an index into the archive's shared metadata, this says that the metadata follows as a string.
const INLINE_METADATA: usize = 0xff;

/// Alembic's codes for the type of a value.
const TYPE_BOOL: usize = 0;
const TYPE_U8: usize = 1;
const TYPE_U32: usize = 5;
const TYPE_I32: usize = 6;
const TYPE_F32: usize = 10;
const TYPE_F64: usize = 11;

pub struct Archive {
    file: Ogawa,
    time_samplings: Vec<TimeSampling>,
    shared_metadata: Vec<String>,
    pub top_object: Group,
}

/// When samples are taken: a pattern of times that repeats.
struct TimeSampling {
    cycle_seconds: f64,
    /// The times of the samples in the first cycle.
    times: Vec<f64>,
}

#[derive(Clone)]
pub struct Property {
    pub name: String,
    /// Pairs of the form `key=value`, separated by semicolons.
    pub metadata: String,
    group: Group,
    is_compound: bool,
    is_array: bool,
    value_type: usize,
    samples: SampleLayout,
}

/// Which of a property's samples are stored: sample 0, and those from the first change to the last.
#[derive(Clone, Default)]
struct SampleLayout {
    count: usize,
    /// The first and last samples that differ from the one before. Both are 0 if none does.
    first_change: usize,
    last_change: usize,
    /// An index into the archive's time samplings.
    time_sampling: usize,
}

/// The 32-bit word that begins a property's header.
#[derive(Clone, Copy)]
struct PropertyFlags {
    bits: usize,
}

impl PropertyFlags {
    fn is_compound(self) -> bool {
        self.bits & 0b11 == 0
    }

    fn is_array(self) -> bool {
        self.bits & 0b10 != 0
    }

    /// The size in bytes of each number in the rest of the header.
    fn number_width(self) -> usize {
        1 << (self.bits >> 2 & 0b11)
    }

    fn value_type(self) -> usize {
        self.bits >> 4 & 0xf
    }

    fn has_time_sampling(self) -> bool {
        self.bits & 0x100 != 0
    }

    fn has_change_range(self) -> bool {
        self.bits & 0x200 != 0
    }

    fn never_changes(self) -> bool {
        self.bits & 0x800 != 0
    }

    fn metadata_index(self) -> usize {
        self.bits >> 20 & 0xff
    }
}

impl SampleLayout {
    /// Takes from a property's header the fields that follow its flags.
    fn read(header: &mut Cursor, flags: PropertyFlags) -> Result<Self> {
        let mut layout = Self::default();
        if flags.is_compound() {
            return Ok(layout);
        }
        let width = flags.number_width();
        layout.count = header.take_unsigned(width)?;
        if flags.has_change_range() {
            layout.first_change = header.take_unsigned(width)?;
            layout.last_change = header.take_unsigned(width)?;
        } else if !flags.never_changes() {
            layout.first_change = 1;
            layout.last_change = layout.count.saturating_sub(1);
        }
        if flags.has_time_sampling() {
            layout.time_sampling = header.take_unsigned(width)?;
        }
        Ok(layout)
    }
}

impl Property {
    pub fn is_constant(&self) -> bool {
        self.samples.count < 2 || (self.samples.first_change == 0 && self.samples.last_change == 0)
    }

    /// The child of the property's group that holds a sample's values.
    fn child_for_sample(&self, sample: usize) -> usize {
        let SampleLayout { first_change, last_change, .. } = self.samples;
        if self.is_constant() || sample < first_change {
            return 0;
        }
        let stored = sample.min(last_change).saturating_sub(first_change) + 1;
        // Each sample of an array is followed by a child that holds its dimensions.
        if self.is_array { 2 * stored } else { stored }
    }
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self> {
        let (file, root) = Ogawa::open(path)?;
        let time_samplings = parse_time_samplings(&file.child_data(&root, TIME_SAMPLINGS_CHILD)?)?;
        let top_object = file.child_group(&root, TOP_OBJECT_CHILD)?;
        let shared_metadata =
            parse_shared_metadata(&file.child_data(&root, SHARED_METADATA_CHILD).unwrap_or_default())?;
        Ok(Self { file, time_samplings, shared_metadata, top_object })
    }

    /// An object's children, each with its name.
    pub fn children(&self, object: &Group) -> Result<Vec<(String, Group)>> {
        let block = self.file.trailing_data(object)?;
        let mut headers = Cursor::new(&block[..block.len().saturating_sub(2 * DIGEST_BYTES)]);
        let mut children = Vec::new();
        while !headers.is_empty() {
            let name = headers.take_string(4)?;
            if headers.take_unsigned(1)? == INLINE_METADATA {
                let _metadata = headers.take_string(4)?;
            }
            // The group's first child holds the object's properties.
            let child = self.file.child_group(object, children.len() + 1)?;
            children.push((name, child));
        }
        Ok(children)
    }

    /// The members of the object's schema of the given name; none if it has no such schema.
    pub fn schema(&self, object: &Group, name: &str) -> Result<Vec<Property>> {
        match self.property(object, name)? {
            Some(schema) => self.members(&schema.group),
            None => Ok(Vec::new()),
        }
    }

    /// The object's property of the given name, if it has one.
    pub fn property(&self, object: &Group, name: &str) -> Result<Option<Property>> {
        let properties = self.members(&self.file.child_group(object, 0)?)?;
        Ok(properties.into_iter().find(|property| property.name == name))
    }

    /// The first sample of a property that has three numbers for each element. Its values may be listed once each, with
    /// indices into them.
    pub fn read_vectors(&self, property: &Property) -> Result<Vec<[f64; 3]>> {
        if !property.is_compound {
            let numbers = self.read_sample(property, 0)?;
            let (vectors, _) = numbers.as_chunks();
            return Ok(vectors.to_vec());
        }
        let members = self.members(&property.group)?;
        let read_member = |name: &str| match members.iter().find(|member| member.name == name) {
            Some(member) => self.read_sample(member, 0),
            None => Ok(Vec::new()),
        };
        let numbers = read_member(".vals")?;
        let (vectors, _) = numbers.as_chunks();
        let look_up = |index: f64| vectors.get(index as usize).copied().unwrap_or([0.0; 3]);
        Ok(read_member(".indices")?.into_iter().map(look_up).collect())
    }

    fn members(&self, compound: &Group) -> Result<Vec<Property>> {
        let block = self.file.trailing_data(compound)?;
        let mut headers = Cursor::new(&block);
        let mut members = Vec::new();
        while !headers.is_empty() {
            let flags = PropertyFlags { bits: headers.take_unsigned(4)? };
            let samples = SampleLayout::read(&mut headers, flags)?;
            let name = headers.take_string(flags.number_width())?;
            let metadata = match flags.metadata_index() {
                INLINE_METADATA => headers.take_string(flags.number_width())?,
                index => self.shared_metadata.get(index).cloned().unwrap_or_default(),
            };
            let group = self.file.child_group(compound, members.len())?;
            members.push(Property {
                name,
                metadata,
                group,
                is_compound: flags.is_compound(),
                is_array: flags.is_array(),
                value_type: flags.value_type(),
                samples,
            });
        }
        Ok(members)
    }

    /// The time of each of a property's samples, in seconds. They ascend, and there is at least one.
    pub fn sample_times(&self, property: &Property) -> Result<Vec<f64>> {
        check_frames(property.samples.count)?;
        let sampling = self.time_samplings.get(property.samples.time_sampling);
        let sampling = sampling.filter(|sampling| !sampling.times.is_empty());
        let sampling = sampling.context("it is damaged: a property has no times")?;
        let per_cycle = sampling.times.len();
        let time_of =
            |sample: usize| sampling.times[sample % per_cycle] + (sample / per_cycle) as f64 * sampling.cycle_seconds;
        let times: Vec<f64> = (0..property.samples.count.max(1)).map(time_of).collect();
        ensure!(
            times.is_sorted() && times.iter().all(|time| time.is_finite()),
            "the times of {} run backwards",
            property.name
        );
        Ok(times)
    }

    /// All the numbers of one sample, whatever their type in the file.
    pub fn read_sample(&self, property: &Property, sample: usize) -> Result<Vec<f64>> {
        if property.samples.count == 0 {
            return Ok(Vec::new());
        }
        let block = self.file.child_data(&property.group, property.child_for_sample(sample))?;
        // An empty sample has no digest either.
        let bytes = block.get(DIGEST_BYTES..).unwrap_or_default();
        Ok(match property.value_type {
            TYPE_BOOL | TYPE_U8 => decode_values(bytes, |[byte]| byte.into()),
            TYPE_U32 => decode_values(bytes, |value| u32::from_le_bytes(value).into()),
            TYPE_I32 => decode_values(bytes, |value| i32::from_le_bytes(value).into()),
            TYPE_F32 => decode_values(bytes, |value| f32::from_le_bytes(value).into()),
            TYPE_F64 => decode_values(bytes, f64::from_le_bytes),
            _ => bail!("{} has a type that is not read", property.name),
        })
    }
}

fn parse_time_samplings(bytes: &[u8]) -> Result<Vec<TimeSampling>> {
    let mut cursor = Cursor::new(bytes);
    let mut samplings = Vec::new();
    while !cursor.is_empty() {
        let _max_sample_count = cursor.take(4)?;
        let cycle_seconds = f64::from_le_bytes(cursor.take_array()?);
        let time_count = cursor.take_unsigned(4)?;
        let times = decode_values(cursor.take(size_of::<f64>() * time_count)?, f64::from_le_bytes);
        samplings.push(TimeSampling { cycle_seconds, times });
    }
    Ok(samplings)
}

/// The table begins with an empty entry, which is not stored.
fn parse_shared_metadata(bytes: &[u8]) -> Result<Vec<String>> {
    let mut cursor = Cursor::new(bytes);
    let mut entries = vec![String::new()];
    while !cursor.is_empty() {
        entries.push(cursor.take_string(1)?);
    }
    Ok(entries)
}

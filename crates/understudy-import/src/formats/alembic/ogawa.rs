//! Ogawa, Alembic's container: a tree of groups whose leaves are runs of bytes.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::formats::bytes::{RandomAccessFile, values};

/// Set in a link that leads to bytes rather than to a group.
const DATA: u64 = 1 << 63;

pub struct Ogawa(RandomAccessFile);

/// The links to a group's children.
#[derive(Clone, Default)]
pub struct Group(pub Vec<u64>);

impl Ogawa {
    /// The file and its root group.
    pub fn open(path: &Path) -> Result<(Self, Group)> {
        let file = Self(RandomAccessFile::open(path)?);
        let head = file.0.read(0, 16)?;
        ensure!(
            !head.starts_with(b"\x89HDF"),
            "it is an Alembic archive in the old HDF5 format; export it as Ogawa, or convert it with abcconvert"
        );
        ensure!(head.starts_with(b"Ogawa"), "it does not begin as an Alembic archive does");
        ensure!(head[5] == 0xff, "its writer never finished it; export it again");
        let root = file.group_at(file.number(8)?)?;
        Ok((file, root))
    }

    fn number(&self, offset: u64) -> Result<u64> {
        Ok(values(&self.0.read(offset, 8)?, u64::from_le_bytes)[0])
    }

    fn group_at(&self, offset: u64) -> Result<Group> {
        if offset == 0 {
            return Ok(Group::default());
        }
        let len = self.number(offset)?.saturating_mul(8);
        Ok(Group(values(&self.0.read(offset + 8, len)?, u64::from_le_bytes)))
    }

    pub fn group(&self, parent: &Group, child: usize) -> Result<Group> {
        self.group_at(
            *parent.0.get(child).filter(|&link| link & DATA == 0).context("it is damaged: a group is missing")?,
        )
    }

    pub fn data(&self, parent: &Group, child: usize) -> Result<Vec<u8>> {
        let link = parent
            .0
            .get(child)
            .filter(|&link| link & DATA != 0)
            .context("it is damaged: a block of data is missing")?;
        match link & !DATA {
            0 => Ok(Vec::new()),
            offset => self.0.read(offset + 8, self.number(offset)?),
        }
    }

    /// The bytes that end a group and describe its other children.
    pub fn headers(&self, group: &Group) -> Result<Vec<u8>> {
        match group.0.last() {
            Some(link) if link & DATA != 0 => self.data(group, group.0.len() - 1),
            _ => Ok(Vec::new()),
        }
    }
}

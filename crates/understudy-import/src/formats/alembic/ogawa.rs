//! Reads Ogawa, the container format of Alembic: a tree of groups whose leaves are blocks of bytes.
//!
//! All numbers are little-endian and 64 bits wide. A group is a count and then that many links. A block of data is a
//! length and then that many bytes. A link is an offset in the file, and offset 0 stands for an empty group or block.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::formats::bytes::{Cursor, RandomAccessFile, decode_values};

const NUMBER_BYTES: u64 = 8;
const HEADER_BYTES: u64 = 16;
/// The byte of the header that the writer sets to 0xff when it has finished.
const FINISHED_FLAG_OFFSET: usize = 5;
const ROOT_LINK_OFFSET: u64 = 8;
/// This bit is set in a link that leads to a block of data rather than to a group.
const DATA_LINK_BIT: u64 = 1 << 63;

pub struct Ogawa {
    file: RandomAccessFile,
}

#[derive(Clone, Default)]
pub struct Group {
    /// One for each child.
    links: Vec<u64>,
}

fn leads_to_data(link: u64) -> bool {
    link & DATA_LINK_BIT != 0
}

impl Ogawa {
    /// Returns the file and its root group.
    pub fn open(path: &Path) -> Result<(Self, Group)> {
        let ogawa = Self { file: RandomAccessFile::open(path)? };
        let header = ogawa.file.read(0, HEADER_BYTES)?;
        ensure!(
            !header.starts_with(b"\x89HDF"),
            "it is an Alembic archive in the old HDF5 format; export it as Ogawa, or convert it with abcconvert"
        );
        ensure!(header.starts_with(b"Ogawa"), "it does not begin as an Alembic archive does");
        ensure!(header[FINISHED_FLAG_OFFSET] == 0xff, "its writer never finished it; export it again");
        let root = ogawa.group_at(ogawa.number_at(ROOT_LINK_OFFSET)?)?;
        Ok((ogawa, root))
    }

    /// The child at an index, which must be a group.
    pub fn child_group(&self, parent: &Group, index: usize) -> Result<Group> {
        let link = parent.links.get(index).copied().filter(|&link| !leads_to_data(link));
        self.group_at(link.context("it is damaged: a group is missing")?)
    }

    /// The child at an index, which must be a block of data.
    pub fn child_data(&self, parent: &Group, index: usize) -> Result<Vec<u8>> {
        let link = parent.links.get(index).copied().filter(|&link| leads_to_data(link));
        let offset = link.context("it is damaged: a block of data is missing")? & !DATA_LINK_BIT;
        if offset == 0 {
            return Ok(Vec::new());
        }
        self.file.read(offset + NUMBER_BYTES, self.number_at(offset)?)
    }

    /// A group's last child if that is data, and otherwise nothing. There Alembic describes the other children.
    pub fn trailing_data(&self, group: &Group) -> Result<Vec<u8>> {
        match group.links.last() {
            Some(&link) if leads_to_data(link) => self.child_data(group, group.links.len() - 1),
            _ => Ok(Vec::new()),
        }
    }

    fn number_at(&self, offset: u64) -> Result<u64> {
        let bytes = self.file.read(offset, NUMBER_BYTES)?;
        Ok(u64::from_le_bytes(Cursor::new(&bytes).take_array()?))
    }

    fn group_at(&self, offset: u64) -> Result<Group> {
        if offset == 0 {
            return Ok(Group::default());
        }
        let link_count = self.number_at(offset)?;
        let bytes = self.file.read(offset + NUMBER_BYTES, link_count.saturating_mul(NUMBER_BYTES))?;
        Ok(Group { links: decode_values(&bytes, u64::from_le_bytes) })
    }
}

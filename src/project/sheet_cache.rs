//! Remembers the long lists that were last read about a shot's frames, because one edit needs each of them several
//! times.
//!
//! Everything is forgotten when this connection writes to the tables that the lists come from, when a transaction is
//! rolled back, and when another connection has written anything.

use std::{cell::RefCell, collections::HashMap, sync::Arc};

use anyhow::Result;

use super::{
    assignments::AssignedPiece,
    database::Project,
    frames::SheetFrame,
    ids::{PartId, ShotId, TakeId},
    pictures::OwnPicture,
};

/// The name of each table that the lists come from starts with one of these. A capture's row never changes.
const SOURCE_TABLE_PREFIXES: [&str; 2] = ["frame", "assignment"];

#[derive(Default)]
pub(super) struct SheetCache(RefCell<Lists>);

/// Lists about one shot.
#[derive(Default)]
pub(super) struct Lists {
    /// The shot, and the database's count of writes by other connections when the lists were read.
    key: Option<(ShotId, i64)>,
    pub frames: HashMap<(), Arc<[SheetFrame]>>,
    pub assignments: HashMap<PartId, Arc<[AssignedPiece]>>,
    pub own_pictures: HashMap<TakeId, Arc<[OwnPicture]>>,
}

/// Empties the cache when it is dropped, unless its transaction has been committed.
pub(super) struct RollbackGuard<'a>(Option<&'a SheetCache>);

impl SheetCache {
    /// It is called with each statement that writes. One that only mentions such a table empties the cache too.
    pub fn note_write(&self, sql: &str) {
        let is_filled = self.0.borrow().key.is_some();
        if is_filled && SOURCE_TABLE_PREFIXES.iter().any(|prefix| sql.contains(prefix)) {
            self.0.take();
        }
    }

    pub fn guard_transaction(&self) -> RollbackGuard<'_> {
        RollbackGuard(Some(self))
    }

    /// Runs a write that changes nothing but some columns of the shot's frames, which are `frames` afterwards.
    pub fn keep_through(
        &self,
        shot: ShotId,
        frames: Vec<SheetFrame>,
        write: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let mut lists = self.0.take();
        write()?;
        if lists.key.is_some_and(|(cached_shot, _)| cached_shot == shot) {
            lists.frames.insert((), frames.into());
            self.0.replace(lists);
        }
        Ok(())
    }
}

impl RollbackGuard<'_> {
    pub fn committed(mut self) {
        self.0 = None;
    }
}

impl Drop for RollbackGuard<'_> {
    fn drop(&mut self) {
        if let Some(SheetCache(lists)) = self.0 {
            lists.take();
        }
    }
}

impl Project {
    /// The list that `select` finds under `key` among those of a shot. If there is none, `read` reads it.
    pub(super) fn cached_list<Key: Eq + std::hash::Hash, Item>(
        &self,
        shot: ShotId,
        select: fn(&mut Lists) -> &mut HashMap<Key, Arc<[Item]>>,
        key: Key,
        read: impl FnOnce() -> Result<Vec<Item>>,
    ) -> Result<Arc<[Item]>> {
        let SheetCache(lists) = &self.sheet_cache;
        let cache_key = Some((shot, self.data_version()?));
        if lists.borrow().key != cache_key {
            lists.replace(Lists { key: cache_key, ..Lists::default() });
        }
        if let Some(list) = select(&mut lists.borrow_mut()).get(&key) {
            return Ok(Arc::clone(list));
        }
        let list: Arc<[Item]> = read()?.into();
        select(&mut lists.borrow_mut()).insert(key, Arc::clone(&list));
        Ok(list)
    }
}

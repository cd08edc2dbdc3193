//! The virtual camera's memory cards, and the internal memory in which a picture waits when it is not saved to a card.

use std::collections::{BTreeMap, VecDeque};

/// The identifiers of the two slots' cards.
const CARD_IDS: [u32; 2] = [0x0001_0001, 0x0002_0001];
/// The handle under which a Nikon offers the oldest file in its memory.
pub const MEMORY_HANDLE: u32 = 0xFFFF_0001;
/// How many files a card holds, until it is told otherwise.
const DEFAULT_CARD_CAPACITY: usize = 9999;

#[derive(Clone)]
pub struct StoredFile {
    pub name: String,
    pub bytes: Vec<u8>,
    /// The identifier of its card, or 0 in memory.
    pub card: u32,
}

pub struct Storage {
    /// With two cards, every file is written to both.
    pub card_count: usize,
    /// How many files fit on a card.
    pub card_capacity: usize,
    /// The files on the cards, by the number that PTP calls a handle.
    on_cards: BTreeMap<u32, StoredFile>,
    last_handle: u32,
    /// Oldest first. A file leaves it by being downloaded.
    in_memory: VecDeque<StoredFile>,
}

impl Default for Storage {
    fn default() -> Self {
        Self {
            card_count: 1,
            card_capacity: DEFAULT_CARD_CAPACITY,
            on_cards: BTreeMap::new(),
            last_handle: 0,
            in_memory: VecDeque::new(),
        }
    }
}

impl Storage {
    pub fn cards(&self) -> &'static [u32] {
        &CARD_IDS[..self.card_count.min(CARD_IDS.len())]
    }

    /// How many more files fit on the fullest card.
    pub fn room(&self) -> usize {
        let room_on = |&card: &u32| self.card_capacity.saturating_sub(self.handles_on(card).len());
        self.cards().iter().map(room_on).min().unwrap_or(0)
    }

    pub fn file_count(&self) -> usize {
        self.on_cards.len() + self.in_memory.len()
    }

    /// `u32::MAX` stands for all cards.
    pub fn handles_on(&self, card: u32) -> Vec<u32> {
        let is_on_it = |file: &StoredFile| card == u32::MAX || file.card == card;
        self.on_cards.iter().filter(|(_, file)| is_on_it(file)).map(|(&handle, _)| handle).collect()
    }

    pub fn has_file_named(&self, stem: &str) -> bool {
        self.on_cards.values().any(|file| file.name.starts_with(stem))
    }

    pub fn file(&self, handle: u32) -> Option<&StoredFile> {
        if handle == MEMORY_HANDLE { self.in_memory.front() } else { self.on_cards.get(&handle) }
    }

    pub fn download(&mut self, handle: u32) -> Option<Vec<u8>> {
        let file = if handle == MEMORY_HANDLE { self.in_memory.pop_front() } else { self.file(handle).cloned() };
        Some(file?.bytes)
    }

    pub fn delete(&mut self, handle: u32) -> Option<StoredFile> {
        self.on_cards.remove(&handle)
    }

    /// Stores a file, and returns the handle of each copy.
    pub fn store(&mut self, file: StoredFile, is_for_memory: bool) -> Vec<u32> {
        if is_for_memory {
            self.in_memory.push_back(file);
            return vec![MEMORY_HANDLE];
        }
        let mut handles = Vec::new();
        for &card in self.cards() {
            self.last_handle += 1;
            self.on_cards.insert(self.last_handle, StoredFile { card, ..file.clone() });
            handles.push(self.last_handle);
        }
        handles
    }
}

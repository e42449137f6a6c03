//! Typed reads and writes over a snapshot. Writes stay in memory, and can be rolled back to a mark.

use std::collections::BTreeMap;
use std::sync::Arc;

use fjall::Slice;
use medchain_sdk::state::{KeyPart, Record};

use super::{Broken, Changes, FIRST_INDEX, Index, Snapshot, Tip, Writes, or_stop};

/// What a module declares about each kind of record: its indexes and its invariants.
pub trait Table: Record {
    /// Whether a record may ever be deleted.
    const REMOVABLE: bool = false;

    /// The index keys that lead to this record. Each must be unique to it.
    fn indexes(&self) -> Vec<Vec<u8>> {
        Vec::new()
    }

    /// What holds of this record in every state.
    fn check(&self, state: &State) -> Result<(), Broken>;

    /// Whether `before` may turn into this. By default a record never changes.
    fn may_follow(&self, before: &Self) -> bool {
        self == before
    }
}

/// `None` deletes.
type Written = Option<Slice>;

pub struct State {
    base: Arc<Snapshot>,
    writes: Writes,
    /// Each key written, with what `writes` held for it before.
    undo: Vec<(Vec<u8>, Option<Written>)>,
}

#[derive(Clone, Copy)]
pub struct Mark(usize);

/// A record that was written since a mark.
pub struct Touched {
    pub key: Vec<u8>,
    pub before: Option<Slice>,
    pub after: Option<Slice>,
}

/// The first key that no longer starts with `prefix`. No table's byte is 0xff, so there is one.
fn end_of(prefix: &[u8]) -> Vec<u8> {
    let mut end = prefix.to_vec();
    while end.pop_if(|byte| *byte == u8::MAX).is_some() {}
    if let Some(last) = end.last_mut() {
        *last += 1;
    }
    end
}

impl State {
    pub fn new(base: Arc<Snapshot>) -> Self {
        Self { base, writes: Writes::new(), undo: Vec::new() }
    }

    /// The committed block that this state starts from.
    pub fn tip(&self) -> Tip {
        self.base.tip
    }

    pub fn into_changes(self) -> Changes {
        self.base.prepare(self.writes)
    }

    pub fn raw(&self, key: &[u8]) -> Option<Slice> {
        match self.writes.get(key) {
            Some(written) => written.clone(),
            None => self.base.get(key),
        }
    }

    fn write(&mut self, key: Vec<u8>, value: Written) {
        let before = self.writes.insert(key.clone(), value);
        self.undo.push((key, before));
    }

    /// The entries whose keys start with `prefix`, from `from` on, in order.
    fn scan(&self, prefix: &[u8], from: &[u8]) -> impl Iterator<Item = (Slice, Slice)> {
        let end = end_of(prefix);
        let start = from.max(prefix).min(&end).to_vec();
        let mut stored = self.base.range(start.clone(), end.clone()).peekable();
        let mut written = self.writes.range(start..end).peekable();
        std::iter::from_fn(move || {
            loop {
                let Some((key, _)) = written.peek() else { return stored.next() };
                if let Some(earlier) = stored.next_if(|(stored, _)| **stored < ***key) {
                    return Some(earlier);
                }
                stored.next_if(|(stored, _)| **stored == ***key);
                if let Some((key, Some(value))) = written.next() {
                    return Some((Slice::from(key), value.clone()));
                }
            }
        })
    }

    fn at<R: Record>(&self, key: &[u8]) -> Option<R> {
        self.raw(key).map(|bytes| or_stop(R::decode(&*bytes)))
    }

    pub fn get<R: Record>(&self, key: &R::Key) -> Option<R> {
        self.at(&R::key(key))
    }

    /// The records under a table's or an index's `prefix`, each with the key that it was found by.
    pub(super) fn walk<R: Record>(&self, prefix: &[u8], from: &[u8]) -> impl Iterator<Item = (Slice, R)> {
        self.scan(prefix, from).map(|(key, value)| {
            let record = match key[0] {
                ..FIRST_INDEX => or_stop(R::decode(&*value)),
                _ => or_stop(self.at(&value).ok_or("an index leads to no record; run medchaind check")),
            };
            (key, record)
        })
    }

    /// The records whose keys start with these parts. The caller's own limits must bound their number.
    pub fn all<R: Record>(&self, parts: impl KeyPart) -> Vec<R> {
        self.walk(&parts.under(R::TABLE), &[]).map(|(_, record)| record).collect()
    }

    /// The first `limit` records whose index keys start with these parts.
    pub fn indexed<R: Record>(&self, index: &Index<R>, parts: impl KeyPart, limit: usize) -> Vec<R> {
        self.walk(&index.key(parts), &[]).take(limit).map(|(_, record)| record).collect()
    }

    /// The record under a whole index key.
    pub fn find<R: Record>(&self, index: &Index<R>, parts: impl KeyPart) -> Option<R> {
        self.at(&self.raw(&index.key(parts))?)
    }

    /// Records from an index that starts with a time, each with that time, from `since` to `until`.
    pub fn between<R: Record>(&self, index: &Index<R>, since: u64, until: u64, limit: usize) -> Vec<(u64, R)> {
        let time = |key: &[u8]| key[1..].first_chunk().map_or(u64::MAX, |bytes| u64::from_be_bytes(*bytes));
        let (prefix, from) = (index.key(()), index.key(since));
        let timed = self.walk(&prefix, &from).map(|(key, record)| (time(&key), record));
        timed.take_while(|(time, _)| *time <= until).take(limit).collect()
    }

    pub fn put<R: Table>(&mut self, record: &R) {
        let key = record.own_key();
        let stale = self.at::<R>(&key).map(|before| before.indexes()).unwrap_or_default();
        let fresh = record.indexes();
        for index in stale.iter().filter(|index| !fresh.contains(index)) {
            self.write(index.clone(), None);
        }
        for index in fresh.into_iter().filter(|index| !stale.contains(index)) {
            self.write(index, Some(Slice::from(&key)));
        }
        // ICS-23 cannot prove an empty value. Every record has a field that is not zero, or it is not stored.
        self.write(key, Some(record.encode_to_vec().into()));
    }

    /// `record` must be as it is stored.
    pub fn remove<R: Table>(&mut self, record: &R) {
        for index in record.indexes() {
            self.write(index, None);
        }
        self.write(record.own_key(), None);
    }

    pub fn has_written<R: Record>(&self) -> bool {
        self.writes.range(vec![R::TABLE]..vec![R::TABLE + 1]).next().is_some()
    }

    pub fn mark(&self) -> Mark {
        Mark(self.undo.len())
    }

    pub fn roll_back(&mut self, mark: Mark) {
        for (key, before) in self.undo.drain(mark.0..).rev() {
            match before {
                Some(before) => self.writes.insert(key, before),
                None => self.writes.remove(&key),
            };
        }
    }

    pub fn touched_since(&self, mark: Mark) -> Vec<Touched> {
        // In reverse, so that the earliest value of each key is the one that stays.
        let mut earliest = BTreeMap::new();
        earliest.extend(self.undo[mark.0..].iter().rev().map(|(key, before)| (key, before)));
        let records = earliest.into_iter().filter(|(key, _)| key[0] < FIRST_INDEX);
        records
            .map(|(key, before)| Touched {
                before: before.clone().unwrap_or_else(|| self.base.get(key)),
                after: self.raw(key),
                key: key.clone(),
            })
            .collect()
    }
}

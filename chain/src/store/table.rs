//! What a module declares about each kind of record: its indexes and its invariants.

use std::marker::PhantomData;

use medchain_sdk::Invalid;
use medchain_sdk::state::{KeyPart, Record};

use super::State;

/// An invariant that does not hold.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Broken(pub String);

impl From<Invalid> for Broken {
    fn from(error: Invalid) -> Self {
        Self(error.0)
    }
}

impl From<medchain_sdk::codes::Rejection> for Broken {
    fn from(rejection: medchain_sdk::codes::Rejection) -> Self {
        Self(rejection.reason)
    }
}

pub fn holds(condition: bool, rule: &str) -> Result<(), Broken> {
    if condition { Ok(()) } else { Err(Broken(format!("it breaks the rule that {rule}"))) }
}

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

pub struct Index<R> {
    table: u8,
    record: PhantomData<R>,
}

impl<R> Index<R> {
    pub const fn new(table: u8) -> Self {
        assert!(table >= super::FIRST_INDEX && table < u8::MAX);
        Self { table, record: PhantomData }
    }

    pub fn key(&self, parts: impl KeyPart) -> Vec<u8> {
        parts.under(self.table)
    }
}

/// A record's own key, and its index keys.
type Keys = (Vec<u8>, Vec<Vec<u8>>);

type Check = fn(&State, Option<&[u8]>, Option<&[u8]>) -> Result<(), Broken>;

/// A table's declarations over encoded records, for code that handles every table alike.
pub struct TableInfo {
    pub byte: u8,
    pub name: &'static str,
    pub type_url: fn() -> String,
    /// Takes the record before and after. Checks the change, and the record that results.
    pub check: Check,
    /// Stores the record with its indexes, and gives its key.
    pub insert: fn(&mut State, &[u8]) -> Result<Vec<u8>, Broken>,
    pub keys: fn(&[u8]) -> Result<Keys, Broken>,
}

fn decode<R: Record>(bytes: &[u8]) -> Result<R, Broken> {
    R::decode(bytes).map_err(|error| Broken(format!("it is not a {}: {error}", R::NAME)))
}

impl TableInfo {
    pub const fn of<R: Table>() -> Self {
        Self {
            byte: R::TABLE,
            name: R::TABLE_NAME,
            type_url: R::type_url,
            check: |state, before, after| {
                let Some(after) = after.map(decode::<R>).transpose()? else {
                    return holds(R::REMOVABLE || before.is_none(), "such a record is never deleted");
                };
                if let Some(before) = before {
                    holds(after.may_follow(&decode(before)?), "such a record does not change in this way")?;
                }
                after.check(state)
            },
            insert: |state, bytes| {
                let record = decode::<R>(bytes)?;
                state.put(&record);
                Ok(record.own_key())
            },
            keys: |bytes| decode::<R>(bytes).map(|record| (record.own_key(), record.indexes())),
        }
    }
}

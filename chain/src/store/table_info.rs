use medchain_sdk::state::Record;

use super::{Broken, State, Table, holds};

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

use medchain_proto::catalogue::Entry;

use crate::Result;
use crate::modules::{counter, field, require};
use crate::store::{Broken, State, Table, holds};

pub(super) const VERSION_COUNTER: &str = "catalogue";

/// The entry in its stored form.
pub(super) fn checked(entry: Entry) -> Result<Entry> {
    let token = |name, value: String| {
        let plain = value.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'|');
        require!(plain, INVALID_REQUEST, "{name} is ASCII with no space and no `|`");
        field::text(name, value, 64)
    };
    Ok(Entry {
        system: token("system", entry.system)?.to_ascii_uppercase(),
        code: token("code", entry.code)?,
        name: field::text("name", entry.name, 256)?,
        category: field::text("category", entry.category, 32)?,
        version: entry.version,
    })
}

impl Table for Entry {
    fn check(&self, state: &State) -> Result<(), Broken> {
        holds(checked(self.clone())? == *self, "a code system is stored in upper case")?;
        holds((1..=counter::last(state, VERSION_COUNTER)).contains(&self.version), "an entry came with some version")
    }
}

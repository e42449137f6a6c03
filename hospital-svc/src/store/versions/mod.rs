//! `versions`: each version's row, from its upload to its deletion. The migration lists a row's states.

mod intake;
mod lookup;
mod removal;

pub use intake::*;
pub use lookup::*;
use medchain_proto::document::Version;
use medchain_sdk::DocumentId;
pub use removal::*;

/// A row's random ID, which also names its objects in the blob store.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowId(pub Vec<u8>);

/// Which version a row is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub document: DocumentId,
    pub version: u64,
}

impl Place {
    pub fn of(anchor: &Version) -> Result<Self, medchain_sdk::Invalid> {
        Ok(Self { document: anchor.document_id.parse()?, version: anchor.version })
    }

    fn stored(document: i64, version: i64) -> Self {
        Self { document: DocumentId(document as u64), version: version as u64 }
    }
}

use medchain_proto::catalogue::*;

use super::state::{VERSION_COUNTER, checked};
use crate::Result;
use crate::modules::{Context, Message, Signer, counter, field, require};

const MAX_ENTRIES: usize = 1000;

pub struct Extend(Vec<Entry>);

impl Message for Extend {
    type Wire = MsgExtendCatalogue;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority)?;
        require!(
            (1..=MAX_ENTRIES).contains(&wire.entries.len()),
            INVALID_REQUEST,
            "a version adds 1 to {MAX_ENTRIES} entries"
        );
        wire.entries.into_iter().map(checked).collect::<Result<_>>().map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgExtendCatalogueResponse> {
        let version = counter::next(context.state, VERSION_COUNTER);
        for entry in &self.0 {
            let known = context.state.get::<Entry>(&(entry.code.clone(), entry.system.clone())).is_some();
            require!(!known, ENTRY_EXISTS, "the catalogue already has {}|{}", entry.system, entry.code);
            context.state.put(&Entry { version, ..entry.clone() });
        }
        context.emit(EventCatalogueExtended { version });
        Ok(MsgExtendCatalogueResponse { version })
    }
}

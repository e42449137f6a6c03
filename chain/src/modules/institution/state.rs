use medchain_proto::institution::{Institution, Kind};
use medchain_proto::types::Status;
use medchain_sdk::Address;
use medchain_sdk::codes::NOT_INSTITUTION;

use crate::Result;
use crate::modules::field;
use crate::store::{Broken, State, Table, holds};

impl Table for Institution {
    fn check(&self, _: &State) -> Result<(), Broken> {
        field::stored::<Address>(&self.address)?;
        field::stored_status(self.status())?;
        holds(
            self.kind() != Kind::Unspecified && (self.kind() == Kind::Reader) != self.categories.is_empty(),
            "only a reader has categories",
        )
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.kind == before.kind
    }
}

pub fn get(state: &State, address: Address) -> Option<Institution> {
    state.get(&address)
}

pub fn is_active(state: &State, address: Address) -> bool {
    get(state, address).is_some_and(|institution| institution.status() == Status::Active)
}

pub fn active(state: &State, address: Address, kind: Kind) -> Result<Institution> {
    let found =
        get(state, address).filter(|institution| institution.kind() == kind && institution.status() == Status::Active);
    found.ok_or_else(|| {
        NOT_INSTITUTION
            .because(format!("{address} is no active {}", kind.as_str_name()["KIND_".len()..].to_lowercase()))
    })
}

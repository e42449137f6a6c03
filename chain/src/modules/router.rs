//! Runs a message, answers a query or checks a record, with what `registry` lists.

use medchain_proto::Any;
use medchain_sdk::Address;
use medchain_sdk::codes::UNKNOWN_REQUEST;

use super::registry::{QUERIES, TABLES};
use super::{Action, Block, Context, Signer, hospital, patient, require};
use crate::Result;
use crate::store::{Broken, State, TableInfo};

/// A context that guards the invariants of every table.
pub fn context<'a>(state: &'a mut State, block: &'a Block, sender: Address, tx_hash: String) -> Context<'a> {
    Context::new(state, block, sender, tx_hash, check)
}

/// Runs a message that stands directly in a transaction, if the sender is the one who must sign it.
pub fn run(context: &mut Context, action: &dyn Action) -> Result<Any> {
    let (sender, signer) = (context.sender, action.signer());
    let expected = match signer {
        Signer::Account(address) => Some(address),
        Signer::Patient(id) => Some(patient::controller(context.state, id)?),
        Signer::Service(address, hospital) => {
            hospital::served_by(context.state, hospital, address).map(|()| Some(address))?
        }
        Signer::Authority => None,
    };
    require!(expected == Some(sender), UNAUTHORIZED, "{sender} is not the key that must sign this message");
    action.execute(context)
}

pub fn answer(state: &State, path: &str, request: &[u8]) -> Result<Vec<u8>> {
    let route = QUERIES.iter().find(|route| route.path == path);
    (route.ok_or_else(|| UNKNOWN_REQUEST.because("unknown query path"))?.answer)(state, request)
}

pub fn table(key: &[u8]) -> Result<&'static TableInfo, Broken> {
    TABLES.iter().find(|table| key.first() == Some(&table.byte)).ok_or_else(|| Broken("a key is in no table".into()))
}

/// Checks one record's invariants, and its change if `before` is given.
pub fn check(state: &State, key: &[u8], before: Option<&[u8]>, after: Option<&[u8]>) -> Result<(), Broken> {
    let table = table(key)?;
    (table.check)(state, before, after)
        .map_err(|broken| Broken(format!("{} record {}: {broken}", table.name, key[1..].escape_ascii())))
}

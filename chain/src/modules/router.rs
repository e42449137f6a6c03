//! Finds the code for a message's type, a query's path or a record's key, among what `registry` lists.

use medchain_proto::Any;
use medchain_sdk::codes::{DECODE, UNKNOWN_REQUEST};
use prost::{Message as _, Name};

use super::message::Erased;
use super::registry::{QUERIES, TABLES};
use super::{Action, Context, Message, Query, Signer, hospital, patient, require};
use crate::Result;
use crate::store::{Broken, State, TableInfo};
use crate::tx::decode_strictly;

pub const FIRST_VERSION: u64 = 1;

/// Takes the encoded message and the protocol version.
type Decode = fn(&[u8], u64) -> Result<Box<dyn Action>>;

pub struct Route {
    pub type_url: fn() -> String,
    is: fn(&str) -> bool,
    decode: Decode,
    since: u64,
}

impl Route {
    /// Under an earlier protocol version the message is unknown, just as it is to a program that lacks it.
    pub const fn since(self, version: u64) -> Self {
        Self { since: version, ..self }
    }
}

pub const fn route<M: Message>() -> Route {
    Route {
        type_url: M::Wire::type_url,
        is: |url| {
            url.strip_prefix('/').and_then(|name| name.rsplit_once('.')) == Some((M::Wire::PACKAGE, M::Wire::NAME))
        },
        decode: |bytes, version| {
            let message = M::validate(decode_strictly(bytes)?)?;
            message.validate_carried(version)?;
            Ok(Box::new(Erased(message)))
        },
        since: FIRST_VERSION,
    }
}

pub fn lists(routes: &[Route], type_url: &str, version: u64) -> bool {
    routes.iter().any(|route| route.since <= version && (route.is)(type_url))
}

/// `None` if the type is not among `routes`. It is then not parsed at all, which bounds how deep messages nest.
pub fn decode(routes: &[Route], message: &Any, version: u64) -> Option<Result<Box<dyn Action>>> {
    let route = routes.iter().find(|route| route.since <= version && (route.is)(&message.type_url))?;
    Some((route.decode)(&message.value, version))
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

/// For what is not signed. Unlike a transaction, it may have unknown fields.
pub fn parse<M: prost::Message + Default>(bytes: &[u8]) -> Result<M> {
    M::decode(bytes).map_err(|error| DECODE.because(error.to_string()))
}

pub struct QueryRoute {
    pub path: &'static str,
    answer: fn(&State, &[u8]) -> Result<Vec<u8>>,
}

pub(super) const fn query<Q: Query>() -> QueryRoute {
    QueryRoute { path: Q::PATH, answer: |state, bytes| Ok(parse::<Q>(bytes)?.answer(state)?.encode_to_vec()) }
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

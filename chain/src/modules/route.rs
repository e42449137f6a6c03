//! Ties a message's type or a query's path to its code. `registry` lists the routes.

use medchain_proto::{Any, descriptor_for};
use medchain_sdk::codes::DECODE;
use prost::{Message as _, Name};
use prost_reflect::{DynamicMessage, Value};

use super::message::Erased;
use super::{Action, Message, Query, require};
use crate::Result;
use crate::store::State;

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
        decode: |bytes, version| Ok(Box::new(Erased(M::validate_under(decode_strictly(bytes)?, version)?))),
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

/// Refuses unknown fields: an amino signature would not cover them.
pub fn decode_strictly<M: Name + Default>(bytes: &[u8]) -> Result<M> {
    let malformed = |error: prost::DecodeError| DECODE.because(format!("not a {}: {error}", M::NAME));
    let message = M::decode(bytes).map_err(malformed)?;
    // Nearly every client writes the canonical encoding, which shows at once that nothing was skipped.
    if message.encode_to_vec() != bytes {
        let descriptor = descriptor_for(&M::type_url()).ok_or_else(|| DECODE.because("unknown type"))?;
        let dynamic = DynamicMessage::decode(descriptor, bytes).map_err(malformed)?;
        require!(!has_unknown_fields(&dynamic), DECODE, "{} has a field that this chain does not know", M::NAME);
    }
    Ok(message)
}

fn has_unknown_fields(message: &DynamicMessage) -> bool {
    fn within(value: &Value) -> bool {
        match value {
            Value::Message(message) => has_unknown_fields(message),
            Value::List(values) => values.iter().any(within),
            _ => false,
        }
    }
    message.unknown_fields().next().is_some() || message.fields().any(|(_, value)| within(value))
}

/// For what is not signed. Unlike a transaction, it may have unknown fields.
pub fn parse<M: prost::Message + Default>(bytes: &[u8]) -> Result<M> {
    M::decode(bytes).map_err(|error| DECODE.because(error.to_string()))
}

pub struct QueryRoute {
    pub path: &'static str,
    pub(super) answer: fn(&State, &[u8]) -> Result<Vec<u8>>,
}

pub(super) const fn query<Q: Query>() -> QueryRoute {
    QueryRoute { path: Q::PATH, answer: |state, bytes| Ok(parse::<Q>(bytes)?.answer(state)?.encode_to_vec()) }
}

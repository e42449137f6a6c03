//! The state machine. A module has `state` (records, invariants, what others may call), `msg` and `query`, as far as it
//! needs each. A group of messages that would crowd `msg` has a file of its own.
//!
//! A module calls only those before it. It may read a later one's record by its key.
//!
//! Order: `field`, `context`, `message`, `envelope`, `route`, `counter`, `gov`, `hospital`, `team`, `gateway`,
//! `doctor`, `institution`, `licence`, `patient`, `access`, `authz`, `document`, `privacy`, `enrolment`, `own`,
//! `directory`, `custody`, `emergency`, `audit`, `catalogue`, `authorize`, `auth`, `rekey`, `voting`, `registry`,
//! `router`.

pub mod access;
pub mod audit;
pub mod auth;
pub mod authorize;
pub mod authz;
pub mod catalogue;
mod context;
mod counter;
pub mod custody;
pub mod directory;
pub mod doctor;
pub mod document;
pub mod emergency;
pub mod enrolment;
mod envelope;
pub(crate) mod field;
pub mod gateway;
pub mod gov;
pub mod hospital;
pub mod institution;
pub mod licence;
mod message;
pub mod own;
pub mod patient;
pub mod privacy;
pub mod registry;
pub mod rekey;
pub mod route;
pub mod router;
pub mod team;
pub mod voting;

pub use context::{Block, Context};
pub use envelope::Envelope;
use medchain_proto::Call;
pub use message::{Action, MAX_TX_BYTES, Message, Signer};

use crate::Result;
use crate::store::State;

/// A query's request, which knows its own answer.
pub trait Query: Call {
    fn answer(self, state: &State) -> Result<Self::Response>;
}

/// Fails with the code and the formatted reason unless the condition holds.
macro_rules! require {
    ($condition:expr, $code:ident, $($reason:tt)+) => {
        if !$condition {
            return Err(medchain_sdk::codes::$code.because(format!($($reason)+)));
        }
    };
}
pub(crate) use require;

fn not_found(what: impl std::fmt::Display) -> medchain_sdk::codes::Rejection {
    medchain_sdk::codes::NOT_FOUND.because(format!("{what} not found"))
}

//! A transaction's message, once it has passed the checks that need no state.

use medchain_proto::{Any, Call, pack};
use medchain_sdk::{Address, HospitalId, PatientId};

use super::Context;
use crate::Result;

pub const MAX_TX_BYTES: usize = 512 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Signer {
    Account(Address),
    /// That hospital's service account.
    Service(Address, HospitalId),
    /// The patient's controlling key.
    Patient(PatientId),
    /// Only a proposal that passed.
    Authority,
}

pub trait Message: Sized + Send + 'static {
    type Wire: Call;

    /// The `max_bytes` of a message that may fill a transaction.
    const BATCH_BYTES: usize = MAX_TX_BYTES;

    fn validate(wire: Self::Wire) -> Result<Self>;

    /// For a message that holds others, which it must check as this protocol version knows them.
    fn validate_under(wire: Self::Wire, _version: u64) -> Result<Self> {
        Self::validate(wire)
    }

    fn signer(&self) -> Signer;

    /// Runs only after the signer was checked.
    fn execute(&self, context: &mut Context) -> Result<<Self::Wire as Call>::Response>;

    /// Whether it only takes access away. Such a message has room kept for it when the chain is flooded.
    fn is_protective(&self) -> bool {
        false
    }

    /// The most that a mempool takes of its encoding, which bounds every field. A block may hold more.
    fn max_bytes(&self) -> usize {
        if self.is_protective() { 1 << 10 } else { 4 << 10 }
    }

    /// The patient that a delegate sends it for.
    fn on_behalf_of(&self) -> Option<PatientId> {
        None
    }
}

/// A `Message` of any type.
pub trait Action: Send {
    fn signer(&self) -> Signer;
    fn execute(&self, context: &mut Context) -> Result<Any>;
    fn is_protective(&self) -> bool;
    fn max_bytes(&self) -> usize;
    fn on_behalf_of(&self) -> Option<PatientId>;
}

pub(super) struct Erased<M>(pub M);

impl<M: Message> Action for Erased<M> {
    fn signer(&self) -> Signer {
        self.0.signer()
    }

    fn execute(&self, context: &mut Context) -> Result<Any> {
        self.0.execute(context).map(|response| pack(&response))
    }

    fn is_protective(&self) -> bool {
        self.0.is_protective()
    }

    fn max_bytes(&self) -> usize {
        self.0.max_bytes()
    }

    fn on_behalf_of(&self) -> Option<PatientId> {
        self.0.on_behalf_of()
    }
}

//! What a message runs with.

use std::collections::BTreeSet;

use medchain_proto::{Any, pack};
use medchain_sdk::Address;
use medchain_sdk::codes::INVARIANT_BROKEN;

use crate::Result;
use crate::store::{Broken, State};

/// Checks a record's invariants. It takes the key, and the record before and after.
type Check = fn(&State, &[u8], Option<&[u8]>, Option<&[u8]>) -> Result<(), Broken>;

#[derive(Debug, Clone, Default)]
pub struct Block {
    pub chain_id: String,
    /// The protocol version in force.
    pub version: u64,
    pub height: u64,
    /// Unix seconds.
    pub time: u64,
    /// The consensus addresses of the validators that signed the block before.
    pub signers: BTreeSet<Vec<u8>>,
}

pub struct Context<'a> {
    pub state: &'a mut State,
    pub block: &'a Block,
    /// Who signed the transaction. For work that no transaction started, the authority.
    pub sender: Address,
    pub tx_hash: String,
    pub events: Vec<Any>,
    check: Check,
}

impl<'a> Context<'a> {
    pub(super) fn new(state: &'a mut State, block: &'a Block, sender: Address, tx_hash: String, check: Check) -> Self {
        Self { state, block, sender, tx_hash, events: Vec::new(), check }
    }

    pub fn emit(&mut self, event: impl prost::Name) {
        self.events.push(pack(&event));
    }

    /// Runs `work`, and undoes its writes and events if it fails.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (mark, events) = (self.state.mark(), self.events.len());
        work(self).inspect_err(|_| {
            self.state.roll_back(mark);
            self.events.truncate(events);
        })
    }

    /// Like `attempt`, and also fails if a record that `work` touched breaks an invariant.
    /// A fault in a module thus costs one transaction, and neither corrupts the state nor stops the chain.
    pub fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.attempt(|context| {
            let mark = context.state.mark();
            let value = work(context)?;
            for touched in context.state.touched_since(mark) {
                (context.check)(context.state, &touched.key, touched.before.as_deref(), touched.after.as_deref())
                    .map_err(|broken| INVARIANT_BROKEN.because(broken.0))?;
            }
            Ok(value)
        })
    }
}

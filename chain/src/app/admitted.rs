//! The transactions that wait in the mempool, decoded and verified, so that rechecks and the block do neither again.
//!
//! Both depend only on the bytes, the chain ID and the protocol version, so nodes that remember different ones agree.

use std::collections::BTreeMap;

use medchain_sdk::digest::Hash;

use crate::tx::Tx;

type ByHashAndVersion = BTreeMap<(Hash, u64), Tx>;

/// What the mempool checks between two commits is bounded, and so is each of the two.
#[derive(Default)]
pub(super) struct Admitted {
    since_commit: ByHashAndVersion,
    before_commit: ByHashAndVersion,
}

impl Admitted {
    pub fn keep(&mut self, hash: Hash, version: u64, tx: Tx) {
        self.since_commit.insert((hash, version), tx);
    }

    pub fn take(&mut self, hash: Hash, version: u64) -> Option<Tx> {
        self.since_commit.remove(&(hash, version)).or_else(|| self.before_commit.remove(&(hash, version)))
    }

    /// Forgets those that no recheck has asked for since the commit before.
    pub fn age(&mut self) {
        self.before_commit = std::mem::take(&mut self.since_commit);
    }
}

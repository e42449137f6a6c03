//! The transactions whose signatures CheckTx has verified, so that the block need not do it again.
//!
//! A signature's validity depends only on the bytes and the chain ID, so nodes that remember different ones agree.

use std::collections::BTreeSet;

/// More than the mempool holds. Only transactions that never reach a block stay.
const CAPACITY: usize = 100_000;

#[derive(Default)]
pub(super) struct Verified(BTreeSet<String>);

impl Verified {
    pub fn remember(&mut self, tx: &[u8]) {
        if self.0.len() >= CAPACITY {
            self.0.clear();
        }
        self.0.insert(medchain_sdk::tx::hash(tx));
    }

    pub fn take(&mut self, hash: &str) -> bool {
        self.0.remove(hash)
    }
}

use medchain_proto::auth::{Account, EncryptionKeys, PatientQuota, UnorderedNonce};
use medchain_sdk::{Address, PatientId};

use crate::modules::{Context, counter, field, patient};
use crate::store::{Broken, Index, State, Table};

/// More than the transactions that fit a block, so that nonces cannot pile up.
const MAX_SWEPT_PER_BLOCK: usize = 16_000;
pub(super) const NANOS: u64 = 1_000_000_000;

const BY_EXPIRY: Index<UnorderedNonce> = Index::new(0x80);

impl Table for Account {
    fn check(&self, _: &State) -> Result<(), Broken> {
        field::stored::<Address>(&self.address).map(drop)
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.sequence >= before.sequence
    }
}

impl Table for PatientQuota {
    const REMOVABLE: bool = true;

    fn check(&self, state: &State) -> Result<(), Broken> {
        Ok(patient::get(state, field::stored(&self.patient)?).map(drop)?)
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

impl Table for EncryptionKeys {
    fn check(&self, _: &State) -> Result<(), Broken> {
        field::stored::<Address>(&self.address).map(drop)
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

impl Table for UnorderedNonce {
    const REMOVABLE: bool = true;

    fn indexes(&self) -> Vec<Vec<u8>> {
        vec![BY_EXPIRY.key((self.timeout_nanos / NANOS + 1, self.timeout_nanos, &self.address))]
    }

    fn check(&self, _: &State) -> Result<(), Broken> {
        field::stored::<Address>(&self.address).map(drop)
    }
}

pub fn refill_quota(state: &mut State, patient: PatientId) {
    if let Some(quota) = state.get::<PatientQuota>(&patient) {
        state.remove(&quota);
    }
}

pub fn sweep(context: &mut Context) {
    counter::sweep(context, &BY_EXPIRY, "swept_nonces", MAX_SWEPT_PER_BLOCK);
}

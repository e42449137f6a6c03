use medchain_proto::access::{MsgGrantAccess, MsgRevokeAccess};
use medchain_proto::authz::Delegation;
use medchain_sdk::{Address, PatientId};
use prost::Name;

use super::DELEGABLE;
use crate::modules::{Context, counter, field, patient, route};
use crate::store::{Broken, Index, State, Table, holds};

const MAX_SWEPT_PER_BLOCK: usize = 200;

pub(super) const BY_DELEGATE: Index<Delegation> = Index::new(0xa8);
const BY_EXPIRY: Index<Delegation> = Index::new(0xa9);

impl Table for Delegation {
    const REMOVABLE: bool = true;

    fn indexes(&self) -> Vec<Vec<u8>> {
        let Self { patient, delegate, message_type, expires_at } = self;
        vec![
            BY_DELEGATE.key((delegate, patient, message_type)),
            BY_EXPIRY.key((expires_at, patient, delegate, message_type)),
        ]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        patient::get(state, field::stored(&self.patient)?)?;
        field::stored::<Address>(&self.delegate)?;
        holds(is_delegable(&self.message_type), "only access messages are delegated")
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

pub(super) fn is_delegable(message_type: &str) -> bool {
    route::lists(DELEGABLE, message_type, route::FIRST_VERSION)
}

/// The delegation that a message needs: that to revoke if it only takes access away, and otherwise that to grant.
pub(super) fn power_for(is_protective: bool) -> String {
    if is_protective { MsgRevokeAccess::type_url() } else { MsgGrantAccess::type_url() }
}

pub(super) fn may_send(state: &State, patient: PatientId, delegate: Address, message_type: String, now: u64) -> bool {
    state.get::<Delegation>(&(patient, delegate, message_type)).is_some_and(|delegation| delegation.expires_at > now)
}

/// Whoever can grant could have anything read, so they read too. Someone who can only revoke does not.
pub fn may_read(state: &State, patient: PatientId, delegate: Address, now: u64) -> bool {
    may_send(state, patient, delegate, MsgGrantAccess::type_url(), now)
}

pub fn is_delegate(state: &State, patient: PatientId, delegate: Address, now: u64) -> bool {
    [false, true].into_iter().any(|is_protective| may_send(state, patient, delegate, power_for(is_protective), now))
}

pub fn sweep(context: &mut Context) {
    counter::sweep(context, &BY_EXPIRY, "swept_delegations", MAX_SWEPT_PER_BLOCK);
}

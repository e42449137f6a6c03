use medchain_proto::auth::{Account, PatientQuota, UnorderedNonce};
use medchain_sdk::PatientId;
use medchain_sdk::tx::Nonce;

use super::lane::{Payer, Room, Standing, standing};
use super::state::NANOS;
use crate::Result;
use crate::modules::{Block, Envelope, gov, require};
use crate::store::State;

const MAX_UNORDERED_SECONDS: u64 = 600;

/// Uses up the transaction's nonce and quota, which stay used even if its messages fail. A refusal changes nothing.
pub fn admit(state: &mut State, block: &Block, room: &mut impl Room, tx: &Envelope) -> Result<()> {
    let (sender, timeout) = (tx.sender(), tx.body.timeout_height);
    require!(timeout == 0 || block.height <= timeout, TIMEOUT_HEIGHT, "the transaction timed out at height {timeout}");
    let mut account = state.get(&sender).unwrap_or_else(|| Account {
        address: sender.to_string(),
        public_key: tx.key.to_bytes().to_vec(),
        ..Account::default()
    });
    let nonce = match tx.nonce {
        Nonce::Sequence(got) => {
            let expected = account.sequence;
            // Clients parse these very words.
            require!(got == expected, WRONG_SEQUENCE, "account sequence mismatch, expected {expected}, got {got}");
            account.sequence += 1;
            None
        }
        Nonce::Unordered { timeout_seconds, nanos } => {
            require!(timeout_seconds >= block.time, TIMEOUT_TIME, "the transaction timed out; send it again");
            let near = timeout_seconds <= block.time + MAX_UNORDERED_SECONDS;
            require!(
                near,
                INVALID_REQUEST,
                "timeout_timestamp is over {MAX_UNORDERED_SECONDS} seconds ahead of the block time"
            );
            let timeout_nanos = timeout_seconds * NANOS + u64::from(nanos);
            let used = state.get::<UnorderedNonce>(&(timeout_nanos, sender)).is_some();
            require!(!used, ALREADY_SENT, "the sender has already used this timeout_timestamp");
            Some(UnorderedNonce { timeout_nanos, address: account.address.clone() })
        }
    };

    let params = gov::params(state);
    let standing = standing(state, &params, tx, block.time)?;
    let Standing { payer, messages_per_hour: quota, cost, .. } = standing;
    let (hour, mut patients) = (block.time / 3600, None);
    if account.quota_hour != hour {
        (account.quota_hour, account.quota_used) = (hour, 0);
    }
    let this_hour = |id: PatientId| {
        let current = state.get::<PatientQuota>(&id).filter(|quota| quota.hour == hour);
        current.unwrap_or_else(|| PatientQuota { patient: id.to_string(), hour, ..PatientQuota::default() })
    };
    let used = match payer {
        Payer::Sender(_) | Payer::Service => &mut account.quota_used,
        Payer::Patient(id) => &mut patients.insert(this_hour(id)).used_by_patient,
        Payer::DelegatesOf(id) => &mut patients.insert(this_hour(id)).used_by_delegates,
    };
    *used += cost;
    require!(*used <= quota, QUOTA_SPENT, "the {quota} messages that {sender} has for this hour are used");
    room.take(&params, &standing, tx)?;

    state.put(&account);
    if let Some(quota) = patients {
        state.put(&quota);
    }
    if let Some(nonce) = nonce {
        state.put(&nonce);
    }
    Ok(())
}

/// The part of `admit` that holds for all that waits in any release's mempool, whatever came before it there:
/// no block has used its nonce, its sender has a role, and its lane has room.
pub fn could_wait(state: &State, block: &Block, room: &mut impl Room, tx: &Envelope) -> Result<()> {
    let sender = tx.sender();
    let is_unused = match tx.nonce {
        Nonce::Sequence(got) => state.get::<Account>(&sender).is_none_or(|account| got >= account.sequence),
        Nonce::Unordered { timeout_seconds, nanos } => {
            let timeout_nanos = timeout_seconds * NANOS + u64::from(nanos);
            timeout_seconds >= block.time && state.get::<UnorderedNonce>(&(timeout_nanos, sender)).is_none()
        }
    };
    require!(is_unused, ALREADY_SENT, "its nonce was used in an earlier block, or has timed out");

    let params = gov::params(state);
    room.take(&params, &standing(state, &params, tx, block.time)?, tx)
}

//! Each kind of sender has its own share of a block, so that no flood of one kind can crowd out another.
//!
//! The mempool is held to the same shares. All that waits in it thus fits the next block.

use medchain_proto::gov::Params;
use medchain_proto::patient::{MsgRegisterPatient, Patient};
use medchain_sdk::codes::UNKNOWN_ACCOUNT;
use medchain_sdk::{DoctorId, PatientId};
use prost::Name;

use crate::Result;
use crate::modules::{Signer, access, authz, doctor, gov, hospital, institution, patient, require};
use crate::store::State;
use crate::tx::Tx;

/// Not a parameter, so that no vote can take governance away.
const OPERATOR_MESSAGES_PER_HOUR: u64 = 1000;
/// Enough to revoke every grant and delegation after the hour's quota is spent.
const PROTECTIVE_RESERVE: u64 = access::MAX_GRANTS as u64 + 64;
/// A padded transaction counts as the messages that would fill it, so a quota also bounds the room that it buys.
const BYTES_PER_MESSAGE: u64 = 1 << 10;
/// Anyone can send in the open lanes, so one transaction must not be able to fill them.
const MAX_OPEN_TX_BYTES: u64 = 8 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Lane {
    Registration,
    Unconfirmed,
    Member,
    /// Revocations by confirmed patients and by hospitals.
    Protective,
    Governance,
}

/// Whose quota pays. A new key or a further delegate brings no new one, and neither can spend the other's.
pub(super) enum Payer {
    Sender,
    Patient(PatientId),
    DelegatesOf(PatientId),
}

pub(super) struct Standing {
    pub lane: Lane,
    pub payer: Payer,
    pub messages_per_hour: u64,
    /// What the transaction takes of the quota.
    pub cost: u64,
}

pub(super) fn standing(state: &State, params: &Params, tx: &Tx, now: u64) -> Result<Standing> {
    let (sender, messages) = (tx.sender(), tx.actions.len() as u64);
    let own = |lane, messages_per_hour| Standing { lane, payer: Payer::Sender, messages_per_hour, cost: messages };
    // These two come first, since any hospital can make any key its doctor, and could so shrink or crowd out its room.
    let governs = tx.body.messages.iter().all(|message| message.type_url.contains(".gov.v1."));
    if governs && gov::is_operator(state, sender) {
        return Ok(own(Lane::Governance, OPERATOR_MESSAGES_PER_HOUR));
    }
    let relays = tx.actions.iter().all(|action| matches!(action.signer(), Signer::Service(..)));
    if relays && hospital::is_service(state, sender) {
        return Ok(own(Lane::Member, params.service_messages_per_hour));
    }

    let as_patient = |patient: Patient, payer: fn(PatientId) -> Payer| -> Result<Standing> {
        let standing = match patient.confirmations.is_empty() {
            true => own(Lane::Unconfirmed, params.unconfirmed_messages_per_hour),
            false => own(Lane::Member, params.patient_messages_per_hour),
        };
        Ok(Standing { payer: payer(patient.address.parse()?), ..standing })
    };
    let represented = || {
        let id = tx.actions.first()?.on_behalf_of().filter(|id| authz::is_delegate(state, *id, sender, now))?;
        patient::get(state, id).ok()
    };
    let is_staff = doctor::active(state, DoctorId(sender)).is_ok()
        || hospital::is_service(state, sender)
        || hospital::is_admin(state, sender)
        || institution::is_active(state, sender);
    let mut standing = if is_staff {
        own(Lane::Member, params.staff_messages_per_hour)
    } else if gov::is_operator(state, sender) {
        own(Lane::Governance, OPERATOR_MESSAGES_PER_HOUR)
    } else if let Some(patient) = represented() {
        as_patient(patient, Payer::DelegatesOf)?
    } else if let Some(patient) = patient::controlled_by(state, sender) {
        as_patient(patient, Payer::Patient)?
    } else if tx.body.messages.first().is_some_and(|first| first.type_url == MsgRegisterPatient::type_url()) {
        own(Lane::Registration, params.unconfirmed_messages_per_hour)
    } else {
        return Err(
            UNKNOWN_ACCOUNT.because(format!("{sender} has no role on this chain; a patient must register first"))
        );
    };
    standing.cost = messages.max(tx.size.div_ceil(BYTES_PER_MESSAGE));
    if tx.actions.iter().all(|action| action.is_protective()) {
        standing.messages_per_hour += PROTECTIVE_RESERVE;
        if standing.lane == Lane::Member {
            standing.lane = Lane::Protective;
        }
    }
    Ok(standing)
}

/// The transactions and bytes that each lane has used of one block.
#[derive(Default)]
pub struct Budget([(u64, u64); 5]);

impl Budget {
    pub(super) fn spend(&mut self, params: &Params, lane: Lane, size: u64) -> Result<()> {
        let (name, max_txs, max_bytes) = match lane {
            Lane::Registration => ("registrations", params.registrations_per_block, 1 << 20),
            Lane::Unconfirmed => ("unconfirmed patients' transactions", params.unconfirmed_txs_per_block, 1 << 20),
            Lane::Member => ("transactions", 8000, 6 << 20),
            Lane::Protective => ("revocations", 5000, 4 << 20),
            Lane::Governance => ("governance transactions", 500, 2 << 20),
        };
        let is_open = matches!(lane, Lane::Registration | Lane::Unconfirmed);
        require!(!is_open || size <= MAX_OPEN_TX_BYTES, TOO_LARGE, "{name} take {MAX_OPEN_TX_BYTES} bytes at most");
        let (txs, bytes) = &mut self.0[lane as usize];
        require!(
            *txs < max_txs && *bytes + size <= max_bytes,
            MEMPOOL_FULL,
            "the next block is full of {name}; try again"
        );
        (*txs, *bytes) = (*txs + 1, *bytes + size);
        Ok(())
    }
}

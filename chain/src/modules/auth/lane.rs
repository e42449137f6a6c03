//! Each kind of sender has its own share of a block, so that no flood of one kind can crowd out another.

use medchain_proto::gov::Params;
use medchain_proto::patient::{MsgRegisterPatient, Patient};
use medchain_sdk::codes::UNKNOWN_ACCOUNT;
use medchain_sdk::{Address, DoctorId, PatientId};
use prost::Name;

use crate::Result;
use crate::modules::{Envelope, Signer, access, authz, doctor, gov, hospital, institution, patient, require};
use crate::store::State;

/// Not a parameter, so that no vote can take governance away.
const OPERATOR_MESSAGES_PER_HOUR: u64 = 1000;
/// Enough to revoke every grant and delegation after the hour's quota is spent.
const PROTECTIVE_RESERVE: u64 = access::MAX_GRANTS as u64 + 64;
/// A padded transaction counts as the messages that would fill it, so a quota also bounds the room that it buys.
const BYTES_PER_MESSAGE: u64 = 1 << 10;
/// Anyone can send in the open lanes, so one transaction must not be able to fill them.
const MAX_OPEN_TX_BYTES: u64 = 8 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lane {
    Registration,
    Unconfirmed,
    Member,
    /// Revocations by confirmed patients and by hospitals.
    Protective,
    Governance,
}

/// Whose quota pays. A new key or a further delegate brings no new one, and neither can spend the other's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Payer {
    Sender(Address),
    /// A hospital's service, for the messages that only a service signs.
    Service,
    Patient(PatientId),
    DelegatesOf(PatientId),
}

/// Where a transaction goes, and who pays for it.
pub struct Standing {
    pub lane: Lane,
    pub payer: Payer,
    pub messages_per_hour: u64,
    /// What the transaction takes of the quota.
    pub cost: u64,
}

pub(super) fn standing(state: &State, params: &Params, tx: &Envelope, now: u64) -> Result<Standing> {
    let (sender, messages) = (tx.sender(), tx.actions.len() as u64);
    let own =
        |lane, messages_per_hour| Standing { lane, payer: Payer::Sender(sender), messages_per_hour, cost: messages };
    // These two come first, since any hospital can make any key its doctor, and could so shrink or crowd out its room.
    let governs = tx.body.messages.iter().all(|message| message.type_url.contains(".gov.v1."));
    if governs && gov::is_operator(state, sender) {
        return Ok(own(Lane::Governance, OPERATOR_MESSAGES_PER_HOUR));
    }
    let relays = tx.actions.iter().all(|action| matches!(action.signer(), Signer::Service(..)));
    if relays && hospital::is_service(state, sender) {
        return Ok(Standing { payer: Payer::Service, ..own(Lane::Member, params.service_messages_per_hour) });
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

/// A number of transactions, and their bytes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Volume {
    pub txs: u64,
    pub bytes: u64,
}

impl Volume {
    /// With one more transaction.
    pub fn and(self, tx: &Envelope) -> Self {
        Self { txs: self.txs + 1, bytes: self.bytes + tx.size }
    }

    pub fn is_within(self, limit: Self) -> bool {
        self.txs <= limit.txs && self.bytes <= limit.bytes
    }
}

impl Lane {
    pub fn name(self) -> &'static str {
        match self {
            Self::Registration => "registrations",
            Self::Unconfirmed => "unconfirmed patients' transactions",
            Self::Member => "transactions",
            Self::Protective => "revocations",
            Self::Governance => "governance transactions",
        }
    }

    /// What it may take of one block.
    pub fn share(self, params: &Params) -> Volume {
        let (txs, bytes) = match self {
            Self::Registration => (params.registrations_per_block, 1 << 20),
            Self::Unconfirmed => (params.unconfirmed_txs_per_block, 1 << 20),
            Self::Member => (8000, 6 << 20),
            Self::Protective => (5000, 4 << 20),
            Self::Governance => (500, 2 << 20),
        };
        Volume { txs, bytes }
    }
}

/// Decides whether there is room for a transaction, and takes it. A refusal takes nothing.
pub trait Room {
    fn take(&mut self, params: &Params, standing: &Standing, tx: &Envelope) -> Result<()>;
}

/// What each lane has used of one block.
#[derive(Default)]
pub struct Budget([Volume; 5]);

impl Budget {
    /// Like `take`, under another limit than the lane's share.
    pub fn take_within(&mut self, limit: Volume, lane: Lane, tx: &Envelope) -> Result<()> {
        let (name, is_open) = (lane.name(), matches!(lane, Lane::Registration | Lane::Unconfirmed));
        require!(!is_open || tx.size <= MAX_OPEN_TX_BYTES, TOO_LARGE, "{name} take {MAX_OPEN_TX_BYTES} bytes at most");

        let used = self.0[lane as usize].and(tx);
        require!(used.is_within(limit), MEMPOOL_FULL, "the next block is full of {name}; try again");
        self.0[lane as usize] = used;
        Ok(())
    }
}

impl Room for Budget {
    fn take(&mut self, params: &Params, standing: &Standing, tx: &Envelope) -> Result<()> {
        self.take_within(standing.lane.share(params), standing.lane, tx)
    }
}

//! The chain keeps only ciphertexts, and records who released which share to whom.

use medchain_proto::emergency::*;
use medchain_proto::institution::Kind;
use medchain_proto::patient::Change;
use medchain_sdk::{Address, PatientId};

use super::state::{get, in_force, record};
use crate::Result;
use crate::modules::{Context, Message, Signer, field, institution, patient, require};

/// A key of 32 bytes under HPKE.
const SHARE_BYTES: usize = 32 + 32 + 16;
const MAX_ESCROW_BYTES: usize = 64 << 10;

pub struct SetEscrow {
    patient: PatientId,
    sealed_pseudonyms: Vec<u8>,
    shares: Vec<(Address, Vec<u8>)>,
}

impl Message for SetEscrow {
    type Wire = MsgSetEscrow;

    fn validate(wire: Self::Wire) -> Result<Self> {
        require!(
            wire.sealed_pseudonyms.len() <= MAX_ESCROW_BYTES,
            TOO_LARGE,
            "an escrow takes {MAX_ESCROW_BYTES} bytes at most"
        );
        let well_formed =
            matches!(wire.shares.len(), 0 | 2) && wire.shares.iter().all(|share| share.sealed.len() == SHARE_BYTES);
        require!(well_formed, INVALID_REQUEST, "an escrow has two shares of {SHARE_BYTES} bytes");
        let shares = wire
            .shares
            .into_iter()
            .map(|share| Ok((field::parse("holder", &share.holder)?, share.sealed)))
            .collect::<Result<_>>()?;
        Ok(Self { patient: field::parse("patient", &wire.patient)?, sealed_pseudonyms: wire.sealed_pseudonyms, shares })
    }

    fn max_bytes(&self) -> usize {
        MAX_ESCROW_BYTES + (4 << 10)
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.patient)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgSetEscrowResponse> {
        let mut shares = Vec::new();
        for ((holder, sealed), kind) in self.shares.iter().zip([Kind::Arbiter, Kind::Registrar]) {
            shares.push(Share {
                holder: institution::active(context.state, *holder, kind)?.address,
                sealed: sealed.clone(),
            });
        }
        let escrow =
            Escrow { patient: self.patient.to_string(), sealed_pseudonyms: self.sealed_pseudonyms.clone(), shares };
        if escrow.shares.is_empty() {
            context.state.remove(&escrow)
        } else {
            context.state.put(&escrow)
        }
        patient::note(context, self.patient, patient::entry(Change::EscrowSet))?;
        Ok(MsgSetEscrowResponse {})
    }
}

pub struct ReleaseShare {
    holder: Address,
    id: u64,
    sealed: Vec<u8>,
}

impl Message for ReleaseShare {
    type Wire = MsgReleaseShare;

    fn validate(wire: Self::Wire) -> Result<Self> {
        require!(wire.sealed.len() == SHARE_BYTES, INVALID_REQUEST, "a share has {SHARE_BYTES} bytes");
        Ok(Self { holder: field::parse("holder", &wire.holder)?, id: wire.emergency_id, sealed: wire.sealed })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.holder)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgReleaseShareResponse> {
        let (state, holder) = (&*context.state, self.holder.to_string());
        let mut emergency = get(state, self.id)?;
        let patient = emergency.patient.parse()?;
        let is_live = in_force(state, patient, emergency.doctor.parse()?, context.block.time)
            .is_some_and(|live| live.id == self.id);
        require!(
            is_live && emergency.ruling() == Ruling::Approved,
            EMERGENCY_CLOSED,
            "request {} is not approved and in force",
            self.id
        );
        let holds_share = state
            .get::<Escrow>(&patient)
            .is_some_and(|escrow| escrow.shares.iter().any(|share| share.holder == holder));
        require!(
            holds_share && institution::is_active(state, self.holder),
            NOT_HOLDER,
            "{holder} holds no share of this patient's escrow"
        );
        emergency.released.retain(|share| share.holder != holder);
        emergency.released.push(Share { holder, sealed: self.sealed.clone() });
        record(context, &emergency, Change::EscrowReleased).map(|()| MsgReleaseShareResponse {})
    }
}

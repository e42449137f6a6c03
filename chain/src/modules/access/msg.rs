use medchain_proto::access::*;
use medchain_proto::institution::Kind;
use medchain_proto::patient::{Change, HistoryEntry};
use medchain_sdk::codes::NO_GRANT;
use medchain_sdk::{DoctorId, PatientId, Rights, Scope};

use super::state::is_blocked;
use super::terms::{grantable, require_own_scope, require_within_limit, require_writable_expiry};
use crate::Result;
use crate::modules::{Context, Message, Signer, doctor, field, gateway, institution, patient, require};

pub(super) fn grant_key(patient: &str, doctor: &str, scope: &str) -> Result<(PatientId, DoctorId, Scope)> {
    Ok((field::parse("patient", patient)?, field::parse("doctor", doctor)?, field::parse("scope", scope)?))
}

fn record(context: &mut Context, id: PatientId, grant: &Grant, change: Change) -> Result<()> {
    let Grant { doctor: subject, scope: detail, rights, expires_at: until, categories, .. } = grant.clone();
    let entry = HistoryEntry { subject, detail, rights, until, categories, ..patient::entry(change) };
    patient::note(context, id, entry)
}

pub struct GrantAccess {
    key: (PatientId, DoctorId, Scope),
    rights: Rights,
    expires_at: u64,
    categories: Vec<String>,
}

impl Message for GrantAccess {
    type Wire = MsgGrantAccess;

    fn validate(wire: Self::Wire) -> Result<Self> {
        require_writable_expiry(wire.expires_at)?;
        Ok(Self {
            key: grant_key(&wire.patient, &wire.doctor, &wire.scope)?,
            rights: Rights::from_bits(wire.rights)?,
            expires_at: wire.expires_at,
            categories: wire.categories,
        })
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.key.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgGrantAccessResponse> {
        let (patient, doctor, scope) = self.key;
        let categories = grantable(context, patient, self.expires_at, &self.categories)?;
        match institution::active(context.state, doctor.0, Kind::Reader) {
            Ok(reader) => {
                let within = !categories.is_empty() && categories.iter().all(|name| reader.categories.contains(name));
                require!(
                    within && self.rights == Rights::READ,
                    UNAUTHORIZED,
                    "{} can only be granted reading of: {}",
                    reader.name,
                    reader.categories.join(", ")
                );
            }
            Err(_) if gateway::get(context.state, doctor.0).is_some() => {
                drop(gateway::active(context.state, doctor.0)?)
            }
            Err(_) => drop(doctor::active(context.state, doctor)?),
        }
        require_own_scope(context.state, patient, scope)?;
        require!(!is_blocked(context.state, patient, doctor), BLOCKED, "{doctor} is blocked; unblock them first");

        let grant = Grant {
            patient: patient.to_string(),
            doctor: doctor.to_string(),
            scope: scope.to_string(),
            rights: self.rights.bits(),
            expires_at: self.expires_at,
            categories,
            height: context.block.height,
            team_id: 0,
        };
        context.state.put(&grant);
        require_within_limit(context.state, patient)?;
        record(context, patient, &grant, Change::AccessGranted)?;
        let Grant { patient, doctor, scope, rights, expires_at, .. } = grant;
        context.emit(EventAccessGranted { patient, doctor, scope, rights, expires_at });
        Ok(MsgGrantAccessResponse {})
    }
}

pub struct RevokeAccess((PatientId, DoctorId, Scope));

impl Message for RevokeAccess {
    type Wire = MsgRevokeAccess;

    fn validate(wire: Self::Wire) -> Result<Self> {
        grant_key(&wire.patient, &wire.doctor, &wire.scope).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRevokeAccessResponse> {
        let (patient, doctor, scope) = self.0;
        let missing = || NO_GRANT.because(format!("{doctor} holds no grant for {scope}"));
        let grant: Grant = context.state.get(&self.0).ok_or_else(missing)?;
        context.state.remove(&grant);
        record(context, patient, &grant, Change::AccessRevoked)?;
        context.emit(EventAccessRevoked { patient: grant.patient, doctor: grant.doctor, scope: grant.scope });
        Ok(MsgRevokeAccessResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}

pub struct SetPaused(bool);

impl Message for SetPaused {
    type Wire = MsgSetPaused;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority).map(|()| Self(wire.paused))
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgSetPausedResponse> {
        let pause = Pause { since_height: context.block.height };
        if self.0 {
            context.state.put(&pause)
        } else {
            context.state.remove(&pause)
        }
        context.emit(EventPaused { paused: self.0 });
        Ok(MsgSetPausedResponse {})
    }
}

//! Grants to care teams.

use medchain_proto::access::*;
use medchain_proto::patient::{Change, HistoryEntry};
use medchain_sdk::codes::NO_GRANT;
use medchain_sdk::directory::Subject;
use medchain_sdk::{HospitalId, PatientId, Rights, Scope, TeamId};

use super::terms::{grantable, require_own_scope, require_within_limit, require_writable_expiry};
use crate::Result;
use crate::modules::{Context, Message, Signer, field, hospital, patient, team};

type Key = (PatientId, TeamId, Scope);

fn key(patient: &str, team_id: u64, scope: &str) -> Result<Key> {
    Ok((field::parse("patient", patient)?, TeamId(team_id), field::parse("scope", scope)?))
}

fn record(context: &mut Context, id: PatientId, grant: TeamGrant, change: Change) -> Result<()> {
    let TeamGrant { team_id, scope: detail, rights, expires_at: until, categories, .. } = grant;
    let subject = Subject::Team(TeamId(team_id)).to_string();
    patient::note(context, id, HistoryEntry { subject, detail, rights, until, categories, ..patient::entry(change) })
}

pub struct GrantTeam {
    key: Key,
    rights: Rights,
    expires_at: u64,
    categories: Vec<String>,
}

impl Message for GrantTeam {
    type Wire = MsgGrantTeam;

    fn validate(wire: Self::Wire) -> Result<Self> {
        require_writable_expiry(wire.expires_at)?;
        let (key, rights) = (key(&wire.patient, wire.team_id, &wire.scope)?, Rights::from_bits(wire.rights)?);
        Ok(Self { key, rights, expires_at: wire.expires_at, categories: wire.categories })
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.key.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgGrantTeamResponse> {
        let (patient, team, scope) = self.key;
        let categories = grantable(context, patient, self.expires_at, &self.categories)?;
        hospital::active(context.state, HospitalId(team::get(context.state, team)?.hospital_id))?;
        require_own_scope(context.state, patient, scope)?;

        let grant = TeamGrant {
            patient: patient.to_string(),
            team_id: team.0,
            scope: scope.to_string(),
            rights: self.rights.bits(),
            expires_at: self.expires_at,
            categories,
            height: context.block.height,
        };
        context.state.put(&grant);
        require_within_limit(context.state, patient)?;
        record(context, patient, grant, Change::TeamGranted).map(|()| MsgGrantTeamResponse {})
    }
}

pub struct RevokeTeam(Key);

impl Message for RevokeTeam {
    type Wire = MsgRevokeTeam;

    fn validate(wire: Self::Wire) -> Result<Self> {
        key(&wire.patient, wire.team_id, &wire.scope).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRevokeTeamResponse> {
        let (patient, team, scope) = self.0;
        let missing = || NO_GRANT.because(format!("team {team} holds no grant for {scope}"));
        let grant: TeamGrant = context.state.get(&self.0).ok_or_else(missing)?;

        context.state.remove(&grant);
        record(context, patient, grant, Change::TeamRevoked).map(|()| MsgRevokeTeamResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}

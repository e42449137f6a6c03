//! What a grant reaches. The chain decides with these rules, and a hospital applies them to lists and when offline.

use medchain_proto::access::{Grant, TeamGrant};
use medchain_proto::document::Document;
use medchain_proto::emergency::{Emergency, Ruling};
use medchain_proto::licence::Licence;
use medchain_proto::patient::{Change, HistoryEntry};

use crate::{DoctorId, HospitalId, PatientId, Rights, Scope};

/// In a licence: every category.
pub const EVERY_CATEGORY: &str = "*";
/// How many questions one `AuthorizeBatch` takes.
pub const MAX_BATCH_QUESTIONS: usize = 128;

pub fn gives(grant: &Grant, right: Rights, now: u64) -> bool {
    grant.expires_at > now && right.is_within(grant.rights)
}

/// A move must not widen a grant: one made before it gains nothing at the new hospital.
pub fn reaches(grant: &Grant, document: &Document, right: Rights) -> bool {
    let made_since_move = grant.height > document.moved_at_height;
    match grant.scope.parse() {
        _ if is_teams(grant) && document.hidden => false,
        Ok(Scope::Hospital(id)) => id.0 == document.hospital_id && !document.hidden && made_since_move,
        Ok(Scope::Document(id)) => id.to_string() == document.id && (right == Rights::READ || made_since_move),
        Err(_) => false,
    }
}

/// A grant for the whole hospital that stands in for an emergency or a consent. It is not on the chain.
pub fn stand_in(patient: PatientId, doctor: DoctorId, hospital: HospitalId, rights: Rights, expires_at: u64) -> Grant {
    let (patient, doctor, scope) = (patient.to_string(), doctor.to_string(), Scope::Hospital(hospital).to_string());
    Grant { patient, doctor, scope, rights: rights.bits(), expires_at, height: u64::MAX, ..Grant::default() }
}

/// A team's grant as it applies to one member.
pub fn for_member(grant: TeamGrant, member: DoctorId) -> Grant {
    let TeamGrant { patient, team_id, scope, rights, expires_at, categories, height } = grant;
    Grant { patient, doctor: member.to_string(), scope, rights, expires_at, categories, height, team_id }
}

pub fn is_teams(grant: &Grant) -> bool {
    grant.team_id != 0
}

pub fn is_stand_in(grant: &Grant) -> bool {
    grant.height == u64::MAX
}

pub fn no_grant(patient: PatientId, right: Rights) -> String {
    format!("no {} grant from {patient}", right.to_string().to_uppercase())
}

/// The categories of the licences that have not expired.
pub fn licensed(licences: &[Licence], now: u64) -> Vec<String> {
    licences.iter().filter(|licence| licence.expires_at > now).flat_map(|licence| licence.categories.clone()).collect()
}

/// Whether neither a document's category nor its restriction can matter.
pub fn is_unlimited<'a>(grants: impl IntoIterator<Item = &'a Grant>, licensed: &[String]) -> bool {
    licensed.iter().any(|name| name == EVERY_CATEGORY)
        && grants.into_iter().any(|grant| grant.categories.is_empty() && !is_teams(grant))
}

/// After this long an emergency is over, and an approval opens nothing.
pub const RULING_SECONDS: u64 = 7 * 86_400;

/// Whether the request has opened nothing yet, and an arbiter's approval still would.
pub fn awaits_ruling(emergency: &Emergency, now: u64) -> bool {
    emergency.ruling() == Ruling::Pending
        && emergency.expires_at == 0
        && !emergency.ended
        && now < emergency.filed_at + RULING_SECONDS
}

/// Whether the change voids every offline consent that its subject was given before.
pub fn ends_consent(entry: &HistoryEntry) -> bool {
    matches!(entry.change(), Change::AccessRevoked | Change::DoctorBlocked)
}

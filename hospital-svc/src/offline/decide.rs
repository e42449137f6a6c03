//! Stands in for the chain's `Authorize`, for the patient and this hospital's own doctors.

use medchain_proto::authorize::{Decision, QueryAuthorizeResponse, Role};
use medchain_proto::licence::Licence;
use medchain_sdk::coverage::{self, EVERY_CATEGORY};
use medchain_sdk::request::{MAX_CONSENT_SECONDS, Operation, Target};
use medchain_sdk::{DoctorId, HospitalId, PatientId, Rights, Scope, time};

use super::mirror::{Mirror, Roster};
use crate::Result;
use crate::access::Caller;
use crate::database::OrUnavailable;
use crate::service::Service;

/// `None` for what must wait for the chain. `Some(None)` needs no grant.
fn right_for(operation: &Operation) -> Option<Option<Rights>> {
    match operation {
        Operation::CreateDocument { .. } => Some(Some(Rights::CREATE)),
        Operation::UpdateDocument { .. } => Some(Some(Rights::UPDATE)),
        Operation::ReadDocument { .. } | Operation::ReadHistory { .. } | Operation::ListDocuments { .. } => {
            Some(Some(Rights::READ))
        }
        Operation::ListPending { .. } | Operation::ReadPending { .. } => Some(None),
        _ => None,
    }
}

impl Service {
    /// `None` if this request cannot be decided without the chain.
    pub async fn decide_offline(&self, caller: &Caller) -> Result<Option<(QueryAuthorizeResponse, Mirror)>> {
        let operation = &caller.payload.operation;
        let Some(right) = right_for(operation).filter(|_| self.settings.offline.enabled) else { return Ok(None) };
        let patient = match operation.target() {
            Target::Patient(patient) => Some(patient),
            // Only a pointer: the mirror must then have the document.
            Target::Document(id) => {
                let select = sqlx::query_scalar(
                    "SELECT patient FROM versions WHERE state = 'published' AND document_id = $1 LIMIT 1",
                );
                let found: Option<String> =
                    select.bind(id.0 as i64).fetch_optional(&self.pool).await.or_unavailable()?;
                found.and_then(|patient| patient.parse().ok())
            }
        };
        let Some((patient, roster)) = patient.zip(self.roster().await?) else { return Ok(None) };
        let Some(mirror) = self.mirror(patient).await? else { return Ok(None) };
        Ok(verdict(self.id, patient, caller, right, &roster, &mirror).map(|verdict| (verdict, mirror)))
    }
}

fn verdict(
    here: HospitalId,
    patient: PatientId,
    caller: &Caller,
    right: Option<Rights>,
    roster: &Roster,
    mirror: &Mirror,
) -> Option<QueryAuthorizeResponse> {
    let (operation, actor, now) = (&caller.payload.operation, caller.actor.to_string(), time::now());
    let is_write = operation.digests().is_some();
    let role = match (actor == mirror.patient.controller && !is_write, roster.doctors.contains(&actor)) {
        (true, _) => Role::Patient,
        (_, true) => Role::Doctor,
        _ => return None,
    };
    let mut verdict = QueryAuthorizeResponse {
        role: role.into(),
        height: roster.height,
        patient: patient.to_string(),
        instructions: Some(mirror.instructions.clone()),
        known_categories: roster.categories.clone(),
        ..QueryAuthorizeResponse::default()
    };
    if let Target::Document(id) = operation.target() {
        let document = mirror.documents.iter().find(|document| document.id == id.to_string())?;
        let number = operation.version().unwrap_or(document.latest_version);
        verdict.anchor = mirror.versions_of(&document.id).find(|anchor| anchor.version == number).cloned();
        verdict.document = Some(document.clone());
    } else if let Some(content) = operation.digests().map(|digests| digests.content.to_string()) {
        verdict.anchor =
            mirror.versions.iter().find(|anchor| anchor.version == 1 && anchor.content_hash == content).cloned();
    }
    if let (Role::Doctor, Some(right)) = (role, right) {
        let doctor = DoctorId(caller.actor);
        let consented = caller.consent.as_ref().and_then(|consent| match consent.operation {
            Operation::OfflineConsent { patient: whose, doctor: whom, rights, expires_at }
                if (whose, whom) == (patient, doctor) =>
            {
                let holds = consent.signer.to_string() == mirror.patient.controller
                    && consent.spans(now, MAX_CONSENT_SECONDS)
                    && !mirror
                        .revocations
                        .iter()
                        .any(|ended| ended.subject == actor && ended.time >= consent.issued_at);
                holds.then(|| coverage::stand_in(patient, doctor, here, rights, expires_at))
            }
            _ => None,
        });
        verdict.grants = mirror.grants.iter().filter(|grant| grant.doctor == actor).cloned().chain(consented).collect();
        verdict.grants.retain(|grant| {
            let reaches = match (&verdict.document, is_write) {
                (Some(document), _) => coverage::reaches(grant, document, right),
                (None, false) if mirror.documents.iter().any(|document| coverage::reaches(grant, document, right)) => {
                    true
                }
                (None, _) => grant.scope == Scope::Hospital(here).to_string(),
            };
            reaches && coverage::gives(grant, right, now)
        });
        let own: Vec<Licence> = roster.licences.iter().filter(|licence| licence.doctor == actor).cloned().collect();
        verdict.categories =
            if roster.require_licences { coverage::licensed(&own, now) } else { vec![EVERY_CATEGORY.into()] };
        verdict.reason = if verdict.grants.is_empty() {
            format!(
                "the hospital is offline, and knows of {}; the patient can sign a consent on the spot",
                coverage::no_grant(patient, right)
            )
        } else if verdict.categories.is_empty() {
            format!("{actor} holds no valid licence")
        } else if is_write && mirror.patient.closed_by != 0 {
            "the record is closed".into()
        } else {
            String::new()
        };
    }
    verdict.set_decision(if verdict.reason.is_empty() { Decision::Allowed } else { Decision::Forbidden });
    Some(verdict)
}

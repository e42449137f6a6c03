//! Stands in for the chain's `Authorize`, for the patient and this hospital's own doctors.

use medchain_proto::access::Grant;
use medchain_proto::authorize::{Decision, QueryAuthorizeResponse, Role};
use medchain_proto::document::Document;
use medchain_sdk::coverage::{self, EVERY_CATEGORY};
use medchain_sdk::request::{MAX_CONSENT_SECONDS, Operation, Payload, Target};
use medchain_sdk::{Address, DoctorId, HospitalId, PatientId, Rights, Scope};

use super::mirror::{Mirror, Roster};

/// A request whose signatures hold.
pub struct Asked<'a> {
    pub actor: Address,
    pub operation: &'a Operation,
    pub consent: Option<&'a Payload>,
}

/// The rights of which a doctor needs one. Their own pending writes need none.
fn rights_for(operation: &Operation) -> &'static [Rights] {
    match operation {
        Operation::CreateDocument { .. } => &[Rights::CREATE],
        Operation::UpdateDocument { .. } => &[Rights::UPDATE],
        Operation::ReadDocument { .. }
        | Operation::ReadHistory { .. }
        | Operation::ListDocuments { .. }
        | Operation::ReadDocuments { .. }
        | Operation::ReadFacts { .. } => &[Rights::READ],
        Operation::ReadIdentity { .. } => &[Rights::READ, Rights::CREATE, Rights::UPDATE],
        _ => &[],
    }
}

pub(super) fn must_wait_for_chain(operation: &Operation) -> bool {
    rights_for(operation).is_empty()
        && !matches!(operation, Operation::ListPending { .. } | Operation::ReadPending { .. })
}

/// A clock that was set back before the last contact gains no time.
pub(super) fn is_within_time(contact_at: u64, max_seconds: u64, now: u64) -> bool {
    now.checked_sub(contact_at).is_some_and(|since| since < max_seconds)
}

/// The grant that a consent on the spot stands for, unless its doctor has been revoked since it was signed.
fn consented(asked: &Asked, here: HospitalId, patient: PatientId, mirror: &Mirror, now: u64) -> Option<Grant> {
    let consent = asked.consent?;
    let Operation::OfflineConsent { patient: whose, doctor, rights, expires_at } = consent.operation else {
        return None;
    };
    let is_revoked = mirror
        .revocations
        .iter()
        .any(|ended| ended.subject == asked.actor.to_string() && ended.time >= consent.issued_at);
    let holds = (whose, doctor) == (patient, DoctorId(asked.actor))
        && consent.signer.to_string() == mirror.patient.controller
        && consent.spans(now, MAX_CONSENT_SECONDS)
        && !is_revoked;
    holds.then(|| coverage::stand_in(patient, doctor, here, rights, expires_at))
}

fn reaches(grant: &Grant, right: Rights, document: Option<&Document>, here: HospitalId, mirror: &Mirror) -> bool {
    match document {
        Some(document) => coverage::reaches(grant, document, right),
        None => {
            grant.scope == Scope::Hospital(here).to_string()
                || right == Rights::READ && mirror.documents.iter().any(|one| coverage::reaches(grant, one, right))
        }
    }
}

fn licensed(roster: &Roster, doctor: &str, now: u64) -> Vec<String> {
    if !roster.require_licences {
        return vec![EVERY_CATEGORY.into()];
    }
    coverage::licensed(&Vec::from_iter(roster.licences.iter().filter(|licence| licence.doctor == doctor).cloned()), now)
}

/// `None` for a requester or a document that the hospital knows nothing of.
pub(super) fn verdict(
    asked: &Asked,
    here: HospitalId,
    patient: PatientId,
    roster: &Roster,
    mirror: &Mirror,
    now: u64,
) -> Option<QueryAuthorizeResponse> {
    let (operation, actor) = (asked.operation, asked.actor.to_string());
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

    if let (Role::Doctor, rights @ &[right, ..]) = (role, rights_for(operation)) {
        let gives = |grant: &Grant, right| {
            reaches(grant, right, verdict.document.as_ref(), here, mirror) && coverage::gives(grant, right, now)
        };
        let mut grants = mirror.grants_of(DoctorId(asked.actor), roster);
        grants.extend(consented(asked, here, patient, mirror, now));
        grants.retain(|grant| !mirror.blocked.contains(&actor) && rights.iter().any(|right| gives(grant, *right)));

        verdict.grants = grants;
        verdict.categories = licensed(roster, &actor, now);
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

#[cfg(test)]
mod tests {
    use medchain_proto::access::TeamGrant;
    use medchain_proto::patient::{HistoryEntry, Patient};
    use medchain_proto::team::Member;
    use medchain_sdk::digest::{Digests, Hash, HashMode};
    use medchain_sdk::{DocumentId, SigningKey};

    use super::*;

    const HERE: HospitalId = HospitalId(1);
    const NOW: u64 = 1_000_000;
    const PATIENT: u8 = 1;
    const DOCTOR: u8 = 2;
    const STRANGER: u8 = 3;

    fn address(who: u8) -> Address {
        SigningKey::from_bytes([who; 32]).unwrap().address()
    }

    fn patient() -> PatientId {
        PatientId(address(PATIENT))
    }

    fn read(id: u64) -> Operation {
        Operation::ReadDocument { document_id: DocumentId(id), version: None }
    }

    fn create() -> Operation {
        let digests = Digests { content: Hash([0; 32]), mode: HashMode::Bytes, metadata: Hash([0; 32]) };
        Operation::CreateDocument { patient: patient(), digests }
    }

    struct Outage {
        roster: Roster,
        mirror: Mirror,
        consent: Option<Payload>,
    }

    impl Outage {
        fn new() -> Self {
            let document = |id: &str| Document { id: id.into(), hospital_id: HERE.0, ..Document::default() };
            let mirror = Mirror {
                patient: Patient { controller: patient().to_string(), ..Patient::default() },
                documents: vec![document("DOC-1"), document("DOC-2")],
                ..Mirror::default()
            };
            Self {
                roster: Roster { doctors: vec![address(DOCTOR).to_string()], ..Roster::default() },
                mirror,
                consent: None,
            }
        }

        fn granting(scope: &str, rights: Rights, expires_at: u64) -> Self {
            let (doctor, mut outage) = (address(DOCTOR).to_string(), Self::new());
            outage.mirror.grants =
                vec![Grant { doctor, scope: scope.into(), rights: rights.bits(), expires_at, ..Grant::default() }];
            outage
        }

        fn consenting(signer: u8, doctor: u8) -> Self {
            let (doctor, expires_at) = (DoctorId(address(doctor)), NOW + 60);
            let operation = Operation::OfflineConsent { patient: patient(), doctor, rights: Rights::READ, expires_at };
            let mut consent = Payload::new("chain", HERE, address(signer), operation);
            consent.issued_at = NOW - 10;
            Self { consent: Some(consent), ..Self::new() }
        }

        /// `None` if it is left to the chain.
        fn allows(&self, who: u8, operation: Operation) -> Option<bool> {
            let asked = Asked { actor: address(who), operation: &operation, consent: self.consent.as_ref() };
            let decided = verdict(&asked, HERE, patient(), &self.roster, &self.mirror, NOW);
            decided.map(|verdict| verdict.decision() == Decision::Allowed)
        }
    }

    #[test]
    fn only_the_patient_and_the_hospitals_doctors_get_an_answer() {
        let outage = Outage::new();
        assert_eq!([PATIENT, DOCTOR, STRANGER].map(|who| outage.allows(who, read(1))), [Some(true), Some(false), None]);
        assert_eq!((outage.allows(PATIENT, create()), outage.allows(PATIENT, read(3))), (None, None));
    }

    #[test]
    fn a_grant_gives_its_own_rights_within_its_scope_and_time() {
        let one_document = Outage::granting("document:DOC-1", Rights::READ, NOW + 1);
        let asked = [read(1), read(2), Operation::ListDocuments { patient: patient() }, create()];
        assert_eq!(asked.map(|operation| one_document.allows(DOCTOR, operation).unwrap()), [true, false, true, false]);
        assert_eq!(Outage::granting("hospital:1", Rights::READ, NOW).allows(DOCTOR, read(1)), Some(false));
        assert_eq!(Outage::granting("hospital:2", Rights::CREATE, NOW + 1).allows(DOCTOR, create()), Some(false));
    }

    #[test]
    fn a_teams_grant_is_for_its_members_and_a_block_beats_it_and_a_consent() {
        let of_team = |member_of| {
            let (mut outage, scope, rights) = (Outage::new(), "hospital:1".into(), Rights::READ.bits());
            outage.mirror.team_grants =
                vec![TeamGrant { team_id: 1, scope, rights, expires_at: NOW + 1, height: 1, ..Default::default() }];
            outage.roster.members =
                vec![Member { team_id: member_of, doctor: address(DOCTOR).to_string(), joined_at: 0 }];
            outage
        };
        let (mut blocked, mut hidden, mut consented) = (of_team(1), of_team(1), Outage::consenting(PATIENT, DOCTOR));
        blocked.mirror.blocked = vec![address(DOCTOR).to_string()];
        consented.mirror.blocked = blocked.mirror.blocked.clone();
        hidden.mirror.team_grants[0].scope = "document:DOC-1".into();
        hidden.mirror.documents[0].hidden = true;

        let outages = [of_team(1), of_team(2), blocked, hidden, consented];
        assert_eq!(outages.map(|outage| outage.allows(DOCTOR, read(1)).unwrap()), [true, false, false, false, false]);
    }

    #[test]
    fn a_closed_record_and_a_missing_licence_refuse_a_granted_write() {
        let [open, mut closed, mut unlicensed] =
            [(); 3].map(|()| Outage::granting("hospital:1", Rights::CREATE, NOW + 1));
        (closed.mirror.patient.closed_by, unlicensed.roster.require_licences) = (1, true);
        assert_eq!(
            [open, closed, unlicensed].map(|outage| outage.allows(DOCTOR, create()).unwrap()),
            [true, false, false]
        );
    }

    #[test]
    fn a_consent_is_the_patients_for_one_doctor_and_ends_with_a_later_revocation() {
        let revoked_at = |time| {
            let mut outage = Outage::consenting(PATIENT, DOCTOR);
            outage.mirror.revocations =
                vec![HistoryEntry { subject: address(DOCTOR).to_string(), time, ..Default::default() }];
            outage
        };
        let outages = [
            revoked_at(NOW - 11),
            revoked_at(NOW - 10),
            Outage::consenting(DOCTOR, DOCTOR),
            Outage::consenting(PATIENT, STRANGER),
        ];
        assert_eq!(outages.map(|outage| outage.allows(DOCTOR, read(1)).unwrap()), [true, false, false, false]);
    }

    #[test]
    fn offline_time_runs_from_the_last_contact_and_never_backwards() {
        assert_eq!([99, 100, 159, 160].map(|now| is_within_time(100, 60, now)), [false, true, true, false]);
    }

    #[test]
    fn an_erasure_waits_for_the_chain() {
        let erase =
            Operation::EraseRecord { patient: patient(), version: medchain_sdk::request::Ordinal(1), record_length: 0 };
        assert_eq!(
            [erase, read(1), Operation::ListPending { patient: patient() }].map(|one| must_wait_for_chain(&one)),
            [true, false, false]
        );
    }
}

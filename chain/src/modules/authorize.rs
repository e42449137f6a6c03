//! The one query that decides a request to a hospital. It keeps no state.

use medchain_proto::authorize::*;
use medchain_sdk::codes::{NOT_FOUND, PAUSED, UNAUTHORIZED};
use medchain_sdk::digest::Hash;
use medchain_sdk::{Address, DoctorId, DocumentId, HospitalId, PatientId, Rights, Scope};

use super::{Query, access, audit, authz, doctor, document, field, gov, hospital, patient, privacy, require};
use crate::Result;
use crate::store::State;

struct Question<'a> {
    state: &'a State,
    requester: Address,
    hospital: HospitalId,
    action: Action,
    patient: Option<PatientId>,
    document: Option<DocumentId>,
    version: u64,
    content_hash: Option<Hash>,
    now: u64,
}

fn optional<T: std::str::FromStr<Err = medchain_sdk::Invalid>>(name: &str, value: &str) -> Result<Option<T>> {
    (!value.is_empty()).then(|| field::parse(name, value)).transpose()
}

impl Query for QueryAuthorizeRequest {
    fn answer(self, state: &State) -> Result<QueryAuthorizeResponse> {
        let tip = state.tip();
        let question = Question {
            state,
            requester: field::parse("requester", &self.requester)?,
            hospital: HospitalId(self.hospital_id),
            action: self.action(),
            patient: optional("patient", &self.patient)?,
            document: optional("document_id", &self.document_id)?,
            version: self.version,
            content_hash: optional("content_hash", &self.content_hash)?,
            now: self.clock.max(tip.time),
        };
        require!(question.action != Action::Unspecified, INVALID_REQUEST, "action is missing");
        let about_document = matches!(question.action, Action::Read | Action::Update);
        let well_aimed = question.document.is_some() == about_document && question.patient.is_some() != about_document;
        require!(well_aimed, INVALID_REQUEST, "READ and UPDATE take a document_id, and the other actions a patient");

        let chain_id = gov::protocol(state).chain_id;
        let mut answer =
            QueryAuthorizeResponse { height: tip.height, block_time: tip.time, chain_id, ..Default::default() };
        let decision = question.decide(&mut answer).map_or_else(
            |rejection| {
                answer.reason = rejection.reason;
                match rejection.code {
                    NOT_FOUND => Decision::NotFound,
                    PAUSED => Decision::Paused,
                    _ => Decision::Forbidden,
                }
            },
            |()| Decision::Allowed,
        );
        answer.set_decision(decision);
        Ok(answer)
    }
}

impl Question<'_> {
    /// Fills in `answer` as far as it gets, since a refusal is logged too.
    fn decide(&self, answer: &mut QueryAuthorizeResponse) -> Result<()> {
        let state = self.state;
        answer.document = self.document.map(|id| document::get(state, id)).transpose()?;
        let patient = match &answer.document {
            Some(document) => document.patient.parse()?,
            None => field::present("patient", self.patient)?,
        };
        answer.doctor = doctor::get(state, DoctorId(self.requester)).ok();
        answer.set_role(self.role(patient, answer.doctor.is_some())?);
        answer.patient = patient.to_string();
        answer.log_head = audit::head(state, self.hospital, patient);
        answer.instructions = Some(privacy::instructions(state, self.hospital, patient));

        if let Some((id, document)) = self.document.zip(answer.document.as_ref()) {
            let holder = document.hospital_id;
            require!(holder == self.hospital.0, NOT_FOUND, "{id} is kept at hospital {holder}");
            let number = if self.version == 0 { document.latest_version } else { self.version };
            answer.anchor = document::version(state, id, number).ok();
        } else if let Some(content) = self.content_hash {
            answer.anchor = document::created_from(state, patient, content);
        }
        match answer.role() {
            Role::Stranger => {
                Err(UNAUTHORIZED.because("the signer is not a registered doctor, the patient or a delegate"))
            }
            Role::Patient | Role::Delegate => self.decide_for_owner(answer.role()),
            Role::Doctor => self.decide_for_doctor(patient, answer),
        }?;
        require!(
            self.action != Action::Read || answer.anchor.is_some(),
            NOT_FOUND,
            "version {} not found",
            self.version
        );
        Ok(())
    }

    fn role(&self, patient: PatientId, is_doctor: bool) -> Result<Role> {
        let controller = patient::controller(self.state, patient)?;
        let writes = matches!(self.action, Action::Create | Action::Update);
        Ok(if writes && is_doctor {
            Role::Doctor
        } else if controller == self.requester {
            Role::Patient
        } else if authz::may_read(self.state, patient, self.requester, self.now) {
            Role::Delegate
        } else if is_doctor {
            Role::Doctor
        } else {
            Role::Stranger
        })
    }

    /// They read even at an inactive hospital, or its closing would take their record from them.
    fn decide_for_owner(&self, role: Role) -> Result<()> {
        require!(
            !matches!(self.action, Action::Create | Action::Update),
            UNAUTHORIZED,
            "only a doctor writes documents"
        );
        require!(
            self.action != Action::Manage || role == Role::Patient,
            UNAUTHORIZED,
            "only the patient's own key can do this"
        );
        Ok(())
    }

    fn decide_for_doctor(&self, patient: PatientId, answer: &mut QueryAuthorizeResponse) -> Result<()> {
        let (state, doctor, now) = (self.state, DoctorId(self.requester), self.now);
        doctor::active(state, doctor)?;
        hospital::active(state, self.hospital)?;
        let card = Scope::Hospital(self.hospital);
        let reading = |scopes: &[Scope]| access::allowing(state, patient, doctor, scopes, Rights::READ, now);
        answer.grants = match (self.action, self.document.zip(answer.document.as_ref())) {
            (Action::Create, _) => document::may_create(state, doctor, patient, self.hospital, now)?,
            (Action::Update, Some((_, document))) => document::may_update(state, doctor, document, now)?,
            (Action::Read, Some((id, _))) => reading(&[card, Scope::Document(id)])?,
            (Action::List, _) => {
                let mut scopes = access::readable_by(state, patient, doctor, now);
                scopes.retain(|scope| match scope {
                    Scope::Document(id) => {
                        document::get(state, *id).is_ok_and(|kept| kept.hospital_id == self.hospital.0)
                    }
                    scope => *scope == card,
                });
                reading(&scopes)?
            }
            _ => return Err(UNAUTHORIZED.because("that is for the patient, not for a doctor")),
        };
        Ok(())
    }
}

use medchain_proto::authorize::*;
use medchain_sdk::HospitalId;
use medchain_sdk::codes::{NOT_FOUND, PAUSED};
use medchain_sdk::coverage::{self, MAX_BATCH_QUESTIONS};

use super::question::Question;
use crate::Result;
use crate::modules::{Query, field, gov, require};
use crate::store::State;

fn optional<T: std::str::FromStr<Err = medchain_sdk::Invalid>>(name: &str, value: &str) -> Result<Option<T>> {
    (!value.is_empty()).then(|| field::parse(name, value)).transpose()
}

fn is_well_aimed(action: Action, has_patient: bool, has_document: bool) -> bool {
    match action {
        Action::Read | Action::Update | Action::Retract => has_document && !has_patient,
        Action::Refile | Action::Import => has_document != has_patient,
        Action::Find | Action::Match => !has_document,
        Action::Administer => !has_document && !has_patient,
        _ => has_patient && !has_document,
    }
}

impl Query for QueryAuthorizeRequest {
    fn answer(self, state: &State) -> Result<QueryAuthorizeResponse> {
        let question = Question {
            state,
            requester: field::parse("requester", &self.requester)?,
            hospital: HospitalId(self.hospital_id),
            action: self.action(),
            patient: optional("patient", &self.patient)?,
            document: optional("document_id", &self.document_id)?,
            version: self.version,
            content_hash: optional("content_hash", &self.content_hash)?,
            emergency_id: self.emergency_id,
            consent: optional("consent_signer", &self.consent_signer)?
                .zip(optional("consent_principal", &self.consent_principal)?),
            now: self.clock.max(state.tip().time),
        };
        require!(question.action != Action::Unspecified, INVALID_REQUEST, "action is missing");
        require!(
            is_well_aimed(question.action, question.patient.is_some(), question.document.is_some()),
            INVALID_REQUEST,
            "READ, UPDATE and RETRACT take a document_id, REFILE and IMPORT that or a patient, FIND and MATCH a patient or \
             none, ADMINISTER neither, and the rest a patient"
        );

        let mut answer = refusal(state);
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
        let is_narrowed = |grant| !coverage::is_unlimited([grant], &answer.categories);
        if answer.grants.iter().any(is_narrowed) {
            answer.known_categories = gov::params(state).categories;
        }
        Ok(answer)
    }
}

impl Query for QueryAuthorizeBatchRequest {
    fn answer(self, state: &State) -> Result<QueryAuthorizeBatchResponse> {
        let count = self.questions.len();
        require!(
            (1..=MAX_BATCH_QUESTIONS).contains(&count),
            INVALID_REQUEST,
            "a batch has 1 to {MAX_BATCH_QUESTIONS} questions"
        );
        let answer = |question: QueryAuthorizeRequest| {
            question
                .answer(state)
                .unwrap_or_else(|malformed| QueryAuthorizeResponse { reason: malformed.reason, ..refusal(state) })
        };
        Ok(QueryAuthorizeBatchResponse { answers: self.questions.into_iter().map(answer).collect() })
    }
}

/// What every answer starts as.
fn refusal(state: &State) -> QueryAuthorizeResponse {
    let (tip, chain_id) = (state.tip(), gov::protocol(state).chain_id);
    QueryAuthorizeResponse { height: tip.height, block_time: tip.time, chain_id, ..Default::default() }
}

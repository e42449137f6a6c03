use std::collections::BTreeSet;

use medchain_proto::directory::*;
use medchain_sdk::HospitalId;
use medchain_sdk::directory::{MAX_SUBJECTS, Subject};

use super::state::BY_SUBJECT;
use crate::Result;
use crate::modules::{Query, doctor, field, gateway, hospital, require};
use crate::store::State;

/// Of one subject, by all hospitals together.
const MAX_ANSWERED: usize = 256;

impl Query for QueryEntriesRequest {
    fn answer(self, state: &State) -> Result<QueryEntriesResponse> {
        let (entries, pagination) = state.page(self.hospital_id, self.pagination)?;
        Ok(QueryEntriesResponse { entries, pagination })
    }
}

impl Query for QueryNamingsRequest {
    fn answer(self, state: &State) -> Result<QueryNamingsResponse> {
        require!(self.subjects.len() <= MAX_SUBJECTS, INVALID_REQUEST, "ask about {MAX_SUBJECTS} subjects at most");
        let subjects = self.subjects.iter().map(|subject| field::parse("subjects", subject));

        let mut answer = QueryNamingsResponse::default();
        for subject in subjects.collect::<Result<BTreeSet<Subject>>>()? {
            answer.entries.extend(state.indexed(&BY_SUBJECT, subject.to_string(), MAX_ANSWERED));
            if let Subject::Doctor(id) = subject {
                answer.doctors.extend(doctor::get(state, id));
                answer.gateways.extend(gateway::get(state, id.0));
            }
        }

        let naming = answer.entries.iter().map(|entry| entry.hospital_id);
        let naming =
            BTreeSet::from_iter(naming.chain(answer.gateways.iter().map(|one| one.hospital_id)).map(HospitalId));
        answer.hospitals = naming.into_iter().map(|id| hospital::get(state, id)).collect::<Result<_>>()?;
        Ok(answer)
    }
}

use medchain_proto::document::*;
use medchain_sdk::{DoctorId, DocumentId, PatientId};

use super::state::{BY_AUTHOR, BY_HOSPITAL, BY_PATIENT, RECORD_ORDER, get, head, version};

use crate::Result;
use crate::modules::{Query, field};
use crate::store::State;

fn summaries(state: &State, documents: Vec<Document>) -> Result<Vec<Summary>> {
    let summary = |document: Document| {
        let latest = version(state, document.id.parse()?, document.latest_version)?;
        Ok(Summary { document: Some(document), latest: Some(latest) })
    };
    documents.into_iter().map(summary).collect()
}

impl Query for QueryDocumentRequest {
    fn answer(self, state: &State) -> Result<QueryDocumentResponse> {
        Ok(QueryDocumentResponse { document: Some(get(state, field::parse("id", &self.id)?)?) })
    }
}

impl Query for QueryVersionRequest {
    fn answer(self, state: &State) -> Result<QueryVersionResponse> {
        let id = field::parse("document_id", &self.document_id)?;
        Ok(QueryVersionResponse { version: Some(version(state, id, self.version)?) })
    }
}

impl Query for QueryHistoryRequest {
    fn answer(self, state: &State) -> Result<QueryHistoryResponse> {
        let id: DocumentId = field::parse("document_id", &self.document_id)?;
        get(state, id)?;
        let (versions, pagination) = state.page(id, self.pagination)?;
        Ok(QueryHistoryResponse { versions, pagination })
    }
}

impl Query for QueryDocumentsByPatientRequest {
    fn answer(self, state: &State) -> Result<QueryDocumentsByPatientResponse> {
        let patient: PatientId = field::parse("patient", &self.patient)?;
        let (documents, pagination) = match self.hospital_id {
            0 => state.page_by(&BY_PATIENT, patient, self.pagination)?,
            hospital => state.page_by(&BY_PATIENT, (patient, hospital), self.pagination)?,
        };
        Ok(QueryDocumentsByPatientResponse { documents: summaries(state, documents)?, pagination })
    }
}

impl Query for QueryDocumentsByDoctorRequest {
    fn answer(self, state: &State) -> Result<QueryDocumentsByDoctorResponse> {
        let doctor: DoctorId = field::parse("doctor", &self.doctor)?;
        let (documents, pagination) = state.page_by(&BY_AUTHOR, doctor, self.pagination)?;
        Ok(QueryDocumentsByDoctorResponse { documents: summaries(state, documents)?, pagination })
    }
}

impl Query for QueryRecordChainRequest {
    fn answer(self, state: &State) -> Result<QueryRecordChainResponse> {
        let patient: PatientId = field::parse("patient", &self.patient)?;
        let (versions, pagination) = state.page_by(&RECORD_ORDER, patient, self.pagination)?;
        Ok(QueryRecordChainResponse { versions, pagination, head: Some(head(state, patient)) })
    }
}

impl Query for QueryAnchorsRequest {
    fn answer(self, state: &State) -> Result<QueryAnchorsResponse> {
        let (versions, cursor) = state.feed(&BY_HOSPITAL, self.hospital_id, self.cursor)?;
        Ok(QueryAnchorsResponse { versions, cursor, height: state.tip().height, block_time: state.tip().time })
    }
}

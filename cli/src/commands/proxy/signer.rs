//! The proxy's own requests to its hospital and to the chain.

use std::time::Duration;

use axum::body::Body;
use axum::http::{HeaderMap, Method, StatusCode};
use axum::response::{IntoResponse, Response};
use medchain_proto::authorize::{Action, Decision, QueryAuthorizeResponse};
use medchain_proto::document::{Document, QueryDocumentRequest};
use medchain_sdk::client::{Chain, ChainError, Hospital, HospitalError, root_cause};
use medchain_sdk::fhir::{self, BASE_HEADER, MEDIA_TYPE, Parameters, Token, json};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::{Operation, Target};
use medchain_sdk::{DocumentId, PatientId, SigningKey, codes};
use reqwest::RequestBuilder;
use serde_json::Value;

use crate::records::verdict;

/// Until an answer starts. A hospital verifies all of a document first.
const ANSWER_TIME: Duration = Duration::from_secs(600);
const BODY_TIME: Duration = Duration::from_secs(120);

pub struct Signer {
    pub chain: Chain,
    pub hospital: Hospital,
    pub key: SigningKey,
    /// Where clients reach the proxy.
    pub base: String,
}

pub fn no_chain(error: ChainError) -> Problem {
    Code::ChainUnavailable.because(error.to_string())
}

fn no_hospital(cause: impl std::fmt::Display) -> Problem {
    Code::StorageUnavailable.because(format!("the hospital does not answer: {cause}"))
}

pub fn problem(error: HospitalError) -> Problem {
    match error {
        HospitalError::Refused(problem) => problem,
        HospitalError::Tampered(why) => Code::IntegrityViolation.because(why),
        other => no_hospital(other),
    }
}

pub fn resource(status: StatusCode, body: &Value) -> Response {
    (status, [("content-type", MEDIA_TYPE)], json::write(body)).into_response()
}

pub fn with_headers(request: RequestBuilder, given: &HeaderMap, names: &[&'static str]) -> RequestBuilder {
    let present = names.iter().filter_map(|name| Some((*name, given.get(*name)?)));
    present.fold(request, |request, (name, value)| request.header(name, value))
}

/// The hospital's answer, for the client.
pub fn passed_on(answer: reqwest::Response) -> Response {
    let mut headers = answer.headers().clone();
    let hop_by_hop =
        |name: &str| name.starts_with("access-control-") || ["connection", "transfer-encoding"].contains(&name);
    answer.headers().keys().filter(|name| hop_by_hop(name.as_str())).for_each(|name| drop(headers.remove(name)));
    (answer.status(), headers, Body::from_stream(answer.bytes_stream())).into_response()
}

/// The resource in an answer, or the refusal that it is.
pub async fn opened(answer: reqwest::Response) -> Result<Value, Problem> {
    let is_success = answer.status().is_success();
    let body = tokio::time::timeout(BODY_TIME, answer.bytes()).await.map_err(no_hospital)?;
    let body = json::parse(&body.map_err(|error| no_hospital(root_cause(&error)))?).map_err(no_hospital)?;
    if is_success {
        return Ok(body);
    }
    let issue = &body["issue"][0];
    let code = serde_json::from_value(issue["details"]["coding"][0]["code"].clone()).unwrap_or(Code::Unknown);
    Err(code.because(issue["diagnostics"].as_str().unwrap_or_default()))
}

impl Signer {
    /// `path` follows `/fhir`.
    pub fn request(&self, method: Method, path: &str, operation: Option<Operation>) -> RequestBuilder {
        let signed = operation.map(|operation| self.hospital.unsealed_payload(&self.key, operation).sign(&self.key));
        let request = self.hospital.presigned_at(method, &format!("/fhir{path}"), &signed.unwrap_or_default());
        request.header(BASE_HEADER, &self.base)
    }

    pub async fn send(&self, request: RequestBuilder) -> Result<reqwest::Response, Problem> {
        let answer = tokio::time::timeout(ANSWER_TIME, request.send()).await.map_err(no_hospital)?;
        answer.map_err(|error| no_hospital(root_cause(&error)))
    }

    /// `None` if the chain does not answer.
    pub async fn verdict(&self, action: Action, target: Target) -> Option<QueryAuthorizeResponse> {
        verdict(&self.chain, &self.key, self.hospital.id(), action, target).await.ok()
    }

    /// With no answer from the chain, it is left to the hospital to say.
    pub async fn may_read(&self, id: DocumentId) -> bool {
        self.verdict(Action::Read, Target::Document(id))
            .await
            .is_none_or(|verdict| verdict.decision() == Decision::Allowed)
    }

    pub async fn document(&self, id: DocumentId) -> Result<Option<Document>, Problem> {
        match self.chain.query(QueryDocumentRequest { id: id.to_string() }).await {
            Err(error) if error.is(codes::NOT_FOUND) => Ok(None),
            answer => Ok(answer.map_err(no_chain)?.document),
        }
    }

    /// The patient's documents whose latest version has one of the identifiers, and is not retracted.
    pub async fn identified(&self, patient: PatientId, any: &[Token]) -> Result<Vec<DocumentId>, Problem> {
        let identifiers = Vec::from_iter(any.iter().map(Token::to_string)).join(",");
        let form =
            [("patient", patient.to_string()), ("identifier", identifiers), ("status", "current,superseded".into())];
        let request =
            self.request(Method::POST, "/DocumentReference/_search", Some(Operation::ListDocuments { patient }));
        let request = request.body(fhir::form(&form.map(|(name, value)| (name.into(), value))));
        let found = opened(self.send(request).await?).await?;
        // A search also shows each damaged document, which has no identifier.
        let identified = json::items(&found["entry"]).filter(|entry| !fhir::identifiers(&entry["resource"]).is_empty());
        Ok(identified.filter_map(|entry| entry["resource"]["id"].as_str()?.parse().ok()).collect())
    }

    /// A search is signed for one patient, so one by `_id` alone gets that of its documents. False if there are none.
    pub async fn add_patient(&self, path: &str, query: &mut Parameters) -> Result<bool, Problem> {
        const MAX_IDS: usize = 100;
        let value = |wanted: &str| query.iter().find(|(name, _)| name == wanted).map(|(_, value)| value);
        let is_search = ["DocumentReference", "DocumentReference/_search"].contains(&path.trim_matches('/'));
        let Some(ids) = value("_id").filter(|_| is_search && value("patient").or(value("subject")).is_none()) else {
            return Ok(true);
        };
        let unusable =
            || Code::InvalidRequest.because(format!("_id names up to {MAX_IDS} documents, all of one patient"));
        if ids.split(',').count() > MAX_IDS {
            return Err(unusable());
        }

        let mut patient = None;
        for id in ids.split(',').filter_map(|id| id.parse().ok()) {
            if let Some(document) = self.document(id).await?
                && *patient.get_or_insert(document.patient.clone()) != document.patient
            {
                return Err(unusable());
            }
        }
        Ok(patient.map(|patient| query.push(("patient".into(), patient))).is_some())
    }
}

//! The hospital's way to the chain. Every call has a deadline.

mod nodes;
mod relay;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use medchain_proto::Call;
use medchain_proto::audit::{LogHead, QueryLogHeadRequest};
use medchain_proto::authorize::{QueryAuthorizeRequest, QueryAuthorizeResponse};
use medchain_proto::document::{
    Document, MsgRelayOwnDocument, MsgRelayRetraction, QueryDocumentRequest, QueryDocumentsByPatientRequest,
    QueryRecordChainRequest, QueryVersionRequest, RelayOutcome, Version,
};
use medchain_proto::enrolment::MsgRelayEnrolment;
use medchain_proto::hospital::{Hospital, QueryHospitalRequest};
use medchain_proto::node::QueryStatusResponse;
use medchain_proto::patient::{Patient, QueryPatientRequest};
use medchain_proto::privacy::{Instructions, MsgRelayInstruction, QueryInstructionsRequest};
use medchain_proto::types::SignedRequest;
use medchain_sdk::client::{Chain, ChainError, Committed, Paged};
use medchain_sdk::codes::Rejection;
use medchain_sdk::coverage::MAX_BATCH_QUESTIONS;
use medchain_sdk::problem::Code;
use medchain_sdk::{Address, DocumentId, HospitalId, PatientId, SigningKey, codes};
use nodes::Nodes;
pub use nodes::unavailable;
use relay::{Relay, Relayed};

use crate::base::{Batcher, Shape};
use crate::{Result, settings};

/// For one answer. Lists, proofs and transactions have the longer deadline of the SDK's client for each of their calls.
const QUERY_TIME: Duration = Duration::from_secs(10);

pub struct Node {
    hospital: HospitalId,
    nodes: Arc<Nodes>,
    /// A batch leaves after its last question was asked, so no answer is older than its request.
    authorizer: Batcher<QueryAuthorizeRequest, QueryAuthorizeResponse>,
    relay: Relay,
}

impl Node {
    pub fn new(settings: &settings::Chain, hospital: HospitalId, key: SigningKey) -> anyhow::Result<Self> {
        let nodes = Arc::new(Nodes::new(settings, key)?);
        let asked = nodes.clone();
        let authorizer = Batcher::new(Shape { max_items: MAX_BATCH_QUESTIONS, ..Shape::LOOKUPS }, move |questions| {
            let nodes = asked.clone();
            async move { nodes.authorize(questions).await }
        });
        Ok(Self { hospital, authorizer, relay: Relay::new(nodes.clone(), hospital), nodes })
    }

    pub fn hospital_id(&self) -> HospitalId {
        self.hospital
    }

    pub fn chain_id(&self) -> &str {
        self.nodes.chain_id()
    }

    pub fn service_account(&self) -> Address {
        self.nodes.service_account()
    }

    /// The node that last gave a current answer.
    pub fn chain(&self) -> &Chain {
        self.nodes.chain()
    }

    /// No node that is behind this height is believed from now on.
    pub fn require_height(&self, height: u64) {
        self.nodes.require_height(height);
    }

    pub async fn status(&self) -> Result<QueryStatusResponse> {
        self.nodes.status().await
    }

    pub async fn authorize(&self, question: QueryAuthorizeRequest) -> Result<QueryAuthorizeResponse> {
        self.authorizer.submit(question).await
    }

    pub async fn query<Q: Call>(&self, request: Q) -> Result<Q::Response> {
        let answer = tokio::time::timeout(QUERY_TIME, self.chain().query(request)).await;
        answer.map_err(|_| unavailable("the node does not answer"))?.map_err(|error| match error {
            ChainError::Rejected(rejection) => Code::InvalidRequest.because(rejection.reason),
            other => unavailable(other),
        })
    }

    pub async fn list<Q: Paged>(&self, request: Q) -> Result<Vec<Q::Item>> {
        self.chain().list(request).await.map_err(unavailable)
    }

    pub async fn hospital(&self, id: HospitalId) -> Result<Hospital> {
        Ok(self.query(QueryHospitalRequest { id: id.0 }).await?.hospital.unwrap_or_default())
    }

    pub async fn patient(&self, id: PatientId) -> Result<Patient> {
        Ok(self.query(QueryPatientRequest { address: id.to_string() }).await?.patient.unwrap_or_default())
    }

    pub async fn document(&self, id: &str) -> Result<Document> {
        Ok(self.query(QueryDocumentRequest { id: id.into() }).await?.document.unwrap_or_default())
    }

    pub async fn version(&self, document_id: &str, version: u64) -> Result<Option<Version>> {
        Ok(self.query(QueryVersionRequest { document_id: document_id.into(), version }).await?.version)
    }

    pub async fn record_chain(&self, patient: PatientId) -> Result<Vec<Version>> {
        self.list(QueryRecordChainRequest { patient: patient.to_string(), pagination: None }).await
    }

    /// What the patient has told this hospital.
    pub async fn instructions(&self, patient: PatientId) -> Result<Instructions> {
        let request = QueryInstructionsRequest { hospital_id: self.hospital.0, patient: patient.to_string() };
        Ok(self.query(request).await?.instructions.unwrap_or_default())
    }

    /// Where the patient's log at this hospital ends, as far as it is anchored.
    pub async fn log_head(&self, patient: PatientId) -> Result<Option<LogHead>> {
        Ok(self.query(QueryLogHeadRequest { hospital_id: self.hospital.0, patient: patient.to_string() }).await?.head)
    }

    /// The patient's documents that the chain places at this hospital.
    pub async fn custody(&self, patient: PatientId) -> Result<BTreeSet<DocumentId>> {
        let (patient, hospital_id) = (patient.to_string(), self.hospital.0);
        let summaries = self.list(QueryDocumentsByPatientRequest { patient, hospital_id, pagination: None }).await?;
        Ok(summaries.into_iter().filter_map(|summary| summary.document?.id.parse().ok()).collect())
    }

    /// A block time by which a transaction sent now has landed, or never will.
    pub fn deadline(&self) -> u64 {
        self.nodes.deadline()
    }

    /// Signs as the service account, and waits for the commit.
    pub async fn send<M: Call>(&self, message: M, deadline: u64) -> Result<Committed, ChainError> {
        self.nodes.send(message, deadline).await
    }

    /// An error means that the outcome is unknown until the block time reaches `deadline`.
    /// The version has only its place filled in: the caller knows its hashes.
    pub async fn relay_write(&self, request: SignedRequest, deadline: u64) -> Result<Relayed> {
        self.relay.anchor(request, deadline).await
    }

    /// The outer error means that the outcome is unknown until the block time reaches `deadline`.
    async fn send_once<M: Call>(&self, message: M, deadline: u64) -> Result<Result<Committed, Rejection>> {
        match self.send(message, deadline).await {
            // A proposer can include a transaction twice, and the copy's failure says nothing of the first.
            Err(ChainError::Rejected(rejection)) if rejection.code != codes::ALREADY_SENT => Ok(Err(rejection)),
            other => other.map(Ok).map_err(unavailable),
        }
    }

    /// As `relay_write`, for an author who holds no grant.
    pub async fn relay_retraction(&self, request: SignedRequest, deadline: u64) -> Result<Relayed> {
        let (service_account, hospital_id) = (self.service_account().to_string(), self.hospital.0);
        let message = MsgRelayRetraction { service_account, hospital_id, request: Some(request) };
        self.relay_alone(message, deadline, |response| response.outcome).await
    }

    /// As `relay_write`, for a patient's own document.
    pub async fn relay_own(&self, request: SignedRequest, deadline: u64) -> Result<Relayed> {
        let (service_account, hospital_id) = (self.service_account().to_string(), self.hospital.0);
        let message = MsgRelayOwnDocument { service_account, hospital_id, request: Some(request) };
        self.relay_alone(message, deadline, |response| response.outcome).await
    }

    async fn relay_alone<M: Call>(
        &self,
        message: M,
        deadline: u64,
        outcome: fn(M::Response) -> Option<RelayOutcome>,
    ) -> Result<Relayed> {
        let committed = match self.send_once(message, deadline).await? {
            Ok(committed) => committed,
            Err(rejection) => return Ok(Err(rejection)),
        };
        let response = committed.response().map_err(unavailable)?;
        Ok(relay::relayed(&committed, outcome(response).unwrap_or_default()))
    }

    /// Gives the height at which it was recorded, or why it never will be. An error leaves that open until `deadline`.
    pub async fn relay_enrolment(&self, request: SignedRequest, deadline: u64) -> Result<Result<u64, Rejection>> {
        let (service_account, hospital_id) = (self.service_account().to_string(), self.hospital.0);
        let message = MsgRelayEnrolment { service_account, hospital_id, request: Some(request) };
        Ok(self.send_once(message, deadline).await?.map(|committed| committed.height))
    }

    /// Gives the height at which it was recorded.
    pub async fn relay_instruction(&self, request: SignedRequest) -> Result<u64> {
        let (service_account, hospital_id) = (self.service_account().to_string(), self.hospital.0);
        let message = MsgRelayInstruction { service_account, hospital_id, request: Some(request) };
        self.send(message, self.deadline()).await.map(|sent| sent.height).map_err(|error| match error {
            ChainError::Rejected(stale) if stale.code == codes::STALE_INSTRUCTION => {
                Code::VersionConflict.because(stale.reason)
            }
            other => unavailable(other),
        })
    }
}

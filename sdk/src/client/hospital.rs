//! A hospital's HTTP interface.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures::StreamExt;
use http_body_util::BodyDataStream;
use medchain_proto::document::Version;
use medchain_proto::service::{LogEntry, Receipt, VersionItem, Written};
use medchain_proto::types::SignedRequest;
use reqwest::header::CONTENT_LENGTH;
use reqwest::{Body, Method, RequestBuilder, Response, StatusCode};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::answer::{HospitalError, receipt};
use super::{Documents, Download};
use crate::canonical::MAX_JSON_BYTES;
use crate::digest::{Digests, Hash, Salt};
use crate::envelope::Recipient;
use crate::problem::{Code, Problem};
use crate::request::{Operation, Ordinal, Payload, header, is_anchored};
use crate::{DocumentId, HospitalId, PatientId, SigningKey, metadata};

/// Long, since a hospital verifies all of a document before it sends the first byte.
const ANSWER_SECONDS: u64 = 600;
/// An upload adds the time that it takes at this speed.
const SLOWEST_BYTES_PER_SECOND: u64 = 16 << 10;

#[non_exhaustive]
pub struct Upload {
    pub salt: Salt,
    pub metadata: Vec<u8>,
    pub size: u64,
    pub content: Body,
    /// For an import or a refiling: the resource that was kept beside the metadata. Empty says that it is lost.
    pub resource: Option<Vec<u8>>,
}

impl Upload {
    pub fn new(salt: Salt, metadata: Vec<u8>, size: u64, content: impl Into<Body>) -> Self {
        Self { salt, metadata, size, content: content.into(), resource: None }
    }

    pub fn with_resource(self, resource: Option<Vec<u8>>) -> Self {
        Self { resource, ..self }
    }

    /// Adds the headers and the body.
    fn attach_to(self, request: RequestBuilder) -> RequestBuilder {
        let request = request
            .header(header::SALT, self.salt.to_hex())
            .header(header::METADATA, BASE64_STANDARD.encode(&self.metadata));
        let Some(resource) = self.resource else { return request.header(CONTENT_LENGTH, self.size).body(self.content) };

        let request = request
            .header(header::RESOURCE_LENGTH, resource.len())
            .header(CONTENT_LENGTH, self.size + resource.len() as u64);
        let parts = futures::stream::iter([Ok(resource.into())]).chain(BodyDataStream::new(self.content));
        request.body(Body::wrap_stream(parts))
    }
}

#[non_exhaustive]
pub struct WriteAnswer {
    pub written: Written,
    /// False if the same write had been made before.
    pub created: bool,
    /// The hospital is cut off, and anchors it later.
    pub pending: bool,
    pub receipt: Option<Receipt>,
}

#[derive(Debug, Clone, Default, serde::Serialize)]
#[non_exhaustive]
pub struct ListFilter {
    pub category: Option<String>,
    pub code: Option<String>,
}

#[derive(Clone)]
pub struct Hospital {
    http: reqwest::Client,
    url: String,
    chain_id: String,
    id: HospitalId,
    consent: Option<String>,
    seal_to: Option<Arc<Recipient>>,
}

impl Hospital {
    pub fn new(chain_id: &str, id: HospitalId, url: &str) -> Result<Self, HospitalError> {
        let http = super::http().tcp_keepalive(Duration::from_secs(30)).build();
        let http = http.map_err(|error| HospitalError::Unreachable(super::root_cause(&error)))?;
        Ok(Self {
            http,
            url: url.trim_end_matches('/').to_owned(),
            chain_id: chain_id.to_owned(),
            id,
            consent: None,
            seal_to: None,
        })
    }

    /// Sends a patient's consent token with every request.
    pub fn with_consent(self, token: Option<String>) -> Self {
        Self { consent: token, ..self }
    }

    /// Has every answer but a write's sealed to a fresh key, so that a proxy on the way sees nothing of it.
    pub fn sealed(self) -> Self {
        Self { seal_to: Some(Arc::new(Recipient::random())), ..self }
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn id(&self) -> HospitalId {
        self.id
    }

    /// For a token, or a request whose answer another program reads.
    pub fn unsealed_payload(&self, key: &SigningKey, operation: Operation) -> Payload {
        Payload::new(&self.chain_id, self.id, key.address(), operation)
    }

    pub fn payload(&self, key: &SigningKey, operation: Operation) -> Payload {
        let seal_to = self
            .seal_to
            .as_ref()
            .filter(|_| !is_anchored(operation.name()))
            .map(|recipient| Hash(recipient.public_key()));
        Payload { seal_to, ..self.unsealed_payload(key, operation) }
    }

    /// The request for `operation`'s route, carrying a signature made elsewhere.
    #[doc(hidden)]
    pub fn presigned(&self, operation: &Operation, signed: &SignedRequest) -> RequestBuilder {
        let (method, path) = route(operation);
        self.presigned_at(method, &format!("/v1/{path}"), signed)
    }

    #[doc(hidden)]
    pub fn presigned_at(&self, method: Method, path: &str, signed: &SignedRequest) -> RequestBuilder {
        let mut request = self.http.request(method, format!("{}{path}", self.url));
        if let Some(token) = &self.consent {
            request = request.header(header::CONSENT, token.trim());
        }
        request
            .header(header::PAYLOAD, BASE64_STANDARD.encode(&signed.payload))
            .header(header::PUBLIC_KEY, BASE64_STANDARD.encode(&signed.public_key))
            .header(header::SIGNATURE, BASE64_STANDARD.encode(&signed.signature))
    }

    #[doc(hidden)]
    pub fn request(&self, key: &SigningKey, operation: Operation) -> RequestBuilder {
        let payload = self.payload(key, operation);
        self.presigned(&payload.operation, &payload.sign(key))
    }

    /// For a route that takes no signature.
    pub(super) fn get(&self, path: &str) -> RequestBuilder {
        self.http.get(format!("{}{path}", self.url))
    }

    pub(super) fn unreachable(&self, cause: &str) -> HospitalError {
        HospitalError::Unreachable(format!("hospital {} at {} gave no usable answer: {cause}", self.id, self.url))
    }

    /// Sends the request and turns a refusal into an error.
    #[doc(hidden)]
    pub async fn send(&self, request: RequestBuilder) -> Result<Response, HospitalError> {
        let (failed, (http, request)) = (|error| self.unreachable(&super::root_cause(&error)), request.build_split());
        let request = request.map_err(failed)?;
        let size = request.headers().get(CONTENT_LENGTH).and_then(|size| size.to_str().ok()?.parse::<u64>().ok());
        let seconds = ANSWER_SECONDS + size.unwrap_or_default() / SLOWEST_BYTES_PER_SECOND;
        let response = tokio::time::timeout(Duration::from_secs(seconds), http.execute(request)).await;
        let response =
            response.map_err(|_| self.unreachable(&format!("none came in {seconds} seconds")))?.map_err(failed)?;
        let status = response.status();
        if status.is_success() {
            return match &self.seal_to {
                Some(recipient) if super::unseal::is_sealed(&response) => {
                    super::unseal::open(response, recipient).await.map_err(|error| self.unreachable(&error.to_string()))
                }
                _ => Ok(response),
            };
        }
        Err(self.json::<Problem>(response).await.map_or_else(|_| self.unreachable(&status.to_string()), Into::into))
    }

    #[doc(hidden)]
    pub async fn json<T: DeserializeOwned>(&self, response: Response) -> Result<T, HospitalError> {
        serde_json::from_slice(&self.body(response).await?)
            .map_err(|_| self.unreachable("the answer is not the expected JSON"))
    }

    #[doc(hidden)]
    pub async fn body(&self, mut response: Response) -> Result<Vec<u8>, HospitalError> {
        let mut body = Vec::new();
        while let Some(part) = super::next_part(&mut response).await.map_err(|cause| self.unreachable(&cause))? {
            body.extend_from_slice(&part);
            if body.len() > MAX_JSON_BYTES {
                return Err(self.unreachable("the answer is too long"));
            }
        }
        Ok(body)
    }

    /// An older hospital would store a restricted document or a retraction, and enforce neither.
    #[doc(hidden)]
    pub async fn require_metadata_format(&self) -> Result<(), HospitalError> {
        let info: serde_json::Value = self.json(self.send(self.get("/v1/info")).await?).await?;
        if info["metadata_format"].as_u64() >= Some(metadata::FORMAT) {
            return Ok(());
        }
        let lack = "knows no restriction, retraction or kept FHIR resource; it must upgrade hospital-svc first";
        Err(Code::InvalidRequest.because(format!("hospital {} {lack}", self.id)).into())
    }

    /// `operation` is one that brings a version: a write, a refiling or an import.
    pub async fn write(
        &self,
        key: &SigningKey,
        operation: Operation,
        upload: Upload,
    ) -> Result<WriteAnswer, HospitalError> {
        let is_of_format_2 = |about: metadata::Metadata| about.restricted() || about.retraction() || about.by_patient();
        if upload.resource.is_some() || metadata::parse(&upload.metadata).is_ok_and(is_of_format_2) {
            self.require_metadata_format().await?;
        }
        let response = self.send(upload.attach_to(self.request(key, operation))).await?;
        let (created, receipt) = (response.status() == StatusCode::CREATED, receipt(&response));
        let pending = response.status() == StatusCode::ACCEPTED;
        Ok(WriteAnswer { written: self.json(response).await?, created, pending, receipt })
    }

    /// Starts to read the version that `anchor` stands for. Everything that arrives is checked against it.
    pub async fn read(&self, key: &SigningKey, anchor: &Version) -> Result<Download, HospitalError> {
        let document_id = anchor.document_id.parse().map_err(Problem::from)?;
        let operation = Operation::ReadDocument { document_id, version: Some(Ordinal(anchor.version)) };
        self.download(key, operation, anchor).await
    }

    /// Like `read`, for another operation that answers with the anchor's content.
    pub async fn download(
        &self,
        key: &SigningKey,
        operation: Operation,
        anchor: &Version,
    ) -> Result<Download, HospitalError> {
        let (name, digests) =
            (format!("{} version {}", anchor.document_id, anchor.version), Digests::of(anchor).map_err(Problem::from)?);
        let request = self.request(key, operation).header(header::WITH_RESOURCE, "true");
        let mut download = Download::start(self.send(request).await?, name, digests)?;
        download.take_resource().await.map(|()| download)
    }

    /// Starts to read the newest version of all that the key may read. `after` is the last answer's `next`.
    pub async fn read_all(
        &self,
        key: &SigningKey,
        patient: PatientId,
        after: Option<&str>,
    ) -> Result<Documents, HospitalError> {
        let request = self.request(key, Operation::ReadDocuments { patient }).query(&[("after", after)]);
        Documents::start(self.send(request).await?).await
    }

    /// The hospital's signed reading of those versions, as JSON Lines, and its receipt. Neither is checked.
    pub async fn facts(
        &self,
        key: &SigningKey,
        patient: PatientId,
        after: Option<&str>,
    ) -> Result<(Vec<u8>, Option<Receipt>), HospitalError> {
        let response =
            self.send(self.request(key, Operation::ReadFacts { patient }).query(&[("after", after)])).await?;
        let receipt = receipt(&response);
        Ok((self.body(response).await?, receipt))
    }

    /// Asks the hospital to take the listed documents, which it must have been sent, into its custody.
    pub async fn take_custody(
        &self,
        key: &SigningKey,
        patient: PatientId,
        history_length: u64,
        list: String,
    ) -> Result<serde_json::Value, HospitalError> {
        let operation = Operation::MoveCustody {
            patient,
            history_length: Ordinal(history_length),
            content_hash: Hash::of(list.as_bytes()),
        };
        self.json(self.send(self.request(key, operation).body(list)).await?).await
    }

    async fn pages<T: DeserializeOwned>(
        &self,
        key: &SigningKey,
        operation: Operation,
        filter: &ListFilter,
    ) -> Result<Vec<T>, HospitalError> {
        #[derive(Deserialize)]
        struct Page<T> {
            items: Vec<T>,
            next: Option<String>,
        }
        let (mut items, mut after) = (Vec::new(), None);
        loop {
            let request = self.request(key, operation.clone()).query(filter);
            let request = request.query(&[("limit", Some("1000")), ("after", after.as_deref())]);
            let page: Page<T> = self.json(self.send(request.timeout(Duration::from_secs(120))).await?).await?;
            items.extend(page.items);
            match page.next {
                None => return Ok(items),
                next if next == after => return Err(self.unreachable("its pages never end")),
                next => after = next,
            }
        }
    }

    pub async fn list(
        &self,
        key: &SigningKey,
        patient: PatientId,
        filter: &ListFilter,
    ) -> Result<Vec<VersionItem>, HospitalError> {
        self.pages(key, Operation::ListDocuments { patient }, filter).await
    }

    pub async fn history(&self, key: &SigningKey, document_id: DocumentId) -> Result<Vec<VersionItem>, HospitalError> {
        self.pages(key, Operation::ReadHistory { document_id }, &ListFilter::default()).await
    }

    pub async fn access_log(&self, key: &SigningKey, patient: PatientId) -> Result<Vec<LogEntry>, HospitalError> {
        self.pages(key, Operation::ReadAccessLog { patient }, &ListFilter::default()).await
    }

    /// Sends a small private body. `operation` receives the body's salted hash, which is all that is signed.
    pub async fn instruct(
        &self,
        key: &SigningKey,
        body: Vec<u8>,
        operation: impl FnOnce(Hash) -> Operation,
    ) -> Result<serde_json::Value, HospitalError> {
        let salt = Salt::random();
        let request = self.request(key, operation(salt.hash(&body))).header(header::SALT, salt.to_hex());
        self.json(self.send(request.body(body)).await?).await
    }

    /// Any operation that has no body and answers JSON.
    pub async fn call<T: DeserializeOwned>(&self, key: &SigningKey, operation: Operation) -> Result<T, HospitalError> {
        self.json(self.send(self.request(key, operation)).await?).await
    }
}

fn route(operation: &Operation) -> (Method, String) {
    use Operation::*;
    match operation {
        CreateDocument { .. } => (Method::POST, "documents".into()),
        UpdateDocument { document_id, .. } => (Method::PUT, format!("documents/{document_id}")),
        ReadDocument { document_id, version: None } => (Method::GET, format!("documents/{document_id}")),
        ReadDocument { document_id, version: Some(n) } => (Method::GET, format!("documents/{document_id}?version={n}")),
        ReadHistory { document_id } => (Method::GET, format!("documents/{document_id}/history")),
        ListDocuments { patient } => (Method::GET, format!("patients/{patient}/documents")),
        ReadDocuments { patient } => (Method::GET, format!("patients/{patient}/contents")),
        ReadFacts { patient } => (Method::GET, format!("patients/{patient}/facts")),
        ReadAccessLog { patient } => (Method::GET, format!("patients/{patient}/access-log")),
        SetPreferences { patient, .. } => (Method::PUT, format!("patients/{patient}/preferences")),
        ReadPreferences { patient } => (Method::GET, format!("patients/{patient}/preferences")),
        SetPassphrase { patient, .. } => (Method::PUT, format!("patients/{patient}/key")),
        ReadWrappedKey { patient } => (Method::GET, format!("patients/{patient}/key")),
        EraseRecord { patient, .. } => (Method::DELETE, format!("patients/{patient}/documents")),
        ShareDocument { document_id, .. } => (Method::GET, format!("documents/{document_id}/share")),
        RefileDocument { .. } => (Method::POST, "refilings".into()),
        ImportVersion { document_id, .. } => (Method::PUT, format!("imports/{document_id}")),
        ProveHolding { document_id, .. } => (Method::GET, format!("imports/{document_id}/proof")),
        MoveCustody { patient, .. } => (Method::POST, format!("patients/{patient}/custody")),
        ListPending { patient } => (Method::GET, format!("patients/{patient}/pending")),
        ReadPending { patient, .. } => (Method::GET, format!("patients/{patient}/pending/content")),
        GiveReason { patient, .. } => (Method::PUT, format!("patients/{patient}/emergency-reason")),
        ReadReason { patient, .. } => (Method::GET, format!("patients/{patient}/emergency-reason")),
        EnrolPatient { patient, .. } => (Method::PUT, format!("patients/{patient}/identity")),
        ReadIdentity { patient } => (Method::GET, format!("patients/{patient}/identity")),
        FindPatient { .. } => (Method::POST, "find".into()),
        MatchPatient { .. } => (Method::POST, "match".into()),
        PutName { .. } => (Method::POST, "directory".into()),
        ReadProtection { document_id } => (Method::GET, format!("documents/{document_id}/protection")),
        // These go with other requests, and have no route.
        OpenSession { .. } | OfflineConsent { .. } | EmergencyConsent { .. } | RefileConsent { .. } => {
            (Method::GET, String::new())
        }
    }
}

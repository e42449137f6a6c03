//! A create, an update, or a transaction with one document. The hospital reads the resource for itself.

use std::sync::{Arc, OnceLock};

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use futures::StreamExt;
use medchain_proto::document::QueryVersionRequest;
use medchain_proto::service::{VersionItem, WriteResponse};
use medchain_sdk::category::{self, Said};
use medchain_sdk::digest::Salt;
use medchain_sdk::fhir::{
    self, Conditions, Described, Document, Entry, Interaction, MAX_BODY_BYTES, Replaced, Stored, Submission, Token,
    Transaction, json,
};
use medchain_sdk::problem::Code;

use super::document::document_reference;
use super::{Exchange, resource, v1};
use crate::Result;
use crate::access::{Access, Caller};
use crate::api::extract::{salt, small_body};
use crate::records::{Body, Incoming, Listed, Outcome, Terms, item_for};
use crate::service::Service;

/// What the answer is made from, once the document is stored.
struct Sent {
    /// With no anchor yet.
    listed: Listed,
    /// Empty, unless it was a transaction.
    entries: Vec<Entry>,
}

/// The one document of a request.
struct Request {
    document: Document,
    entries: Vec<Entry>,
}

impl Request {
    fn parse(interaction: Interaction, body: &[u8], conditions: Conditions) -> Result<Self> {
        let Transaction { mut documents, entries } = Transaction::of(interaction, json::parse(body)?, conditions)?;
        match documents.pop().filter(|_| documents.is_empty()) {
            Some(document) => Ok(Self { document, entries }),
            None => Err(Code::InvalidRequest.because(
                "one signature covers one DocumentReference; a newer `medchain proxy` sends several one by one",
            )),
        }
    }
}

/// Finds the way of deriving metadata that gives what was signed, and refuses it if it would lose something.
async fn as_signed(
    service: &Service,
    access: &Access,
    salt: &Salt,
    (submission, first_released): (&Submission, Described),
) -> Result<(Described, Said)> {
    let signed = access.operation().digests().map(|digests| digests.metadata);
    let is_signed = |described: &Described| Some(salt.hash(&described.metadata_bytes())) == signed;
    let is_offline = access.offline.is_some();
    let catalogued = service.catalogue.categories_of(submission.codes(), is_offline).await?;
    if !is_signed(&first_released) {
        if catalogued.iter().any(|name| name == category::UNKNOWN) {
            return Err(Code::ChainUnavailable.because("the hospital is offline; give a category of its own names"));
        }
        return Ok((submission.describe(&catalogued)?, submission.said()));
    }

    let filed = service.catalogue.sensitivity(&first_released.metadata, is_offline).await?;
    let known = match is_offline {
        true => access.verdict.known_categories.clone(),
        false => service.catalogue.known_categories().await?,
    };
    submission.require_no_loss(&first_released.metadata, &filed, &catalogued, &known)?;
    Ok((first_released, submission.said_under_first_release()))
}

async fn read(service: &Service, access: &Access, salt: Salt, request: Request) -> Result<(Incoming, Terms, Sent)> {
    let Request { document: Document { resource, updated, conditions, .. }, entries } = request;
    let Conditions { if_match, if_none_exist } = conditions;
    let first_released = Described::as_first_released(&resource);
    let submission = Submission::of(resource)?;
    submission.require_fit_for(updated)?;
    let updated =
        updated.map(|id| submission.replaced_version(if_match.as_deref()).map(|version| (id, version))).transpose()?;
    let unless = match if_none_exist {
        Some(_) if updated.is_some() => {
            return Err(Code::InvalidRequest.because("an update takes no If-None-Exist, and no parameter in its URL"));
        }
        Some(condition) => Token::of_condition(&condition, submission.patient)?,
        None => Vec::new(),
    };

    let (described, said) = as_signed(service, access, &salt, (&submission, first_released)).await?;
    if submission.operation(&described, &salt, updated)? != *access.operation() {
        return Err(Code::HashMismatch.because("the resource is not what was signed"));
    }
    if submission.patient != access.patient {
        return Err(Code::InvalidRequest.because("an update cannot change the subject"));
    }

    let replaces = match submission.replaces()? {
        Some(Replaced::Identified(identifier)) => Some(identifier),
        _ => None,
    };
    let terms = Terms { said, identifiers: submission.naming_identifiers(), unless, replaces };
    let (metadata, content) = (described.metadata_bytes(), submission.content.unwrap_or_default());
    let filed = service.catalogue.sensitivity(&described.metadata, access.offline.is_some()).await?;
    let (size, categories) = (content.len() as u64, filed.categories.into_iter().collect());
    let item = VersionItem { size, metadata: Some(described.metadata), categories, ..VersionItem::default() };
    let body = futures::stream::iter([Ok(content.into())]).boxed();
    let incoming = Incoming {
        salt,
        metadata,
        resource: described.resource.clone(),
        knows_of_resources: true,
        size: Some(size),
        body,
    };
    Ok((incoming, terms, Sent { listed: Listed { item, resource: described.resource }, entries }))
}

impl Exchange {
    pub(super) async fn submit(self, caller: Caller, interaction: Interaction, body: Body) -> Result<Response> {
        let (salt, service) = (salt(&self.headers)?, self.service.clone());
        let conditions = Conditions::new(self.header("if-match"), self.header("if-none-exist"), self.query.clone());
        let size = self.header("content-length").and_then(|length| length.parse::<u64>().ok());
        let sent = Arc::new(OnceLock::new());
        let kept = sent.clone();
        let read_body = async move |access: Arc<Access>| {
            let held = size.unwrap_or(u64::MAX).min(MAX_BODY_BYTES as u64) * 4;
            let _reserved = service.memory.reserve(access.caller.actor, held).await?;
            let request = Request::parse(interaction, &small_body(body, MAX_BODY_BYTES).await?, conditions?)?;
            let (incoming, terms, sent) = read(&service, &access, salt, request).await?;
            kept.get_or_init(|| sent);
            Ok((incoming, terms))
        };
        let outcome = self.service.submit(caller, read_body).await?;

        let sent = Arc::into_inner(sent).and_then(OnceLock::into_inner);
        let sent = sent.ok_or_else(|| Code::StorageUnavailable.because("the write's description was lost"))?;
        match outcome {
            Outcome::Exists(id) => {
                let version = self.service.milestones(&id.to_string()).await?.newest;
                let outcome = fhir::information(&format!("{id} has that identifier, so nothing was stored"), &[]);
                Ok(self.answer(Stored { id, version, is_new: false, resource: None, outcome }, &sent.entries))
            }
            Outcome::Written(answer) if answer.pending => {
                let outcome = fhir::information("the hospital is offline: the document is pending", &[]);
                Ok(v1::marked(answer.receipt, true, resource(StatusCode::ACCEPTED, outcome)))
            }
            Outcome::Written(answer) => {
                let WriteResponse { written, created, receipt, .. } = *answer;
                let written = written.unwrap_or_default();
                let stored = self.stored(written.document_id, written.version, created, sent.listed).await?;
                Ok(v1::marked(receipt, false, self.answer(stored, &sent.entries)))
            }
        }
    }

    async fn stored(&self, document_id: String, version: u64, created: bool, sent: Listed) -> Result<Stored> {
        let (id, nodes) = (document_id.parse()?, &self.service.nodes);
        let anchor = nodes.query(QueryVersionRequest { document_id, version }).await?.version.unwrap_or_default();
        let known = self.service.catalogue.known_categories().await?;
        let VersionItem { size, metadata, categories, .. } = sent.item;

        let mut warnings = category::warnings(&categories, &known);
        if sent.resource.is_none() {
            warnings.push("only the subject, description, category, type, date and content are kept; a newer `medchain proxy` keeps all".into());
        }
        let item = VersionItem { size, metadata, categories, ..item_for(&anchor, self.service.id.0)? };
        let resource = Some(document_reference(&Listed { item, resource: sent.resource }, &self.base));
        let outcome = fhir::information(&format!("{id} version {version} is stored"), &warnings);
        Ok(Stored { id, version, is_new: created && version == 1, resource, outcome })
    }

    fn answer(&self, stored: Stored, entries: &[Entry]) -> Response {
        let wanted = fhir::preference(self.header("prefer"), "return");
        if !entries.is_empty() {
            return resource(StatusCode::OK, fhir::transaction_response(entries, &[stored], &self.base, wanted));
        }
        let status = if stored.is_new { StatusCode::CREATED } else { StatusCode::OK };
        let headers = axum::response::AppendHeaders(stored.headers(&self.base));
        match stored.body(wanted) {
            Some(body) => (status, headers, [("content-type", fhir::MEDIA_TYPE)], json::write(&body)).into_response(),
            None => (status, headers).into_response(),
        }
    }
}

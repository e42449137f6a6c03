//! A create, an update, or a transaction with one document.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use futures::FutureExt;
use medchain_proto::service::{VersionItem, WriteResponse};
use medchain_sdk::category;
use medchain_sdk::fhir::{self, Conditions, Entry, Interaction, MAX_BODY_BYTES, Stored, json};

use super::document::document_reference;
use super::{Exchange, resource, v1};
use crate::Result;
use crate::api::extract::{salt, small_body};
use crate::components::access::Caller;
use crate::components::content::Body;
use crate::operations::page::Listed;
use crate::operations::submit::{Outcome, Sent, Submitted};

impl Exchange {
    pub(super) async fn submit(self, caller: Caller, interaction: Interaction, body: Body) -> Result<Response> {
        let conditions = Conditions::new(self.header("if-match"), self.header("if-none-exist"), self.query.clone());
        let sent = Sent {
            interaction,
            conditions: conditions.map_err(Into::into),
            salt: salt(&self.headers)?,
            size: self.header("content-length").and_then(|length| length.parse().ok()),
            body: small_body(body, MAX_BODY_BYTES).boxed(),
        };

        let Submitted { outcome, entries } = self.api.submit.serve(caller, sent).await?;
        match outcome {
            Outcome::Exists { id, version } => {
                let outcome = fhir::information(&format!("{id} has that identifier, so nothing was stored"), &[]);
                Ok(self.answer(Stored { id, version, is_new: false, resource: None, outcome }, &entries))
            }
            Outcome::Written { response, .. } if response.pending => {
                let outcome = fhir::information("the hospital is offline: the document is pending", &[]);
                Ok(v1::marked(response.receipt, true, resource(StatusCode::ACCEPTED, outcome)))
            }
            Outcome::Written { response, listed } => {
                let WriteResponse { written, created, receipt, .. } = *response;
                let written = written.unwrap_or_default();
                let stored = self.stored(&written.document_id, written.version, created, *listed).await?;
                Ok(v1::marked(receipt, false, self.answer(stored, &entries)))
            }
        }
    }

    async fn stored(&self, document_id: &str, version: u64, created: bool, sent: Listed) -> Result<Stored> {
        let (id, public) = (document_id.parse()?, &self.api.public);
        let (anchored, known) = (public.item(document_id, version).await?, public.known_categories().await?);
        let VersionItem { size, metadata, categories, .. } = sent.item;

        let mut warnings = category::warnings(&categories, &known);
        if sent.resource.is_none() {
            warnings.push("only the subject, description, category, type, date and content are kept; a newer `medchain proxy` keeps all".into());
        }
        let item = VersionItem { size, metadata, categories, ..anchored };
        let mut resource = Some(document_reference(&Listed { item, resource: sent.resource }, &self.base));
        self.name_all(resource.as_mut_slice()).await;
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

//! A DocumentReference goes through the hospital's FHIR route, which keeps the resource beside its document.

use std::collections::BTreeSet;
use std::time::Duration;

use medchain_sdk::DocumentId;
use medchain_sdk::category::{self, GENERAL};
use medchain_sdk::client::HospitalError;
use medchain_sdk::digest::Salt;
use medchain_sdk::fhir::json::{self, text};
use medchain_sdk::fhir::{self, Submission, ours};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Ordinal, header};
use reqwest::Method;
use serde_json::Value;

use super::network::Network;
use super::stop::Result;

const ANSWER_TIME: Duration = Duration::from_secs(600);

/// A submission that is complete but for its signature.
pub struct Resource {
    submission: Submission,
    described: fhir::Described,
}

impl Resource {
    /// `wanted` has what the gateway adds to the sender's own word: categories, a restriction, or `superseded`.
    pub async fn new(network: &Network, stored: &[u8], patient: &str, wanted: &Metadata) -> Result<Self> {
        let mut resource = json::parse(stored)?;
        resource["subject"]["reference"] = format!("Patient/{patient}").into();
        let sent = Submission::of(resource.clone())?;

        let own = sent.categories(&network.categories_of(sent.codes()).await?);
        let added = &category::named(wanted.category.as_deref()) - &own;
        // A category in our own words outranks what the type implies, so that must be named too.
        if added.iter().any(|name| name != GENERAL) {
            let all: BTreeSet<_> = added.into_iter().chain(own).filter(|name| name != GENERAL).collect();
            all.iter().for_each(|name| json::push(&mut resource, "category", ours::category(name)));
        }
        if wanted.restricted() && !sent.describe(&[])?.metadata.restricted() {
            json::push(&mut resource, "securityLabel", ours::restricted_label());
        }
        if wanted.superseded() {
            resource["status"] = "superseded".into();
        }

        let submission = Submission::of(resource)?;
        let described = submission.describe(&network.categories_of(submission.codes()).await?)?;
        Ok(Self { submission, described })
    }

    pub fn metadata(&self) -> &Metadata {
        &self.described.metadata
    }

    pub fn operation(&self, salt: &Salt, updated: Option<(DocumentId, Ordinal)>) -> Result<Operation> {
        Ok(self.submission.operation(&self.described, salt, updated)?)
    }

    /// Gives the document's ID.
    pub async fn send(self, network: &Network, operation: Operation, salt: Salt) -> Result<String> {
        let (hospital, key) = (&network.hospital, &network.key);
        let signed = hospital.payload(key, operation.clone()).sign(key);
        let request = match operation {
            Operation::UpdateDocument { document_id, version, .. } => hospital
                .presigned_at(Method::PUT, &format!("/fhir/DocumentReference/{document_id}"), &signed)
                .header("if-match", format!("W/\"{}\"", version.0 - 1)),
            _ => hospital.presigned_at(Method::POST, "/fhir/DocumentReference", &signed),
        };
        let request = request.header(header::SALT, salt.to_hex()).header("prefer", "return=minimal");

        let unreachable = |error: reqwest::Error| {
            HospitalError::Unreachable(format!(
                "the hospital gave no answer: {}",
                medchain_sdk::client::root_cause(&error)
            ))
        };
        let response =
            request.timeout(ANSWER_TIME).body(self.submission.to_body()).send().await.map_err(unreachable)?;
        let status = response.status();
        let location = response.headers().get("location").and_then(|location| location.to_str().ok());
        if let Some(id) = location.and_then(|url| url.rsplit('/').find_map(|part| part.parse::<DocumentId>().ok())) {
            return Ok(id.to_string());
        }

        let outcome: Value = hospital.json(response).await?;
        let issue = &outcome["issue"][0];
        let code = serde_json::from_value(issue["details"]["coding"][0]["code"].clone()).unwrap_or(Code::Unknown);
        Err(HospitalError::from(code.because(text(&issue["diagnostics"]).unwrap_or(status.as_str()))).into())
    }
}

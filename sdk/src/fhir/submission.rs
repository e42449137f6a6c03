//! Reads the document out of a FHIR resource.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use super::{Interaction, patient, system_name};
use crate::canonical::{DEFAULT_MAX_DEPTH, canonicalize};
use crate::digest::{Digests, HashMode, Salt};
use crate::metadata::{self, Metadata};
use crate::request::{Operation, Ordinal};
use crate::{DocumentId, Invalid, PatientId};

/// The document in a create, an update or a transaction.
pub struct Submission {
    pub patient: PatientId,
    pub metadata: Metadata,
    pub content: Vec<u8>,
    /// In a transaction, whether the `Binary` came before the `DocumentReference`.
    pub binary_first: bool,
    /// For an update: the document, and its new version.
    next: Option<(DocumentId, u64)>,
}

fn text(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned)
}

fn json_of(body: &[u8]) -> Result<Value, Invalid> {
    let json = canonicalize(body, 64).map_err(|error| Invalid(format!("the body is not JSON: {error}")))?;
    serde_json::from_slice(&json).map_err(|_| Invalid::new("the body is not a FHIR resource"))
}

fn base64(value: &Value) -> Option<Vec<u8>> {
    BASE64_STANDARD.decode(value.as_str()?.replace(char::is_whitespace, "")).ok()
}

/// The transaction's `DocumentReference`, the `Binary` that it points to, and whether that came first.
fn pair(bundle: &Value) -> Result<(&Value, Option<&Value>, bool), Invalid> {
    let entries =
        bundle["entry"].as_array().filter(|_| bundle["resourceType"] == "Bundle" && bundle["type"] == "transaction");
    let invalid = || {
        Invalid::new(
            "a transaction POSTs one DocumentReference, and the one Binary that its attachment's urn:uuid names",
        )
    };
    let Some([first, second]) = entries.map(Vec::as_slice) else { return Err(invalid()) };
    let binary_first = first["resource"]["resourceType"] == "Binary";
    let (reference, binary) = if binary_first { (second, first) } else { (first, second) };
    let url = &reference["resource"]["content"][0]["attachment"]["url"];
    let joined = url.as_str().is_some_and(|url| url.starts_with("urn:uuid:"))
        && binary["fullUrl"] == *url
        && binary["resource"]["resourceType"] == "Binary";
    let posted = [first, second].iter().all(|entry| entry["request"]["method"] == "POST");
    (joined && posted).then_some((&reference["resource"], Some(&binary["resource"]), binary_first)).ok_or_else(invalid)
}

impl Submission {
    pub fn parse(interaction: Interaction, body: &[u8], if_match: Option<&str>) -> Result<Self, Invalid> {
        let root = json_of(body)?;
        let (resource, binary, binary_first) =
            if interaction == Interaction::Transaction { pair(&root)? } else { (&root, None, false) };
        if resource["resourceType"] != "DocumentReference" || resource["content"].as_array().map(Vec::len) != Some(1) {
            return Err(Invalid::new("expected a DocumentReference with one content"));
        }
        if resource["status"] != "current" {
            return Err(Invalid::new("status must be current: to correct a document, write a new version"));
        }
        let attachment = &resource["content"][0]["attachment"];
        let holder = binary.unwrap_or(attachment);
        let content =
            base64(&holder["data"]).ok_or_else(|| Invalid::new("the content must come in `data`, in base64"))?;
        let sha1 = || ring::digest::digest(&ring::digest::SHA1_FOR_LEGACY_USE_ONLY, &content);
        if attachment["size"].as_u64().is_some_and(|size| size != content.len() as u64)
            || !attachment["hash"].is_null() && base64(&attachment["hash"]).as_deref() != Some(sha1().as_ref())
        {
            return Err(Invalid::new("the attachment's size or SHA-1 hash is not that of its data"));
        }
        let (kind, category) = (&resource["type"]["coding"][0], &resource["category"][0]);
        let metadata = Metadata {
            content_type: text(&attachment["contentType"]).or_else(|| text(&holder["contentType"])).unwrap_or_default(),
            title: text(&resource["description"]),
            filename: text(&attachment["title"]),
            category: text(&category["coding"][0]["code"]).or_else(|| text(&category["text"])),
            code: text(&kind["code"])
                .map(|code| kind["system"].as_str().map_or(code.clone(), |uri| format!("{}|{code}", system_name(uri)))),
            date: text(&resource["date"]).or_else(|| text(&attachment["creation"])),
            provenance: None,
        };
        let next = match interaction {
            Interaction::Update(id) => {
                let current = if_match
                    .map(|tag| tag.trim_start_matches("W/").trim_matches('"'))
                    .or(resource["meta"]["versionId"].as_str());
                let current = current.and_then(|version| version.parse::<Ordinal>().ok());
                Some((
                    id,
                    current.ok_or_else(|| Invalid::new("an update names the version that it replaces, in If-Match"))?.0
                        + 1,
                ))
            }
            _ => None,
        };
        let patient = patient(resource["subject"]["reference"].as_str().unwrap_or_default())
            .map_err(|error| Invalid(format!("subject: {error}")))?;
        Ok(Self { patient, metadata, content, binary_first, next })
    }

    /// The body that this was parsed from, with a category added to its `DocumentReference`.
    pub fn body_with_category(&self, body: &[u8], category: &str) -> Result<Vec<u8>, Invalid> {
        let mut root = json_of(body)?;
        let entry = format!("/entry/{}/resource", usize::from(self.binary_first));
        let place = if root["resourceType"] == "Bundle" { entry.as_str() } else { "" };
        let resource = root.pointer_mut(place).and_then(Value::as_object_mut);
        let resource = resource.ok_or_else(|| Invalid::new("the body has no DocumentReference"))?;
        resource.insert("category".into(), json!([{"text": category}]));
        Ok(root.to_string().into_bytes())
    }

    pub fn metadata_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(&self.metadata).expect("metadata is JSON")
    }

    pub fn operation(&self, salt: &Salt) -> Result<Operation, Invalid> {
        let mode = if metadata::is_json(&self.metadata.content_type) { HashMode::Json } else { HashMode::Bytes };
        let content = salt
            .content_hash(mode, &self.content, DEFAULT_MAX_DEPTH)
            .map_err(|error| Invalid(format!("the attachment is not valid JSON: {error}")))?;
        let digests = Digests { content, mode, metadata: salt.hash(&self.metadata_bytes()) };
        Ok(match self.next {
            Some((document_id, version)) => {
                Operation::UpdateDocument { document_id, version: Ordinal(version), digests }
            }
            None => Operation::CreateDocument { patient: self.patient, digests },
        })
    }
}

//! Reads one document out of a DocumentReference: its content, its metadata, and the resource to keep beside them.

use std::collections::BTreeSet;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;

use super::filing::{self, Filing};
use super::json::{self, items, remove, text};
use super::{Token, elements, ours, patient};
use crate::canonical::{DEFAULT_MAX_DEPTH, canonicalize};
use crate::category::{self, Said, Sensitivity};
use crate::date::{Period, Precision};
use crate::digest::{Digests, Hash, HashMode, Salt};
use crate::metadata::{self, MAX_RESOURCE_BYTES, Metadata};
use crate::request::{Operation, Ordinal};
use crate::{DocumentId, Invalid, PatientId};

const IN_ERROR: &str = "entered-in-error";
const DEFAULT_REASON: &str = "Entered in error.";
/// All that a retraction keeps. The rest may describe another person.
const OF_A_RETRACTION: [&str; 5] = ["resourceType", "masterIdentifier", "identifier", "category", "securityLabel"];
/// What the hospital adds to an answer, and would add again.
const ADDED_EXTENSIONS: [&str; 3] = [ours::ANCHOR, ours::STATUS, ours::SIGNER];

/// A DocumentReference whose every element can be honoured.
pub struct Submission {
    pub patient: PatientId,
    /// As it was sent, without its content.
    pub(super) resource: Value,
    /// `None` while it is only a link to a stored version. For a retraction, the reason.
    pub content: Option<Vec<u8>>,
    pub(super) filing: Filing,
}

/// The document that `relatesTo` says this one replaces.
pub enum Replaced {
    /// With the version and the server's base URL, if the reference names them.
    Document {
        id: DocumentId,
        version: Option<Ordinal>,
        base: Option<String>,
    },
    Identified(Token),
}

impl Replaced {
    pub fn id(&self) -> Option<DocumentId> {
        match self {
            Self::Document { id, .. } => Some(*id),
            Self::Identified(_) => None,
        }
    }
}

/// A version, ready to be signed for and stored.
pub struct Described {
    pub metadata: Metadata,
    /// `None` under the first release's way of deriving metadata.
    pub resource: Option<Vec<u8>>,
}

/// Whether a kept resource has the shape that this module lets through. An import can bring any.
pub fn is_well_formed(resource: &Value) -> bool {
    elements::require_document_reference(resource).is_ok() && items(&resource["content"]).count() <= 1
}

fn base64(value: &Value) -> Option<Vec<u8>> {
    BASE64_STANDARD.decode(text(value)?.replace(char::is_whitespace, "")).ok()
}

pub(super) fn owned(value: &Value) -> Option<String> {
    text(value).map(str::to_owned)
}

/// The patient that a reference names by their address.
pub(super) fn addressed(subject: &Value) -> Result<PatientId, Invalid> {
    let identified = text(&subject["identifier"]["value"]).filter(|_| subject["identifier"]["system"] == ours::ADDRESS);
    match (text(&subject["reference"]).map(patient), identified.map(patient)) {
        (Some(Ok(one)), Some(Ok(other))) if one != other => Err(Invalid::new("subject names two patients")),
        (Some(Ok(found)), _) | (_, Some(Ok(found))) => Ok(found),
        (Some(Err(why)), _) | (_, Some(Err(why))) => Err(Invalid(format!("subject must be Patient/ADDRESS: {why}"))),
        (None, None) => {
            Err(Invalid::new("subject must be Patient/ADDRESS or, through `medchain proxy`, an enrolled identifier"))
        }
    }
}

/// The stored version that an attachment's `url` points to, as it does in a resource that was read from here.
fn linked(attachment: &Value) -> Option<(DocumentId, Ordinal)> {
    let (id, version) = text(&attachment["url"])?.rsplit_once("Binary/")?.1.split_once(".v")?;
    id.parse().ok().zip(version.parse().ok())
}

/// IHE's own examples encode the hash's hex digits. Such a hash is put right.
fn has_sha1(attachment: &mut Value, content: &[u8]) -> bool {
    let sha1 = ring::digest::digest(&ring::digest::SHA1_FOR_LEGACY_USE_ONLY, content);
    let given = base64(&attachment["hash"]).unwrap_or_default();
    attachment["hash"] = BASE64_STANDARD.encode(sha1).into();
    given == sha1.as_ref() || hex::decode(given).is_ok_and(|given| given == sha1.as_ref())
}

/// Takes the data out of the attachment, and checks it against what the attachment says of it.
fn take_content(attachment: &mut Value) -> Result<Option<Vec<u8>>, Invalid> {
    let (data, is_linked) = (remove(attachment, "data"), linked(attachment).is_some());
    if data.is_null() && is_linked {
        return Ok(None);
    }
    let content = base64(&data).ok_or_else(|| {
        Invalid::new("content.attachment must have its `data`, in base64: this server fetches no other `url`")
    })?;

    let has_other_size = attachment["size"].as_u64().is_some_and(|size| size != content.len() as u64);
    let has_other_hash = !attachment["hash"].is_null() && !has_sha1(attachment, &content);
    match (is_linked, has_other_size || has_other_hash) {
        // New data in a resource that was read: the size and the hash are those of the link.
        (true, true) => drop([remove(attachment, "size"), remove(attachment, "hash")]),
        (false, true) => return Err(Invalid::new("the attachment's size or SHA-1 hash is not that of its data")),
        (_, false) => {}
    }
    Ok(Some(content))
}

fn is_in_error(resource: &Value) -> bool {
    resource["status"] == IN_ERROR || resource["docStatus"] == IN_ERROR
}

fn reason(resource: &Value) -> Vec<u8> {
    let given = items(&resource["extension"]).find(|extension| extension["url"] == ours::RETRACTION_REASON);
    given.and_then(|extension| text(&extension["valueString"])).unwrap_or(DEFAULT_REASON).into()
}

impl Submission {
    pub fn of(resource: Value) -> Result<Self, Invalid> {
        // Empty content is the one blank that means something.
        let is_empty = resource["content"][0]["attachment"]["data"] == "";
        let mut resource = json::without_blanks(resource);
        elements::require_document_reference(&resource)?;
        if resource["status"].is_null() {
            return Err(Invalid::new("DocumentReference.status is missing"));
        }
        let (patient, filing) = (addressed(&resource["subject"])?, Filing::of(&resource)?);
        let mut submission = Self { patient, resource: Value::Null, content: None, filing };

        if is_in_error(&resource) {
            submission.content = Some(reason(&resource));
            remove(&mut resource, "content");
        } else if items(&resource["content"]).count() == 1 && resource["content"][0]["attachment"].is_object() {
            let attachment = &mut resource["content"][0]["attachment"];
            if is_empty {
                attachment["data"] = "".into();
            }
            submission.content = take_content(attachment)?;
        } else {
            return Err(Invalid::new("DocumentReference.content must hold one attachment; send each as a document"));
        }
        submission.resource = resource;
        submission.replaces().map(|_| submission)
    }

    /// The `Patient`s that it contains, also those that came in its transaction.
    pub fn patients(&self) -> impl Iterator<Item = &Value> {
        items(&self.resource["contained"]).filter(|one| one["resourceType"] == "Patient")
    }

    pub fn subject_identifier(&self) -> &Value {
        &self.resource["subject"]["identifier"]
    }

    pub fn is_retraction(&self) -> bool {
        is_in_error(&self.resource)
    }

    pub(super) fn attachment(&self) -> &Value {
        &self.resource["content"][0]["attachment"]
    }

    /// Where its content is, if it did not bring any.
    pub fn link(&self) -> Option<(DocumentId, Ordinal)> {
        linked(self.attachment()).filter(|_| self.content.is_none())
    }

    fn was_read_here(&self) -> bool {
        items(&self.resource["extension"]).any(|extension| extension["url"] == ours::ANCHOR)
    }

    /// A resource that was read here has the categories of its old type, which its sender never chose.
    /// If the type is now another, these are the codes whose categories `add_implied` needs.
    pub fn retyped_from(&self, earlier: &Metadata) -> Option<&[String]> {
        (self.was_read_here() && filing::code(&self.resource) != earlier.code).then_some(&self.filing.type_codes)
    }

    pub fn add_implied(&mut self, catalogued: &[String]) -> Result<(), Invalid> {
        self.add_categories(self.filing.implied(catalogued).difference(&self.categories(&[])))
    }

    fn add_categories<'a>(&mut self, names: impl Iterator<Item = &'a String>) -> Result<(), Invalid> {
        names.for_each(|name| json::push(&mut self.resource, "category", ours::category(name)));
        self.filing = Filing::of(&self.resource)?;
        Ok(())
    }

    /// The codes whose categories `describe` needs from the catalogue.
    pub fn codes(&self) -> &[String] {
        self.filing.codes()
    }

    pub fn said(&self) -> Said {
        self.filing.said()
    }

    pub fn categories(&self, catalogued: &[String]) -> BTreeSet<String> {
        self.filing.categories(catalogued)
    }

    pub fn naming_identifiers(&self) -> Vec<Token> {
        super::naming_identifiers(&self.resource)
    }

    pub fn replaces(&self) -> Result<Option<Replaced>, Invalid> {
        if items(&self.resource["relatesTo"]).any(|relation| relation["code"].is_null() || relation["target"].is_null())
        {
            return Err(Invalid::new("each relatesTo needs a code and a target"));
        }
        let replacing = items(&self.resource["relatesTo"]).filter(|relation| relation["code"] == "replaces");
        let target = match Vec::from_iter(replacing)[..] {
            [] => return Ok(None),
            [relation] => &relation["target"],
            _ => return Err(Invalid::new("relatesTo replaces several documents; replace one, and retract the others")),
        };
        let url = text(&target["reference"]).unwrap_or_default();
        let version = url.rsplit_once("/_history/").and_then(|(_, version)| version.parse().ok());
        let base = url.split_once("/DocumentReference/").map(|(base, _)| base.to_owned());
        let named =
            url.split('/').find_map(|part| part.parse().ok()).map(|id| Replaced::Document { id, version, base });
        let replaced = named.or(Token::of_identifier(&target["identifier"]).map(Replaced::Identified));
        replaced
            .map(Some)
            .ok_or_else(|| Invalid::new("relatesTo replaces something that is no document of this server"))
    }

    /// The version that an update says it replaces, in `If-Match` or else in `meta.versionId`.
    pub fn replaced_version(&self, if_match: Option<&str>) -> Result<Ordinal, Invalid> {
        let tag = if_match.map(|tag| tag.trim().trim_start_matches("W/").trim_matches('"'));
        let version = tag.or(text(&self.resource["meta"]["versionId"])).and_then(|version| version.parse().ok());
        let usable = version.filter(|Ordinal(version)| *version < u64::MAX);
        usable.ok_or_else(|| Invalid::new("an update names the version that it replaces, in If-Match"))
    }

    /// Whether it has a reference by one of these names.
    pub fn refers_to(&self, names: &[String]) -> bool {
        let mut found = false;
        json::each_reference(&mut self.resource.clone(), &mut |reference| found |= names.contains(reference));
        found
    }

    /// Has its references to another document of its transaction point to where that was stored.
    pub fn point(&mut self, names: &[String], stored: DocumentId) {
        json::each_reference(&mut self.resource, &mut |reference| {
            if names.contains(reference) {
                *reference = format!("DocumentReference/{stored}");
            }
        });
    }

    /// Makes a document that replaces another into that one's next version.
    pub fn become_version_of(&mut self, id: DocumentId) {
        self.resource["id"] = id.to_string().into();
    }

    /// Refuses what makes no sense as a new document or, if one is given, as the next version of that.
    pub fn require_fit_for(&self, updated: Option<DocumentId>) -> Result<(), Invalid> {
        let other_id = text(&self.resource["id"]).filter(|own| updated.is_some_and(|id| *own != id.to_string()));
        Err(Invalid::new(match (updated, self.replaces()?) {
            _ if other_id.is_some() => "the resource's id is not the one in the URL",
            (None, _) if self.is_retraction() => {
                "a status or docStatus of entered-in-error retracts a stored document: PUT it under that one's id"
            }
            (None, Some(_)) => {
                "relatesTo replaces a document, so this must be signed as its update, which a newer `medchain proxy` does"
            }
            (Some(id), Some(Replaced::Document { id: other, .. })) if other != id => {
                "relatesTo replaces another document than the one that is updated"
            }
            _ => return Ok(()),
        }))
    }

    /// Writes into the resource the protection of the version before, as far as the sender did not speak of it.
    pub fn inherit(&mut self, earlier: &Sensitivity, catalogued: &[String]) -> Result<(), Invalid> {
        let (said, own) = (self.said(), self.categories(catalogued));
        if !said.restriction && earlier.restricted {
            json::push(&mut self.resource, "securityLabel", ours::restricted_label());
        }
        let is_default = items(&self.resource["category"]).next().is_none() && own.iter().eq([category::GENERAL]);
        let inherited = match !said.category && earlier.has_categories_beyond(&own) {
            true if is_default => earlier.categories.clone(),
            true => &earlier.categories | &own,
            false => BTreeSet::new(),
        };
        self.add_categories(inherited.iter())
    }

    /// A hash of all that was sent but the content.
    pub fn fingerprint(&self) -> Hash {
        Hash::of(json::write(&self.resource).as_bytes())
    }

    /// The resource with its content inside, which `of` reads back to the same document.
    pub fn to_body(&self) -> String {
        let mut resource = self.resource.clone();
        if let Some(content) = self.content.as_ref().filter(|_| !self.is_retraction()) {
            resource["content"][0]["attachment"]["data"] = BASE64_STANDARD.encode(content).into();
        }
        json::write(&resource)
    }

    /// What the sender said, without what the hospital knows better and adds to each answer.
    fn kept(&self) -> Result<Value, Invalid> {
        let mut kept = self.resource.clone();
        if self.is_retraction() {
            let mut few = Value::from_iter(OF_A_RETRACTION.map(|name| (name, remove(&mut kept, name))));
            (few["status"], few["docStatus"]) =
                (IN_ERROR.into(), (kept["docStatus"] == IN_ERROR).then_some(IN_ERROR).into());
            return Ok(json::without_blanks(few));
        }

        let is_by = |system: &str, reference: &Value| reference["identifier"]["system"] == system;
        remove(&mut kept, "id");
        drop(["versionId", "lastUpdated"].map(|name| remove(&mut kept["meta"], name)));
        drop(["url", "size"].map(|name| remove(&mut kept["content"][0]["attachment"], name)));
        remove(&mut kept["subject"], "reference");
        if is_by(ours::ADDRESS, &kept["subject"]) {
            remove(&mut kept["subject"], "identifier");
        }
        if self.was_read_here() && is_by(ours::HOSPITAL, &kept["custodian"]) {
            remove(&mut kept, "custodian");
        }
        let is_senders = |extension: &&Value| !ADDED_EXTENSIONS.iter().any(|url| extension["url"] == *url);
        kept["extension"] = items(&kept["extension"]).filter(is_senders).cloned().collect();

        // `date` is an instant, so a month or a year can come back only as the attachment's.
        if text(&kept["date"]).and_then(Period::parse).is_some_and(|date| date.precision < Precision::Day) {
            let (date, creation) = (remove(&mut kept, "date"), &mut kept["content"][0]["attachment"]["creation"]);
            if !creation.is_null() && *creation != date {
                return Err(Invalid::new(
                    "DocumentReference.date must name a day, where attachment.creation is given too",
                ));
            }
            *creation = date;
        }
        Ok(json::without_blanks(kept))
    }

    pub(super) fn plain_metadata(&self) -> Metadata {
        let (resource, attachment) = (&self.resource, self.attachment());
        Metadata {
            content_type: owned(&attachment["contentType"]).unwrap_or_default(),
            title: owned(&resource["description"]),
            filename: owned(&attachment["title"]),
            code: filing::code(resource),
            date: owned(&resource["date"]).or_else(|| owned(&attachment["creation"])),
            superseded: (resource["status"] == "superseded").then_some(true),
            doc_status: owned(&resource["docStatus"]),
            ..Metadata::default()
        }
    }

    /// `catalogued` are the categories that the catalogue has for `codes`.
    pub fn describe(&self, catalogued: &[String]) -> Result<Described, Invalid> {
        let resource = canonicalize(json::write(&self.kept()?).as_bytes(), json::MAX_DEPTH)?;
        if resource.len() > MAX_RESOURCE_BYTES {
            return Err(Invalid(format!(
                "without its data, a DocumentReference takes {MAX_RESOURCE_BYTES} bytes at most"
            )));
        }
        let metadata = Metadata {
            category: Some(category::joined(&self.categories(catalogued))),
            restricted: self.filing.restricted,
            resource_hash: Some(Hash::of(&resource).to_string()),
            ..if self.is_retraction() { metadata::of_retraction() } else { self.plain_metadata() }
        };
        let described = Described { metadata, resource: Some(resource) };
        let named = |why| Invalid(format!("the description, category, or attachment's title or contentType: {why}"));
        metadata::parse(&described.metadata_bytes()).map_err(named).map(|_| described)
    }

    /// What to sign. `updated` is the document and the version that this one follows.
    pub fn operation(
        &self,
        described: &Described,
        salt: &Salt,
        updated: Option<(DocumentId, Ordinal)>,
    ) -> Result<Operation, Invalid> {
        let content = self.content.as_ref().ok_or_else(|| {
            Invalid::new("content.attachment must have its `data`, in base64; a newer `medchain proxy` fetches it")
        })?;
        let mode = if metadata::is_json(&described.metadata.content_type) { HashMode::Json } else { HashMode::Bytes };
        let content = salt
            .content_hash(mode, content, DEFAULT_MAX_DEPTH)
            .map_err(|error| Invalid(format!("the attachment is not valid JSON: {error}")))?;
        let digests = Digests { content, mode, metadata: salt.hash(&described.metadata_bytes()) };
        Ok(match updated {
            Some((document_id, Ordinal(replaced))) => {
                Operation::UpdateDocument { document_id, version: Ordinal(replaced + 1), digests }
            }
            None => Operation::CreateDocument { patient: self.patient, digests },
        })
    }
}

impl Described {
    pub fn metadata_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(&self.metadata).expect("metadata is JSON")
    }
}

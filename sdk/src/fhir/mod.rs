//! What the signing proxy and the hospital must read alike in a FHIR request: its operation, and its document.

mod answer;
mod companions;
mod elements;
mod entries;
mod filing;
mod first_release;
pub mod json;
pub mod people;
mod submission;
mod token;
mod transaction;
mod vocabulary;

pub use answer::{Stored, transaction_response, warning_header};
use serde_json::Value;
pub use submission::{Described, Replaced, Submission, is_well_formed};
pub use token::{Token, identifiers, naming_identifiers, split_list};
pub use transaction::{Conditions, Document, Entry, Transaction};
pub use vocabulary::{Label, SERVICE_SECTION, category_for, label, ours, system_name, system_uri};

use crate::request::{Operation, Ordinal};
use crate::{DoctorId, DocumentId, Invalid, PatientId};

pub const MEDIA_TYPE: &str = "application/fhir+json";
/// A FHIR body is held whole, and has its content in base64.
pub const MAX_BODY_BYTES: usize = 48 << 20;
/// The header by which a proxy says where its clients reach it.
pub const BASE_HEADER: &str = "x-medchain-fhir-base";
/// The form of a `POST _search`.
pub const MAX_FORM_BYTES: usize = 16 << 10;

/// A search's parameters, in order.
pub type Parameters = Vec<(String, String)>;

/// Reads a query string or a form.
pub fn parameters(encoded: &[u8]) -> Parameters {
    form_urlencoded::parse(encoded).into_owned().collect()
}

/// The reverse of `parameters`.
pub fn form(parameters: &[(String, String)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish()
}

/// Whether the request has parameters in its body too.
pub fn has_form(method: &str, path: &str) -> bool {
    method == "POST" && path.trim_end_matches('/').ends_with("/_search")
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Interaction {
    Capabilities,
    Create,
    Transaction,
    Update(DocumentId),
    Read(DocumentId, Option<Ordinal>),
    History(DocumentId),
    Search(PatientId),
    Binary(DocumentId, Ordinal),
    Consents(PatientId),
    AuditEvents(PatientId),
    Provenance(DocumentId),
    Summary(PatientId),
    Patient(PatientId),
    /// `people::Wanted` reads its parameters.
    FindPatient,
    Practitioner(DoctorId),
    FindPractitioner,
}

fn patient(reference: &str) -> Result<PatientId, Invalid> {
    reference.rsplit('/').next().unwrap_or_default().parse()
}

impl Interaction {
    /// `path` is what follows `/fhir`. `None` if this server has no such interaction.
    pub fn of(method: &str, path: &str, query: &[(String, String)]) -> Result<Option<Self>, Invalid> {
        let parameter = |names: &[&str]| {
            let found = query.iter().find(|(name, _)| names.contains(&name.as_str()));
            found
                .map(|(_, value)| value.as_str())
                .ok_or_else(|| Invalid(format!("this search needs the parameter `{}`", names[0])))
        };
        let whose = || patient(parameter(&["patient", "subject"])?);
        let mut segments: Vec<_> = path.split('/').filter(|segment| !segment.is_empty()).collect();
        let method = match segments[..] {
            [_, "_search"] if method == "POST" => segments.pop().map_or(method, |_| "GET"),
            _ => method,
        };
        Ok(Some(match (method, segments.as_slice()) {
            ("GET", ["metadata"]) => Self::Capabilities,
            ("POST", []) => Self::Transaction,
            ("POST", ["DocumentReference"]) => Self::Create,
            ("GET", ["DocumentReference"]) => Self::Search(whose()?),
            ("PUT", ["DocumentReference", id]) => Self::Update(id.parse()?),
            ("GET", ["DocumentReference", id]) => Self::Read(id.parse()?, None),
            ("GET", ["DocumentReference", id, "_history"]) => Self::History(id.parse()?),
            ("GET", ["DocumentReference", id, "_history", version]) => Self::Read(id.parse()?, Some(version.parse()?)),
            ("GET", ["Binary", id]) => {
                let (id, version) =
                    id.split_once(".v").ok_or_else(|| Invalid::new("a Binary's ID looks like DOC-1.v2"))?;
                Self::Binary(id.parse()?, version.parse()?)
            }
            ("GET" | "POST", ["Patient", id, "$summary" | "%24summary"]) => Self::Summary(id.parse()?),
            ("GET", ["Patient", id]) => Self::Patient(id.parse()?),
            ("GET", ["Patient"]) => Self::FindPatient,
            ("GET", ["Practitioner", id]) => Self::Practitioner(id.parse()?),
            ("GET", ["Practitioner"]) => Self::FindPractitioner,
            ("GET", ["Consent"]) => Self::Consents(whose()?),
            ("GET", ["AuditEvent"]) => Self::AuditEvents(whose()?),
            ("GET", ["Provenance"]) => {
                Self::Provenance(parameter(&["target"])?.trim_start_matches("DocumentReference/").parse()?)
            }
            _ => return Ok(None),
        }))
    }

    /// What to sign, for an interaction whose URL says it all.
    pub fn reading(self) -> Option<Operation> {
        match self {
            Self::Read(document_id, _) | Self::History(document_id) | Self::Provenance(document_id) => {
                Some(Operation::ReadHistory { document_id })
            }
            Self::Search(patient) => Some(Operation::ListDocuments { patient }),
            Self::Summary(patient) => Some(Operation::ReadFacts { patient }),
            Self::Binary(document_id, version) => Some(Operation::ReadDocument { document_id, version: Some(version) }),
            Self::Consents(patient) | Self::AuditEvents(patient) => Some(Operation::ReadAccessLog { patient }),
            Self::Patient(patient) => Some(Operation::ReadIdentity { patient }),
            Self::Capabilities | Self::Practitioner(_) | Self::FindPractitioner => None,
            Self::Create | Self::Transaction | Self::Update(_) | Self::FindPatient => None,
        }
    }
}

/// The value of one preference in a `Prefer` header, such as `minimal` for `return`.
pub fn preference<'a>(prefer: Option<&'a str>, name: &str) -> Option<&'a str> {
    let mut pairs = prefer?.split([',', ';']).filter_map(|part| part.split_once('='));
    pairs.find(|(key, _)| key.trim().eq_ignore_ascii_case(name)).map(|(_, value)| value.trim().trim_matches('"'))
}

/// An `OperationOutcome` that is no refusal: what happened, then what the sender should know.
pub fn information(happened: &str, warnings: &[String]) -> Value {
    let issue =
        |severity, text: &str| serde_json::json!({"severity": severity, "code": "informational", "diagnostics": text});
    let issues = [issue("information", happened)].into_iter().chain(warnings.iter().map(|text| issue("warning", text)));
    serde_json::json!({"resourceType": "OperationOutcome", "issue": Vec::from_iter(issues)})
}

/// A refusal as FHIR writes one, with its HTTP status.
pub fn operation_outcome(problem: &crate::problem::Problem) -> (u16, Value) {
    use crate::problem::Code::*;
    let issue = match problem.code {
        InvalidRequest | HashMismatch => "invalid",
        Unauthenticated => "login",
        Forbidden => "forbidden",
        NotFound => "not-found",
        Erased => "deleted",
        Replay | Duplicate => "duplicate",
        VersionConflict => "conflict",
        IntegrityViolation => "security",
        TooLarge => "too-long",
        RateLimited => "throttled",
        Unknown => "exception",
        ChainUnavailable | StorageUnavailable | NotificationUnavailable => "transient",
    };
    let details = serde_json::json!({"coding": [{"system": "urn:medchain:problem", "code": problem.code}]});
    let issue = serde_json::json!({"severity": "error", "code": issue, "details": details, "diagnostics": json::printable(&problem.detail)});
    let status = if problem.code == VersionConflict { 412 } else { problem.code.status() };
    (status, serde_json::json!({"resourceType": "OperationOutcome", "issue": [issue]}))
}

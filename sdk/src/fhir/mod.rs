//! Which signed operation a FHIR request is. The signing proxy and the hospital both read it from here.

mod submission;

use serde_json::Value;
pub use submission::Submission;

use crate::request::{Operation, Ordinal};
use crate::{DocumentId, Invalid, PatientId};

/// A FHIR body is held whole, and has its content in base64.
pub const MAX_BODY_BYTES: usize = 48 << 20;
/// The header by which a proxy says where its clients reach it.
pub const BASE_HEADER: &str = "x-medchain-fhir-base";
pub const CODE_SYSTEMS: &[(&str, &str)] = &[
    ("LOINC", "http://loinc.org"),
    ("SNOMED-CT", "http://snomed.info/sct"),
    ("ICD-10", "http://hl7.org/fhir/sid/icd-10"),
];
/// Stands before the name of any other system of the catalogue.
pub const OTHER_SYSTEM: &str = "urn:medchain:system:";

/// The catalogue's name for a FHIR code system.
pub fn system_name(uri: &str) -> &str {
    CODE_SYSTEMS
        .iter()
        .find(|(_, known)| uri.starts_with(known))
        .map_or_else(|| uri.trim_start_matches(OTHER_SYSTEM), |(name, _)| name)
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Interaction {
    Capabilities,
    Create,
    Transaction,
    Update(DocumentId),
    Read(DocumentId, Option<Ordinal>),
    Search(PatientId),
    Binary(DocumentId, Ordinal),
    Consents(PatientId),
    AuditEvents(PatientId),
    Provenance(DocumentId),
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
        let segments: Vec<_> = path.split('/').filter(|segment| !segment.is_empty()).collect();
        Ok(Some(match (method, segments.as_slice()) {
            ("GET", ["metadata"]) => Self::Capabilities,
            ("POST", []) => Self::Transaction,
            ("POST", ["DocumentReference"]) => Self::Create,
            ("GET", ["DocumentReference"]) => Self::Search(whose()?),
            ("PUT", ["DocumentReference", id]) => Self::Update(id.parse()?),
            ("GET", ["DocumentReference", id]) => Self::Read(id.parse()?, None),
            ("GET", ["DocumentReference", id, "_history", version]) => Self::Read(id.parse()?, Some(version.parse()?)),
            ("GET", ["Binary", id]) => {
                let (id, version) =
                    id.split_once(".v").ok_or_else(|| Invalid::new("a Binary's ID looks like DOC-1.v2"))?;
                Self::Binary(id.parse()?, version.parse()?)
            }
            ("GET", ["Consent"]) => Self::Consents(whose()?),
            ("GET", ["AuditEvent"]) => Self::AuditEvents(whose()?),
            ("GET", ["Provenance"]) => {
                Self::Provenance(parameter(&["target"])?.trim_start_matches("DocumentReference/").parse()?)
            }
            _ => return Ok(None),
        }))
    }

    /// What to sign, for an interaction that has no body.
    pub fn reading(self) -> Option<Operation> {
        match self {
            Self::Read(document_id, _) | Self::Provenance(document_id) => Some(Operation::ReadHistory { document_id }),
            Self::Search(patient) => Some(Operation::ListDocuments { patient }),
            Self::Binary(document_id, version) => Some(Operation::ReadDocument { document_id, version: Some(version) }),
            Self::Consents(patient) | Self::AuditEvents(patient) => Some(Operation::ReadAccessLog { patient }),
            Self::Capabilities | Self::Create | Self::Transaction | Self::Update(_) => None,
        }
    }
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
        Replay => "duplicate",
        VersionConflict => "conflict",
        IntegrityViolation => "security",
        TooLarge => "too-long",
        RateLimited => "throttled",
        Unknown => "exception",
        ChainUnavailable | StorageUnavailable | NotificationUnavailable => "transient",
    };
    let details = serde_json::json!({"coding": [{"system": "urn:medchain:problem", "code": problem.code}]});
    let issue =
        serde_json::json!({"severity": "error", "code": issue, "details": details, "diagnostics": problem.detail});
    let status = if problem.code == VersionConflict { 412 } else { problem.code.status() };
    (status, serde_json::json!({"resourceType": "OperationOutcome", "issue": [issue]}))
}

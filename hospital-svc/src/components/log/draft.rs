//! An entry that has no place in its log yet.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::audit::LogHead;
use medchain_proto::document::Version;
use medchain_proto::service::LogEntry;
use medchain_proto::types::SignedRequest;
use medchain_sdk::PatientId;
use medchain_sdk::access_log::{ADMINISTRATOR, ALLOWED, listing};
use medchain_sdk::request::{Payload, Target};

#[derive(Clone)]
pub struct Draft {
    pub entry: LogEntry,
    /// The log's end as the chain knows it.
    pub anchored: Option<LogHead>,
}

impl Draft {
    pub fn signed(patient: PatientId, signed: &SignedRequest, payload: &Payload, role: &str, outcome: &str) -> Self {
        let operation = &payload.operation;
        let entry = LogEntry {
            patient: patient.to_string(),
            actor: payload.signer.to_string(),
            role: role.into(),
            operation: operation.name().into(),
            outcome: outcome.into(),
            document_id: if let Target::Document(id) = operation.target() { id.to_string() } else { String::new() },
            version: operation.version().unwrap_or_default(),
            content_hash: operation.digests().map(|digests| digests.content.to_string()).unwrap_or_default(),
            payload: BASE64_STANDARD.encode(&signed.payload),
            public_key: BASE64_STANDARD.encode(&signed.public_key),
            signature: BASE64_STANDARD.encode(&signed.signature),
            ..LogEntry::default()
        };
        Self { entry, anchored: None }
    }

    pub fn administrative(patient: PatientId, actor: String, operation: &str, anchored: Option<LogHead>) -> Self {
        let (patient, role, outcome) = (patient.to_string(), ADMINISTRATOR.into(), ALLOWED.into());
        Self {
            entry: LogEntry { patient, actor, role, operation: operation.into(), outcome, ..LogEntry::default() },
            anchored,
        }
    }

    pub fn at(mut self, height: u64) -> Self {
        self.entry.height = self.entry.height.max(height);
        self
    }

    /// Binds the entry to the version concerned.
    pub fn about(mut self, anchor: &Version) -> Self {
        self.entry.document_id.clone_from(&anchor.document_id);
        self.entry.content_hash.clone_from(&anchor.content_hash);
        self.entry.version = anchor.version;
        self.at(anchor.height)
    }

    /// Binds the entry to each of the versions.
    pub fn about_all(mut self, anchors: &[&Version]) -> Self {
        (self.entry.document_id, self.entry.content_hash) = listing(anchors.iter().copied());
        self.at(anchors.iter().map(|anchor| anchor.height).max().unwrap_or_default())
    }
}

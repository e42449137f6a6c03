//! The search index holds keyed tokens in place of clinical values.

use medchain_sdk::fhir::{self, Token};
use medchain_sdk::metadata::{Metadata, split_code};
use serde_json::{Value, json};

use super::PatientKey;

const CODE: &str = "code";
const IDENTIFIERS: &str = "identifiers";
const RETRACTION: &str = "retraction";

/// Whether a stored entry has what it should. The first release's entries also have a category, which nothing reads.
pub(super) fn is_same_entry(stored: Option<&Value>, expected: &Value) -> bool {
    stored.is_some_and(|stored| [CODE, IDENTIFIERS, RETRACTION].iter().all(|field| stored[field] == expected[field]))
}

impl PatientKey {
    /// Stands for a value in the search index. The same value gives another token for each patient.
    fn token(&self, field: &str, value: &str) -> String {
        hex::encode(&self.key.derive(value.as_bytes(), &format!("medchain/search/v1 {field}")).expose()[..16])
    }

    fn code_token(&self, code: &str) -> String {
        self.token(CODE, split_code(code).1)
    }

    pub fn identifier_token(&self, identifier: &Token) -> String {
        self.token(IDENTIFIERS, &identifier.to_string())
    }

    pub(super) fn is_indexed_under(&self, entry: Option<&Value>, code: &str) -> bool {
        entry.is_some_and(|entry| entry[CODE] == self.code_token(code))
    }

    pub fn index_entry(&self, metadata: &Metadata, resource: Option<&[u8]>) -> Value {
        let resource = resource.and_then(|resource| fhir::json::parse(resource).ok()).unwrap_or_default();
        // Each is found with its system and without.
        let spellings = |identifier: Token| [Token { system: None, ..identifier.clone() }, identifier];
        let identifiers = fhir::identifiers(&resource).into_iter().flat_map(spellings);
        fhir::json::without_blanks(json!({
            CODE: metadata.code.as_deref().map(|code| self.code_token(code)),
            IDENTIFIERS: Vec::from_iter(identifiers.map(|identifier| self.identifier_token(&identifier))),
            RETRACTION: metadata.retraction().then_some(true),
        }))
    }
}

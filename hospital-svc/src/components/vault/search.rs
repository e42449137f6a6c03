//! The search index holds keyed tokens in place of clinical values.

use medchain_sdk::fhir::{self, Token};
use medchain_sdk::metadata::{Metadata, split_code};
use serde_json::{Value, json};

use crate::components::keys::PatientKey;

const CODE: &str = "code";
const IDENTIFIERS: &str = "identifiers";
const RETRACTION: &str = "retraction";

/// Whether a stored entry has what it should. The first release's entries also have a category, which nothing reads.
pub(super) fn is_same_entry(stored: Option<&Value>, expected: &Value) -> bool {
    stored.is_some_and(|stored| [CODE, IDENTIFIERS, RETRACTION].iter().all(|field| stored[field] == expected[field]))
}

fn code_token(key: &PatientKey, code: &str) -> String {
    key.search_token(CODE, split_code(code).1)
}

pub fn identifier_token(key: &PatientKey, identifier: &Token) -> String {
    key.search_token(IDENTIFIERS, &identifier.to_string())
}

pub(super) fn is_indexed_under(key: &PatientKey, entry: Option<&Value>, code: &str) -> bool {
    entry.is_some_and(|entry| entry[CODE] == code_token(key, code))
}

pub fn index_entry(key: &PatientKey, metadata: &Metadata, resource: Option<&[u8]>) -> Value {
    let resource = resource.and_then(|resource| fhir::json::parse(resource).ok()).unwrap_or_default();
    // Each is found with its system and without.
    let spellings = |identifier: Token| [Token { system: None, ..identifier.clone() }, identifier];
    let identifiers = fhir::identifiers(&resource).into_iter().flat_map(spellings);
    fhir::json::without_blanks(json!({
        CODE: metadata.code.as_deref().map(|code| code_token(key, code)),
        IDENTIFIERS: Vec::from_iter(identifiers.map(|identifier| identifier_token(key, &identifier))),
        RETRACTION: metadata.retraction().then_some(true),
    }))
}

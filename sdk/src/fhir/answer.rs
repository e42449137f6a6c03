//! The answer to a write, alike from a hospital and from a proxy that stored several documents.

use serde_json::{Value, json};

use super::Entry;
use super::json::{items, text, without_blanks};
use crate::DocumentId;

/// What became of one document.
pub struct Stored {
    pub id: DocumentId,
    pub version: u64,
    /// False for an update, and for a document that was there before.
    pub is_new: bool,
    /// `None` if the sender's condition found a document that they may not read.
    pub resource: Option<Value>,
    /// An `OperationOutcome`, perhaps with warnings.
    pub outcome: Value,
}

/// The value of a `Warning` header.
pub fn warning_header(text: &str) -> String {
    let plain = |character: char| {
        if matches!(character, ' '..='~') && !"\"\\".contains(character) { character } else { '\'' }
    };
    format!("299 - \"{}\"", String::from_iter(text.chars().map(plain).take(300)))
}

impl Stored {
    fn location(&self) -> String {
        format!("DocumentReference/{}/_history/{}", self.id, self.version)
    }

    fn etag(&self) -> String {
        format!("W/\"{}\"", self.version)
    }

    fn warnings(&self) -> impl Iterator<Item = &str> {
        let warnings = items(&self.outcome["issue"]).filter(|issue| issue["severity"] == "warning");
        warnings.filter_map(|issue| text(&issue["diagnostics"]))
    }

    pub fn headers(&self, base: &str) -> Vec<(&'static str, String)> {
        let warning = |text| ("warning", warning_header(text));
        let place = [("location", format!("{base}/{}", self.location())), ("etag", self.etag())];
        place.into_iter().chain(self.warnings().take(4).map(warning)).collect()
    }

    /// `wanted` is the `return` of a `Prefer` header.
    pub fn body(self, wanted: Option<&str>) -> Option<Value> {
        match wanted {
            Some("minimal") => None,
            Some("OperationOutcome") => Some(self.outcome),
            _ => self.resource.or(Some(self.outcome)),
        }
    }
}

/// `stored` has one for each document of the transaction. The entries keep their order.
pub fn transaction_response(entries: &[Entry], stored: &[Stored], base: &str, wanted: Option<&str>) -> Value {
    let answer = |entry: &Entry| {
        let (Entry::Document(number) | Entry::ContentOf(number) | Entry::Inside(number) | Entry::SupersededBy(number)) =
            *entry;
        let document = &stored[number];
        let Stored { id, version, .. } = document;
        let status = if document.is_new { "201 Created" } else { "200 OK" };
        let told = |text: String| super::information(&text, &[]);
        match entry {
            Entry::Document(_) => {
                let outcome = (wanted == Some("OperationOutcome") || document.warnings().next().is_some())
                    .then_some(&document.outcome);
                let resource = document.resource.as_ref().filter(|_| wanted == Some("representation"));
                json!({
                    "fullUrl": resource.map(|_| format!("{base}/DocumentReference/{id}")),
                    "resource": resource,
                    "response": {"status": status, "location": document.location(), "etag": document.etag(), "outcome": outcome},
                })
            }
            Entry::ContentOf(_) => {
                json!({"response": {"status": status, "location": format!("Binary/{id}.v{version}")}})
            }
            Entry::Inside(_) => {
                json!({"response": {"status": status, "outcome": told(format!("it is contained in {}", document.location()))}})
            }
            Entry::SupersededBy(_) => {
                json!({"response": {"status": "200 OK", "outcome": told(format!("{} replaces it", document.location()))}})
            }
        }
    };
    let entries = Vec::from_iter(entries.iter().map(answer));
    without_blanks(json!({"resourceType": "Bundle", "type": "transaction-response", "entry": entries}))
}

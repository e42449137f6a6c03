//! How an entry holds what version 1 of the log has no place for, so that the first verifiers still pass it.
//!
//! They call an unknown operation forged, unless its role is the administrator's, and they hash only the fields that
//! they know. So a later operation is stored under that role, as `READ_FACTS as doctor`, with its signed request.

use std::borrow::Cow;

use medchain_proto::document::Version;
use medchain_proto::service::LogEntry;

use super::ADMINISTRATOR;
use crate::digest::Hash;
use crate::request::{FIELDS, op};

const AS: &str = " as ";

/// `FIELDS` only grows at its end, and these come first in it.
const VERSION_1_OPERATIONS: usize = 24;

pub(super) fn is_later(operation: &str) -> bool {
    FIELDS[VERSION_1_OPERATIONS..].iter().any(|(name, _)| *name == operation)
}

/// The form that is hashed and stored.
pub fn as_stored(entry: LogEntry) -> LogEntry {
    if entry.role == ADMINISTRATOR || !is_later(&entry.operation) {
        return entry;
    }
    LogEntry { operation: [&entry.operation, AS, &entry.role].concat(), role: ADMINISTRATOR.into(), ..entry }
}

/// With its true role and operation. One that this program does not know, and so cannot check, stays as it is.
pub fn as_meant(entry: &LogEntry) -> Cow<'_, LogEntry> {
    match entry.operation.split_once(AS) {
        Some((operation, role)) if entry.role == ADMINISTRATOR && is_later(operation) => {
            Cow::Owned(LogEntry { operation: operation.into(), role: role.into(), ..entry.clone() })
        }
        _ => Cow::Borrowed(entry),
    }
}

/// Whether the operation's entry lists versions in `document_id`, as `DOC-1.1,DOC-7.3`.
pub fn lists_versions(operation: &str) -> bool {
    [op::READ_DOCUMENTS, op::READ_FACTS].contains(&operation)
}

/// The `document_id` and the `content_hash` of an entry about all these versions.
pub fn listing<'a>(anchors: impl IntoIterator<Item = &'a Version>) -> (String, String) {
    let (mut names, mut fields) = (Vec::new(), vec!["medchain/read/v1".to_owned()]);
    for anchor in anchors {
        names.push(format!("{}.{}", anchor.document_id, anchor.version));
        fields.extend([anchor.document_id.clone(), anchor.version.to_string(), anchor.content_hash.clone()]);
    }
    (names.join(","), Hash::of_fields(&Vec::from_iter(fields.iter().map(String::as_str))).to_string())
}

/// Each document that an entry is about, with its version, or 0 where it names none.
pub fn versions_of(entry: &LogEntry) -> impl Iterator<Item = (&str, u64)> {
    entry.document_id.split(',').filter(|name| !name.is_empty()).map(|name| match name.split_once('.') {
        Some((id, version)) => (id, version.parse().unwrap_or_default()),
        None => (name, entry.version),
    })
}

#[test]
fn only_an_operation_that_version_1_lacks_is_stored_in_another_form() {
    assert_eq!(FIELDS[VERSION_1_OPERATIONS - 1].0, op::REFILE_CONSENT, "add an operation at the end");
    for (operation, stored) in
        [(op::READ_DOCUMENT, ["doctor", "READ_DOCUMENT"]), (op::READ_FACTS, [ADMINISTRATOR, "READ_FACTS as doctor"])]
    {
        let meant = LogEntry { role: "doctor".into(), operation: operation.into(), ..LogEntry::default() };
        let entry = as_stored(meant.clone());
        assert_eq!([entry.role.as_str(), &entry.operation], stored);
        assert_eq!(*as_meant(&entry), meant);
    }

    let unknown = LogEntry { role: ADMINISTRATOR.into(), operation: "FLY as doctor".into(), ..LogEntry::default() };
    assert_eq!(*as_meant(&unknown), unknown);
}

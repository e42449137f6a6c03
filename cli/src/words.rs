//! Grants, delegations and sizes as people read them.

use medchain_proto::access::MsgGrantAccess;
use medchain_sdk::metadata::{self, Metadata};
use medchain_sdk::{Rights, Scope};
use prost::Name;

pub fn describe_scope(scope: &str) -> String {
    match scope.parse() {
        Ok(Scope::Hospital(id)) => format!("the documents at hospital {id}"),
        Ok(Scope::Document(id)) => id.to_string(),
        Err(_) => scope.to_owned(),
    }
}

pub fn describe_categories(categories: &[String]) -> String {
    if categories.is_empty() { String::new() } else { format!(" ({} only)", categories.join(", ")) }
}

/// What a grant means for restricted documents, for the patient who gives it.
pub fn describe_restricted(scope: Scope, categories: &[String]) -> &'static str {
    match scope {
        Scope::Document(_) => "It reaches that document even if it is restricted.",
        Scope::Hospital(_) if categories.is_empty() => {
            "It reaches your restricted documents too. To keep those out, narrow it with --category."
        }
        Scope::Hospital(_) => {
            "It reaches no restricted document, and one with several categories only if it has them all."
        }
    }
}

/// What stands before a version's title, such as `[restricted, preliminary] `.
pub fn describe_marks(metadata: &Metadata, is_retracted: bool) -> String {
    let marks = Vec::from_iter(is_retracted.then_some("RETRACTED").into_iter().chain(metadata::marks(metadata)));
    if marks.is_empty() { String::new() } else { format!("[{}] ", marks.join(", ")) }
}

pub fn describe_rights(bits: u32) -> String {
    let listed = Rights::from_bits(bits).map(|rights| rights.to_string()).unwrap_or_default();
    listed.rsplit_once(',').map_or(listed.clone(), |(first, last)| format!("{} and {last}", first.replace(',', ", ")))
}

pub fn describe_power(message_type: &str) -> &'static str {
    if message_type == MsgGrantAccess::type_url() { "grant and read" } else { "revoke" }
}

pub fn size(bytes: u64) -> String {
    indicatif::HumanBytes(bytes).to_string()
}

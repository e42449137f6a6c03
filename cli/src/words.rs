//! Grants, delegations and sizes as people read them.

use medchain_proto::access::MsgGrantAccess;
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

//! Typed events as Cosmos writes them: the type is the message's full name, and each value is JSON.

use medchain_proto::{Any, dynamic_json, reflect};
use tendermint_proto::v0_38::abci::{Event, EventAttribute};

/// Each indexed attribute slows the engine, so only those that clients search by are.
const INDEXED: [&str; 2] = ["patient", "document_id"];

pub fn to_abci(events: &[Any]) -> Vec<Event> {
    let convert = |event: &Any| {
        let json = dynamic_json(&reflect(event)?).ok()?;
        let attributes = json.as_object()?.iter().map(|(key, value)| EventAttribute {
            key: key.clone(),
            value: value.to_string(),
            index: INDEXED.contains(&key.as_str()),
        });
        Some(Event { r#type: event.type_url.trim_start_matches('/').to_owned(), attributes: attributes.collect() })
    };
    events.iter().filter_map(convert).collect()
}

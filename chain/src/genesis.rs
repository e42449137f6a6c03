//! A genesis file's `app_state`: each table's records as JSON, under the table's name.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use medchain_proto::{Any, descriptor_for, dynamic_json, gov, reflect, to_json};
use medchain_sdk::state::Record;
use prost::Message;
use prost_reflect::DynamicMessage;
use serde_json::{Value, json};

use crate::invariants::check_record;
use crate::modules::{self, registry, router};
use crate::store::{Snapshot, State};

/// The state of a new chain, which still lacks its validators.
pub fn initial(chain_id: &str) -> Result<Value> {
    let protocol = gov::Protocol { chain_id: chain_id.into(), version: crate::PROTOCOL_VERSION, ..Default::default() };
    Ok(json!({
        gov::Protocol::TABLE_NAME: [to_json(&protocol)?],
        gov::Params::TABLE_NAME: [to_json(&modules::gov::default_params())?],
        gov::Validator::TABLE_NAME: [],
    }))
}

/// Loads the records into an empty state and checks every invariant.
pub fn import(state: &mut State, app_state: &[u8], supported_version: u64) -> Result<()> {
    let tables: BTreeMap<String, Vec<Value>> = serde_json::from_slice(app_state).context("app_state is malformed")?;
    // First, since a later version has tables and fields that this one would only call unknown.
    let named = tables.get(gov::Protocol::TABLE_NAME).and_then(|records| records.first()?.get("version"));
    let version = named.and_then(|version| version.as_u64().or_else(|| version.as_str()?.parse().ok()));
    ensure!(
        version.is_none_or(|version| version <= supported_version),
        "it is for protocol version {}, and this medchaind stops at {supported_version}: install a newer one",
        version.unwrap_or_default()
    );
    let mut keys = Vec::new();
    for (name, records) in tables {
        let table = registry::TABLES.iter().find(|table| table.name == name);
        let table = table.with_context(|| format!("app_state has an unknown table `{name}`"))?;
        let descriptor = descriptor_for(&(table.type_url)()).context("a table's type has no descriptor")?;
        for (number, record) in (1..).zip(records) {
            let place = || format!("record {number} of app_state.{name}");
            let bytes = DynamicMessage::deserialize(descriptor.clone(), record).with_context(place)?.encode_to_vec();
            ensure!(state.raw(&(table.keys)(&bytes)?.0).is_none(), "{} repeats an earlier one's key", place());
            keys.push((table.insert)(state, &bytes)?);
        }
    }
    ensure!(state.get::<gov::Protocol>(&()).is_some(), "app_state.protocol is missing");
    keys.iter().try_for_each(|key| check_record(state, key, &state.raw(key).unwrap_or_default()).map(drop))
}

pub fn export(snapshot: &Snapshot) -> Result<Value> {
    let mut tables = BTreeMap::<_, Vec<_>>::new();
    for (key, value) in snapshot.records() {
        let table = router::table(&key)?;
        let record = reflect(&Any { type_url: (table.type_url)(), value: value.to_vec() });
        tables.entry(table.name).or_default().push(dynamic_json(&record.context("a record is malformed")?)?);
    }
    Ok(json!(tables))
}

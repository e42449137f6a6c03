//! The wallet's JSON files, each of which names its format.

use std::path::Path;

use anyhow::{Context, Result};
use medchain_sdk::format;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The format is looked at first, since a newer one may have other fields.
pub fn parse<T: DeserializeOwned>(path: &Path, text: &str, newest: u64) -> Result<T> {
    let damaged = || format!("{} is damaged", path.display());
    let json: Value = serde_json::from_str(text).with_context(damaged)?;
    format::require(path.display(), json["format"].as_u64().unwrap_or_default(), newest)?;
    serde_json::from_value(json).with_context(damaged)
}

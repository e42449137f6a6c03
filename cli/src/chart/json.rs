//! Looks into JSON without turning its numbers into floats: in FHIR, `1.50` is not `1.5`.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

/// An object. A member that is missing, or of another type than asked for, is `None`.
pub struct Json<'a>(BTreeMap<String, &'a RawValue>);

impl<'a> Json<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        serde_json::from_slice(bytes).ok().map(Self)
    }

    pub fn text(&self, key: &str) -> Option<String> {
        serde_json::from_str(self.0.get(key)?.get()).ok()
    }

    /// A number or a truth value, as written.
    pub fn literal(&self, key: &str) -> Option<&'a str> {
        Some(self.0.get(key)?.get()).filter(|raw| !raw.starts_with(['"', '{', '[', 'n']))
    }

    pub fn object(&self, key: &str) -> Option<Self> {
        Self::parse(self.0.get(key)?.get().as_bytes())
    }

    pub fn objects(&self, key: &str) -> Vec<Self> {
        let items: Option<Vec<&RawValue>> = self.0.get(key).and_then(|raw| serde_json::from_str(raw.get()).ok());
        items.into_iter().flatten().filter_map(|item| Self::parse(item.get().as_bytes())).collect()
    }
}

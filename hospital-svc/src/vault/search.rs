//! The search index holds keyed tokens in place of clinical values.

use medchain_sdk::coverage;
use medchain_sdk::metadata::{Metadata, split_code};

use super::PatientKey;

impl PatientKey {
    /// Stands for a value in the search index. The same value gives another token for each patient.
    pub fn token(&self, field: &str, value: &str) -> String {
        hex::encode(&self.key.derive(value.as_bytes(), &format!("medchain/search/v1 {field}")).expose()[..16])
    }

    /// The search index's entry for these values, or the query that finds them.
    pub fn search_tokens(&self, category: Option<&str>, code: Option<&str>) -> serde_json::Value {
        let values = [
            ("category", category.map(|name| coverage::category_of(Some(name)))),
            ("code", code.map(|code| split_code(code).1.to_owned())),
        ];
        values.into_iter().filter_map(|(field, value)| Some((field, self.token(field, &value?)))).collect()
    }

    pub fn index_entry(&self, metadata: &Metadata) -> serde_json::Value {
        self.search_tokens(Some(&coverage::category_of(metadata.category.as_deref())), metadata.code.as_deref())
    }
}

//! The chain's catalogue of codes, as far as it decides a document's category.

use std::sync::Arc;

use medchain_sdk::category::{Sensitivity, UNKNOWN};
use medchain_sdk::client::ChainError;
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::Code;
use quick_cache::sync::Cache;

use crate::Result;
use crate::node::{Node, unavailable};

const CODES_REMEMBERED: usize = 10_000;

pub struct Catalogue {
    node: Arc<Node>,
    /// Only codes that were found, since an entry never changes and a missing one may be added.
    found: Cache<String, Vec<String>>,
}

impl Catalogue {
    pub fn new(node: Arc<Node>) -> Self {
        Self { node, found: Cache::new(CODES_REMEMBERED) }
    }

    /// Offline, a code that is not remembered has a category that needs every one.
    pub async fn categories_of(&self, codes: &[String], is_offline: bool) -> Result<Vec<String>> {
        let mut all = Vec::new();
        for code in codes {
            match self.found.get(code) {
                Some(categories) => all.extend(categories),
                None if is_offline => all.push(UNKNOWN.into()),
                None => all.extend(self.look_up(code).await?),
            }
        }
        Ok(all)
    }

    async fn look_up(&self, code: &String) -> Result<Vec<String>> {
        let categories = self.node.chain().categories_of(std::slice::from_ref(code)).await.map_err(unavailable)?;
        if !categories.is_empty() {
            self.found.insert(code.clone(), categories.clone());
        }
        Ok(categories)
    }

    pub async fn sensitivity(&self, metadata: &Metadata, is_offline: bool) -> Result<Sensitivity> {
        let code = Sensitivity::deciding_code(metadata).map(str::to_owned);
        Ok(Sensitivity::of(metadata, &self.categories_of(code.as_slice(), is_offline).await?))
    }

    /// Those that a grant can name.
    pub async fn known_categories(&self) -> Result<Vec<String>> {
        self.node.chain().known_categories().await.map_err(unavailable)
    }

    pub async fn require_one_entry(&self, code: &str) -> Result<()> {
        let entries = match self.node.chain().catalogue(code).await {
            Err(ChainError::Rejected(_)) => Vec::new(),
            answer => answer.map_err(unavailable)?,
        };
        Err(Code::InvalidRequest.because(match entries.len() {
            1 => return Ok(()),
            0 => "the metadata's code is not in the catalogue; `medchain catalogue list` shows it",
            _ => "several code systems have the metadata's code; write it as SYSTEM|CODE",
        }))
    }
}

//! `READ_PROTECTION`: all that an author with no grant must know to retract their document.

use std::sync::Arc;

use medchain_sdk::category;
use serde_json::{Value, json};

use super::guarded::SignedOperation;
use crate::Result;
use crate::components::access::Access;
use crate::components::content::Standings;
use crate::components::log::Logged;

pub struct ReadProtection {
    pub standings: Arc<Standings>,
}

impl SignedOperation for ReadProtection {
    type Input = ();
    type Answer = Value;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Value>> {
        let document = access.verdict.document.clone().unwrap_or_default();
        self.standings.require_retractable(&document).await?;
        let newest = self.standings.newest_protection(&document).await?;
        let answer = json!({
            "category": category::joined(&newest.categories),
            "restricted": newest.restricted,
            "retracted": self.standings.is_retracted_now(&document).await?,
            "version": document.latest_version,
        });

        Ok(access.log().await?.answer(answer))
    }
}

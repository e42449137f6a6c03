//! `PROVE_HOLDING`: shows a hospital that hands a version on that it has arrived whole.

use std::sync::Arc;

use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;
use serde_json::{Value, json};

use super::guarded::SignedOperation;
use crate::Result;
use crate::components::access::Access;
use crate::components::content::Shelf;
use crate::components::log::Logged;
use crate::components::vault::{Disclosure, Vault};

pub struct ProveHolding {
    pub vault: Arc<Vault>,
    pub shelf: Arc<Shelf>,
}

impl SignedOperation for ProveHolding {
    type Input = ();
    type Answer = Value;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Value>> {
        let (&Operation::ProveHolding { nonce, .. }, anchor) = (access.operation(), access.anchor()?) else {
            return Err(Code::InvalidRequest.because("that asks for no proof"));
        };

        let disclosure = Disclosure::begin(&self.vault, access).await?;
        let stored =
            self.shelf.held_row(anchor).await?.ok_or_else(|| Code::NotFound.because("that version is not here"))?;
        let proof = disclosure.prove_holding(stored, anchor, nonce).await?;

        Ok(access.log().await?.answer(json!({"proof": proof.to_string()})))
    }
}

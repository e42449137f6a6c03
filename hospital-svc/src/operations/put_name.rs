//! `PUT_NAME`. The administrator then anchors the name's digest with a transaction of their own.

use std::sync::Arc;

use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::directory::{SignedName, checked_name};
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, to_token};
use serde_json::{Value, json};

use super::guarded::{Salted, SignedOperation};
use crate::Result;
use crate::components::access::{Access, Gate};
use crate::components::content::require_signed_body;
use crate::components::directory::Directory;
use crate::components::log::Logged;

pub struct PutName {
    pub gate: Arc<Gate>,
    pub directory: Arc<Directory>,
}

impl SignedOperation for PutName {
    type Input = Salted;
    type Answer = Value;

    async fn act(&self, access: &Access, Salted { salt, body }: Salted) -> Result<Logged<Value>> {
        let Operation::PutName { content_hash, .. } = *access.operation() else {
            return Err(Code::InvalidRequest.because("that is no name"));
        };
        require_signed_body(salt.hash(&body), content_hash)?;
        let name = checked_name(&String::from_utf8_lossy(&body))?;
        if name.as_bytes() != body {
            return Err(
                Code::InvalidRequest.because("a name is in Unicode's form NFC, with single spaces between words")
            );
        }

        self.directory.add(&SignedName::new(name, &salt, to_token(access.signed()))).await?;

        Ok(self.gate.log_as_own(access, ALLOWED).await?.map(|()| json!({"digest": content_hash.to_string()})))
    }
}

//! `READ_IDENTITY`.

use std::sync::Arc;

use medchain_sdk::identity::{Enrolled, Identity};
use medchain_sdk::problem::Code;

use super::guarded::SignedOperation;
use crate::Result;
use crate::components::access::{Access, Gate};
use crate::components::log::Logged;
use crate::components::vault::{Disclosure, Identities, Vault};

pub struct ReadIdentity {
    pub gate: Arc<Gate>,
    pub vault: Arc<Vault>,
    pub identities: Arc<Identities>,
}

/// Both are `None` for a patient who is not enrolled here.
#[derive(serde::Serialize)]
pub struct Identified {
    pub version: u64,
    pub identity: Option<Identity>,
    pub signed: Option<Enrolled>,
    pub offline: bool,
}

impl SignedOperation for ReadIdentity {
    type Input = ();
    type Answer = Identified;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Identified>> {
        let (identity, signed) = Disclosure::identity(&self.vault, &self.identities, access).await?.unzip();
        let (version, offline) = (access.instructions().identity_version, access.is_offline());

        // Any node says who is not enrolled, so that answer is no access to the record.
        let logged = match identity {
            Some(_) => access.log().await?.answer(()),
            None => self.gate.log_as_own(access, Code::NotFound.name()).await?,
        };
        Ok(logged.map(|()| Identified { version, identity, signed, offline }))
    }
}

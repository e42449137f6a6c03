//! The grants in force, for FHIR's `Consent`. Its request is a `READ_ACCESS_LOG`.

use std::sync::Arc;

use medchain_proto::access::{Grant, QueryGrantsByPatientRequest};
use medchain_sdk::time;

use super::guarded::SignedOperation;
use crate::Result;
use crate::components::access::Access;
use crate::components::log::Logged;
use crate::node::Node;

pub struct ReadGrants {
    pub node: Arc<Node>,
}

impl SignedOperation for ReadGrants {
    type Input = ();
    type Answer = Vec<Grant>;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Vec<Grant>>> {
        let request = QueryGrantsByPatientRequest { patient: access.patient.to_string(), pagination: None };
        let mut grants = self.node.list(request).await?;
        grants.retain(|grant| grant.expires_at > time::now());

        Ok(access.log_unless_own_log().await?.map(|()| grants))
    }
}

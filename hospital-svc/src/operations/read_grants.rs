//! The grants and blocks in force, for FHIR's `Consent`. Its request is a `READ_ACCESS_LOG`.

use std::sync::Arc;

use medchain_proto::access::*;
use medchain_sdk::time;

use super::guarded::SignedOperation;
use crate::Result;
use crate::components::access::Access;
use crate::components::log::Logged;
use crate::node::Node;

pub struct ReadGrants {
    pub node: Arc<Node>,
}

#[derive(Default)]
pub struct InForce {
    pub grants: Vec<Grant>,
    pub team_grants: Vec<TeamGrant>,
    pub blocks: Vec<Block>,
}

impl SignedOperation for ReadGrants {
    type Input = ();
    type Answer = InForce;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<InForce>> {
        let (patient, now) = (|| access.patient.to_string(), time::now());
        let grants = self.node.list(QueryGrantsByPatientRequest { patient: patient(), pagination: None }).await?;
        let mut all = InForce { grants, ..InForce::default() };
        if self.node.status().await?.protocol_version >= 2 {
            let request = QueryTeamGrantsByPatientRequest { patient: patient(), pagination: None };
            all.team_grants = self.node.list(request).await?;
            all.blocks = self.node.list(QueryBlocksRequest { patient: patient(), pagination: None }).await?;
        }

        all.grants.retain(|grant| grant.expires_at > now);
        all.team_grants.retain(|grant| grant.expires_at > now);
        Ok(access.log_unless_own_log().await?.map(|()| all))
    }
}

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use medchain_proto::access::{MsgGrantAccess, MsgRevokeAccess};
use medchain_proto::authz::{Delegation, QueryDelegationsRequest, QueryDelegationsToRequest};
use medchain_proto::cosmos::authz::v1beta1::{GenericAuthorization, Grant, MsgGrant, MsgRevoke};
use medchain_proto::pack;
use medchain_sdk::time;
use prost::Name;
use serde_json::json;

use super::Lifetime;
use crate::output::{Output, when};
use crate::session::Session;
use crate::words::describe_power;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Name a delegate. They act for you by adding --patient to their commands
    Add {
        delegate: String,
        #[arg(long = "for", value_name = "TIME")]
        lifetime: Lifetime,
    },
    /// End a delegation at once. Grants that the delegate made stay
    Remove { delegate: String },
    /// Your delegates, and those whose delegate you are
    List,
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Add { delegate, lifetime } => {
                let (record, grantee, until) =
                    (session.own_record().await?, session.address(&delegate)?, lifetime.end());
                let message = |msg| {
                    let expiration = Some(prost_types::Timestamp { seconds: until as i64, nanos: 0 });
                    let grant = Some(Grant { authorization: Some(pack(&GenericAuthorization { msg })), expiration });
                    pack(&MsgGrant { granter: record.patient.to_string(), grantee: grantee.to_string(), grant })
                };
                let messages = [MsgGrantAccess::type_url(), MsgRevokeAccess::type_url()].map(message);
                let committed = session.chain.submit(&record.key, messages.into()).await?;
                Ok(Output::committed(
                    format!("{delegate} can grant, revoke, block, unblock and read for you until {}.", when(until)),
                    &committed,
                ))
            }
            Self::Remove { delegate } => {
                let (record, grantee) = (session.own_record().await?, session.address(&delegate)?.to_string());
                let mut held = session
                    .chain
                    .list(QueryDelegationsRequest { patient: record.patient.to_string(), pagination: None })
                    .await?;
                held.retain(|delegation| delegation.delegate == grantee);
                ensure!(
                    !held.is_empty(),
                    "{delegate} is not your delegate; `medchain access delegate list` shows who is"
                );
                let revoke = |held: Delegation| {
                    pack(&MsgRevoke { granter: held.patient, grantee: held.delegate, msg_type_url: held.message_type })
                };
                let committed = session.chain.submit(&record.key, held.into_iter().map(revoke).collect()).await?;
                Ok(Output::committed(
                    format!("{delegate} is no longer your delegate. Grants that they made stay."),
                    &committed,
                ))
            }
            Self::List => {
                let me = session.me()?;
                let mut all = session
                    .chain
                    .list(QueryDelegationsToRequest { delegate: me.to_string(), pagination: None })
                    .await?;
                if let Some(patient) = session.find_patient(me).await? {
                    all.extend(
                        session
                            .chain
                            .list(QueryDelegationsRequest { patient: patient.to_string(), pagination: None })
                            .await?,
                    );
                }
                all.retain(|delegation| delegation.expires_at > time::now());
                let mut powers = BTreeMap::<_, Vec<_>>::new();
                for Delegation { patient, delegate, message_type, expires_at } in all {
                    powers
                        .entry((patient, delegate, expires_at))
                        .or_default()
                        .extend(describe_power(&message_type).split(" and "));
                }
                let (mut rows, mut items) = (Vec::new(), Vec::new());
                for ((patient, delegate, expires_at), can) in powers {
                    rows.push([
                        session.name_of(&patient),
                        session.name_of(&delegate),
                        can.join(", "),
                        when(expires_at),
                    ]);
                    items.push(json!({"patient": patient, "delegate": delegate, "can": can, "expires_at": expires_at}));
                }
                Ok(Output::list(["patient", "delegate", "can", "until"], rows, "No delegates.", items.into()))
            }
        }
    }
}

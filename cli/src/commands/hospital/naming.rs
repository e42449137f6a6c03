use anyhow::{Context, Result};
use medchain_proto::directory::MsgAnchorName;
use medchain_proto::{Any, pack};
use medchain_sdk::HospitalId;
use medchain_sdk::directory::Subject;

use crate::session::Session;

/// Stores the name at the hospital, and gives the message that makes it count.
pub(super) async fn anchor(session: &Session, id: HospitalId, subject: Subject, name: &str) -> Result<Any> {
    session.require_protocol_2().await?;
    let stored = session.hospital(id).await?.put_name(session.key()?, subject, name).await;
    let digest = stored.with_context(|| format!("nothing was changed, since hospital {id} did not take the name"))?;

    let (admin, subject, digest) = (session.me()?.to_string(), subject.to_string(), digest.to_string());
    Ok(pack(&MsgAnchorName { admin, hospital_id: id.0, subject, digest }))
}

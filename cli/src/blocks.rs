//! The doctors whom a record has blocked, and carrying those blocks to a newer pseudonym.

use std::collections::BTreeSet;

use anyhow::Result;
use medchain_proto::access::{Block, MsgBlockDoctor, QueryBlocksRequest};
use medchain_proto::pack;
use medchain_sdk::PatientId;
use medchain_sdk::words::count;

use crate::record::Record;
use crate::session::Session;

/// Few enough for the 8 KiB of an unconfirmed patient's transaction.
const PER_TX: usize = 32;

pub async fn of(session: &Session, patient: PatientId) -> Result<Vec<Block>> {
    if !session.has_protocol_2().await? {
        return Ok(Vec::new());
    }
    Ok(session.chain.list(QueryBlocksRequest { patient: patient.to_string(), pagination: None }).await?)
}

/// Gives a pseudonym the blocks of the wallet's other records, and a line that says so.
///
/// Equal blocks hint that two records are one person's, so call it only before a pseudonym opens to unnamed doctors.
pub async fn carry_to(session: &Session, record: &Record) -> Result<Option<String>> {
    if record.place.is_none() {
        return Ok(None);
    }
    let mut doctors = BTreeSet::new();
    for other in session.records_in_use().await? {
        doctors.extend(of(session, other.patient).await?.into_iter().map(|block| block.doctor));
    }
    for own in of(session, record.patient).await? {
        doctors.remove(&own.doctor);
    }

    let block = |doctor| pack(&MsgBlockDoctor { patient: record.patient.to_string(), doctor });
    let messages = Vec::from_iter(doctors.into_iter().map(block));
    for some in messages.chunks(PER_TX) {
        session.chain.submit(&record.key, some.to_vec()).await?;
    }
    let carried = count(messages.len(), "doctor");
    Ok((!messages.is_empty())
        .then(|| format!("{} now blocks {carried} too, as your other records do.", record.patient)))
}

//! Makes anchored versions visible, each in one commit with its log entry.

use std::sync::Arc;

use crate::components::log::{Draft, Entry, Locking, Log};
use crate::store::versions::{self, Placed};
use crate::store::{Database, Error, Result, SharedCommit};

pub(super) struct Publication {
    pub row: Placed,
    pub draft: Draft,
}

/// Answers `None` if the version is published already, from this row or from a twin.
pub(super) type Publisher = SharedCommit<Publication, Option<Entry>>;

pub(super) fn publisher(database: Database, log: Arc<Log>) -> Publisher {
    SharedCommit::new(move |batch| commit(database.clone(), log.clone(), batch))
}

async fn commit(database: Database, log: Arc<Log>, batch: Vec<Arc<Publication>>) -> Result<Vec<Result<Option<Entry>>>> {
    let mut transaction = database.begin().await?;
    // The logs' locks also keep two replicas from publishing twins at once.
    let patients = Vec::from_iter(batch.iter().map(|item| item.draft.entry.patient.as_str()));
    let logs = log.lock(&mut transaction, &patients).await?;

    let free = Vec::from_iter(batch.iter().filter(|item| logs.has(&item.draft.entry.patient)).map(|item| &item.row));
    let mut published = versions::publish(&mut transaction, &free).await?;
    let mut drafts = Vec::new();
    let mut are_new = Vec::new();
    for item in &batch {
        let is_free = logs.has(&item.draft.entry.patient) && published.get(&item.row.id) != Some(&false);
        let is_new = is_free.then(|| published.remove(&item.row.id).is_some());
        drafts.extend((is_new == Some(true)).then_some(&item.draft));
        are_new.push(is_new.ok_or(Error::Held));
    }

    let mut entries = log.commit(Locking { transaction, logs }, &drafts).await?.into_iter();
    Ok(are_new.into_iter().map(|is_new| Ok(if is_new? { entries.next() } else { None })).collect())
}

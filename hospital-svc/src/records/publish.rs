//! Makes anchored versions visible, each in one commit with its log entry.

use std::collections::BTreeSet;

use medchain_proto::document::Version;
use medchain_proto::service::LogEntry;
use medchain_sdk::DocumentId;
use sqlx::PgPool;

use crate::Result;
use crate::batch::{Batcher, Shape};
use crate::database::OrUnavailable;
use crate::log::{Draft, Writer};

struct Publication {
    id: Vec<u8>,
    place: (i64, i64),
    record_index: i64,
    draft: Draft,
}

pub struct Publisher(Batcher<Publication, Option<LogEntry>>);

impl Publisher {
    pub fn new(pool: PgPool, writer: Writer) -> Self {
        Self(Batcher::new(Shape::COMMITS, move |batch| commit(pool.clone(), writer.clone(), batch)))
    }

    /// `None` if the version is published already, from this row or from a twin.
    pub async fn publish(&self, id: Vec<u8>, anchor: &Version, draft: Draft) -> Result<Option<LogEntry>> {
        let place = (anchor.document_id.parse::<DocumentId>()?.0 as i64, anchor.version as i64);
        self.0
            .submit(Publication { id, place, record_index: anchor.record_index as i64, draft: draft.about(anchor) })
            .await
    }
}

async fn commit(pool: PgPool, writer: Writer, batch: Vec<Publication>) -> Result<Vec<Option<LogEntry>>> {
    let mut transaction = pool.begin().await.or_unavailable()?;
    // The logs' locks also keep two replicas from publishing twins at once.
    let heads =
        writer.lock(&mut transaction, batch.iter().map(|item| item.draft.entry.patient.as_str()).collect()).await?;
    // `state || ''` keeps the planner on the primary key, and off the index of unsettled rows, which is full of dead ones.
    let ids: Vec<Vec<u8>> = sqlx::query_scalar(
        "UPDATE versions v
         SET state = 'published', document_id = p.document_id, version = p.version, record_index = p.record_index, request = NULL
         FROM (
             SELECT DISTINCT ON (p.document_id, p.version) p.*
             FROM unnest($1::bytea[], $2::bigint[], $3::bigint[], $4::bigint[]) AS p (id, document_id, version, record_index)
             WHERE (SELECT s.state FROM versions s WHERE s.id = p.id) IN ('staged', 'pending')
             AND (SELECT true FROM versions t WHERE t.state = 'published' AND t.document_id = p.document_id AND t.version = p.version) IS NULL
         ) p
         WHERE v.id = p.id AND v.id = ANY($1) AND v.state || '' IN ('staged', 'pending') RETURNING v.id",
    )
    .bind(batch.iter().map(|item| item.id.as_slice()).collect::<Vec<_>>())
    .bind(batch.iter().map(|item| item.place.0).collect::<Vec<_>>())
    .bind(batch.iter().map(|item| item.place.1).collect::<Vec<_>>())
    .bind(batch.iter().map(|item| item.record_index).collect::<Vec<_>>())
    .fetch_all(&mut *transaction)
    .await
    .or_unavailable()?;
    let mut ids = BTreeSet::from_iter(ids);
    let published: Vec<_> = batch.iter().map(|item| ids.remove(&item.id)).collect();
    let drafts = batch.into_iter().zip(&published).filter(|(_, published)| **published).map(|(item, _)| item.draft);
    let mut entries = writer.append(&mut transaction, heads, drafts.collect()).await?.into_iter();
    transaction.commit().await.or_unavailable()?;
    writer.grown.notify_one();
    Ok(published.into_iter().map(|published| if published { entries.next() } else { None }).collect())
}

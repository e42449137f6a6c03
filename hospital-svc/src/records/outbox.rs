//! Finishes or discards staged work that its request did not see through.

use medchain_proto::document::Version;
use medchain_proto::types::SignedRequest;
use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::digest::Digests;
use medchain_sdk::request::{Operation, Payload, Target, WRITES};
use medchain_sdk::time;
use prost::Message;

use crate::database::OrUnavailable;
use crate::log::Draft;
use crate::service::Service;
use crate::{Result, blobs};

/// The assignments that leave a row with nothing but the names of the objects to delete.
macro_rules! discarding {
    () => {
        "state = 'discarding', header = NULL, content = NULL, search = NULL, request = NULL, key_generation = NULL"
    };
}
pub(super) use discarding;

/// The staged row's signed request, if it asks for exactly this version.
fn request_for(anchor: &Version, encoded: &[u8]) -> Option<(SignedRequest, Payload)> {
    let signed = SignedRequest::decode(encoded).ok()?;
    let payload = Payload::verify(&signed, WRITES).ok()?;
    let same_target = match payload.operation.target() {
        Target::Patient(patient) => patient.to_string() == anchor.patient,
        Target::Document(id) => id.to_string() == anchor.document_id,
    };
    let same_version = payload.operation.version().unwrap_or(1) == anchor.version;
    (same_target && same_version && payload.operation.digests() == Digests::of(anchor).ok())
        .then_some((signed, payload))
}

impl Service {
    pub(super) async fn is_published(&self, id: &[u8]) -> Result<bool> {
        let select = sqlx::query_scalar("SELECT EXISTS (SELECT FROM versions WHERE id = $1 AND state = 'published')");
        select.bind(id).fetch_one(&self.pool).await.or_unavailable()
    }

    /// Publishes the staged rows that these anchors stand for.
    pub async fn publish_staged(&self, anchors: &[Version]) -> Result<()> {
        let select = sqlx::query_as(
            "SELECT id, content_hash, request FROM versions WHERE state IN ('staged', 'pending') AND content_hash = ANY($1) AND request IS NOT NULL",
        );
        let hashes: Vec<_> = anchors.iter().map(|anchor| anchor.content_hash.as_str()).collect();
        let staged: Vec<(Vec<u8>, String, Vec<u8>)> =
            select.bind(hashes).fetch_all(&self.pool).await.or_unavailable()?;
        for (id, content_hash, request) in staged {
            for anchor in anchors.iter().filter(|anchor| anchor.content_hash == content_hash) {
                let Some((signed, payload)) = request_for(anchor, &request) else { continue };
                let patient = anchor.patient.parse()?;
                let role = if let Operation::RefileDocument { .. } = payload.operation { "patient" } else { "doctor" };
                let draft = Draft::signed(patient, &signed, &payload, role, ALLOWED);
                self.publisher
                    .publish(id.clone(), anchor, Draft { anchored: self.anchored_head(patient).await?, ..draft })
                    .await?;
            }
        }
        Ok(())
    }

    /// For a row that can never be anchored. If this fails, the outbox gets to the row later.
    pub(crate) async fn discard(&self, id: &[u8]) {
        let mark = sqlx::query_scalar(concat!(
            "UPDATE versions SET ",
            discarding!(),
            " WHERE id = $1 AND state <> 'published' RETURNING blobs"
        ));
        if let Ok(Some(blobs)) = mark.bind(id).fetch_optional(&self.pool).await.or_unavailable() {
            let _ = self.delete(id, blobs).await;
        }
    }

    async fn delete(&self, id: &[u8], count: i64) -> Result<()> {
        for position in 0..count.max(0) as u64 {
            self.blobs.delete(blobs::name(id, position)).await.or_unavailable()?;
        }
        sqlx::query("DELETE FROM versions WHERE id = $1").bind(id).execute(&self.pool).await.map(drop).or_unavailable()
    }

    /// The follower must have published everything that was anchored up to `block_time`.
    pub async fn discard_abandoned(&self, block_time: u64) -> Result<()> {
        let mark = sqlx::query(concat!(
            "UPDATE versions SET ",
            discarding!(),
            " WHERE state <> 'published' AND (state IN ('staged', 'imported') AND deadline <= $1 OR state = 'uploading' AND deadline <= $2)"
        ));
        mark.bind(block_time as i64).bind(time::now() as i64).execute(&self.pool).await.or_unavailable()?;
        self.delete_discarded(None).await
    }

    pub(crate) async fn delete_discarded(&self, patient: Option<&str>) -> Result<()> {
        let select = sqlx::query_as(
            "SELECT id, blobs FROM versions WHERE state = 'discarding' AND ($1::text IS NULL OR patient = $1)",
        );
        let rows: Vec<(Vec<u8>, i64)> = select.bind(patient).fetch_all(&self.pool).await.or_unavailable()?;
        for (id, blobs) in rows {
            self.delete(&id, blobs).await?;
        }
        Ok(())
    }
}

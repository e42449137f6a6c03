//! Puts staged versions in their places, and finds them there.

use std::collections::BTreeSet;
use std::sync::Arc;

use medchain_proto::authorize::Role;
use medchain_proto::document::Version;
use medchain_proto::types::SignedRequest;
use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::digest::Digests;
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::{Operation, Payload, Target, WRITES};
use medchain_sdk::{DocumentId, PatientId};
use prost::Message;

use super::incoming::Staged;
use super::publisher::{Publication, Publisher, publisher};
use crate::Result;
use crate::base::{Batcher, Metrics, Shape, storage_failed};
use crate::components::access::question;
use crate::components::log::{Draft, Entry, Log};
use crate::node::Node;
use crate::store::versions::{self, Milestones, Place, Placed, RowId, Stored};
use crate::store::{Database, Transaction};

/// How long an imported version waits for its move.
const IMPORT_SECONDS: u64 = 86_400;

pub struct Shelf {
    database: Database,
    node: Arc<Node>,
    log: Arc<Log>,
    metrics: Metrics,
    publisher: Publisher,
    /// Fetches published rows with their small JSON.
    rows: Batcher<Place, Option<Stored>>,
}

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

fn placed(id: &RowId, anchor: &Version) -> Result<Placed> {
    Ok(Placed { id: id.clone(), place: Place::of(anchor)?, record_index: anchor.record_index })
}

/// One answer for each place, in order.
async fn rows_at(database: Database, places: Vec<Place>, with_small_json: bool) -> Result<Vec<Option<Stored>>> {
    let mut found = versions::published(&database, &places, with_small_json).await?;
    let take = |place| found.iter().position(|row| row.place == place).map(|at| found.swap_remove(at));
    Ok(places.into_iter().map(take).collect())
}

impl Shelf {
    pub fn new(database: Database, node: Arc<Node>, log: Arc<Log>, metrics: Metrics) -> Self {
        let shared = database.clone();
        let rows = Batcher::new(Shape::LOOKUPS, move |places| rows_at(shared.clone(), places, true));
        Self { publisher: publisher(database.clone(), log.clone()), database, node, log, metrics, rows }
    }

    /// `None` if the version is published already, from this row or from a twin.
    pub async fn publish(&self, id: &RowId, anchor: &Version, draft: Draft) -> Result<Option<Entry>> {
        Ok(self.publisher.submit(Publication { row: placed(id, anchor)?, draft: draft.about(anchor) }).await?)
    }

    pub async fn is_published(&self, id: &RowId) -> Result<bool> {
        Ok(versions::is_published(&self.database, id).await?)
    }

    /// Those of the anchors whose content is staged here.
    pub async fn still_staged(&self, anchors: &[Version]) -> Result<Vec<Version>> {
        if anchors.is_empty() {
            return Ok(Vec::new());
        }
        let rows = versions::unpublished(&self.database, anchors).await?;
        let hashes: BTreeSet<_> = rows.into_iter().map(|row| row.content_hash).collect();
        Ok(anchors.iter().filter(|anchor| hashes.contains(&anchor.content_hash)).cloned().collect())
    }

    /// Publishes the staged row that this anchor stands for, if its request did not see that through.
    pub async fn publish_staged(&self, anchor: &Version) -> Result<()> {
        for row in versions::unpublished(&self.database, std::slice::from_ref(anchor)).await? {
            let Some((signed, payload)) = request_for(anchor, &row.request) else { continue };
            let patient = anchor.patient.parse()?;
            let is_patients = matches!(payload.operation, Operation::RefileDocument { .. })
                || self.node.document(&anchor.document_id).await?.by_patient;
            let asked = question(self.node.hospital_id(), payload.signer, &payload.operation, None);
            let role = match self.node.authorize(asked).await?.role() {
                _ if is_patients => "patient",
                Role::Gateway => "gateway",
                _ => "doctor",
            };
            let anchored = self.node.log_head(patient).await?;
            self.publish(
                &row.id,
                anchor,
                Draft { anchored, ..Draft::signed(patient, &signed, &payload, role, ALLOWED) },
            )
            .await?;
        }
        Ok(())
    }

    /// For a write taken offline: the row then waits with no deadline.
    pub async fn keep_pending(&self, transaction: &mut Transaction, staged: &Staged) -> Result<()> {
        let is_kept = versions::keep_pending(transaction, &staged.id).await?;
        is_kept.then_some(()).ok_or_else(|| storage_failed("an offline write was discarded while it ran"))
    }

    /// Says whether the version is new here. If not, the row takes the earlier one's place in one commit, so that a
    /// version in custody is never without a published row.
    pub async fn keep_imported(&self, staged: &Staged, anchor: &Version) -> Result<bool> {
        let earlier = versions::holding(&self.database, anchor).await?;
        let (mut transaction, mut is_published) = (self.database.begin().await?, false);
        if let Some(earlier) = &earlier {
            is_published = versions::lock(&mut transaction, earlier).await?;
            versions::discard_replaced(&mut transaction, earlier).await?;
        }

        let (row, deadline) = (placed(&staged.id, anchor)?, staged.deadline + IMPORT_SECONDS);
        if !versions::keep_imported(&mut transaction, &row, is_published, deadline).await? {
            return Err(storage_failed("an import was discarded while it ran"));
        }
        transaction.commit().await?;
        Ok(earlier.is_none())
    }

    /// Keeps the patient's imported versions well past `deadline`. Gives them, with those that are published.
    pub async fn renew_imported(&self, patient: PatientId, deadline: u64) -> Result<BTreeSet<Place>> {
        Ok(versions::renew_imported(&self.database, patient, deadline + IMPORT_SECONDS).await?)
    }

    /// Publishes the imported versions of documents that the chain has placed here.
    pub async fn adopt(&self, patient: PatientId, documents: &[DocumentId]) -> Result<()> {
        Ok(versions::adopt(&self.database, patient, documents).await?)
    }

    /// For each anchor, its published row without content.
    pub async fn headers(&self, anchors: &[Version]) -> Result<Vec<Option<Stored>>> {
        rows_at(self.database.clone(), anchors.iter().map(Place::of).collect::<Result<_, _>>()?, false).await
    }

    /// The anchor's row. One that is anchored and still staged, or moved here and still imported, is published first.
    pub async fn row(&self, anchor: &Version) -> Result<Stored> {
        let place = Place::of(anchor)?;
        if let Some(stored) = self.rows.submit(place).await? {
            return Ok(stored);
        }

        self.publish_staged(anchor).await?;
        self.adopt(anchor.patient.parse()?, &[place.document]).await?;
        match self.rows.submit(place).await? {
            Some(stored) => Ok(stored),
            None => Err(self.why_missing(anchor).await?),
        }
    }

    async fn why_missing(&self, anchor: &Version) -> Result<Problem> {
        let name = format!("{} version {}", anchor.document_id, anchor.version);
        Ok(if anchor.request.is_some() || self.log.entry_of_write(anchor).await?.is_some() {
            self.metrics.violation(format!("{name} is anchored on the chain, and missing here"))
        } else {
            Code::NotFound.because(format!("{name} is anchored, but its author has not uploaded it yet"))
        })
    }

    /// A row in any state.
    pub async fn row_by_id(&self, id: &RowId) -> Result<Option<Stored>> {
        Ok(versions::by_id(&self.database, id).await?)
    }

    /// The row that holds this version, in custody or waiting for it.
    pub async fn held_row(&self, anchor: &Version) -> Result<Option<Stored>> {
        match versions::holding(&self.database, anchor).await? {
            Some(id) => self.row_by_id(&id).await,
            None => Ok(None),
        }
    }

    pub async fn holds(&self, anchor: &Version) -> Result<bool> {
        Ok(versions::holding(&self.database, anchor).await?.is_some())
    }

    /// All that is published for the patient, whether or not its custody is still here.
    pub async fn places(&self, patient: PatientId) -> Result<BTreeSet<Place>> {
        Ok(versions::places_of(&self.database, patient).await?)
    }

    /// The patient's rows that were written offline, and are neither anchored nor erased.
    pub async fn pending_rows(&self, patient: PatientId) -> Result<BTreeSet<RowId>> {
        Ok(versions::pending_of(&self.database, patient).await?)
    }

    /// As they are stored, so perhaps no addresses.
    pub async fn patients(&self) -> Result<BTreeSet<String>> {
        Ok(versions::patients(&self.database).await?)
    }

    pub async fn milestones(&self, document: DocumentId) -> Result<Milestones> {
        Ok(versions::milestones(&self.database, document).await?)
    }
}

//! Gets rid of rows and their objects. A row is emptied first, and stays until its last object is gone.

use std::sync::Arc;
use std::time::Duration;

use futures::{StreamExt, stream};
use medchain_proto::privacy::Instructions;
use medchain_sdk::{PatientId, time};
use tokio::time::timeout;

use crate::Result;
use crate::base::storage_failed;
use crate::store::blobs::{self, Blobs};
use crate::store::versions::{self, Discarded, RowId};
use crate::store::{Database, Transaction};

const DELETES_AT_ONCE: usize = 8;
/// How long a request spends on deleting. What is left then is the deletion job's.
const IN_REQUEST: Duration = Duration::from_secs(20);

pub struct Disposal {
    database: Database,
    blobs: Arc<dyn Blobs>,
}

impl Disposal {
    pub fn new(database: Database, blobs: Arc<dyn Blobs>) -> Self {
        Self { database, blobs }
    }

    /// For a row that can never be anchored. If this fails, the jobs get to the row later.
    pub async fn discard(&self, id: &RowId) {
        if let Ok(Some(row)) = versions::discard_unpublished(&self.database, id).await.map_err(storage_failed) {
            let _ = timeout(IN_REQUEST, self.delete(&row)).await;
        }
    }

    /// Every anchor up to `block_time` must be published, or have its task.
    pub async fn discard_abandoned(&self, block_time: u64) -> Result<()> {
        Ok(versions::discard_abandoned(&self.database, block_time, time::now()).await?)
    }

    /// For versions that another hospital has proved to hold.
    pub async fn discard_handed_on(&self, patient: PatientId, record_indexes: &[u64]) -> Result<()> {
        Ok(versions::discard_records(&self.database, patient, record_indexes).await?)
    }

    pub async fn count_erasable(&self, erasure: &Instructions) -> Result<i64> {
        Ok(versions::count_erasable(&self.database, erasure).await?)
    }

    pub async fn erase(&self, transaction: &mut Transaction, erasure: &Instructions) -> Result<()> {
        Ok(versions::discard_erased(transaction, erasure).await?)
    }

    pub async fn patients_with_discarded(&self) -> Result<Vec<String>> {
        Ok(versions::patients_with_discarded(&self.database).await?)
    }

    /// Deletes all that it can, and fails if anything stays.
    pub async fn delete_discarded(&self, patient: &str) -> Result<()> {
        let mut outcome = Ok(());
        for row in versions::discarded_of(&self.database, patient).await? {
            outcome = outcome.and(self.delete(&row).await);
        }
        outcome
    }

    /// As `delete_discarded`, for a caller who cannot wait long. Says whether all is gone.
    pub async fn try_deleting(&self, patient: PatientId) -> bool {
        matches!(timeout(IN_REQUEST, self.delete_discarded(&patient.to_string())).await, Ok(Ok(())))
    }

    async fn delete(&self, row: &Discarded) -> Result<()> {
        let delete = |position| async move {
            let name = blobs::name(&row.id.0, position);
            self.blobs.delete(name.clone()).await.map_err(|error| error.context(format!("cannot delete {name}")))
        };
        let deletes = stream::iter(0..row.blobs).map(delete).buffer_unordered(DELETES_AT_ONCE);
        deletes.fold(Ok(()), async |all, one| all.and(one)).await.map_err(storage_failed)?;

        Ok(versions::delete(&self.database, row).await?)
    }
}

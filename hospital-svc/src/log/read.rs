use std::sync::Arc;

use medchain_proto::authorize::Role;
use medchain_proto::service::{LogEntry, LogPage};
use medchain_sdk::HospitalId;
use sqlx::Row;
use sqlx::postgres::PgRow;

use crate::Result;
use crate::access::{Access, Caller};
use crate::database::OrUnavailable;
use crate::records::PageQuery;
use crate::service::Service;

pub(super) fn entry(hospital: HospitalId, row: &PgRow) -> LogEntry {
    let number = |column| row.get::<i64, _>(column) as u64;
    LogEntry {
        hospital_id: hospital.0,
        patient: row.get("patient"),
        index: number("index"),
        time: number("time"),
        height: number("height"),
        actor: row.get("actor"),
        role: row.get("role"),
        operation: row.get("operation"),
        outcome: row.get("outcome"),
        document_id: row.get("document_id"),
        version: number("version"),
        content_hash: row.get("content_hash"),
        payload: row.get("payload"),
        public_key: row.get("public_key"),
        signature: row.get("signature"),
        previous: row.get("previous"),
        hash: row.get("hash"),
        session: row.get("session"),
        consent: row.get("consent"),
        emergency_id: number("emergency_id"),
        offline: row.get("offline"),
    }
}

impl Service {
    pub async fn log_entries(&self, patient: &str, after: i64, limit: u64) -> Result<Vec<LogEntry>> {
        let select = sqlx::query("SELECT * FROM log_entries WHERE patient = $1 AND index > $2 ORDER BY index LIMIT $3");
        let rows = select.bind(patient).bind(after).bind(limit as i64).fetch_all(&self.pool).await.or_unavailable()?;
        Ok(rows.iter().map(|row| entry(self.id, row)).collect())
    }

    pub async fn offline_entries(&self, patient: &str) -> Result<Vec<LogEntry>> {
        let select =
            sqlx::query("SELECT * FROM log_entries WHERE patient = $1 AND offline ORDER BY index DESC LIMIT 10000");
        Ok(select
            .bind(patient)
            .fetch_all(&self.pool)
            .await
            .or_unavailable()?
            .iter()
            .map(|row| entry(self.id, row))
            .collect())
    }

    /// The entry that the write of this version left, if it was ever written here.
    pub async fn logged_write(&self, patient: &str, document_id: &str, version: u64) -> Result<Option<LogEntry>> {
        let select = sqlx::query(
            "SELECT * FROM log_entries WHERE patient = $1 AND document_id = $2 AND version = $3
             AND outcome = 'allowed' AND operation IN ('CREATE_DOCUMENT', 'UPDATE_DOCUMENT', 'IMPORT_VERSION') ORDER BY index DESC LIMIT 1",
        );
        let row = select.bind(patient).bind(document_id).bind(version as i64).fetch_optional(&self.pool).await;
        Ok(row.or_unavailable()?.map(|row| entry(self.id, &row)))
    }

    pub async fn read_log(self: &Arc<Self>, caller: Caller, page: PageQuery) -> Result<LogPage> {
        self.serve(caller, async move |service: Arc<Self>, access: Arc<Access>| {
            let after = page.after()? as i64;
            // A patient who looks at their own log does not lengthen it.
            if access.verdict.role() != Role::Patient {
                service.log_allowed(&access).await?;
            }
            let mut items = service.log_entries(&access.verdict.patient, after, page.limit() + 1).await?;
            let more = items.len() as u64 > page.limit();
            items.truncate(page.limit() as usize);
            Ok(LogPage { next: items.last().filter(|_| more).map(|last| last.index.to_string()), items })
        })
        .await
    }
}

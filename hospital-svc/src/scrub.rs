//! The full scrub: every document, record chain and log, against the chain. It releases nothing.

use std::collections::BTreeSet;
use std::sync::Arc;

use medchain_proto::audit::{QueryCheckpointsRequest, QueryLogHeadsRequest};
use medchain_proto::document::{QueryAnchorsRequest, QueryRecordChainRequest, Version};
use medchain_sdk::access_log::Verifier;
use medchain_sdk::problem::Code;
use medchain_sdk::{DocumentId, PatientId, record_chain, time};

use crate::Result;
use crate::database::OrUnavailable;
use crate::nodes::unavailable;
use crate::service::Service;
use crate::vault::verify_stored;

#[derive(Default, serde::Serialize)]
pub struct Report {
    pub patients: u64,
    pub versions: u64,
    pub log_entries: u64,
    /// Versions that their authors anchored and have not uploaded. They are no fault of the hospital's.
    pub awaiting_content: u64,
    pub faults: Vec<Fault>,
}

#[derive(serde::Serialize)]
pub struct Fault {
    pub patient: String,
    pub fault: String,
}

impl Report {
    fn add(&mut self, patient: impl ToString, fault: impl ToString) {
        self.faults.push(Fault { patient: patient.to_string(), fault: fault.to_string() });
    }
}

impl Service {
    /// `progress` hears how many patients are done, and of how many.
    pub async fn scrub(self: &Arc<Self>, only: Option<PatientId>, progress: impl Fn(u64, u64)) -> Result<Report> {
        self.nodes.status().await?;
        let patients = match only {
            Some(patient) => BTreeSet::from([patient.to_string()]),
            None => self.known_patients().await?,
        };
        let mut report = Report::default();
        for name in &patients {
            match name.parse::<PatientId>().ok().filter(|patient| patient.to_string() == *name) {
                Some(patient) => {
                    self.scrub_record(patient, &mut report).await?;
                    self.scrub_log(patient, &mut report).await?;
                }
                None => report.add(name.escape_debug(), "rows are stored under something that is no patient's address"),
            }
            report.patients += 1;
            progress(report.patients, patients.len() as u64);
        }
        Ok(report)
    }

    /// Those that the database has, and those that the chain says it should have.
    async fn known_patients(&self) -> Result<BTreeSet<String>> {
        let select = sqlx::query_scalar(
            "SELECT patient FROM versions UNION SELECT patient FROM log_entries UNION SELECT patient FROM patient_keys",
        );
        let mut patients = BTreeSet::from_iter(select.fetch_all(&self.pool).await.or_unavailable()?);
        let heads = self.nodes.chain().list(QueryLogHeadsRequest { hospital_id: self.id.0, pagination: None }).await;
        patients.extend(heads.map_err(unavailable)?.into_iter().map(|head| head.patient));
        let mut cursor = Vec::new();
        loop {
            let page = self.nodes.query(QueryAnchorsRequest { hospital_id: self.id.0, cursor }).await?;
            if page.versions.is_empty() {
                return Ok(patients);
            }
            patients.extend(page.versions.into_iter().map(|anchor| anchor.patient));
            cursor = page.cursor;
        }
    }

    async fn scrub_record(self: &Arc<Self>, patient: PatientId, report: &mut Report) -> Result<()> {
        // The rows first: whatever is published by now has its anchor in what the chain answers next.
        let select = sqlx::query_as(
            "SELECT coalesce(document_id, 0), coalesce(version, 0) FROM versions WHERE patient = $1 AND state = 'published'",
        );
        let rows: Vec<(i64, i64)> = select.bind(patient.to_string()).fetch_all(&self.pool).await.or_unavailable()?;
        let mut unexplained: BTreeSet<_> =
            rows.into_iter().map(|(id, version)| (DocumentId(id as u64).to_string(), version as u64)).collect();

        let request = QueryRecordChainRequest { patient: patient.to_string(), pagination: None };
        let head = self.nodes.query(request.clone()).await?.head.unwrap_or_default();
        let mut record = self.nodes.chain().list(request).await.map_err(unavailable)?;
        record.truncate(head.length as usize);
        if let Err(broken) = record_chain::verify(&record, &head) {
            report.add(patient, broken);
        }
        let (kept, instructions) = (self.documents_kept(patient).await?, self.instructions_of(patient).await?);
        if instructions.erasures > 0 {
            self.apply_erasure(&instructions).await?;
        }
        for anchor in &record {
            unexplained.remove(&(anchor.document_id.clone(), anchor.version));
            if !kept.contains(&anchor.document_id) || anchor.record_index <= instructions.erased_through {
                continue;
            }
            report.versions += 1;
            match self.scrub_version(anchor).await {
                Err(problem) if problem.code == Code::NotFound => report.awaiting_content += 1,
                Err(problem) if problem.code == Code::IntegrityViolation => {
                    report
                        .add(patient, format!("link {} of the record chain: {}", anchor.record_index, problem.detail));
                }
                other => other?,
            }
        }
        for (id, version) in unexplained {
            report.add(
                patient,
                self.metrics
                    .violation(format!("{id} version {version} was added: the record chain has no such link"))
                    .detail,
            );
        }
        match self.preferences(&instructions).await {
            Err(problem) if problem.code == Code::IntegrityViolation => report.add(patient, problem.detail),
            other => drop(other?),
        }
        Ok(())
    }

    async fn scrub_version(self: &Arc<Self>, anchor: &Version) -> Result<()> {
        let stored = self.stored(anchor, true).await?;
        if stored.record_index != Some(anchor.record_index as i64) {
            let Version { document_id, version, .. } = anchor;
            return Err(self.metrics.violation(format!("{document_id} version {version} is stored out of order")));
        }
        verify_stored(self, stored, anchor).await
    }

    async fn scrub_log(&self, patient: PatientId, report: &mut Report) -> Result<()> {
        let request =
            QueryCheckpointsRequest { hospital_id: self.id.0, patient: patient.to_string(), pagination: None };
        let checkpoints = self.nodes.chain().list(request).await.map_err(unavailable)?;
        let (mut verifier, mut after) = (Verifier::new(&self.nodes.chain_id, self.id, patient, &checkpoints), i64::MIN);
        let mut faults = Vec::new();
        loop {
            let entries = self.log_entries(&patient.to_string(), after, 1000).await?;
            let Some(last) = entries.last() else { break };
            after = last.index as i64;
            report.log_entries += entries.len() as u64;
            verifier.push_all(&entries, &mut faults);
        }
        for bad in faults.into_iter().chain(verifier.finish().err()) {
            self.metrics.violation(format!("{patient}: {bad}"));
            report.add(patient, bad);
        }
        Ok(())
    }

    /// Runs the scrub if it is due and no other replica has taken it, and keeps its metrics current.
    pub async fn scrub_if_due(self: &Arc<Self>) -> Result<()> {
        let (now, interval) =
            (time::now() as i64, self.settings.records.scrub_interval_seconds.min(i32::MAX as u64) as i64);
        let take = sqlx::query("UPDATE scrub SET started_at = $1 WHERE $2 > 0 AND started_at + $2 <= $1")
            .bind(now)
            .bind(interval);
        if take.execute(&self.pool).await.or_unavailable()?.rows_affected() == 1 {
            let faults = self.scrub(None, |_, _| {}).await?.faults.len() as i64;
            let finish =
                sqlx::query("UPDATE scrub SET finished_at = $1, faults = $2").bind(time::now() as i64).bind(faults);
            finish.execute(&self.pool).await.or_unavailable()?;
        }
        let (finished, faults) =
            sqlx::query_as("SELECT finished_at, faults FROM scrub").fetch_one(&self.pool).await.or_unavailable()?;
        self.metrics.scrub_finished.set(finished);
        self.metrics.scrub_faults.set(faults);
        Ok(())
    }
}

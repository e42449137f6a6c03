//! `medchain log`: one timeline from the chain and every hospital.

use std::path::PathBuf;

use anyhow::{Context, Result};
use medchain_proto::service::Receipt;
use medchain_sdk::access_log::receipt_signer;
use medchain_sdk::words::count;
use medchain_sdk::{DocumentId, HospitalId, time};

use crate::access_log::{Event, fetch_logs};
use crate::names;
use crate::output::{Output, when};
use crate::receipts;
use crate::records::Whose;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Log {
    #[command(flatten)]
    whose: Whose,
    /// Check the history, the record chain and every entry against proved chain state
    #[arg(long)]
    verify: bool,
    /// Also hold the logs to the receipts in this file, which a doctor may have given you
    #[arg(long, value_name = "FILE", requires = "verify")]
    receipts: Option<PathBuf>,
    #[arg(long, value_name = "ID")]
    hospital: Option<HospitalId>,
    /// Only what concerns this doctor or delegate
    #[arg(long, visible_alias = "actor", value_name = "WHO")]
    doctor: Option<String>,
    #[arg(long, value_name = "DOC-N")]
    document: Option<DocumentId>,
    /// Under each read of many documents, list the versions that were read
    #[arg(long)]
    versions: bool,
    /// Only refused attempts
    #[arg(long)]
    refused: bool,
    /// A day as YYYY-MM-DD (UTC), or how long ago, such as 7d
    #[arg(long, value_parser = moment, value_name = "WHEN")]
    since: Option<u64>,
    #[arg(long, value_parser = moment, value_name = "WHEN")]
    before: Option<u64>,
}

fn moment(text: &str) -> Result<u64, &'static str> {
    let stamp = humantime::parse_rfc3339_weak(text).or_else(|_| humantime::parse_rfc3339(&format!("{text}T00:00:00Z")));
    let absolute =
        stamp.ok().and_then(|stamp| stamp.duration_since(std::time::UNIX_EPOCH).ok()).map(|since| since.as_secs());
    let relative = || humantime::parse_duration(text).ok().map(|ago| time::now().saturating_sub(ago.as_secs()));
    absolute.or_else(relative).ok_or("give a day as YYYY-MM-DD, or a time span such as 7d")
}

impl Log {
    fn known_receipts(&self, session: &Session) -> Result<Vec<Receipt>> {
        let mut all = receipts::own(&session.home)?;
        if let Some(file) = &self.receipts {
            let given = receipts::read(file)?;
            for receipt in &given {
                receipt_signer(receipt).with_context(|| format!("a receipt in {} does not hold", file.display()))?;
            }
            all.extend(given);
        }
        Ok(all)
    }

    fn rows(&self, event: &Event) -> Vec<[String; 3]> {
        let is_shown = |id: &str| self.versions || self.document.is_some_and(|wanted| wanted.to_string() == id);
        let listed = event.documents.iter().filter(|read| event.documents.len() > 1 && is_shown(&read.document_id));
        let below = listed.map(|read| [String::new(), String::new(), format!("- {read}")]);
        [[when(event.time), event.place(), event.description.clone()]].into_iter().chain(below).collect()
    }

    pub async fn run(self, session: &Session) -> Result<Output> {
        let receipts = self.verify.then(|| self.known_receipts(session)).transpose()?;
        let (mut events, mut faults) = (Vec::new(), Vec::new());
        let (mut links, mut entries, mut unanchored) = (0, 0, 0);
        for record in session.records_with_retired(&self.whose).await? {
            let history = session.prover()?.history(record.patient).await?;
            if self.verify {
                links += session.prover()?.record_chain(record.patient).await?.len();
            }
            let logs = fetch_logs(session, &record, receipts.as_deref()).await?;
            events
                .extend(Event::all(session, &history, &Vec::from_iter(logs.iter().flat_map(|log| &log.entries))).await);
            for log in logs {
                entries += log.entries.len();
                unanchored += (log.entries.len() as u64).saturating_sub(log.anchored);
                faults.extend(log.fault);
            }
        }
        events.sort_by_key(Event::order);

        let doctor = match &self.doctor {
            Some(doctor) => Some(names::doctor(session, doctor).await?.to_string()),
            None => None,
        };
        events.retain(|event| {
            self.hospital.is_none_or(|id| event.hospital_id == Some(id.0))
                && doctor.as_ref().is_none_or(|doctor| event.actor == *doctor || event.subject == *doctor)
                && self.document.is_none_or(|id| event.concerns(&id.to_string()))
                && (!self.refused || event.is_refusal())
                && (self.since.unwrap_or(0)..self.before.unwrap_or(u64::MAX)).contains(&event.time)
        });
        let rows = events.iter().flat_map(|event| self.rows(event)).collect();
        let mut output =
            Output::list(["when", "where", "what"], rows, "Nothing matches.", serde_json::to_value(&events)?);
        if self.verify {
            output = output.with("verified", faults.is_empty()).with("unanchored", unanchored);
            if faults.is_empty() {
                let waiting = if unanchored > 0 {
                    format!(" Not anchored yet: the newest {}.", count(unanchored, "entry"))
                } else {
                    String::new()
                };
                output = output.followed_by(&format!(
                    "Verified against the chain: {} and {}.{waiting}",
                    count(links, "record link"),
                    count(entries, "log entry")
                ));
            }
        }
        Ok(output.with("faults", faults.clone()).failing_with(faults))
    }
}

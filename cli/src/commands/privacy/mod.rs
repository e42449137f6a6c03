//! What a patient tells each hospital: how to notify them, their passphrase, and to erase their record.

mod copies;
mod erase;
mod passphrase;
mod preferences;

use anyhow::{Result, ensure};
use medchain_sdk::HospitalId;
use medchain_sdk::client::Hospital;
use passphrase::Passphrase;
use preferences::{Notices, Offline};
use serde_json::Value;

use crate::output::Output;
use crate::record::Record;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Be told when someone reaches your record
    #[command(subcommand)]
    Notices(Notices),
    /// What a hospital may do while it is cut off from the chain
    #[command(subcommand)]
    Offline(Offline),
    /// The passphrase that wraps your own copy of your record's key
    #[command(subcommand)]
    Passphrase(Passphrase),
    /// List every hospital that holds your documents, or a copy of some that have moved
    Copies,
    /// Destroy your documents at one hospital, for good. The access log stays
    Erase {
        #[arg(long, value_name = "ID")]
        hospital: HospitalId,
        /// Do not ask
        #[arg(long)]
        yes: bool,
    },
}

#[derive(clap::Args)]
pub struct At {
    /// [default: every hospital that has confirmed you, holds your documents, or was named in a grant]
    #[arg(long = "hospital", value_name = "ID")]
    hospitals: Vec<HospitalId>,
}

impl At {
    /// Runs `work` at each hospital. One that fails does not keep the others from being told.
    async fn each(
        &self,
        session: &Session,
        work: impl AsyncFn(&Record, &Hospital) -> Result<(String, Value)>,
    ) -> Result<Output> {
        self.each_of(session, session.records_in_use().await?, work).await
    }

    async fn each_of(
        &self,
        session: &Session,
        records: Vec<Record>,
        work: impl AsyncFn(&Record, &Hospital) -> Result<(String, Value)>,
    ) -> Result<Output> {
        let (mut rows, mut items, mut failures) = (Vec::new(), Vec::new(), Vec::new());
        for record in records {
            let known = session.hospitals_of(record.patient).await?;
            let ids = if self.hospitals.is_empty() { known.clone() } else { self.hospitals.iter().copied().collect() };
            // A hospital hears nothing of a pseudonym that it has not met.
            for id in ids.into_iter().filter(|id| record.place.is_none() || known.contains(id)) {
                match async { work(&record, &session.hospital(id).await?).await }.await {
                    Ok((text, answer)) => {
                        let mut item = answer.as_object().cloned().unwrap_or_default();
                        item.insert("hospital_id".into(), id.0.into());
                        rows.push([id.to_string(), text]);
                        items.push(item);
                    }
                    Err(error) => failures.push(format!("hospital {id}: {error:#}")),
                }
            }
        }
        ensure!(rows.len() + failures.len() > 0, "no hospital knows you yet; name one with --hospital ID");
        Ok(Output::list(["hospital", "state"], rows, "", items.into()).failing_with(failures))
    }
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Notices(command) => command.run(session).await,
            Self::Offline(command) => command.run(session).await,
            Self::Passphrase(command) => command.run(session).await,
            Self::Copies => copies::list(session).await,
            Self::Erase { hospital, yes } => erase::run(session, hospital, yes).await,
        }
    }
}

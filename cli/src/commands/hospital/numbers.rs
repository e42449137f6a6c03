//! Releasing a number, and moving it. Each is an enrolment anew, so it is in the patients' histories and logs.

use anyhow::{Context, Result, ensure};
use medchain_proto::privacy::Instructions;
use medchain_sdk::client::Hospital;
use medchain_sdk::identity::{Identity, Number, Overwrite, Search};
use medchain_sdk::{HospitalId, PatientId};
use serde_json::json;

use super::enrol::send;
use crate::output::Output;
use crate::session::Session;
use crate::workplace::workplace;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Take a number from the record that has it, so that another can be enrolled with it
    ReleaseNumber(Numbered),
    /// Give a number to the same person's other record, after a lost key or for a new pseudonym
    MoveNumber {
        #[command(flatten)]
        numbered: Numbered,
        /// The record that gets it. If that is not enrolled, it gets the name and birth date too
        patient: String,
    },
}

#[derive(clap::Args)]
pub struct Numbered {
    #[arg(value_name = "SYSTEM|VALUE")]
    number: Number,
    /// [default: the one that you work for]
    #[arg(long, value_name = "ID")]
    hospital: Option<HospitalId>,
}

/// A number, with the record that has it.
struct Holder {
    hospital: Hospital,
    number: Number,
    patient: PatientId,
    identity: Identity,
}

impl Holder {
    async fn find(session: &Session, Numbered { number, hospital }: Numbered) -> Result<Self> {
        let hospital = session.hospital(workplace(session, hospital).await?).await?;
        let found = hospital.find(session.key()?, &Search::Number(number.clone())).await?.pop();
        let found =
            found.with_context(|| format!("no record at hospital {} has the number {number}", hospital.id()))?;
        ensure!(found.identity.has(&number), "its patient asked to be told first, and the notice could not be sent");
        Ok(Self { hospital, number, patient: found.patient.parse()?, identity: found.identity })
    }

    async fn release(&self, session: &Session) -> Result<String> {
        let mut without = self.identity.clone();
        without.ids.retain(|own| own.folded() != self.number.folded());
        send(session, &self.hospital, self.patient, &without, Overwrite::Numbers).await?;
        Ok(format!("Released the number {} from {}, who is now {without}.", self.number, self.patient))
    }

    /// What `target` is to be enrolled as, with the number.
    async fn identity_for(&self, session: &Session, target: PatientId) -> Result<Identity> {
        let proved: Instructions = session.prover()?.get(&(self.hospital.id(), target)).await?.unwrap_or_default();
        let mut identity = self.identity.clone();
        identity.ids.clear();
        if !proved.identity_hash.is_empty() {
            let namesakes = self.hospital.find(session.key()?, &self.identity.by_name()).await?;
            let own = namesakes.into_iter().find(|found| found.patient == target.to_string());
            identity = own.map(|found| found.identity).with_context(|| {
                format!("{target} is enrolled under another name or birth date; use release-number, and enrol them again with all their numbers")
            })?;
        }
        identity.ids.push(self.number.clone());
        Ok(Identity::parse(&identity.to_bytes())?)
    }
}

impl Command {
    pub(super) async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::ReleaseNumber(numbered) => {
                let holder = Holder::find(session, numbered).await?;
                Ok(Output::new(holder.release(session).await?, json!({"from": holder.patient.to_string()})))
            }
            Self::MoveNumber { numbered, patient } => {
                let (target, holder) = (session.patient(&patient).await?, Holder::find(session, numbered).await?);
                ensure!(target != holder.patient, "{patient} has that number already");
                let identity = holder.identity_for(session, target).await?;

                let released = holder.release(session).await?;
                let unfinished = || format!("{released} It is free now; enrol {patient} with it");
                send(session, &holder.hospital, target, &identity, Overwrite::Details)
                    .await
                    .with_context(unfinished)?;
                let text = format!("{released}\n{patient} is enrolled as {identity}. No document has moved.");
                Ok(Output::new(text, json!({"from": holder.patient.to_string(), "to": target.to_string()})))
            }
        }
    }
}

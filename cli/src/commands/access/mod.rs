//! `medchain access`.
//!
//! Order: `held`, `grantee`, `grant`, `revoke`, `block`, `list`.

mod block;
mod grant;
mod grantee;
mod held;
mod list;
mod revoke;

use anyhow::{Context, Result, ensure};
use medchain_proto::document::MsgSetHidden;
use medchain_sdk::DocumentId;
use medchain_sdk::request::{MAX_CONSENT_SECONDS, Operation, to_token};

use self::block::Blocking;
use self::grant::Terms;
use self::grantee::Grantee;
use super::delegate;
use crate::names;
use crate::output::Output;
use crate::records::OwnOrNamed;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Let a doctor or a care team in. It replaces an earlier grant to them for the same scope
    #[command(mut_group("scope", |group| group.required(true)))]
    Grant {
        #[command(flatten)]
        to: Grantee,
        #[command(flatten)]
        terms: Terms,
        /// Only documents of these categories, joined by commas
        #[arg(long = "category", value_delimiter = ',')]
        categories: Vec<String>,
    },
    /// End a grant at once or, with no scope, all that they hold
    Revoke(Grantee),
    /// Keep a doctor out, whichever team they are in
    Block(Blocking),
    /// Let a blocked doctor's grants and teams count again
    Unblock(Blocking),
    /// The grants that you gave or, as a doctor, hold
    List(OwnOrNamed),
    /// Keep a document out of hospital-wide grants and emergencies
    Hide { document: DocumentId },
    /// Let hospital-wide grants and emergencies reach a hidden document again
    Unhide { document: DocumentId },
    /// Sign a consent on the spot, for a hospital that is cut off. Name it with --offline
    Consent {
        doctor: String,
        #[command(flatten)]
        terms: Terms,
        #[command(flatten)]
        whose: OwnOrNamed,
    },
    /// Let a parent or a carer grant, revoke and read for you
    #[command(subcommand)]
    Delegate(delegate::Command),
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Grant { to, terms, categories } => grant::run(session, to, terms, categories).await,
            Self::Revoke(to) => revoke::run(session, to).await,
            Self::Block(whom) => whom.block(session).await,
            Self::Unblock(whom) => whom.unblock(session).await,
            Self::List(whose) => list::run(session, &whose).await,
            Self::Hide { document } => set_hidden(session, document, true).await,
            Self::Unhide { document } => set_hidden(session, document, false).await,
            Self::Consent { doctor, terms: Terms { rights, lifetime }, whose } => {
                let hospital = session.offline_hospital().await?.context("name the hospital with --offline URL")?;
                let (record, doctor) =
                    (whose.records(session).await?.remove(0), names::doctor(session, &doctor).await?);
                let expires_at = lifetime.end();
                let payload = hospital.unsealed_payload(
                    &record.key,
                    Operation::OfflineConsent { patient: record.patient, doctor, rights, expires_at },
                );
                ensure!(payload.spans(payload.issued_at, MAX_CONSENT_SECONDS), "a consent lasts 24 hours at most");
                // With no chain, nothing tells that a key has taken over a record.
                let check = format!(
                    "It is for patient {}. If you have changed your key, sign again with --patient.",
                    record.patient
                );
                let token = to_token(&payload.sign(&record.key));
                Ok(Output::new(
                    format!(
                        "{check}\nIt reaches your restricted documents too.\nGive the doctor this, for --consent:\n{token}"
                    ),
                    serde_json::json!({"consent": token}),
                ))
            }
            Self::Delegate(command) => command.run(session).await,
        }
    }
}

async fn set_hidden(session: &Session, id: DocumentId, hidden: bool) -> Result<Output> {
    let record = session.record_of(session.prover()?.document(id).await?.patient.parse()?).await?;
    let committed = session
        .chain
        .send(&record.key, MsgSetHidden { patient: record.patient.to_string(), document_id: id.to_string(), hidden })
        .await?;
    let text = if hidden { "is hidden. Only a grant of that very document opens it" } else { "is no longer hidden" };
    Ok(Output::committed(format!("{id} {text}."), &committed))
}

//! Setting the escrow of a patient's pseudonyms, and releasing a share of it.

use anyhow::{Result, ensure};
use medchain_proto::emergency::{MsgReleaseShare, MsgSetEscrow, Policy, Ruling};
use medchain_sdk::time;
use medchain_sdk::words::count;

use crate::output::Output;
use crate::records::escrow;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// As a patient: let an approved emergency reach your pseudonyms. Run it again after making or rotating one
    Escrow {
        #[arg(long, value_name = "ADDRESS", required_unless_present = "remove", requires = "registrar")]
        arbiter: Option<String>,
        #[arg(long, value_name = "ADDRESS", requires = "arbiter")]
        registrar: Option<String>,
        #[arg(long, conflicts_with = "arbiter")]
        remove: bool,
    },
    /// As an arbiter or a registrar: give your share to the doctor of an approved request
    Release { request: u64 },
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Escrow { arbiter, registrar, .. } => set(session, arbiter.zip(registrar)).await,
            Self::Release { request } => release(session, request).await,
        }
    }
}

async fn set(session: &Session, holders: Option<(String, String)>) -> Result<Output> {
    let own = session.own_record().await?;
    let (message, text) = match holders {
        Some((arbiter, registrar)) => {
            let holders = [session.address(&arbiter)?, session.address(&registrar)?];
            let (message, pseudonyms) = escrow::seal(session, own.patient, holders).await?;
            (message, format!("The escrow holds {}.", count(pseudonyms, "pseudonym")))
        }
        None => {
            (MsgSetEscrow { patient: own.patient.to_string(), ..Default::default() }, "The escrow is removed.".into())
        }
    };
    Ok(Output::committed(text, &session.chain.send(&own.key, message).await?))
}

async fn release(session: &Session, request: u64) -> Result<Output> {
    let (emergency, key) = (session.emergency(request).await?, session.key()?);
    // A transaction that the chain refuses is public all the same, so the share is not even sent.
    let is_approved = emergency.ruling() == Ruling::Approved && !emergency.ended && emergency.expires_at > time::now();
    let policy = session.prover()?.get::<Policy>(&emergency.patient.parse()?).await?.unwrap_or_default();
    ensure!(is_approved && policy.mode != 0, "request {request} is not approved and in force");
    let sealed = escrow::share_for(session, &emergency).await?;
    let message = MsgReleaseShare { holder: key.address().to_string(), emergency_id: request, sealed };
    let text = format!("Released. With both shares the doctor can run: medchain doc list --released {request}");
    Ok(Output::committed(text, &session.chain.send(key, message).await?))
}

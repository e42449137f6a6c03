//! One module for each group of commands.

mod access;
mod catalogue;
mod connection;
mod delegate;
mod doc;
mod gov;
mod hospital;
mod keys;
mod log;
mod patient;
mod privacy;
mod report;

use anyhow::Result;

use crate::output::Output;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make, import and list keys
    #[command(subcommand)]
    Keys(keys::Command),
    /// Register as a patient, and look after your identity, notices and record
    #[command(subcommand)]
    Patient(patient::Command),
    /// Grant, revoke and list doctors' access
    #[command(subcommand)]
    Access(access::Command),
    /// Write, read, list and verify documents
    #[command(subcommand)]
    Doc(doc::Command),
    /// Show who reached a record, or tried to, and every grant and revocation
    Log(log::Log),
    /// Gather the latest result of each type from every hospital
    Report(report::Report),
    /// List hospitals and doctors, and administer a hospital
    #[command(subcommand)]
    Hospital(hospital::Command),
    /// Propose and vote, as a validator's operator
    #[command(subcommand)]
    Gov(gov::Command),
    /// The types of test and diagnosis that a document's code may name
    #[command(subcommand)]
    Catalogue(catalogue::Command),
    /// Check --node against --genesis or --trust, and save them as the defaults
    Connect,
    /// Check the set-up, and say what is wrong
    Status,
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Keys(command) => command.run(session),
            Self::Patient(command) => command.run(session).await,
            Self::Access(command) => command.run(session).await,
            Self::Doc(command) => command.run(session).await,
            Self::Log(command) => command.run(session).await,
            Self::Report(command) => command.run(session).await,
            Self::Hospital(command) => command.run(session).await,
            Self::Gov(command) => command.run(session).await,
            Self::Catalogue(command) => command.run(session).await,
            Self::Connect => connection::connect(session).await,
            Self::Status => connection::status(session).await,
        }
    }
}

/// How long something lasts from now, such as `24h`, `30d` or `1year`.
#[derive(Clone, Copy)]
pub struct Lifetime(u64);

impl std::str::FromStr for Lifetime {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let seconds = humantime::parse_duration(text).ok().map(|duration| duration.as_secs());
        let seconds = seconds.filter(|seconds| (1..=200 * 365 * 86_400).contains(seconds));
        seconds.map(Self).ok_or_else(|| "give a time from a second to 200 years, such as 90m, 24h, 30d or 1year".into())
    }
}

impl Lifetime {
    pub fn end(self) -> u64 {
        medchain_sdk::time::now() + self.0
    }
}

//! One module for each group of commands.

mod access;
mod catalogue;
mod connection;
mod delegate;
mod doc;
mod emergency;
mod escrow;
mod find;
mod gov;
mod hospital;
mod keys;
mod licence;
mod log;
mod patient;
mod privacy;
mod proxy;
mod pseudonym;
mod report;
mod rotate;
mod travel;

use anyhow::Result;
use clap::CommandFactory;

use crate::output::Output;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make, import and list keys
    #[command(subcommand)]
    Keys(keys::Command),
    /// Register as a patient and look after your record or, as staff, find a patient
    #[command(subcommand)]
    Patient(patient::Command),
    /// Grant, revoke, block and list the access of doctors and care teams
    #[command(subcommand)]
    Access(access::Command),
    /// Write, read, list and verify documents
    #[command(subcommand)]
    Doc(doc::Command),
    /// Show who reached a record, or tried to, and every grant and revocation
    Log(log::Log),
    /// Gather the latest result of each type from every hospital
    Report(report::Report),
    /// Gather your whole record into one file under a passphrase
    Export(travel::Export),
    /// Check an exported file, with no network
    Verify(travel::Verify),
    /// Move the documents of an exported file into a hospital's custody
    Import(travel::Import),
    /// Access without a grant, under the policy that the patient set
    #[command(subcommand)]
    Emergency(emergency::Command),
    /// Patient IDs that nothing on the chain ties to you, or to each other
    #[command(subcommand)]
    Pseudonym(pseudonym::Command),
    /// Issue, revoke and show doctors' licences
    #[command(subcommand)]
    Licence(licence::Command),
    /// Sign for a FHIR client on this machine
    Proxy(proxy::Proxy),
    /// List hospitals, doctors and teams; administer a hospital, and enrol its patients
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
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Keys(command) => command.run(session).await,
            Self::Export(command) => command.run(session).await,
            Self::Import(command) => command.run(session).await,
            Self::Emergency(command) => command.run(session).await,
            Self::Pseudonym(command) => command.run(session).await,
            Self::Licence(command) => command.run(session).await,
            Self::Proxy(command) => command.run(session).await,
            Self::Verify(command) => command.run(session),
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
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Arguments::command(), "medchain", &mut script);
                let script = String::from_utf8(script)?;
                Ok(Output::new(&script, serde_json::json!({"script": script})))
            }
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
    /// Up to a tenth sooner, so that two pseudonyms' grants do not share their last second.
    pub fn blurred_end(self) -> u64 {
        self.end() - u64::from_le_bytes(medchain_sdk::random()) % (self.0 / 10 + 1)
    }

    pub fn end(self) -> u64 {
        medchain_sdk::time::now() + self.0
    }
}

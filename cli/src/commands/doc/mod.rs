mod bundle;
mod destination;
mod list;
mod pending;
mod person;
mod protection;
mod read;
mod reader;
mod retry;
mod write;

use anyhow::Result;
pub use destination::own_hospital;
use medchain_sdk::client::HospitalError;
use medchain_sdk::problem::Code;
use medchain_sdk::{Address, DocumentId, HospitalId};
pub use pending::review;
pub use reader::told_anchor;
pub use write::upload;

use crate::output::Output;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a document to a patient's record at your hospital or, as a patient, to your own
    Put {
        #[command(flatten)]
        write: write::Write,
        #[command(flatten)]
        whose: destination::Whose,
    },
    /// Add a new version. The earlier ones stay
    Update {
        document: DocumentId,
        #[command(flatten)]
        write: write::Write,
    },
    /// Withdraw a document that is wrong, or another patient's. Its history stays
    Retract(write::Retract),
    /// Fetch a document from its hospital, and check it against the chain
    Get(read::Get),
    /// A patient's documents at every hospital
    List(list::List),
    /// A document's versions
    History { document: DocumentId },
    /// Check every version against the chain, trusting neither the hospital nor the node
    Verify(read::Verify),
    /// Save the latest version of every document that you can reach, from every hospital
    Gather(read::Gather),
    /// Hand documents to a colleague, as a signed file that only they can open
    Send(bundle::Send),
    /// Check and unpack a colleague's file
    Receive(bundle::Receive),
    /// What was written while a hospital was offline, and what is held for review
    Pending(pending::Pending),
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Put { write, whose } => write.create(session, whose.resolve(session).await?).await,
            Self::Update { document, write } => write.update(session, document).await,
            Self::Retract(command) => command.run(session).await,
            Self::Get(command) => command.run(session).await,
            Self::List(command) => command.run(session).await,
            Self::History { document } => list::history(session, document).await,
            Self::Verify(command) => command.run(session).await,
            Self::Gather(command) => command.run(session).await,
            Self::Send(command) => command.run(session).await,
            Self::Pending(command) => command.run(session).await,
            Self::Receive(command) => command.run(session),
        }
    }
}

/// Adds to a hospital's refusal what to do next. `rights` are those that the command needs.
pub fn advise(error: HospitalError, doctor: Address, hospital: HospitalId, rights: &str) -> anyhow::Error {
    let HospitalError::Refused(mut problem) = error else { return error.into() };
    problem.detail += &match problem.code {
        Code::Forbidden if problem.detail.contains("offline") => {
            format!(": medchain access consent {doctor} --rights {rights} --offline URL")
        }
        Code::Forbidden if problem.detail.contains(" grant from ") => {
            format!(
                "; the patient can run: medchain access grant {doctor} --hospital {hospital} --rights {rights} --for 24h --from KEY\nA document that the patient has hidden needs --document in place of --hospital."
            )
        }
        Code::IntegrityViolation => {
            format!("; do not rely on it, and tell hospital {hospital}, whose operator can run: hospital-svc verify")
        }
        Code::InvalidRequest if problem.detail.contains("is restricted") => {
            ": add --restricted or --unrestricted".into()
        }
        Code::VersionConflict => "; see what changed with `medchain doc history`, then try again".into(),
        Code::TooLarge if problem.detail.contains("JSON") => "; to store it as it is, add --bytes".into(),
        _ => String::new(),
    };
    HospitalError::Refused(problem).into()
}

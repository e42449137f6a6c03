use anyhow::Result;
use medchain_sdk::Rights;
use medchain_sdk::client::Names;
use medchain_sdk::directory::{Label, Subject};

use crate::output::note;
use crate::session::Session;

/// The names that one command shows. Where there is none, a key's name or the address stands in.
pub struct Book<'a> {
    session: &'a Session,
    pub(super) names: Names,
}

/// `whom` is an address, or a team as the chain's history writes it.
fn subjects(whom: &str) -> impl Iterator<Item = Subject> + use<> {
    whom.parse().into_iter().chain(Names::subjects_of(whom))
}

impl<'a> Book<'a> {
    /// It fails if the node does, and not for a hospital.
    pub(super) async fn load(session: &'a Session, subjects: Vec<Subject>) -> Result<Self> {
        if subjects.is_empty() || !session.has_protocol_2().await? {
            return Ok(Self { session, names: Names::default() });
        }
        let names = match session.prover() {
            Ok(prover) => Names::proved(&session.chain, prover, subjects).await?.fetch(session.chain_id().await?).await,
            // With nothing to trust, the node's word for the directory is as good as its word for the rest.
            Err(_) => {
                Names::anchored(&session.chain, subjects).await?.fetch(&session.chain.status().await?.chain_id).await
            }
        };
        Ok(Self { session, names })
    }

    /// A name is a help, so its lack only gets a warning.
    pub async fn of(session: &'a Session, all: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let wanted = all.into_iter().flat_map(|whom| subjects(whom.as_ref())).collect();
        let book = Self::load(session, wanted).await.unwrap_or_else(|error| {
            note(format!("warning: addresses stand in for names: {error:#}"));
            Self { session, names: Names::default() }
        });
        for (hospital, why) in book.names.gaps() {
            note(format!("warning: addresses stand in for names of hospital {hospital}: {why}"));
        }
        book
    }

    /// A clerk has a name only at their own hospital.
    pub fn label_from(&self, hospital_id: u64, whom: &str, time: u64) -> Option<Label> {
        subjects(whom).find_map(|subject| self.names.seen_from(hospital_id, subject, time))
    }

    pub fn label_at(&self, whom: &str, time: u64) -> Option<Label> {
        self.label_from(0, whom, time)
    }

    pub fn label(&self, whom: &str) -> Option<Label> {
        self.label_at(whom, u64::MAX)
    }

    pub fn is_gateway(&self, whom: &str) -> bool {
        subjects(whom).any(|subject| self.names.gateway(subject).is_some())
    }

    /// The rights that a grant really gives them.
    pub fn effective_rights(&self, whom: &str, rights: u32) -> u32 {
        if self.is_gateway(whom) { rights & !Rights::READ.bits() } else { rights }
    }

    /// Such as `Sample Doctor, physician at Test Hospital (medchain1…)`, as it was at that time.
    pub fn at(&self, whom: &str, time: u64) -> String {
        self.seen_from(0, whom, time)
    }

    pub fn seen_from(&self, hospital_id: u64, whom: &str, time: u64) -> String {
        let key_name = self.session.name_of(whom);
        match (self.label_from(hospital_id, whom, time), whom.parse()) {
            (Some(label), Ok(Subject::Team(id))) => format!("{label} (team {id})"),
            (None, Ok(Subject::Team(id))) => format!("team {id}"),
            (Some(label), _) if key_name == whom => format!("{label} ({whom})"),
            (Some(label), _) => format!("{label} ({key_name}, {whom})"),
            (None, _) => key_name,
        }
    }

    pub fn now(&self, whom: &str) -> String {
        self.at(whom, u64::MAX)
    }
}

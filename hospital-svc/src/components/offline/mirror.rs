//! What the hospital keeps of the chain for an outage. Both are stored formats.

use medchain_proto::access::{Grant, TeamGrant};
use medchain_proto::document::{Document, Version};
use medchain_proto::licence::Licence;
use medchain_proto::patient::{HistoryEntry, Patient};
use medchain_proto::privacy::Instructions;
use medchain_proto::team::Member;
use medchain_sdk::{DoctorId, coverage};
use prost::Message;

/// One patient's state, as far as it concerns this hospital.
#[derive(Clone, Message)]
pub struct Mirror {
    #[prost(message, required, tag = "1")]
    pub patient: Patient,
    #[prost(message, required, tag = "2")]
    pub instructions: Instructions,
    #[prost(message, repeated, tag = "3")]
    pub grants: Vec<Grant>,
    /// In the order of their numbers.
    #[prost(message, repeated, tag = "4")]
    pub documents: Vec<Document>,
    #[prost(message, repeated, tag = "5")]
    pub versions: Vec<Version>,
    /// Those recent enough to end a consent.
    #[prost(message, repeated, tag = "6")]
    pub revocations: Vec<HistoryEntry>,
    #[prost(message, repeated, tag = "7")]
    pub team_grants: Vec<TeamGrant>,
    /// Doctors' addresses.
    #[prost(string, repeated, tag = "8")]
    pub blocked: Vec<String>,
}

/// The hospital's own active doctors, and when every mirror was last known to be current.
#[derive(Clone, Message)]
pub(super) struct Roster {
    #[prost(uint64, tag = "1")]
    pub contact_at: u64,
    #[prost(uint64, tag = "2")]
    pub height: u64,
    #[prost(string, repeated, tag = "3")]
    pub doctors: Vec<String>,
    #[prost(bool, tag = "4")]
    pub require_licences: bool,
    #[prost(message, repeated, tag = "5")]
    pub licences: Vec<Licence>,
    #[prost(string, repeated, tag = "6")]
    pub categories: Vec<String>,
    #[prost(message, repeated, tag = "7")]
    pub members: Vec<Member>,
}

impl Mirror {
    /// The doctor's own, and those of their teams.
    pub(super) fn grants_of(&self, doctor: DoctorId, roster: &Roster) -> Vec<Grant> {
        let address = doctor.to_string();
        let is_member = |grant: &&TeamGrant| {
            roster.members.iter().any(|member| member.team_id == grant.team_id && member.doctor == address)
        };
        let teams = self.team_grants.iter().filter(is_member).map(|grant| coverage::for_member(grant.clone(), doctor));
        self.grants.iter().filter(|grant| grant.doctor == address).cloned().chain(teams).collect()
    }

    pub fn versions_of<'a>(&'a self, document_id: &str) -> impl Iterator<Item = &'a Version> {
        self.versions.iter().filter(move |anchor| anchor.document_id == document_id)
    }

    pub fn latest_versions(&self) -> impl Iterator<Item = (Document, Version)> {
        self.documents
            .iter()
            .filter_map(|document| Some((document.clone(), self.versions_of(&document.id).last()?.clone())))
    }
}

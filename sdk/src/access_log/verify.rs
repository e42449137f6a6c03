//! Holds a log to the chain's checkpoints, to receipts, and to the signed requests in it.

use std::collections::{BTreeMap, BTreeSet};

use medchain_proto::audit::Checkpoint;
use medchain_proto::document::Version;
use medchain_proto::service::{LogEntry, Receipt};
use medchain_proto::types::SignedRequest;

use super::form::is_later;
use super::{ADMINISTRATOR, ALLOWED, as_meant, decode, entry_hash, listing, lists_versions, versions_of};
use crate::request::{FIELDS, Payload, Target, from_token, op};
use crate::{HospitalId, Invalid, PatientId};

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{} of the log at hospital {hospital}: {cause}", if first == last { format!("entry {first}") } else { format!("entries {first} to {last}") })]
#[non_exhaustive]
pub struct BadEntry {
    pub hospital: HospitalId,
    /// The fault lies between these entries. They differ only where no anchor or hash tells them apart.
    pub first: u64,
    pub last: u64,
    pub cause: String,
}

const MAX_FAULTS: usize = 10;

/// Checks a log entry by entry, so that a long one need not be held in memory.
pub struct Verifier {
    chain_id: String,
    hospital: HospitalId,
    patient: PatientId,
    /// An entry, whether the chain or a receipt speaks of it, and the hash given. Two receipts may differ.
    witnessed: BTreeSet<(u64, &'static str, String)>,
    /// The record chain, where it was given.
    anchors: Option<BTreeMap<(String, u64), Version>>,
    /// Whether no entry can name a version that `anchors` lacks.
    has_all_anchors: bool,
    length: u64,
    head: String,
    last_witnessed: u64,
}

impl Verifier {
    pub fn new(chain_id: &str, hospital: HospitalId, patient: PatientId, checkpoints: &[Checkpoint]) -> Self {
        let witnessed = checkpoints.iter().map(|point| (point.length, "the chain", point.head.clone())).collect();
        Self {
            chain_id: chain_id.into(),
            hospital,
            patient,
            witnessed,
            anchors: None,
            has_all_anchors: false,
            length: 0,
            head: String::new(),
            last_witnessed: 0,
        }
    }

    /// Also holds the log to a receipt, which covers an entry that the hospital never anchored.
    pub fn expect(&mut self, receipt: &Receipt) {
        self.witnessed.insert((receipt.index, "the hospital's receipt", receipt.hash.clone()));
    }

    /// Also holds each list of versions that were read to the record chain, which must be newer than the entries.
    pub fn expect_anchors(&mut self, record: impl IntoIterator<Item = Version>) {
        self.expect_earlier_anchors(record);
        self.has_all_anchors = true;
    }

    /// For a record chain that may be older than the entries. A list with a version that it lacks then passes.
    pub fn expect_earlier_anchors(&mut self, record: impl IntoIterator<Item = Version>) {
        let placed = |anchor: Version| ((anchor.document_id.clone(), anchor.version), anchor);
        self.anchors = Some(record.into_iter().map(placed).collect());
    }

    fn bad(&self, first: u64, last: u64, cause: impl Into<String>) -> BadEntry {
        BadEntry { hospital: self.hospital, first, last, cause: cause.into() }
    }

    /// Goes on past a fault, so that an old gap cannot hide later tampering. `faults` gets the first few.
    pub fn push_all(&mut self, entries: &[LogEntry], faults: &mut Vec<BadEntry>) {
        for entry in entries {
            let Err(bad) = self.push(entry) else { continue };
            faults.push(bad);
            let before = entry.index.saturating_sub(1);
            if before > self.length {
                (self.length, self.head, self.last_witnessed) = (before, entry.previous.clone(), before);
                faults.extend(self.push(entry).err());
            }
            faults.truncate(MAX_FAULTS);
            if entry.index > self.length {
                (self.length, self.head) = (entry.index, entry.hash.clone());
            }
        }
    }

    pub fn push(&mut self, entry: &LogEntry) -> Result<(), BadEntry> {
        let index = self.length.saturating_add(1);
        if entry.index != index {
            let last = entry.index.saturating_sub(1).max(index);
            return Err(self.bad(index, last, format!("missing or out of order; entry {} comes next", entry.index)));
        }
        let belongs = entry.hospital_id == self.hospital.0 && entry.patient == self.patient.to_string();
        if !belongs || entry_hash(entry) != entry.hash {
            return Err(self.bad(index, index, "altered or moved; it does not match its hash"));
        }
        if entry.previous != self.head {
            let first = self.last_witnessed.saturating_add(1).max(index - 1);
            return Err(self.bad(first, index, "replaced; the link to the entry before is broken"));
        }
        if entry.role != ADMINISTRATOR && FIELDS.iter().all(|(name, _)| *name != entry.operation) {
            return Err(self.bad(index, index, "its operation is unknown; it is forged, or needs a newer program"));
        }
        let meant = as_meant(entry);
        let checked = self.check_evidence(&meant).and_then(|()| self.check_list(&meant));
        checked.map_err(|error| self.bad(index, index, format!("forged; {error}")))?;
        let before = self.last_witnessed;
        for (_, witness, hash) in self.witnessed.range((index, "", String::new())..(index, "~", String::new())) {
            if *hash != entry.hash {
                return Err(self.bad(before + 1, index, format!("rewritten; {witness} has another hash")));
            }
            self.last_witnessed = index;
        }
        (self.length, self.head) = (index, entry.hash.clone());
        Ok(())
    }

    fn check_list(&self, entry: &LogEntry) -> Result<(), Invalid> {
        let has_list = lists_versions(&entry.operation) && (entry.outcome == ALLOWED || !entry.document_id.is_empty());
        let Some(anchors) = self.anchors.as_ref().filter(|_| has_list) else { return Ok(()) };

        let listed: Option<Vec<_>> =
            versions_of(entry).map(|(id, version)| anchors.get(&(id.into(), version))).collect();
        match listed.map(listing) {
            Some((names, hash)) if names == entry.document_id && hash == entry.content_hash => Ok(()),
            None if !self.has_all_anchors => Ok(()),
            _ => Err(Invalid::new("the versions that it lists are not those of the record chain")),
        }
    }

    fn check_evidence(&self, entry: &LogEntry) -> Result<(), Invalid> {
        if entry.role == ADMINISTRATOR && !is_later(&entry.operation) {
            return Ok(());
        }
        let request = SignedRequest {
            payload: decode(&entry.payload)?,
            public_key: decode(&entry.public_key)?,
            signature: decode(&entry.signature)?,
        };
        let payload = Payload::verify(&request, &[&entry.operation]).map_err(|error| Invalid(error.to_string()))?;
        let same_target = match payload.operation.target() {
            Target::Patient(PatientId::NOBODY) => {
                [op::FIND_PATIENT, op::MATCH_PATIENT].contains(&entry.operation.as_str())
            }
            Target::Patient(patient) => patient == self.patient,
            Target::Document(id) => id.to_string() == entry.document_id,
        };
        let same_place = payload.chain_id == self.chain_id && payload.hospital_id == self.hospital;
        let actor = match entry.session.as_str() {
            "" => payload.signer,
            // It may have expired between the request and its entry.
            session => payload
                .session_owner(&from_token(session)?, payload.issued_at)
                .map_err(|error| Invalid(error.to_string()))?,
        };
        if !(same_target && same_place && actor.to_string() == entry.actor) {
            return Err(Invalid::new("the signed request is not the one that the entry describes"));
        }
        Ok(())
    }

    /// Fails if the log ends before an entry that the chain or a receipt knows of.
    pub fn finish(self) -> Result<(), BadEntry> {
        match self.witnessed.last() {
            Some((length, witness, _)) if *length > self.length => {
                Err(self.bad(self.length + 1, *length, format!("missing; {witness} shows a longer log")))
            }
            _ => Ok(()),
        }
    }
}

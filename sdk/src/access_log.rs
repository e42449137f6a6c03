//! A patient's access log at one hospital: entry hashes, receipts, and verification against the chain's checkpoints.

use std::collections::BTreeMap;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::audit::Checkpoint;
use medchain_proto::service::{LogEntry, Receipt};
use medchain_proto::types::SignedRequest;

use crate::digest::Hash;
use crate::request::{Payload, Target, from_token};
use crate::{Address, HospitalId, Invalid, PatientId, PublicKey, SigningKey};

pub const ALLOWED: &str = "allowed";
/// The role of an entry that no signed request caused.
pub const ADMINISTRATOR: &str = "administrator";

pub fn entry_hash(entry: &LogEntry) -> String {
    Hash::of_fields(&[
        "medchain/log/v1",
        &entry.hospital_id.to_string(),
        &entry.patient,
        &entry.index.to_string(),
        &entry.previous,
        &entry.time.to_string(),
        &entry.height.to_string(),
        &entry.actor,
        &entry.role,
        &entry.operation,
        &entry.outcome,
        &entry.document_id,
        &entry.version.to_string(),
        &entry.content_hash,
        &entry.payload,
        &entry.public_key,
        &entry.signature,
        &entry.session,
        &entry.consent,
        &entry.emergency_id.to_string(),
        &entry.offline.to_string(),
    ])
    .to_string()
}

fn decode(text: &str) -> Result<Vec<u8>, Invalid> {
    BASE64_STANDARD.decode(text).map_err(|_| Invalid::new("a signed part is not base64"))
}

fn receipt_text(receipt: &Receipt) -> Vec<u8> {
    let Receipt { chain_id, hospital_id, patient, index, hash, .. } = receipt;
    format!("medchain receipt: {chain_id} hospital {hospital_id} logged {hash} as entry {index} of {patient}").into()
}

/// Fills in the receipt's key and signature.
pub fn sign_receipt(mut receipt: Receipt, key: &SigningKey) -> Receipt {
    let signed = key.sign_arbitrary(receipt_text(&receipt));
    receipt.public_key = BASE64_STANDARD.encode(signed.public_key);
    receipt.signature = BASE64_STANDARD.encode(signed.signature);
    receipt
}

/// Who signed the receipt. It should be the hospital's service account.
pub fn receipt_signer(receipt: &Receipt) -> Result<Address, Invalid> {
    let key = PublicKey::from_bytes(&decode(&receipt.public_key)?)?;
    key.verify_arbitrary(&receipt_text(receipt), &decode(&receipt.signature)?)?;
    Ok(key.address())
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{} of the log at hospital {hospital}: {cause}", if first == last { format!("entry {first}") } else { format!("entries {first} to {last}") })]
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
    /// The hash that the chain or a receipt gives for an entry, and which of the two says so.
    witnessed: BTreeMap<(u64, &'static str), String>,
    length: u64,
    head: String,
    last_witnessed: u64,
}

impl Verifier {
    pub fn new(chain_id: &str, hospital: HospitalId, patient: PatientId, checkpoints: &[Checkpoint]) -> Self {
        let witnessed = checkpoints.iter().map(|point| ((point.length, "the chain"), point.head.clone())).collect();
        Self {
            chain_id: chain_id.into(),
            hospital,
            patient,
            witnessed,
            length: 0,
            head: String::new(),
            last_witnessed: 0,
        }
    }

    /// Also holds the log to a receipt, which covers an entry that the hospital never anchored.
    pub fn expect(&mut self, receipt: &Receipt) {
        self.witnessed.insert((receipt.index, "the hospital's receipt"), receipt.hash.clone());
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
        self.check_evidence(entry).map_err(|error| self.bad(index, index, format!("forged; {error}")))?;
        for ((_, witness), hash) in self.witnessed.range((index, "")..=(index, "~")) {
            if *hash != entry.hash {
                return Err(self.bad(self.last_witnessed + 1, index, format!("rewritten; {witness} has another hash")));
            }
            self.last_witnessed = index;
        }
        (self.length, self.head) = (index, entry.hash.clone());
        Ok(())
    }

    fn check_evidence(&self, entry: &LogEntry) -> Result<(), Invalid> {
        if entry.role == ADMINISTRATOR {
            return Ok(());
        }
        let request = SignedRequest {
            payload: decode(&entry.payload)?,
            public_key: decode(&entry.public_key)?,
            signature: decode(&entry.signature)?,
        };
        let payload = Payload::verify(&request, &[&entry.operation]).map_err(|error| Invalid(error.to_string()))?;
        let same_target = match payload.operation.target() {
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
        match self.witnessed.last_key_value() {
            Some(((length, witness), _)) if *length > self.length => {
                Err(self.bad(self.length + 1, *length, format!("missing; {witness} shows a longer log")))
            }
            _ => Ok(()),
        }
    }
}

/// Whether a read made offline came after a revocation that the hospital could not yet see.
pub fn follows_revocation(entry: &LogEntry, history: &[medchain_proto::patient::HistoryEntry]) -> bool {
    use medchain_proto::patient::Change;
    let (card, document) = (format!("hospital:{}", entry.hospital_id), format!("document:{}", entry.document_id));
    let is_read = crate::request::READS.contains(&entry.operation.as_str());
    let unseen = history.iter().filter(|change| change.height > entry.height && change.time <= entry.time);
    let mut concerning = unseen.filter(|change| match change.change() {
        Change::AccessRevoked | Change::AccessGranted => {
            change.subject == entry.actor && [&card, &document].contains(&&change.detail)
        }
        Change::Hidden => change.detail == document,
        _ => false,
    });
    let took_away = |change: &medchain_proto::patient::HistoryEntry| {
        change.change() != Change::AccessGranted || !crate::Rights::READ.is_within(change.rights)
    };
    let consent = from_token(&entry.consent)
        .ok()
        .and_then(|token| Payload::verify(&token, &[crate::request::op::OFFLINE_CONSENT]).ok());
    let is_after = |change: &medchain_proto::patient::HistoryEntry| {
        consent.as_ref().is_none_or(|consent| change.time >= consent.issued_at)
    };
    entry.offline
        && is_read
        && entry.role == "doctor"
        && entry.outcome == ALLOWED
        && concerning.any(|change| took_away(change) && is_after(change))
}

/// The operation in a notice that a doctor has filed an emergency request.
pub const EMERGENCY_REQUEST: &str = "EMERGENCY_REQUEST";

/// Operations of the `administrator` role.
pub mod admin_op {
    pub const OFFLOAD: &str = "OFFLOAD";
    pub const REWRAP_KEY: &str = "REWRAP_KEY";
    pub const PROPOSE_RECOVERY: &str = "PROPOSE_RECOVERY";
    pub const COMPLETE_RECOVERY: &str = "COMPLETE_RECOVERY";
}

/// What an entry's `operation` means, as words that follow "asked to".
pub fn describe_operation(operation: &str) -> &str {
    use crate::request::op;
    match operation {
        op::CREATE_DOCUMENT => "add a document",
        op::UPDATE_DOCUMENT => "update a document",
        op::READ_DOCUMENT => "read a document",
        op::READ_HISTORY => "see a document's history",
        op::LIST_DOCUMENTS => "list the documents",
        op::READ_ACCESS_LOG => "read the access log",
        op::SET_PREFERENCES => "change the notice preferences",
        op::READ_PREFERENCES => "see the notice preferences",
        op::SET_PASSPHRASE => "set the passphrase",
        op::READ_WRAPPED_KEY => "fetch the wrapped record key",
        op::ERASE_RECORD => "erase the record",
        op::SHARE_DOCUMENT => "hand a document to a colleague",
        op::REFILE_DOCUMENT => "file a document afresh",
        op::IMPORT_VERSION => "bring a document here",
        op::PROVE_HOLDING => "have it proved that a document is held here",
        op::MOVE_CUSTODY => "move documents into this hospital's custody",
        op::LIST_PENDING => "list what was written offline",
        op::READ_PENDING => "read something that was written offline",
        op::GIVE_REASON => "file the reason for an emergency request",
        op::READ_REASON => "read the reason for an emergency request",
        admin_op::OFFLOAD => "hand documents on to the archive",
        EMERGENCY_REQUEST => "be given emergency access",
        admin_op::REWRAP_KEY => "replace the passphrase",
        admin_op::PROPOSE_RECOVERY => "hand the record to a new wallet, which the present one can veto",
        admin_op::COMPLETE_RECOVERY => "complete the record's handover to a new wallet",
        other => other,
    }
}

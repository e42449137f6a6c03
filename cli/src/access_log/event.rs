//! Puts the chain's history and the hospitals' log entries into words.

use std::collections::BTreeSet;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::patient::{Change, HistoryEntry};
use medchain_proto::service::LogEntry;
use medchain_sdk::Scope;
use medchain_sdk::access_log::{
    ALLOWED, as_meant, describe_operation, follows_revocation, lists_versions, versions_of,
};
use medchain_sdk::directory::Label;
use medchain_sdk::request::op;
use medchain_sdk::words::count;

use crate::names::Book;
use crate::output::when;
use crate::session::Session;
use crate::words::{describe_categories, describe_power, describe_rights, describe_scope};

#[derive(serde::Serialize)]
pub struct Event {
    pub time: u64,
    pub height: u64,
    /// `chain` or `hospital`.
    pub source: &'static str,
    pub hospital_id: Option<u64>,
    /// Its number in the chain's history, or in that hospital's log.
    pub index: u64,
    pub patient: String,
    pub actor: String,
    /// As the directories had them at the time.
    pub actor_name: Option<Label>,
    pub subject: String,
    pub subject_name: Option<Label>,
    pub operation: String,
    pub outcome: String,
    pub document_id: String,
    pub version: u64,
    /// For a read of many at once, which has no `document_id`.
    pub documents: Vec<Read>,
    pub description: String,
}

#[derive(serde::Serialize)]
pub struct Read {
    pub document_id: String,
    pub version: u64,
}

impl std::fmt::Display for Read {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} version {}", self.document_id, self.version)
    }
}

fn recipient(entry: &LogEntry) -> Option<String> {
    let payload: serde_json::Value = serde_json::from_slice(&BASE64_STANDARD.decode(&entry.payload).ok()?).ok()?;
    payload["recipient"].as_str().map(str::to_owned)
}

impl Event {
    /// A record's history and its logs' entries, in no order.
    pub async fn all(session: &Session, history: &[HistoryEntry], entries: &[&LogEntry]) -> Vec<Self> {
        let changers = history.iter().flat_map(|entry| [entry.actor.clone(), entry.subject.clone()]);
        let askers = entries.iter().flat_map(|entry| recipient(entry).into_iter().chain([entry.actor.clone()]));
        let book = Book::of(session, BTreeSet::from_iter(changers.chain(askers))).await;

        let changes = history.iter().map(|entry| Self::of_change(entry, &book));
        changes.chain(entries.iter().map(|entry| Self::of_access(entry, history, &book))).collect()
    }

    pub fn is_refusal(&self) -> bool {
        self.outcome != ALLOWED
    }

    /// By height, since block time lags the hospitals' clocks. What a block changed comes before what it decided.
    pub fn order(&self) -> (u64, bool, u64) {
        (self.height, self.source != "chain", self.time)
    }

    pub fn concerns(&self, document_id: &str) -> bool {
        self.document_id == document_id || self.documents.iter().any(|read| read.document_id == document_id)
    }

    /// `documents` in words.
    pub fn versions(&self) -> Vec<String> {
        self.documents.iter().map(Read::to_string).collect()
    }

    pub fn place(&self) -> String {
        self.hospital_id
            .filter(|_| self.source == "hospital")
            .map_or_else(|| "chain".into(), |id| format!("hospital {id}"))
    }

    fn of_access(entry: &LogEntry, history: &[HistoryEntry], book: &Book) -> Self {
        let name_of = |whom: &str| book.seen_from(entry.hospital_id, whom, entry.time);
        let entry = &as_meant(entry);
        let who = match book.label_from(entry.hospital_id, &entry.actor, entry.time) {
            Some(_) if ["doctor", "clerk", "gateway"].contains(&entry.role.as_str()) => name_of(&entry.actor),
            _ => format!("{} {}", entry.role, name_of(&entry.actor)),
        };
        let is_list = lists_versions(&entry.operation);
        let listed = versions_of(entry).filter(|_| is_list);
        let documents = Vec::from_iter(listed.map(|(id, version)| Read { document_id: id.into(), version }));
        let what = match (&documents[..], entry.version) {
            ([only], _) => only.to_string(),
            (many, _) if is_list => count(many.len(), "document"),
            (_, 0) => entry.document_id.clone(),
            (_, version) => format!("{} version {version}", entry.document_id),
        };
        let asked = describe_operation(&entry.operation);
        let about = if entry.document_id.is_empty() { String::new() } else { format!(" ({what})") };
        let description = match entry.operation.as_str() {
            _ if entry.outcome != ALLOWED => {
                format!("REFUSED: {who} tried to {asked}{about}: {}", entry.outcome.replace('_', " "))
            }
            op::CREATE_DOCUMENT if entry.document_id.is_empty() => format!("{who} added a document"),
            op::CREATE_DOCUMENT => format!("{who} added {}", entry.document_id),
            op::UPDATE_DOCUMENT => format!("{who} wrote {what}"),
            op::READ_DOCUMENT | op::READ_DOCUMENTS => format!("{who} read {what}"),
            op::READ_FACTS => format!("{who} read the chart, drawn from {what}"),
            op::READ_HISTORY => format!("{who} saw the history of {what}"),
            op::LIST_DOCUMENTS => format!("{who} listed the documents"),
            op::FIND_PATIENT => format!("{who} found the record by a name or a number"),
            op::MATCH_PATIENT => format!("{who} matched a number to the record, and saw nothing of it"),
            op::READ_IDENTITY => format!("{who} saw the name, birth date and numbers"),
            op::ENROL_PATIENT => format!("{who} recorded the name, birth date and numbers"),
            op::SHARE_DOCUMENT => format!("{who} handed {what} to {}", name_of(&recipient(entry).unwrap_or_default())),
            _ => format!("{who} asked to {asked}{about}"),
        };
        let marks = [
            (entry.emergency_id != 0).then(|| format!("EMERGENCY {}: ", entry.emergency_id)),
            follows_revocation(entry, history).then(|| "FOR REVIEW, AFTER A REVOCATION: ".into()),
            entry.offline.then(|| "OFFLINE: ".into()),
        ];
        let description = marks.into_iter().flatten().chain([description]).collect();
        let LogEntry {
            time, height, hospital_id, index, patient, actor, operation, outcome, document_id, version, ..
        } = LogEntry::clone(entry);
        let document_id = if is_list { String::new() } else { document_id };
        let (source, hospital_id, subject) = ("hospital", Some(hospital_id), String::new());
        Self {
            height,
            time,
            source,
            hospital_id,
            index,
            patient,
            actor_name: book.label_from(entry.hospital_id, &actor, time),
            actor,
            subject_name: book.label_from(entry.hospital_id, &subject, time),
            subject,
            operation,
            outcome,
            document_id,
            version,
            documents,
            description,
        }
    }

    fn of_change(entry: &HistoryEntry, book: &Book) -> Self {
        let name_of = |whom: &str| book.seen_from(entry.hospital_id, whom, entry.time);
        let (actor, subject, hospital, until) =
            (name_of(&entry.actor), name_of(&entry.subject), entry.hospital_id, when(entry.until));
        let (scope, power) =
            (describe_scope(&entry.detail) + &describe_categories(&entry.categories), describe_power(&entry.detail));
        let emergency = entry.emergency_id;
        let description = match entry.change() {
            Change::Registered => format!("{actor} registered"),
            Change::CardConfirmed => format!("hospital {hospital} confirmed the patient's identity card"),
            Change::CardChanged => format!("hospital {hospital} recorded a new card number"),
            Change::KeyChanged => format!("{actor} handed the record to the key {subject}"),
            Change::Closed => format!("hospital {hospital} closed the record"),
            Change::ClosureContested => format!("{actor} contested the closure, and the record is open again"),
            Change::AccessGranted | Change::TeamGranted => {
                format!("{actor} granted {subject} {} on {scope} until {until}", describe_rights(entry.rights))
            }
            Change::AccessRevoked | Change::TeamRevoked => format!("{actor} revoked the grant of {scope} to {subject}"),
            Change::DelegateNamed => format!("{actor} let {subject} {power} for them until {until}"),
            Change::DelegateRemoved => format!("{actor} ended the right of {subject} to {power} for them"),
            Change::RecoveryAllowed => format!("{actor} allowed recovery through hospital {}", entry.detail),
            Change::RecoveryForbidden => format!("{actor} forbade recovery"),
            Change::RecoveryProposed => {
                format!("hospital {hospital} proposed the new key {subject}, open to a veto until {until}")
            }
            Change::RecoveryVetoed => format!("{actor} vetoed the new key {subject}"),
            Change::Recovered => format!("hospital {hospital} handed the record to the new key {subject}"),
            Change::PreferencesSet => format!("{subject} changed their preferences at hospital {hospital}"),
            Change::Erased => format!("{subject} erased their record at hospital {hospital}"),
            Change::Hidden => format!("{actor} hid {scope} from hospital-wide grants"),
            Change::Unhidden => format!("{actor} stopped hiding {scope}"),
            Change::ArchiveSet if hospital == 0 => format!("{actor} withdrew their consent to an archive"),
            Change::ArchiveSet => format!("{actor} let their documents be handed on to hospital {hospital}"),
            Change::CustodyMoved => format!(
                "{subject} moved {} to hospital {hospital}",
                count(entry.detail.parse().unwrap_or(0_u64), "document")
            ),
            Change::Retired => format!("{actor} was retired"),
            Change::EmergencyPolicySet => format!(
                "{actor} set the emergency policy to {}",
                entry.detail.trim_start_matches("MODE_").to_lowercase().replace('_', "-")
            ),
            Change::EmergencyRequested if entry.until > 0 => {
                format!("EMERGENCY {emergency}: {actor} broke the glass, and can read until {until}")
            }
            Change::EmergencyRequested => format!("EMERGENCY {emergency}: {actor} asked an arbiter for access"),
            Change::EmergencyApproved => format!("EMERGENCY {emergency}: {actor} approved the request of {subject}"),
            Change::EmergencyRefused => format!("EMERGENCY {emergency}: {actor} refused the request of {subject}"),
            Change::EmergencyEnded => format!("EMERGENCY {emergency}: {actor} ended the access of {subject}"),
            Change::EscrowSet => format!("{actor} changed the escrow of their pseudonyms"),
            Change::EscrowReleased => {
                format!("EMERGENCY {emergency}: {actor} released their share of the escrow to {subject}")
            }
            Change::Enrolled => format!("{subject} enrolled the patient at hospital {hospital}"),
            Change::IdentityChanged => {
                format!("{subject} changed the name, birth date or numbers at hospital {hospital}")
            }
            Change::DoctorBlocked => format!("{actor} blocked {subject}"),
            Change::DoctorUnblocked => format!("{actor} unblocked {subject}"),
            Change::Retracted => format!("{subject} retracted their own {scope}, with no grant"),
            Change::Unspecified => "a change that only a newer medchain can describe".into(),
        };
        let (hospital_id, document_id) = match entry.detail.parse() {
            Ok(Scope::Hospital(id)) => (id.0, String::new()),
            Ok(Scope::Document(id)) => (hospital, id.to_string()),
            Err(_) => (hospital, String::new()),
        };
        let operation = entry.change().as_str_name().trim_start_matches("CHANGE_").to_owned();
        let HistoryEntry { time, height, index, patient, actor, subject, .. } = entry.clone();
        let (source, hospital_id, outcome) = ("chain", (hospital_id != 0).then_some(hospital_id), ALLOWED.into());
        Self {
            height,
            time,
            source,
            hospital_id,
            index,
            patient,
            actor_name: book.label_from(entry.hospital_id, &actor, time),
            actor,
            subject_name: book.label_from(entry.hospital_id, &subject, time),
            subject,
            operation,
            outcome,
            document_id,
            version: 0,
            documents: Vec::new(),
            description,
        }
    }
}

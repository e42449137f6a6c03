//! What an entry means to the patient.

use std::collections::BTreeMap;

use medchain_proto::patient::{Change, HistoryEntry};
use medchain_proto::service::LogEntry;

use super::{ALLOWED, as_meant, versions_of};
use crate::request::{Payload, READS, from_token, op};
use crate::{HospitalId, Rights, Scope};

/// Whether a read made offline came after a revocation that the hospital could not yet see.
pub fn follows_revocation(entry: &LogEntry, history: &[HistoryEntry]) -> bool {
    let entry = &as_meant(entry);
    let hospital = Scope::Hospital(HospitalId(entry.hospital_id)).to_string();
    let is_its_document = |scope: &str| versions_of(entry).any(|(id, _)| scope.strip_prefix("document:") == Some(id));
    let is_read = READS.contains(&entry.operation.as_str());
    // The entry does not say what let its reader in. With no grant of their own and no consent, a team did.
    let is_its_scope = |change: &HistoryEntry| change.detail == hospital || is_its_document(&change.detail);
    let own = history.iter().filter(|change| {
        matches!(change.change(), Change::AccessGranted | Change::AccessRevoked)
            && (change.subject == entry.actor && change.time <= entry.time && is_its_scope(change))
    });
    let is_live = |last: &HistoryEntry| {
        last.change() == Change::AccessGranted && last.until > entry.time && Rights::READ.is_within(last.rights)
    };
    let last_by_scope = BTreeMap::from_iter(own.map(|change| (&change.detail, change)));
    let had_own_grant = !entry.consent.is_empty() || last_by_scope.into_values().any(is_live);

    let unseen = history.iter().filter(|change| change.height > entry.height && change.time <= entry.time);
    let mut concerning = unseen.filter(|change| match change.change() {
        Change::AccessRevoked | Change::AccessGranted => change.subject == entry.actor && is_its_scope(change),
        Change::DoctorBlocked => change.subject == entry.actor,
        Change::TeamRevoked => !had_own_grant && is_its_scope(change),
        Change::Hidden => is_its_document(&change.detail),
        _ => false,
    });
    let took_away =
        |change: &HistoryEntry| change.change() != Change::AccessGranted || !Rights::READ.is_within(change.rights);
    let consent =
        from_token(&entry.consent).ok().and_then(|token| Payload::verify(&token, &[op::OFFLINE_CONSENT]).ok());
    let is_after = |change: &HistoryEntry| consent.as_ref().is_none_or(|consent| change.time >= consent.issued_at);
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
#[doc(hidden)]
pub fn describe_operation(operation: &str) -> &str {
    match operation {
        op::CREATE_DOCUMENT => "add a document",
        op::UPDATE_DOCUMENT => "update a document",
        op::READ_DOCUMENT => "read a document",
        op::READ_DOCUMENTS => "read several documents",
        op::READ_FACTS => "read the chart",
        op::READ_HISTORY => "see a document's history",
        op::LIST_DOCUMENTS => "list the documents",
        op::READ_ACCESS_LOG => "read the access log",
        op::SET_PREFERENCES => "change the preferences",
        op::READ_PREFERENCES => "see the preferences",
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
        op::ENROL_PATIENT => "record or change the name, birth date and numbers",
        op::FIND_PATIENT => "find the record by a name or a number",
        op::MATCH_PATIENT => "match a number and a birth date to the record",
        op::READ_IDENTITY => "see the name, birth date and numbers",
        op::PUT_NAME => "put a name in the directory",
        op::READ_PROTECTION => "see how their own document is protected, to retract it",
        admin_op::OFFLOAD => "hand documents on to the archive",
        EMERGENCY_REQUEST => "be given emergency access",
        admin_op::REWRAP_KEY => "replace the passphrase",
        admin_op::PROPOSE_RECOVERY => "hand the record to a new wallet, which the present one can veto",
        admin_op::COMPLETE_RECOVERY => "complete the record's handover to a new wallet",
        other => other,
    }
}

#[test]
fn only_a_live_grant_of_their_own_excuses_a_read_after_a_teams_revocation() {
    let [actor, role, operation, outcome] = ["d", "doctor", op::LIST_DOCUMENTS, ALLOWED].map(String::from);
    let read = LogEntry {
        hospital_id: 1,
        height: 5,
        time: 50,
        offline: true,
        actor,
        role,
        operation,
        outcome,
        ..Default::default()
    };
    let change = |change: Change, subject: &str, hospital: u64, height| {
        let (change, subject, detail) = (change.into(), subject.into(), format!("hospital:{hospital}"));
        HistoryEntry { change, subject, detail, height, time: height, rights: 2, until: 99, ..Default::default() }
    };
    let is_flagged = |own: &[HistoryEntry]| {
        follows_revocation(&read, &[own, &[change(Change::TeamRevoked, "team:1", 1, 6)]].concat())
    };

    assert!(!is_flagged(&[change(Change::AccessGranted, "d", 1, 1)]));
    assert!(is_flagged(&[change(Change::AccessGranted, "d", 2, 1)]));
    assert!(is_flagged(&[change(Change::AccessGranted, "d", 1, 1), change(Change::AccessRevoked, "d", 1, 2)]));
}

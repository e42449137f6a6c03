//! What the files in a container are called.

use medchain_proto::document::Version;
use medchain_sdk::metadata::{Metadata, essence};
use medchain_sdk::request::Payload;
use medchain_sdk::{HospitalId, PatientId, time};

pub(crate) const MANIFEST: &str = "medchain.json";
pub(crate) const SIGNATURE: &str = "verification/signature.json";
pub(crate) const PROOFS: &str = "verification/proofs/";
pub(crate) const SIDECARS: &str = "verification/versions/";
pub(crate) const RESOURCES: &str = "verification/resources/";
pub(crate) const DOCUMENTS: &str = "documents/";

/// A file of a record's, besides its documents and their proofs.
#[derive(Clone, Copy)]
pub enum Part {
    Index,
    Readme,
    RecordChain(PatientId),
    History(PatientId),
    Identity(PatientId, HospitalId),
    Preferences(PatientId, HospitalId),
    WrappedKey(PatientId, HospitalId),
    AccessLog(PatientId, HospitalId),
}

impl Part {
    pub(crate) fn name(self) -> String {
        match self {
            Self::Index => "index.html".into(),
            Self::Readme => "README.txt".into(),
            Self::RecordChain(patient) => format!("record/{patient}/record-chain.json"),
            Self::History(patient) => format!("record/{patient}/history.json"),
            Self::Identity(patient, hospital) => format!("record/{patient}/identity-hospital-{hospital}.json"),
            Self::Preferences(patient, hospital) => format!("record/{patient}/preferences-hospital-{hospital}.json"),
            Self::WrappedKey(patient, hospital) => format!("record/{patient}/wrapped-key-hospital-{hospital}.bin"),
            Self::AccessLog(patient, hospital) => format!("record/{patient}/access-log-hospital-{hospital}.jsonl"),
        }
    }
}

pub(crate) fn resource_name(anchor: &Version) -> String {
    format!("{RESOURCES}{}-v{}.json", anchor.document_id, anchor.version)
}

/// Such as `2026-03-02 Glucose (DOC-1 v2).json`.
pub fn file_name(anchor: &Version, metadata: &Metadata, is_retracted: bool) -> String {
    let own = safe_name(metadata.filename.as_deref().unwrap_or_default());
    let (stem, ending) =
        own.rsplit_once('.').filter(|(_, ending)| (1..=8).contains(&ending.len())).unwrap_or((&own, ""));
    let by_type = match essence(&metadata.content_type).as_str() {
        "text/plain" => "txt",
        json if json.ends_with("json") => "json",
        other => mime_guess::get_mime_extensions_str(other)
            .and_then(<[_]>::first)
            .filter(|_| other != "application/octet-stream")
            .unwrap_or(&"bin"),
    };
    let ending = if ending.is_empty() { by_type } else { ending };
    // Opened from the chart, a stored page would run as a script, and a stored program as a program.
    let runs = ["html", "htm", "xhtml", "xht", "shtml", "mht", "svg", "svgz", "js", "hta", "exe", "bat", "cmd", "lnk"]
        .contains(&ending.to_lowercase().as_str());
    let title = safe_name(&metadata.title.as_deref().unwrap_or(stem).replace(['/', '\\'], "-"));
    let date = metadata.date.clone().unwrap_or_else(|| time::rfc3339(Payload::written_at(anchor)));
    let date = safe_name(&date.replace(['/', '\\'], "-"));
    let (day, title) = (&date[..date.floor_char_boundary(10)], &title[..title.floor_char_boundary(100)]);
    let marks = [(is_retracted, "RETRACTED "), (metadata.by_patient(), "FROM PATIENT ")];
    let marks = String::from_iter(marks.into_iter().filter_map(|(is_set, mark)| is_set.then_some(mark)));
    let label = format!("{day} {marks}{title}");
    format!("{} ({} v{}).{ending}{}", label.trim(), anchor.document_id, anchor.version, if runs { ".txt" } else { "" })
}

/// A name that is safe to make in the current folder, from one that a stranger chose.
pub fn safe_name(name: &str) -> String {
    let base = name.rsplit(['/', '\\']).next().unwrap_or_default();
    let plain: String = base.chars().map(|c| if c.is_control() || "<>:\"|?*".contains(c) { '_' } else { c }).collect();
    let plain = plain.trim_start_matches(['.', '-', ' ']);
    plain[plain.ceil_char_boundary(plain.len().saturating_sub(150))..].to_owned()
}

#[test]
fn a_documents_name_stays_in_its_folder_and_does_not_run() {
    let name = |filename: &str, title: &str, is_retracted| {
        let (filename, title, date) = (Some(filename.into()), Some(title.into()), Some("2026-03-02T10:00:00Z".into()));
        let anchor = Version { document_id: "DOC-1".into(), version: 2, ..Version::default() };
        file_name(&anchor, &Metadata { filename, title, date, ..Metadata::default() }, is_retracted)
    };
    assert_eq!(name("scan.pdf", "Glucose", false), "2026-03-02 Glucose (DOC-1 v2).pdf");
    assert_eq!(name("../page.HTML", "../a/b", true), "2026-03-02 RETRACTED a-b (DOC-1 v2).HTML.txt");
}

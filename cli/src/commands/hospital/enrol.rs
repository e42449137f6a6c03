//! `medchain hospital enrol`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use futures::StreamExt;
use indicatif::ProgressBar;
use medchain_proto::authorize::{Action, Role};
use medchain_proto::privacy::QueryInstructionsRequest;
use medchain_sdk::client::{Hospital, HospitalError};
use medchain_sdk::files::decode_text;
use medchain_sdk::identity::{Identity, Number, Overwrite};
use medchain_sdk::problem::Code;
use medchain_sdk::request::Target;
use medchain_sdk::words::count;
use medchain_sdk::{HospitalId, PatientId};
use serde_json::{Value, json};

use super::sheet::{DateOrder, Hints, Row, Sheet};
use crate::output::{Output, note};
use crate::records::verdict;
use crate::session::Session;
use crate::workplace::workplace;

const MAX_FILE_BYTES: u64 = 64 << 20;
const AT_ONCE: usize = 32;

#[derive(clap::Args)]
pub struct Enrol {
    /// The address that the patient shows you. It may be a pseudonym's
    #[arg(required_unless_present = "csv", conflicts_with = "csv", requires = "born")]
    patient: Option<String>,
    #[arg(long, conflicts_with = "csv")]
    given: Option<String>,
    #[arg(long, conflicts_with = "csv")]
    family: Option<String>,
    /// As YYYY-MM-DD, or a year alone
    #[arg(long, value_name = "DATE", conflicts_with = "csv")]
    born: Option<String>,
    /// female, male, other or unknown
    #[arg(long, conflicts_with = "csv")]
    sex: Option<String>,
    /// Give each of their numbers. One that is left out is released
    #[arg(long = "id", value_name = "SYSTEM|VALUE", conflicts_with = "csv")]
    ids: Vec<Number>,
    /// Enrol many, from a table with the headings patient, given, family, born, sex and id
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// With --csv: how to read a date such as 09/03/1961
    #[arg(long, value_enum, conflicts_with = "patient")]
    dates: Option<DateOrder>,
    /// With --csv: the system of the numbers that have none
    #[arg(long, conflicts_with = "patient")]
    system: Option<String>,
    /// Even if the record is enrolled as a wholly different person
    #[arg(long, conflicts_with = "csv")]
    replace: bool,
    /// [default: the one that you work for]
    #[arg(long, value_name = "ID")]
    hospital: Option<HospitalId>,
}

/// Gives the hospital's answer, once this node has the change.
pub(super) async fn send(
    session: &Session,
    hospital: &Hospital,
    patient: PatientId,
    identity: &Identity,
    overwrite: Overwrite,
) -> Result<Value> {
    let request = QueryInstructionsRequest { hospital_id: hospital.id().0, patient: patient.to_string() };
    let current = session.chain.query(request).await?.instructions.unwrap_or_default();

    let answer =
        hospital.enrol(session.key()?, patient, &current, identity, overwrite).await.map_err(|mut error| {
            if let HospitalError::Refused(problem) = &mut error {
                problem.detail += match problem.code {
                    Code::Duplicate => {
                        "; `medchain patient find` shows whose, and `medchain hospital move-number` moves it"
                    }
                    Code::VersionConflict if problem.detail.contains("someone else") => match overwrite {
                        Overwrite::Details => ", or enrol them alone with --replace",
                        _ => ", or add --replace",
                    },
                    _ => "",
                };
            }
            error
        })?;
    session.catch_up(answer["height"].as_u64().unwrap_or_default()).await;
    Ok(answer)
}

fn released(answer: &Value) -> Vec<Number> {
    serde_json::from_value(answer["released"].clone()).unwrap_or_default()
}

impl Enrol {
    pub(super) async fn run(self, session: &Session) -> Result<Output> {
        let hospital = session.hospital(workplace(session, self.hospital).await?).await?;
        if let Some(path) = &self.csv {
            return enrol_many(session, &hospital, path, &Hints { dates: self.dates, system: self.system }).await;
        }

        let [whom, given, family, born, sex] =
            [self.patient, self.given, self.family, self.born, self.sex].map(Option::unwrap_or_default);
        let (identity, patient) =
            (Identity::new(&given, &family, &born, &sex, &self.ids)?, session.patient(&whom).await?);
        let overwrite = if self.replace { Overwrite::Person } else { Overwrite::Numbers };
        let answer = send(session, &hospital, patient, &identity, overwrite).await?;

        let state = if answer["changed"] == true { "is enrolled" } else { "was already enrolled" };
        let output =
            Output::new(format!("{whom} {state} at hospital {} as {identity}.", hospital.id()), answer.clone());
        let output = released(&answer)
            .iter()
            .fold(output, |output, number| output.followed_by(&format!("Released the number {number}.")));
        Ok(output.with("patient", patient.to_string()).with("hospital_id", hospital.id().0))
    }
}

/// A spreadsheet's plain "CSV" is in the system's own character set, which the file does not name.
fn read(path: &Path) -> Result<String> {
    ensure!(path.metadata()?.len() <= MAX_FILE_BYTES, "it is over the limit of {} MiB", MAX_FILE_BYTES >> 20);
    let bytes = std::fs::read(path)?;
    ensure!(!bytes.starts_with(b"PK\x03\x04") && !bytes.starts_with(b"\xd0\xcf"), "it is a workbook; save it as CSV");
    match decode_text(&bytes) {
        Ok(text) => Ok(text.into()),
        Err(error) if !is_western(&bytes) => Err(error.into()),
        Err(_) => {
            note("note: the file is not UTF-8, and was read as Windows-1252; check the names that have accents");
            Ok(encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0.into())
        }
    }
}

/// In Windows-1252 a name's accents are letters, and few stand together. In other sets they look like signs, or run on.
fn is_western(bytes: &[u8]) -> bool {
    let is_of_a_name =
        |byte: &u8| byte.is_ascii() || matches!(byte, 0x8a | 0x8e | 0x92 | 0x96 | 0x9a | 0x9e | 0xa0 | 0xc0..);
    let has_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    !bytes.contains(&0)
        && !has_utf8
        && bytes.iter().all(is_of_a_name)
        && bytes.split(u8::is_ascii).all(|run| run.len() < 4)
}

/// Who and what earlier rows of the file have, each with its line.
#[derive(Default)]
struct Seen(BTreeMap<String, u64>);

impl Seen {
    /// Rows are sent side by side, so two that clash must be told apart here.
    fn claim(&mut self, line: u64, patient: PatientId, identity: &Identity) -> Result<()> {
        let numbers = identity.ids.iter().map(|number| (number.folded(), format!("the number {number}")));
        let claims = Vec::from_iter([(patient.to_string(), "this patient".to_owned())].into_iter().chain(numbers));
        if let Some((earlier, what)) = claims.iter().find_map(|(key, what)| Some((self.0.get(key)?, what))) {
            bail!("line {earlier} has {what} too");
        }
        self.0.extend(claims.into_iter().map(|(key, _)| (key, line)));
        Ok(())
    }
}

async fn enrol_many(session: &Session, hospital: &Hospital, path: &Path, hints: &Hints) -> Result<Output> {
    let sheet = read(path).and_then(|text| Sheet::parse(&text, hints)).with_context(|| path.display().to_string())?;
    ensure!(!sheet.rows.is_empty(), "{} has no row below its header", path.display());
    if !sheet.unread_columns.is_empty() {
        note(format!("note: these columns are not read: {}", sheet.unread_columns.join(", ")));
    }

    let (mut seen, mut checked) = (Seen::default(), Vec::new());
    for Row { line, patient, identity } in sheet.rows {
        let check = async {
            ensure!(!patient.is_empty(), "it has no patient's address");
            let identity = identity?;
            session.address(&patient).ok().with_context(|| format!("{patient} is not a patient's address"))?;
            let patient = session.patient(&patient).await?;
            seen.claim(line, patient, &identity).map(|()| (patient, identity))
        };
        checked.push((line, check.await));
    }
    // Or every patient's log would get the same refusal.
    if let Some((patient, _)) = checked.iter().find_map(|(_, row)| row.as_ref().ok()) {
        let verdict =
            verdict(&session.chain, session.key()?, hospital.id(), Action::Enrol, Target::Patient(*patient)).await?;
        ensure!(matches!(verdict.role(), Role::Clerk | Role::Administrator), "{}", verdict.reason);
    }

    let bar = ProgressBar::new(checked.len() as u64).with_finish(indicatif::ProgressFinish::AndClear);
    let enrol = async |(line, row): (u64, Result<(PatientId, Identity)>)| {
        let sent = async {
            let (patient, identity) = row?;
            send(session, hospital, patient, &identity, Overwrite::Details).await.map(|answer| (patient, answer))
        };
        (line, sent.await)
    };
    let outcomes = futures::stream::iter(checked).map(enrol).buffered(AT_ONCE).inspect(|_| bar.inc(1));
    Ok(report(outcomes.collect().await))
}

fn report(outcomes: Vec<(u64, Result<(PatientId, Value)>)>) -> Output {
    let (mut items, mut refused, mut lines, mut failures) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (line, outcome) in outcomes {
        match outcome {
            Ok((patient, answer)) => {
                items.push(json!({"line": line, "patient": patient.to_string(), "changed": answer["changed"]}));
            }
            Err(error) => {
                failures.push(format!("line {line}: {error:#}"));
                refused.push(json!({"line": line, "reason": format!("{error:#}")}));
            }
        }
    }

    let changed = items.iter().filter(|item| item["changed"] == true).count();
    let (same, rows) = (items.len() - changed, count(refused.len(), "row"));
    lines.push(format!("Enrolled {}, left {same} as they were, and refused {rows}.", count(changed, "patient")));
    lines.extend(
        (!refused.is_empty()).then(|| "Correct those, and run the whole file again: nobody is enrolled twice.".into()),
    );
    Output::new(lines.join("\n"), json!({"enrolled": changed, "items": items, "refused": refused}))
        .failing_with(failures)
}

#[test]
fn only_what_looks_western_is_read_as_windows_1252() {
    assert!(is_western(b"M\xfcller;Jos\xe9;O\x92Example"));
    for other in [&b"\xc8\xe2\xe0\xed\xee\xe2"[..], b"Micha\xb3", b"M\x81ller", b"M\xc3\xbcller;Jos\xe9", b"a\0\xe9\0"]
    {
        assert!(!is_western(other), "{other:?}");
    }
}

//! `hospital-svc audit`: the logs as JSON Lines or CSV. They hold nothing clinical.

use std::io::{self, Write};

use anyhow::Result;
use medchain_proto::service::LogEntry;
use medchain_sdk::{HospitalId, PatientId, time};
use serde_json::{Value, json};

use crate::settings::Settings;
use crate::store::{Database, log_entries, stranger_log};

const ENTRIES_AT_ONCE: u64 = 1000;
const ENTRY_COLUMNS: &[&str] = &[
    "hospital_id",
    "patient",
    "index",
    "time",
    "height",
    "actor",
    "role",
    "operation",
    "outcome",
    "document_id",
    "version",
    "content_hash",
    "emergency_id",
    "offline",
    "session",
    "consent",
    "payload",
    "public_key",
    "signature",
    "previous",
    "hash",
];
const STRANGER_COLUMNS: &[&str] = &["time", "address", "signer", "operation", "outcome"];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Jsonl,
    Csv,
}

#[derive(clap::Args)]
pub struct Audit {
    #[arg(long, value_enum, default_value = "jsonl")]
    format: Format,
    /// Only this patient's log
    #[arg(long, value_name = "ADDRESS")]
    patient: Option<PatientId>,
    /// The hospital's own log of strangers and bad requests, in place of the patients'
    #[arg(long, conflicts_with = "patient")]
    strangers: bool,
}

/// A spreadsheet runs a cell that starts like a formula, and rounds one that looks like a number.
fn cell(column: &str, value: &Value) -> String {
    match value {
        Value::String(text)
            if text.trim_start().starts_with(['=', '+', '-', '@'])
                || text.starts_with(['\t', '\r'])
                || text.parse::<f64>().is_ok() =>
        {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        _ if column == "time" => time::rfc3339(value.as_u64().unwrap_or_default()),
        _ => value.to_string(),
    }
}

/// Prints rows in one of the formats.
enum Printer<W: Write> {
    Lines(W),
    Table(Box<csv::Writer<W>>, &'static [&'static str]),
}

impl<W: Write> Printer<W> {
    fn new(format: Format, columns: &'static [&'static str], out: W) -> Result<Self> {
        if format == Format::Jsonl {
            return Ok(Self::Lines(out));
        }
        let mut table = csv::Writer::from_writer(out);
        table.write_record(columns)?;
        Ok(Self::Table(Box::new(table), columns))
    }

    fn print(&mut self, row: Value) -> Result<()> {
        match self {
            Self::Lines(out) => Ok(writeln!(out, "{row}")?),
            Self::Table(table, columns) => {
                Ok(table.write_record(columns.iter().map(|column| cell(column, &row[column])))?)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Lines(out) => out.flush(),
            Self::Table(table, _) => table.flush(),
        }
    }
}

impl Audit {
    pub async fn run(self, settings: &Settings) -> Result<()> {
        let kind = |error: &anyhow::Error| match error.downcast_ref::<csv::Error>().map(csv::Error::kind) {
            Some(csv::ErrorKind::Io(error)) => Some(error.kind()),
            _ => error.downcast_ref::<io::Error>().map(io::Error::kind),
        };
        match self.print(&Database::open(&settings.database).await?, HospitalId(settings.hospital_id)).await {
            // A reader such as `head` may have had enough.
            Err(error) if kind(&error) == Some(io::ErrorKind::BrokenPipe) => Ok(()),
            outcome => outcome,
        }
    }

    /// In pages, so that a slow reader holds nothing open in the database.
    async fn print(self, database: &Database, hospital: HospitalId) -> Result<()> {
        let columns = if self.strangers { STRANGER_COLUMNS } else { ENTRY_COLUMNS };
        let mut printer = Printer::new(self.format, columns, io::BufWriter::new(io::stdout()))?;

        if self.strangers {
            let mut after = i64::MIN;
            while let page = stranger_log::page(database, after).await?
                && let Some((last, _)) = page.last()
            {
                after = *last;
                page.iter().try_for_each(|(_, refused)| printer.print(json!(refused)))?;
            }
        } else {
            let mut after = None;
            while let mut page = self.entries_after(database, hospital, after.as_ref()).await?
                && !page.is_empty()
            {
                page.iter().try_for_each(|entry| printer.print(json!(entry)))?;
                after = page.pop();
            }
        }
        Ok(printer.flush()?)
    }

    async fn entries_after(
        &self,
        database: &Database,
        hospital: HospitalId,
        after: Option<&LogEntry>,
    ) -> Result<Vec<LogEntry>> {
        let index = after.map(|last| last.index);
        Ok(match self.patient {
            Some(patient) => log_entries::of_patient(database, hospital, patient, index, ENTRIES_AT_ONCE).await?,
            None => log_entries::page(database, hospital, after, ENTRIES_AT_ONCE).await?,
        })
    }
}

#[test]
fn a_cell_stays_text_in_a_spreadsheet() {
    let shown = ["=1+1", " @x", "12e3", "allowed"].map(|text| cell("actor", &json!(text)));
    assert_eq!(shown, ["'=1+1", "' @x", "'12e3", "allowed"]);
}

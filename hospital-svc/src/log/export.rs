//! `hospital-svc audit`: the logs as JSON Lines or CSV. They hold nothing clinical.

use std::io::{self, Write};

use anyhow::Result;
use futures::{StreamExt, TryStreamExt};
use medchain_sdk::{HospitalId, PatientId, time};
use serde_json::Value;
use sqlx::PgPool;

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
pub struct Export {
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

impl Export {
    pub async fn run(self, pool: &PgPool, hospital: HospitalId, out: impl Write) -> Result<()> {
        let kind = |error: &anyhow::Error| match error.downcast_ref::<csv::Error>().map(csv::Error::kind) {
            Some(csv::ErrorKind::Io(error)) => Some(error.kind()),
            _ => error.downcast_ref::<io::Error>().map(io::Error::kind),
        };
        match self.write(pool, hospital, out).await {
            // A reader such as `head` may have had enough.
            Err(error) if kind(&error) == Some(io::ErrorKind::BrokenPipe) => Ok(()),
            outcome => outcome,
        }
    }

    async fn write(self, pool: &PgPool, hospital: HospitalId, mut out: impl Write) -> Result<()> {
        let (columns, mut rows) = if self.strangers {
            let select = sqlx::query_scalar("SELECT to_jsonb(s) - 'id' FROM stranger_log s ORDER BY id");
            (STRANGER_COLUMNS, select.fetch(pool))
        } else {
            let select =
                sqlx::query("SELECT * FROM log_entries WHERE $1::text IS NULL OR patient = $1 ORDER BY patient, index");
            let rows = select.bind(self.patient.map(|patient| patient.to_string())).fetch(pool);
            (ENTRY_COLUMNS, rows.map_ok(move |row| serde_json::json!(super::read::entry(hospital, &row))).boxed())
        };
        if self.format == Format::Jsonl {
            while let Some(row) = rows.try_next().await? {
                writeln!(out, "{row}")?;
            }
            return Ok(out.flush()?);
        }
        let mut table = csv::Writer::from_writer(out);
        table.write_record(columns)?;
        while let Some(row) = rows.try_next().await? {
            table.write_record(columns.iter().map(|column| cell(column, &row[column])))?;
        }
        Ok(table.flush()?)
    }
}

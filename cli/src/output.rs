//! What a command prints: words and tables for people, or one JSON value for programs.

use std::io::Write;
use std::process::ExitCode;

use comfy_table::{Table, presets};
use indicatif::{ProgressBar, ProgressStyle};
use medchain_sdk::client::Committed;
use medchain_sdk::time;
use serde_json::{Value, json};

use crate::failure::{advice, code};

/// Smaller transfers end before a bar could be read.
const BAR_FROM_BYTES: u64 = 4 << 20;

pub struct Output {
    text: String,
    json: Value,
    /// The command has something to show, and failed all the same.
    failure: Option<String>,
}

impl Output {
    pub fn new(text: impl Into<String>, json: Value) -> Self {
        Self { text: text.into(), json, failure: None }
    }

    pub fn committed(text: impl Into<String>, committed: &Committed) -> Self {
        Self::new(text, json!({"height": committed.height, "tx_hash": committed.tx_hash}))
    }

    /// A table, or `if_empty`; and `{"items": […]}`.
    pub fn list<const N: usize>(header: [&str; N], rows: Vec<[String; N]>, if_empty: &str, items: Value) -> Self {
        Self::new(if rows.is_empty() { if_empty.to_owned() } else { table(header, rows) }, json!({"items": items}))
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.json[key] = value.into();
        self
    }

    pub fn preceded_by(mut self, text: &str) -> Self {
        self.text = format!("{text}\n{}", self.text);
        self
    }

    pub fn followed_by(mut self, text: &str) -> Self {
        self.text = format!("{}\n{text}", self.text);
        self
    }

    pub fn failing_with(self, failures: Vec<String>) -> Self {
        Self { failure: (!failures.is_empty()).then(|| failures.join("\n")), ..self }
    }
}

/// Others' text must not steer the terminal, or turn the text around it.
fn inert(text: &str) -> String {
    let steers =
        |c: char| c.is_control() && c != '\n' || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(steers, "\u{fffd}")
}

fn table<const N: usize>(header: [&str; N], rows: Vec<[String; N]>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(header.map(str::to_uppercase));
    table.add_rows(rows.into_iter().map(|row| row.map(|cell| inert(&cell.replace(['\n', '\t'], " ")))));
    table.trim_fmt()
}

pub fn note(text: impl std::fmt::Display) {
    eprintln!("{}", inert(&text.to_string()));
}

pub fn when(seconds: u64) -> String {
    time::rfc3339(seconds).replace('T', " ").replace('Z', " UTC")
}

/// `PROPOSAL_STATUS_VOTING` becomes `voting`.
pub fn last_word(name: &str) -> String {
    name.rsplit('_').next().unwrap_or_default().to_lowercase()
}

pub fn json_of<M: prost::Name>(messages: &[M]) -> anyhow::Result<Value> {
    Ok(messages.iter().map(medchain_proto::to_plain_json).collect::<Result<_, _>>()?)
}

/// Shown only on a terminal.
pub fn progress(label: &'static str, bytes: u64) -> ProgressBar {
    if bytes < BAR_FROM_BYTES {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{msg} {wide_bar} {bytes}/{total_bytes} {bytes_per_sec}");
    ProgressBar::new(bytes)
        .with_style(style.expect("the template is valid"))
        .with_message(label)
        .with_finish(indicatif::ProgressFinish::AndClear)
}

pub fn watch_reading(file: std::fs::File, bytes: u64) -> Box<dyn std::io::Read> {
    Box::new(progress("Reading", bytes).wrap_read(file))
}

pub fn finish(outcome: anyhow::Result<Output>, as_json: bool) -> ExitCode {
    let output = outcome.unwrap_or_else(|error| {
        let detail = format!("{error:#}{}", advice(&error));
        Output::new("", json!({"code": code(&error), "detail": detail})).failing_with(vec![detail])
    });
    let text = if as_json { output.json.to_string() } else { inert(&output.text) };
    let printed = if text.is_empty() { Ok(()) } else { writeln!(std::io::stdout(), "{text}") };
    // A reader such as `head` may have had enough.
    let unprinted =
        printed.err().filter(|error| error.kind() != std::io::ErrorKind::BrokenPipe).map(|error| error.to_string());
    output.failure.or(unprinted).map_or(ExitCode::SUCCESS, |failure| {
        note(format!("error: {failure}"));
        ExitCode::FAILURE
    })
}

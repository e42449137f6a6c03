//! The page that a person opens first.

use maud::{Markup, html};
use medchain_clinical::Source;
use medchain_clinical::chart::{Draft, Reader};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::time;

use crate::access_log::Event;
use crate::chart;
use crate::output::when;
use crate::words::{describe_marks, size};

const MAX_EVENTS: usize = 1000;

pub(super) const README: &str = "This is your medical record. Open index.html in a web browser; it needs no internet.
Your documents are in the folder documents. Keep this folder as private as the papers that it stands for.

The folders record and verification let a program prove that nothing was changed or left out:
    medchain verify THE-ENCRYPTED-FILE --genesis genesis.json
";

pub(super) struct Listed {
    pub source: Source,
    pub written: u64,
    pub is_latest: bool,
    pub is_retracted: bool,
    pub path: String,
    pub size: u64,
    pub metadata: Metadata,
}

pub(super) struct Index {
    pub chart: Draft,
    pub documents: Vec<Listed>,
    pub events: Vec<Event>,
    pub warnings: Vec<String>,
}

fn link(path: &str) -> String {
    path.bytes()
        .map(|byte| {
            if byte.is_ascii_alphanumeric() || b"/-._".contains(&byte) {
                char::from(byte).into()
            } else {
                format!("%{byte:02X}")
            }
        })
        .collect()
}

fn event_row(event: &Event) -> Markup {
    html! {
        tr {
            td.day { (when(event.time)) }
            td.day { (event.place()) }
            td {
                @if event.documents.is_empty() { (event.description) }
                @else { details { summary { (event.description) } (event.versions().join(", ")) } }
            }
        }
    }
}

impl Index {
    pub fn new(chart: Draft) -> Self {
        Self { chart, documents: Vec::new(), events: Vec::new(), warnings: Vec::new() }
    }

    pub fn page(&mut self) -> String {
        self.events.sort_by_key(|event| std::cmp::Reverse(event.order()));
        self.documents.sort_by_key(|listed| std::cmp::Reverse(listed.written));
        let chart = std::mem::take(&mut self.chart).finish(&time::rfc3339(time::now()), Reader::Patient);
        let body = html! {
            p.quiet { "A copy made on " (when(time::now())) ". The summary is drawn from the documents, which are listed below it." }
            (chart::sections(&chart))
            h2 { "Your documents" }
            table {
                tr { th { "Document" } th { "Written" } th { "Kept at" } th { "Size" } }
                @for listed in &self.documents {
                    tr {
                        td {
                            strong { (describe_marks(&listed.metadata, listed.is_retracted)) }
                            a href=(link(&listed.path)) { (listed.metadata.title.as_ref().or(listed.metadata.filename.as_ref()).unwrap_or(&listed.source.document_id)) }
                            @if listed.is_retracted { " (version " (listed.source.version) ": wrong, and perhaps another person's)" }
                            @else if !listed.is_latest { span.quiet { " (version " (listed.source.version) ", since replaced)" } }
                        }
                        td.day { (when(listed.written)[..10]) }
                        td.quiet { (listed.source) }
                        td.day { (size(listed.size)) }
                    }
                }
            }
            h2 { "Who has reached your record" }
            details {
                summary { "Show the newest " (self.events.len().min(MAX_EVENTS)) " of " (self.events.len()) " events" }
                table { @for event in self.events.iter().take(MAX_EVENTS) { (event_row(event)) } }
            }
        };
        chart::page("Your medical record", &chart, &self.warnings, body)
    }
}

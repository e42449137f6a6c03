//! `medchain report`. It reads through the ordinary routes, so every grant, log entry and notice applies.
//!
//! Order: `record_at`, `authors`, `gather`, `check`.

mod authors;
mod check;
mod gather;
mod record_at;

use std::path::{Path, PathBuf};

use anyhow::Result;
use maud::html;
use medchain_clinical::chart::{Chart, Reader};
use medchain_clinical::ips::{self, Occasion};
use medchain_sdk::files::{Existing, write_private};
use medchain_sdk::{fhir, time};

use self::check::Claims;
use self::gather::Gathered;
use crate::chart;
use crate::output::{Output, note};
use crate::record::Record;
use crate::records::Whose;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Report {
    #[command(flatten)]
    whose: Whose,
    /// Also write it as a page, with each result's whole history
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write it as an International Patient Summary, in FHIR JSON
    #[arg(long, value_name = "FILE")]
    ips: Option<PathBuf>,
    /// Compare the hospitals' signed facts with your own reading: those that they give now, or those saved in FILE
    #[arg(long, value_name = "FILE", num_args = 0..=1)]
    check_facts: Option<Option<PathBuf>>,
}

impl Report {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let saved = self.check_facts.as_ref().and_then(Option::as_deref).map(Claims::saved).transpose()?;
        let records = session.records(&self.whose).await?;
        let Gathered { mut draft, readings, mut failures } = gather::all(session, &records).await?;

        if self.whose.patient.is_none()
            && self.whose.token_file.is_none()
            && let Some(hospital) = session.offline_hospital().await?
        {
            draft.lack(hospital.id().0, "with --offline, your pseudonyms are not looked for; name one with --patient");
        }

        let checked = match (saved, &self.check_facts) {
            (Some(saved), _) => Some(saved.compare(&readings).await?),
            (None, Some(_)) => Some(Claims::fetch(&readings).await.compare(&readings).await?),
            (None, None) => None,
        };

        let authors = authors::of(session, &readings).await;
        readings.into_iter().flat_map(|reading| reading.findings.into_values()).for_each(|found| draft.add(found));
        let chart = draft.finish(&time::rfc3339(time::now()), reader(session, &records).await?);
        let mut output = Output::new(chart::text(&chart), serde_json::to_value(&chart)?);
        if !authors.is_empty() {
            output = output.followed_by(&String::from_iter(
                ["\nWRITTEN BY".into()].into_iter().chain(authors.iter().map(|one| format!("\n  {one}"))),
            ));
        }
        output = output.with("authors", serde_json::to_value(&authors)?);
        if let Some(path) = &self.html {
            let body = html! { (chart::sections(&chart)) @if !authors.is_empty() { h2 { "Written by" } ul { @for one in &authors { li { (one) } } } } };
            output = output.followed_by(&write(path, &chart::page("Chart", &chart, &[], body))?);
        }
        if let Some(path) = &self.ips {
            output = output.followed_by(&write(path, &summary(&chart, &records))?);
        }
        if let Some(checked) = checked {
            output = output.followed_by(&format!("\n{checked}")).with("facts", serde_json::to_value(&checked)?);
            failures.extend(checked.differences);
        }
        Ok(output.failing_with(failures))
    }
}

async fn reader(session: &Session, records: &[Record]) -> Result<Reader> {
    let own = session.own_records().await?;
    let is_whole = own.iter().all(|own| own.retired || records.iter().any(|record| record.patient == own.patient));
    let is_own = records.iter().all(|record| own.iter().any(|own| own.patient == record.patient));
    Ok(if is_own && is_whole { Reader::Patient } else { Reader::Other })
}

fn summary(chart: &Chart, records: &[Record]) -> String {
    let patient = if let [only] = records { Some(only.patient.to_string()) } else { None };
    if patient.is_none() {
        note("note: whoever has this summary can tie the pseudonyms together, by its documents' numbers");
    }
    fhir::json::write(&ips::summary(
        chart,
        &Occasion { patient: patient.as_deref(), author: "medchain report", time: time::now() },
    ))
}

fn write(path: &Path, text: &str) -> Result<String> {
    write_private(path, text.as_bytes(), Existing::Replace)?;
    Ok(format!("\nWrote {}.", path.display()))
}

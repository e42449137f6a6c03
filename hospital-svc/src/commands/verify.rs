//! `hospital-svc verify`: a scrub, now, with its findings printed.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use medchain_sdk::PatientId;
use medchain_sdk::words::count;

use crate::jobs::scrubber::Findings;
use crate::settings::Settings;
use crate::wiring::Parts;

/// So many records in a row that cannot be checked are an outage.
const MAX_FAILURES_IN_A_ROW: u32 = 20;

#[derive(clap::Args)]
pub struct Verify {
    /// Only this patient's
    #[arg(long, value_name = "ADDRESS")]
    patient: Option<PatientId>,
    #[arg(long)]
    json: bool,
}

#[derive(Default, serde::Serialize)]
struct Report {
    patients: u64,
    versions: u64,
    log_entries: u64,
    awaiting_content: u64,
    faults: Vec<Fault>,
    unchecked: Vec<Fault>,
}

#[derive(serde::Serialize)]
struct Fault {
    patient: String,
    fault: String,
}

impl Report {
    fn add(&mut self, patient: &str, found: Findings) {
        self.patients += 1;
        self.versions += found.versions;
        self.log_entries += found.log_entries;
        self.awaiting_content += found.awaiting_content;

        let theirs = |fault| Fault { patient: patient.escape_debug().to_string(), fault };
        self.faults.extend(found.faults.into_iter().map(theirs));
        self.unchecked.extend(found.unchecked.into_iter().map(|problem| theirs(problem.to_string())));
    }

    fn print(&self) {
        self.faults.iter().for_each(|found| println!("{}: {}", found.patient, found.fault));
        self.unchecked.iter().for_each(|found| println!("{}: not checked: {}", found.patient, found.fault));

        let (patients, versions) = (count(self.patients, "patient"), count(self.versions, "version"));
        let entries = count(self.log_entries, "log entry");
        println!("Checked {patients}, {versions} ({} not uploaded yet) and {entries}.", self.awaiting_content);
    }
}

impl Verify {
    pub async fn run(self, settings: &Settings) -> Result<()> {
        let scrubber = Parts::build(settings).await?.scrubber();
        let patients = match self.patient {
            Some(patient) => BTreeSet::from([patient.to_string()]),
            None => scrubber.patients().await?,
        };

        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} patients, {eta} left")?;
        let bar = ProgressBar::new(patients.len() as u64).with_style(style);
        let (mut report, mut failures_in_a_row) = (Report::default(), 0);
        for patient in &patients {
            let found = scrubber.scrub(patient).await;
            failures_in_a_row = if found.unchecked.is_empty() { 0 } else { failures_in_a_row + 1 };
            report.add(patient, found);
            bar.inc(1);
            if failures_in_a_row == MAX_FAILURES_IN_A_ROW {
                break;
            }
        }
        bar.finish_and_clear();

        if self.patient.is_none() {
            let of_directory = |fault| Fault { patient: "directory".into(), fault };
            match scrubber.scrub_directory().await {
                Ok(faults) => report.faults.extend(faults.into_iter().map(of_directory)),
                Err(problem) => report.unchecked.push(of_directory(problem.to_string())),
            }
        }

        if self.json {
            println!("{}", serde_json::to_string(&report)?);
        } else {
            report.print();
        }
        let (faults, untried) = (report.faults.len(), count(patients.len() as u64 - report.patients, "patient"));
        ensure!(failures_in_a_row < MAX_FAILURES_IN_A_ROW, "gave up with {untried} left; faults found: {faults}");
        ensure!(faults == 0, "faults found: {faults}");
        ensure!(report.unchecked.is_empty(), "not everything could be checked");
        Ok(())
    }
}

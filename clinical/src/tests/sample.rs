use std::path::PathBuf;

use medchain_sdk::identity::Identity;
use medchain_sdk::metadata::Metadata;
use medchain_sdk::proto::catalogue;

use crate::chart::{Chart, Draft, Reader};
use crate::words::{join, labelled};
use crate::{Findings, Source};

pub const TODAY: &str = "2026-06-01";
pub const PATIENT: &str = medchain_sdk::AUTHORITY;

/// One record's documents, and its chart as `lines` gives it.
pub struct Sample {
    pub name: &'static str,
    pub documents: Vec<(Vec<u8>, Metadata)>,
    /// By hospital. The documents are at the first.
    pub identities: Vec<(u64, Identity)>,
    /// That of the last document. The others are at their first.
    pub last_version: u64,
    pub expected: &'static [&'static str],
}

pub fn fixtures() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/chart")
}

pub fn catalogue() -> Vec<catalogue::Entry> {
    vec![catalogue::Entry {
        system: "LOINC".into(),
        code: "2345-7".into(),
        name: "Glucose".into(),
        ..Default::default()
    }]
}

pub fn sample<T: Into<Vec<u8>>>(
    name: &'static str,
    documents: impl IntoIterator<Item = T>,
    expected: &'static [&'static str],
) -> Sample {
    Sample {
        name,
        documents: documents.into_iter().map(|content| (content.into(), Metadata::default())).collect(),
        identities: Vec::new(),
        last_version: 1,
        expected,
    }
}

fn chart(identities: &[(u64, Identity)], findings: impl IntoIterator<Item = Findings>) -> Chart {
    let mut draft = Draft::new(catalogue());
    identities.iter().for_each(|(hospital_id, identity)| draft.enrolled(*hospital_id, identity.clone()));
    findings.into_iter().for_each(|findings| draft.add(findings));
    draft.finish(TODAY, Reader::Other)
}

fn lines(chart: &Chart) -> Vec<String> {
    let mut lines = Vec::from_iter(chart.gaps_in_words().into_iter().map(|gap| format!("GAP {gap}")));
    for (heading, entries) in chart.lists() {
        let line = |one: &crate::chart::Entry| {
            join([&format!("{heading}: {} [{}]", one.name, one.state.name()), &one.date, &one.detail], " / ")
        };
        lines.extend(entries.iter().map(line));
    }
    for test in &chart.results {
        let readings = join(test.history.iter().map(|reading| reading.summary()), " < ");
        lines.push(join(
            [format!("{}: {readings}", test.name), labelled("range", &test.history[0].range), test.remarks()],
            " / ",
        ));
    }
    lines
}

impl Sample {
    pub fn findings(&self) -> Vec<Findings> {
        let read = |(number, (content, metadata)): (u64, &(Vec<u8>, Metadata))| {
            let version = if number == self.documents.len() as u64 { self.last_version } else { 1 };
            Findings::of(Source::new(&format!("DOC-{number}"), version, 1), PATIENT, metadata, Some(content))
        };
        (1..).zip(&self.documents).map(read).collect()
    }

    pub fn chart(&self) -> Chart {
        chart(&self.identities, self.findings())
    }
}

/// Also that the order in which documents arrive makes no difference.
#[track_caller]
pub fn assert_read_rightly(samples: Vec<Sample>) {
    let mut wrong = Vec::new();
    for sample in samples {
        let (read, reversed) =
            (lines(&sample.chart()), lines(&chart(&sample.identities, sample.findings().into_iter().rev())));
        if read != sample.expected || read != reversed {
            wrong.push(format!("{}: {read:#?}", sample.name));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

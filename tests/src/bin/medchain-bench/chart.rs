//! The time to a chart, beside that of reading its documents one at a time.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use futures::{StreamExt, TryStreamExt, stream};
use medchain_clinical::chart::{Draft, Reader};
use medchain_clinical::signed::Statement;
use medchain_clinical::{Findings, Source};
use medchain_proto::document::Version;
use medchain_sdk::client::{Hospital, Prover};
use medchain_sdk::digest::{Digests, Salt};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::request::Operation;
use medchain_testnet::Options;
use medchain_tests::{Person, World};
use serde_json::{Value, json};

use crate::clinic::HOSPITAL;
use crate::report::Report;

const RUNS: usize = 7;

struct Record<'a> {
    world: &'a World,
    hospital: Hospital,
    prover: Prover,
    patient: Person,
    doctor: Person,
    documents: usize,
}

/// About 1 KB, and a reading of its own.
fn observation(number: usize) -> Vec<u8> {
    let observation = json!({
        "resourceType": "Observation",
        "status": "final",
        "code": {"text": format!("Sample test {}", number % 20)},
        "effectiveDateTime": medchain_sdk::time::rfc3339(1_600_000_000 + 3600 * number as u64),
        "valueQuantity": {"value": number, "unit": "mmol/L"},
        "text": {"status": "generated", "div": "a sample ".repeat(90)},
    });
    observation.to_string().into()
}

fn findings(anchor: &Version, metadata: &Metadata, content: Option<&[u8]>) -> Findings {
    Findings::of(Source::new(&anchor.document_id, anchor.version, HOSPITAL), &anchor.patient, metadata, content)
}

/// How many readings the chart has.
fn readings(draft: Draft) -> usize {
    draft.finish("2026", Reader::Other).results.iter().map(|test| test.history.len()).sum()
}

impl<'a> Record<'a> {
    async fn of(world: &'a World, documents: usize) -> Result<Self> {
        let ((patient, doctor), hospital) = (world.visit(HOSPITAL).await, world.hospital(HOSPITAL));
        let write = async |number| {
            let (digests, upload) = World::upload(&observation(number), Salt::random(), Value::Null);
            hospital
                .write(&doctor.key, Operation::CreateDocument { patient: patient.id(), digests }, upload)
                .await
                .map(drop)
        };
        stream::iter(0..documents).map(write).buffer_unordered(200).try_collect::<()>().await?;
        world.settle().await;
        Ok(Self { world, hospital, prover: world.prover(), patient, doctor, documents })
    }

    async fn one_at_a_time(&self) -> Result<usize> {
        let mut draft = Draft::default();
        for anchor in self.prover.record_chain(self.patient.id()).await? {
            let mut download = self.hospital.read(&self.doctor.key, &anchor).await?;
            let content = download.bytes().await?;
            draft.add(findings(&anchor, &download.metadata, Some(&content)));
        }
        Ok(readings(draft))
    }

    async fn at_once(&self) -> Result<usize> {
        let record = self.prover.record_chain(self.patient.id()).await?;
        let anchors =
            std::collections::HashMap::<_, _>::from_iter(record.iter().map(|anchor| (&anchor.document_id, anchor)));

        let (mut draft, mut documents) =
            (Draft::default(), self.hospital.read_all(&self.doctor.key, self.patient.id(), None).await?);
        while let Some(sent) = documents.next().await? {
            let anchor = *anchors.get(&sent.item().document_id).context("a document has no anchor")?;
            let checked = sent.check(&Digests::of(anchor)?)?;
            draft.add(findings(anchor, &checked.metadata, checked.content.as_deref()));
        }
        Ok(readings(draft))
    }

    async fn by_facts(&self) -> Result<usize> {
        let (lines, _) = self.hospital.facts(&self.doctor.key, self.patient.id(), None).await?;
        let mut draft = Draft::default();
        Statement::read_all(str::from_utf8(&lines)?)?
            .remove(0)
            .documents
            .into_iter()
            .for_each(|one| draft.add(one.findings));
        Ok(readings(draft))
    }

    async fn by_command(&self) -> Result<usize> {
        let chart = self.world.json(&self.doctor, &format!("report --patient {}", self.patient));
        Ok(chart["items"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|test| test["history"].as_array())
            .map(Vec::len)
            .sum())
    }

    /// The median, in milliseconds.
    async fn time(&self, chart: impl AsyncFn(&Self) -> Result<usize>) -> Result<f64> {
        let mut times = Vec::new();
        for _ in 0..RUNS {
            // No run waits for the block that anchors the last one's log.
            self.world.wait_for_log_anchors(HOSPITAL, &self.patient).await;
            self.prover.fetch(Vec::new()).await?;
            let started = Instant::now();
            ensure!(chart(self).await? == self.documents, "the chart lacks readings");
            times.push(started.elapsed());
        }
        times.sort();
        Ok(times[RUNS / 2].as_secs_f64() * 1000.0)
    }
}

pub async fn measure(report: &mut Report) -> Result<()> {
    let world = World::start(Options::new(1, 2)).await;
    let (small, large) = (Record::of(&world, 300).await?, Record::of(&world, 3000).await?);

    let (singly, at_once) = (small.time(Record::one_at_a_time).await?, small.time(Record::at_once).await?);
    report.add("chart", "ms", at_once, Some(singly));
    report.add("chart_3000", "ms", large.time(Record::at_once).await?, Some(at_once));
    report.add("chart_facts", "ms", small.time(Record::by_facts).await?, Some(singly));

    let command = small.time(Record::by_command).await?;
    report.add("chart_command", "ms", command, None);
    report.add("chart_command_3000", "ms", large.time(Record::by_command).await?, Some(command));
    Ok(())
}

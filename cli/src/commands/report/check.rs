//! Holds the facts that hospitals signed to the reader's own reading of the same versions.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use medchain_clinical::signed::{Document, Heading, RULES, Statement};
use medchain_clinical::{Findings, Source};
use medchain_sdk::files::read_text;
use medchain_sdk::words::count;
use medchain_sdk::{DocumentId, HospitalId};

use super::record_at::RecordAt;
use crate::receipts;

/// Statements whose signatures hold, whoever's they are.
pub(super) struct Claims {
    statements: Vec<Statement>,
    /// They were asked for after the documents were read, so they may lack none of them.
    are_fresh: bool,
}

#[derive(Default, serde::Serialize)]
pub(super) struct Checked {
    /// How many documents the facts agree on.
    agreed: usize,
    pub differences: Vec<String>,
}

impl fmt::Display for Checked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "The signed facts agree with your own reading of {}", count(self.agreed, "document"))?;
        match self.differences.len() {
            0 => write!(f, "."),
            differences => write!(f, ", with {}.", count(differences, "difference")),
        }
    }
}

impl Claims {
    pub fn saved(path: &Path) -> Result<Self> {
        let statements = Statement::read_all(&read_text(path)?).with_context(|| path.display().to_string())?;
        Ok(Self { statements, are_fresh: false })
    }

    pub async fn fetch(readings: &[RecordAt<'_>]) -> Result<Self> {
        let mut all = Vec::new();
        for reading in readings {
            let fetched = statements(reading).await;
            all.extend(fetched.with_context(|| format!("hospital {} gave no signed facts", reading.hospital.id()))?);
        }
        Ok(Self { statements: all, are_fresh: true })
    }

    pub async fn compare(self, readings: &[RecordAt<'_>]) -> Result<Checked> {
        let mut checked = Checked::default();
        for statement in &self.statements {
            let (reading, id) = (own_reading(statement, readings).await?, statement.heading.hospital_id);
            let rules =
                if statement.heading.rules == RULES { "" } else { " (it reads by other rules than this program)" };
            for document in &statement.documents {
                let Source { document_id, version, .. } = &document.findings.source;
                match compare(reading, document).await {
                    Ok(()) => checked.agreed += 1,
                    Err(why) => {
                        let name = format!("{document_id} version {version}");
                        checked.differences.push(format!("hospital {id}'s facts of {name}: {why:#}{rules}"));
                    }
                }
            }
            let omissions = left_out(statement, reading, self.are_fresh)
                .map(|lacking| format!("hospital {id}'s facts leave out {lacking}"));
            checked.differences.extend(omissions);
        }
        Ok(checked)
    }
}

async fn statements(RecordAt { session, record, hospital, findings, .. }: &RecordAt<'_>) -> Result<Vec<Statement>> {
    let (mut all, mut after) = (Vec::<Statement>::new(), None);
    loop {
        let (lines, receipt) = hospital.facts(&record.key, record.patient, after.as_deref()).await?;
        receipts::keep(&session.home, receipt.as_ref());
        let statement = Statement::read_all(str::from_utf8(&lines)?)?.swap_remove(0);

        let Heading { hospital_id, patient, reader, after: start, next, .. } = &statement.heading;
        let asked = (hospital.id().0, &record.patient.to_string(), &record.key.address().to_string(), &after);
        ensure!((*hospital_id, patient, reader, start) == asked, "it answered another request");
        ensure!(all.len() <= findings.len(), "its pages never end");
        after = next.clone();
        all.push(statement);
        if after.is_none() {
            return Ok(all);
        }
    }
}

/// It fails unless the statement is its hospital's, about a record that was read there.
async fn own_reading<'a, 'b>(statement: &Statement, readings: &'a [RecordAt<'b>]) -> Result<&'a RecordAt<'b>> {
    let Heading { chain_id, hospital_id, patient, .. } = &statement.heading;
    let id = HospitalId(*hospital_id);
    let reading = readings.iter().find(|one| one.hospital.id() == id && one.record.patient.to_string() == *patient);
    let reading = reading.with_context(|| {
        format!("the facts are about {patient} at hospital {id}, and this report read nothing there")
    })?;

    ensure!(chain_id == reading.session.chain_id().await?, "the facts are from the chain {chain_id}");
    let account = reading.session.prover()?.hospital(id).await?.service_account;
    ensure!(
        statement.signer.to_string() == account,
        "the facts are not signed by the service account of hospital {id}"
    );
    Ok(reading)
}

async fn compare(reading: &RecordAt<'_>, claimed: &Document) -> Result<()> {
    let Source { document_id, version, .. } = &claimed.findings.source;
    let anchor = reading.anchor(document_id, *version).await?;
    let is_anchored = anchor.content_hash == claimed.content_hash && anchor.metadata_hash == claimed.metadata_hash;
    ensure!(is_anchored, "they name other hashes than the chain's");
    ensure!(claimed.is_read, "it could not read the document");

    let agrees = |own: &Findings| *own == claimed.findings;
    let is_same = match reading.findings.get(document_id).filter(|own| own.source.version == *version) {
        Some(own) => agrees(own),
        None => agrees(&reading.read_version(&anchor).await?),
    };
    ensure!(is_same, "they are not what the document says");
    Ok(())
}

/// The documents that this reader may read, and that were there when the statement was made for them.
fn left_out<'a>(
    statement: &'a Statement,
    reading: &'a RecordAt<'_>,
    is_fresh: bool,
) -> impl Iterator<Item = &'a String> {
    let heading = &statement.heading;
    let number = |cursor: &Option<String>| cursor.as_ref().and_then(|cursor| cursor.parse().ok());
    let covered = number(&heading.after).unwrap_or(0_u64).saturating_add(1)..=number(&heading.next).unwrap_or(u64::MAX);
    let sources = statement.documents.iter().map(|one| &one.findings.source);
    let named = BTreeMap::from_iter(sources.map(|source| (&source.document_id, source.version)));

    let is_lacking = move |id: &&String| {
        let Some(anchor) = reading.anchors.as_ref().and_then(|anchors| anchors.get(*id)) else { return false };
        named.get(id).is_none_or(|version| *version < anchor.version)
            && (is_fresh || anchor.height <= heading.height)
            && id.parse().is_ok_and(|DocumentId(number)| covered.contains(&number))
            && heading.reader == reading.record.key.address().to_string()
    };
    reading.findings.keys().filter(is_lacking)
}

//! `doc list` and `doc history`.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use medchain_proto::authorize::Action;
use medchain_proto::document::Version;
use medchain_proto::service::VersionItem;
use medchain_sdk::category::{self, Sensitivity};
use medchain_sdk::client::{Download, Hospital, ListFilter};
use medchain_sdk::request::Target;
use medchain_sdk::{DocumentId, HospitalId};
use serde_json::json;

use super::advise;
use super::reader::Reader;
use crate::identity::Banner;
use crate::names::Book;
use crate::output::{Output, note, when};
use crate::record::Record;
use crate::records::Whose;
use crate::session::Session;
use crate::words::{describe_marks, size};

#[derive(clap::Args)]
pub struct List {
    #[command(flatten)]
    whose: Whose,
    /// Only at this hospital
    #[arg(long, value_name = "ID")]
    hospital: Option<HospitalId>,
    #[arg(long)]
    category: Option<String>,
    #[arg(long)]
    code: Option<String>,
}

/// What one hospital listed of one record.
pub struct Listing {
    pub record: Record,
    pub hospital: Hospital,
    pub items: Vec<VersionItem>,
}

impl Listing {
    /// An altered row counts too, so that reading it has the hospital say what is wrong.
    pub fn readable(&self) -> impl Iterator<Item = &VersionItem> {
        self.items.iter().filter(|item| item.metadata.is_some() || item.status == "integrity_violation")
    }

    /// The item's newest anchor by the chain. The hospital may have listed a version that was corrected since.
    pub async fn latest(&self, session: &Session, item: &VersionItem) -> Result<Version> {
        let (prover, id) = (session.prover()?, item.document_id.parse()?);
        let document = prover.document(id).await?;
        ensure!(document.patient == self.record.patient.to_string(), "{id} is another patient's");
        Ok(prover.version(id, document.latest_version).await?)
    }

    pub async fn read(&self, anchor: &Version) -> Result<Download> {
        Ok(self.hospital.read(&self.record.key, anchor).await?)
    }
}

/// The hospitals that hold documents of the record and would allow this key a list.
/// If none would, all of them: the refusal should come from a hospital, and be in the patient's log.
async fn hospitals_to_ask(session: &Session, record: &Record) -> Result<BTreeSet<HospitalId>> {
    if let Some(hospital) = session.offline_hospital().await? {
        return Ok([hospital.id()].into());
    }
    if !record.consents.is_empty() {
        return Ok(record.consents.keys().copied().collect());
    }
    let holders = session.holders(record.patient).await?;
    let mut allowing = BTreeSet::new();
    for id in &holders {
        if session.would_allow(&record.key, *id, Action::List, Target::Patient(record.patient)).await? {
            allowing.insert(*id);
        }
    }
    if !allowing.is_empty() && allowing != holders {
        note("note: your grants do not cover every hospital that holds this patient's documents");
    }
    Ok(if allowing.is_empty() { holders } else { allowing })
}

/// Lists at every hospital at once. If some fail, it gives the rest and what went wrong; if all do, it fails.
pub async fn gather(
    session: &Session,
    whose: &Whose,
    only: Option<HospitalId>,
    filter: &ListFilter,
) -> Result<(Vec<Listing>, Vec<String>)> {
    let mut asks = Vec::new();
    for record in session.records(whose).await? {
        let ids = match only {
            Some(id) => BTreeSet::from([id]),
            None => hospitals_to_ask(session, &record).await?,
        };
        asks.extend(ids.into_iter().map(|id| (record.clone(), id)));
    }
    let ask = async |(record, id): (Record, HospitalId)| {
        let hospital = session.hospital_for(&record, id).await?;
        let listed = hospital.list(&record.key, record.patient, filter).await;
        let items = listed
            .map_err(|error| advise(error, record.key.address(), id, "read").context(format!("hospital {id}")))?;
        anyhow::Ok(Listing { record, hospital, items })
    };
    let (mut listings, mut failures) = (Vec::new(), Vec::new());
    for outcome in futures::future::join_all(asks.into_iter().map(ask)).await {
        outcome.map(|listing| listings.push(listing)).unwrap_or_else(|error| failures.push(error));
    }
    if listings.is_empty() && !failures.is_empty() {
        return Err(failures.remove(0));
    }
    Ok((listings, failures.iter().map(|error| format!("the list is incomplete: {error:#}")).collect()))
}

pub async fn banner(session: &Session, listings: &[Listing]) -> Result<Banner> {
    let mut banner = Banner::default();
    for of_record in listings.chunk_by(|one, other| one.record.patient == other.record.patient) {
        for Listing { record, hospital, .. } in of_record {
            banner.ask(session, hospital, &record.key, record.patient).await;
        }
        let asked = Vec::from_iter(of_record.iter().map(|listing| listing.hospital.id()));
        banner.ask_others(session, &of_record[0].record, &asked).await?;
    }
    Ok(banner)
}

fn author_of(item: &VersionItem) -> &str {
    item.metadata.as_ref().and_then(|metadata| metadata.provenance.as_ref()).map_or(&item.author, |first| &first.author)
}

async fn show(session: &Session, items: Vec<VersionItem>, mut failures: Vec<String>) -> Result<Output> {
    let book = Book::of(session, items.iter().map(author_of)).await;
    let named = |item: &VersionItem| {
        let mut json = json!(item);
        json["author_name"] = json!(book.label_at(author_of(item), item.written_at));
        json
    };
    let row = |item: &VersionItem| {
        let metadata = item.metadata.clone().unwrap_or_default();
        let (title, size) = match item.metadata {
            Some(_) => {
                let name = metadata.title.as_ref().or(metadata.filename.as_ref()).unwrap_or(&metadata.content_type);
                (describe_marks(&metadata, item.status == "retracted") + name, size(item.size))
            }
            None => (format!("({})", item.status.replace('_', " ")), String::new()),
        };
        let (id, version, hospital) =
            (item.document_id.clone(), item.version.to_string(), item.hospital_id.to_string());
        [
            id,
            version,
            hospital,
            when(item.written_at),
            book.at(author_of(item), item.written_at),
            Sensitivity::of_listed(item).map(|filed| category::joined(&filed.categories)).unwrap_or_default(),
            size,
            title,
        ]
    };
    let altered = items.iter().filter(|item| item.status == "integrity_violation");
    failures.extend(altered.map(|item| {
        format!(
            "integrity_violation: {} version {} is missing or differs from its anchor",
            item.document_id, item.version
        )
    }));
    let header = ["document", "version", "hospital", "written", "author", "category", "size", "title"];
    Ok(Output::list(header, items.iter().map(row).collect(), "No documents.", items.iter().map(named).collect())
        .failing_with(failures))
}

impl List {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let mut filter = ListFilter::default();
        (filter.category, filter.code) = (self.category, self.code);
        let (listings, failures) = gather(session, &self.whose, self.hospital, &filter).await?;
        let banner = banner(session, &listings).await?;
        let mut items: Vec<_> = listings.into_iter().flat_map(|listing| listing.items).collect();
        items.sort_by_key(|item| item.document_id.parse::<DocumentId>().ok());
        Ok(banner.above(show(session, items, failures).await?))
    }
}

pub async fn history(session: &Session, id: DocumentId) -> Result<Output> {
    let reader = Reader::find(session, id).await?;
    let output = show(session, reader.history().await?, Vec::new()).await?;
    Ok(reader.banner().await?.above(output))
}

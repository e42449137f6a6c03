//! `medchain report`. It reads through the ordinary routes, so every grant, log entry and notice applies.

use std::path::PathBuf;

use anyhow::Result;
use futures::StreamExt;
use medchain_proto::catalogue::QueryEntriesRequest;
use medchain_proto::service::{Metadata, VersionItem};
use medchain_sdk::client::ListFilter;
use medchain_sdk::files::{Existing, write_private};

use super::doc::{Listing, gather};
use crate::chart::{self, Chart, Origin};
use crate::output::Output;
use crate::receipts;
use crate::records::Whose;
use crate::session::Session;

const READS_AT_ONCE: usize = 8;

#[derive(clap::Args)]
pub struct Report {
    #[command(flatten)]
    whose: Whose,
    /// Also write it as a page, with each result's whole history
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Report {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let (listings, mut failures) = gather(session, &self.whose, None, &ListFilter::default()).await?;
        let mut chart = Chart::new(session.chain.list(QueryEntriesRequest::default()).await?);
        for listing in &listings {
            let fetch = async |item| (item, contents(session, listing, item).await);
            let mut documents = futures::stream::iter(listing.readable()).map(fetch).buffered(READS_AT_ONCE);
            while let Some((item, content)) = documents.next().await {
                let origin = Origin {
                    document_id: item.document_id.clone(),
                    hospital_id: item.hospital_id,
                    written: item.written_at,
                    marks: String::new(),
                };
                match content {
                    Ok((metadata, content)) => chart.add(&origin, &metadata, &content),
                    Err(error) => failures.push(format!("the report lacks {}: {error:#}", item.document_id)),
                }
            }
        }
        let results = chart.results();
        let row = |kind: &chart::Kind| {
            let latest = &kind.history[0];
            let earlier: Vec<_> = kind
                .history
                .iter()
                .skip(1)
                .take(3)
                .map(|reading| format!("{} ({})", reading.value, reading.day()))
                .collect();
            let more =
                kind.history.len().checked_sub(5).map(|more| format!(" and {} more", more + 1)).unwrap_or_default();
            [
                kind.name.clone(),
                latest.value.clone(),
                latest.day().into(),
                latest.origin.to_string(),
                earlier.join(", ") + &more,
            ]
        };
        let header = ["test", "latest", "date", "source", "earlier"];
        let mut output =
            Output::list(header, results.iter().map(row).collect(), "No results.", serde_json::to_value(&results)?);
        if let Some(path) = self.html {
            write_private(&path, chart::page("Results", &failures, chart.sections()).as_bytes(), Existing::Replace)?;
            output = output.followed_by(&format!("Wrote {}.", path.display()));
        }
        Ok(output.failing_with(failures))
    }
}

/// The newest version's metadata and, if the chart looks inside such a document, its content.
async fn contents(session: &Session, listing: &Listing, item: &VersionItem) -> Result<(Metadata, Vec<u8>)> {
    let anchor = listing.latest(session, item).await?;
    if let Some(listed) = &item.metadata
        && anchor.version == item.version
        && !chart::reads(listed, item.size)
    {
        return Ok((listed.clone(), Vec::new()));
    }
    let mut download = listing.read(&anchor).await?;
    receipts::keep(&session.home, download.receipt.as_ref());
    let is_read = chart::reads(&download.metadata, download.size.unwrap_or_default());
    let content = if is_read { download.bytes().await? } else { Vec::new() };
    Ok((download.metadata, content))
}

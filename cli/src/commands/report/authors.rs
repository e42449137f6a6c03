//! Who wrote the documents that a chart draws on.

use std::collections::BTreeMap;

use medchain_sdk::directory::Label;
use serde::Serialize;

use super::record_at::RecordAt;
use crate::names::Book;
use crate::session::Session;

const MAX_NAMED_DOCUMENTS: usize = 20;

#[derive(Serialize)]
pub(super) struct Author {
    author: String,
    author_name: Option<Label>,
    documents: Vec<String>,
    #[serde(skip)]
    shown: String,
}

impl std::fmt::Display for Author {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (named, more) = self.documents.split_at(self.documents.len().min(MAX_NAMED_DOCUMENTS));
        write!(f, "{}: {}", self.shown, named.join(", "))?;
        if more.is_empty() { Ok(()) } else { write!(f, " and {} more", more.len()) }
    }
}

/// By the proved anchors, so there are none for a hospital that is cut off.
pub(super) async fn of(session: &Session, readings: &[RecordAt<'_>]) -> Vec<Author> {
    let mut anchors = Vec::new();
    for reading in readings {
        anchors.extend(reading.findings.keys().filter_map(|id| reading.anchors.as_ref()?.get(id)));
    }
    anchors.sort_by_key(|anchor| (anchor.document_id.len(), &anchor.document_id));
    let book = Book::of(session, anchors.iter().map(|anchor| &anchor.author)).await;

    let mut authors = BTreeMap::new();
    for anchor in anchors {
        let (author, shown) = (anchor.author.clone(), book.at(&anchor.author, anchor.anchored_at));
        let author_name = book.label_at(&author, anchor.anchored_at);
        let known =
            authors.entry(shown.clone()).or_insert(Author { author, author_name, documents: Vec::new(), shown });
        known.documents.push(anchor.document_id.clone());
    }
    authors.into_values().collect()
}

//! The list of documents that a move of custody covers.

use crate::ids::positive;
use crate::{DocumentId, Invalid};

const MAX_MOVED_DOCUMENTS: usize = 20_000;

/// The list that a `MOVE_CUSTODY` signs: each document with its latest version, as `DOC-1:2,DOC-5:1`.
pub fn list_documents(documents: impl IntoIterator<Item = (DocumentId, u64)>) -> String {
    documents.into_iter().map(|(id, version)| format!("{id}:{version}")).collect::<Vec<_>>().join(",")
}

pub fn parse_documents(list: &str) -> Result<Vec<(DocumentId, u64)>, Invalid> {
    let item = |item: &str| item.split_once(':').and_then(|(id, version)| Some((id.parse().ok()?, positive(version)?)));
    let documents: Option<Vec<_>> = list.split(',').map(item).collect();
    let documents = documents.filter(|documents| documents.len() <= MAX_MOVED_DOCUMENTS);
    documents.ok_or_else(|| Invalid(format!("a move lists 1 to {MAX_MOVED_DOCUMENTS} documents, as DOC-1:2,DOC-5:1")))
}

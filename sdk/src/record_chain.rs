//! A patient's record chain: every anchored version, in order, each bound to the one before.

use medchain_proto::document::{RecordHead, Version};

use crate::digest::Hash;

/// The hash of `version`'s link. `previous` is empty for the first.
pub fn link_hash(previous: &str, version: &Version) -> String {
    Hash::of_fields(&[
        "medchain/record/v1",
        &version.patient,
        &version.record_index.to_string(),
        previous,
        &version.document_id,
        &version.version.to_string(),
        &version.hospital_id.to_string(),
        &version.content_hash,
        &version.hash_mode.to_string(),
        &version.metadata_hash,
        &version.author,
        &version.anchored_at.to_string(),
    ])
    .to_string()
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("link {link} of the record chain {cause}")]
#[non_exhaustive]
pub struct BrokenLink {
    pub link: u64,
    pub cause: String,
}

/// Checks that `versions` are exactly the chain that ends in `head`.
pub fn verify(versions: &[Version], head: &RecordHead) -> Result<(), BrokenLink> {
    let mut previous = "";
    for (link, version) in (1..).zip(versions) {
        let name = format!("{} version {}", version.document_id, version.version);
        let broken = |cause| Err(BrokenLink { link, cause });
        if link > head.length {
            return broken(format!("was added: {name} lies past the chain's end"));
        }
        if version.record_index != link {
            return broken(format!("is missing or out of order: {name} stands in its place"));
        }
        let ends_elsewhere = link == head.length && version.record_hash != head.head;
        if version.patient != head.patient || link_hash(previous, version) != version.record_hash || ends_elsewhere {
            return broken(format!("was altered: {name} does not match its hash"));
        }
        previous = &version.record_hash;
    }
    match versions.len() as u64 {
        length if length < head.length => Err(BrokenLink { link: length + 1, cause: "is missing".into() }),
        _ => Ok(()),
    }
}

//! How long the hospital must keep a record. It follows what the hospital holds, whoever has custody now.

use std::collections::BTreeSet;

use medchain_proto::document::Version;
use medchain_sdk::DocumentId;

use crate::store::versions::Place;

/// What the hospital has of one patient's.
#[derive(Default)]
pub(super) struct Holdings {
    pub record: Vec<Version>,
    pub erased_through: u64,
    /// What the chain places here counts even if its rows are lost or late.
    pub custody: BTreeSet<DocumentId>,
    pub stored: BTreeSet<Place>,
    /// When each write was taken that is stored and has no anchor.
    pub written_offline: Vec<u64>,
}

impl Holdings {
    fn has(&self, anchor: &Version) -> bool {
        let is_here = |place: Place| self.custody.contains(&place.document) || self.stored.contains(&place);
        anchor.record_index > self.erased_through && Place::of(anchor).is_ok_and(is_here)
    }

    /// `None` if nothing needs to be kept any longer.
    pub fn kept_until(&self, days: u64, now: u64) -> Option<u64> {
        let anchored = self.record.iter().filter(|anchor| self.has(anchor)).map(|anchor| anchor.anchored_at);
        let newest = anchored.chain(self.written_offline.iter().copied()).max()?;
        Some(newest.saturating_add(days.saturating_mul(86_400))).filter(|until| *until > now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DAY: u64 = 86_400;

    /// `DOC-1` has versions from days 1 and 3, and `DOC-2` one from day 5.
    fn holdings(custody: &[u64], stored: &[(u64, u64)]) -> Holdings {
        let anchor = |(record_index, (id, version, day)): (u64, (u64, u64, u64))| Version {
            document_id: DocumentId(id).to_string(),
            version,
            record_index,
            anchored_at: day * DAY,
            ..Version::default()
        };
        Holdings {
            record: (1..).zip([(1, 1, 1), (1, 2, 3), (2, 1, 5)]).map(anchor).collect(),
            custody: custody.iter().copied().map(DocumentId).collect(),
            stored: stored.iter().map(|&(id, version)| Place { document: DocumentId(id), version }).collect(),
            ..Holdings::default()
        }
    }

    #[test]
    fn it_runs_from_the_newest_version_here_and_ends_on_the_second() {
        let here = holdings(&[1], &[]);
        assert_eq!([13 * DAY - 1, 13 * DAY].map(|now| here.kept_until(10, now)), [Some(13 * DAY), None]);
        assert_eq!(here.kept_until(u64::MAX, 0), Some(u64::MAX));
    }

    #[test]
    fn a_copy_counts_after_its_custody_has_moved_and_later_versions_elsewhere_do_not() {
        assert_eq!(holdings(&[], &[(1, 1)]).kept_until(10, 0), Some(11 * DAY));
        assert_eq!(holdings(&[], &[]).kept_until(10, 0), None);
    }

    #[test]
    fn an_offline_write_counts_and_an_erased_version_does_not() {
        let erased = Holdings { erased_through: 3, ..holdings(&[1, 2], &[(1, 1)]) };
        assert_eq!(erased.kept_until(10, 0), None);
        assert_eq!(Holdings { written_offline: vec![7 * DAY], ..erased }.kept_until(10, 0), Some(17 * DAY));
    }
}

//! Which hospitals hold a copy of a record, from the chain alone. The portal's `copies.ts` has the same rule.

use std::collections::BTreeSet;

use medchain_proto::document::{Document, Version};
use medchain_proto::patient::{Change, HistoryEntry};

use crate::HospitalId;

/// What the chain says of one patient.
pub struct Trail {
    documents: Vec<Document>,
    versions: Vec<Version>,
    history: Vec<HistoryEntry>,
}

/// What one hospital holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holding {
    pub hospital: HospitalId,
    /// How many documents it serves.
    pub documents: usize,
    /// It kept documents that have moved on. The chain cannot show whether it freed those that it archived itself.
    pub has_former_copy: bool,
}

impl Holding {
    pub fn of_nothing(hospital: HospitalId) -> Self {
        Self { hospital, documents: 0, has_former_copy: false }
    }
}

impl Trail {
    /// `history` has the oldest first.
    pub fn new(documents: Vec<Document>, versions: Vec<Version>, history: Vec<HistoryEntry>) -> Self {
        Self { documents, versions, history }
    }

    /// Every hospital that ever held part of the record.
    pub fn hospitals(&self) -> BTreeSet<HospitalId> {
        let moves = self.history.iter().filter(|entry| entry.change() == Change::CustodyMoved);
        let ids = self.versions.iter().map(|anchor| anchor.hospital_id).chain(moves.map(|entry| entry.hospital_id));
        ids.chain(self.documents.iter().map(|document| document.hospital_id)).map(HospitalId).collect()
    }

    fn received_since_erasure(&self, hospital: HospitalId) -> usize {
        let here = self.history.iter().rev().filter(|entry| entry.hospital_id == hospital.0);
        let since = here.take_while(|entry| entry.change() != Change::Erased);
        since
            .filter(|entry| entry.change() == Change::CustodyMoved)
            .map(|entry| entry.detail.parse().unwrap_or(1))
            .sum()
    }

    /// `None` if it holds nothing. `erased_through` is from the patient's instructions to that hospital.
    pub fn holding(&self, hospital: HospitalId, erased_through: u64) -> Option<Holding> {
        let unerased = Vec::from_iter(self.versions.iter().filter(|anchor| anchor.record_index > erased_through));
        let ids: BTreeSet<_> = unerased.iter().map(|anchor| &anchor.document_id).collect();
        let served = self.documents.iter().filter(|one| one.hospital_id == hospital.0 && ids.contains(&one.id));

        let served_ids: BTreeSet<_> = served.clone().map(|document| &document.id).collect();
        let wrote_one_that_left =
            unerased.iter().any(|anchor| anchor.hospital_id == hospital.0 && !served_ids.contains(&anchor.document_id));
        // A move's entry names no document, so only the counts show that one passed through.
        let received_one_that_left =
            self.received_since_erasure(hospital) > served.filter(|one| one.moved_from != 0).count();

        let (documents, has_former_copy) = (served_ids.len(), wrote_one_that_left || received_one_that_left);
        (documents > 0 || has_former_copy).then_some(Holding { hospital, documents, has_former_copy })
    }
}

#[test]
fn a_hospital_holds_what_it_wrote_or_received_until_an_erasure_there() {
    use Change::{CustodyMoved, Erased};

    // One document is written at hospital 1, and these changes follow.
    let holders = |changes: &[(Change, u64)]| {
        let mut document = Document { id: "DOC-1".into(), hospital_id: 1, ..Document::default() };
        let anchor = Version { document_id: "DOC-1".into(), hospital_id: 1, record_index: 1, ..Version::default() };
        let mut history = Vec::new();
        for &(change, hospital_id) in changes {
            if change == CustodyMoved {
                (document.moved_from, document.hospital_id) = (document.hospital_id, hospital_id);
            }
            history.push(HistoryEntry { change: change.into(), hospital_id, detail: "1".into(), ..Default::default() });
        }
        let trail = Trail::new(vec![document], vec![anchor], history);
        let held =
            trail.hospitals().into_iter().filter_map(|id| trail.holding(id, changes.contains(&(Erased, id.0)).into()));
        Vec::from_iter(held.map(|held| (held.hospital.0, held.documents, held.has_former_copy)))
    };

    assert_eq!(holders(&[]), [(1, 1, false)]);
    assert_eq!(holders(&[(CustodyMoved, 2)]), [(1, 0, true), (2, 1, false)]);
    assert_eq!(holders(&[(CustodyMoved, 2), (Erased, 2)]), [(1, 0, true)]);
    assert_eq!(holders(&[(CustodyMoved, 2), (Erased, 2), (Erased, 1)]), []);
    assert_eq!(holders(&[(CustodyMoved, 2), (CustodyMoved, 3)]), [(1, 0, true), (2, 0, true), (3, 1, false)]);
    assert_eq!(holders(&[(CustodyMoved, 2), (CustodyMoved, 1)]), [(1, 1, false), (2, 0, true)]);
}

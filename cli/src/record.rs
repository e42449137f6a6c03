use std::collections::BTreeMap;

use medchain_sdk::{HospitalId, PatientId, SigningKey};

/// A record, and the key to reach it with: its patient's, a delegate's or a doctor's.
#[derive(Clone)]
pub struct Record {
    pub patient: PatientId,
    pub key: SigningKey,
    /// Set for the wallet's own pseudonyms.
    pub place: Option<Place>,
    pub retired: bool,
    /// From an escrow: the pseudonym's consent to emergency reads, for each hospital.
    pub consents: BTreeMap<HospitalId, String>,
}

/// Where a pseudonym stands among the keys of a recovery phrase.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub hospital: HospitalId,
    /// 0 is the one for the hospital. The others are each for one record.
    pub slot: u32,
    /// How often it was rotated.
    pub generation: u32,
}

impl Record {
    pub fn new(patient: PatientId, key: &SigningKey) -> Self {
        Self { patient, key: key.clone(), place: None, retired: false, consents: BTreeMap::new() }
    }
}

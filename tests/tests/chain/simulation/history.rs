//! The cast of a random history, and its choices.

use medchain_proto::{Any, pack};

use super::model::{Model, Patient};

pub const HOSPITALS: u64 = 3;
const OTHERS: &[&str] = &["carer1", "carer2", "chamber", "court", "registrar", "insurer", "operator1", "stranger"];

/// A transaction, and what the model says of it.
pub struct Step {
    pub signer: String,
    pub message: Any,
    pub allowed: bool,
}

pub struct History {
    pub model: Model,
    pub random: fastrand::Rng,
    pub steps: Vec<Step>,
    pub proposals: u64,
    pub has_fifth_validator: bool,
    pub has_upgrade: bool,
    unique: u64,
}

impl History {
    pub fn new(seed: u64) -> Self {
        let (model, random, steps) = (Model::default(), fastrand::Rng::with_seed(seed), Vec::new());
        Self { model, random, steps, proposals: 0, has_fifth_validator: false, has_upgrade: false, unique: 0 }
    }

    /// Gives `allowed` back, for the caller to change the model by.
    pub fn send(&mut self, signer: &str, message: impl prost::Name, allowed: bool) -> bool {
        self.steps.push(Step { signer: signer.into(), message: pack(&message), allowed });
        allowed
    }

    pub fn one_in(&mut self, chances: u32) -> bool {
        self.random.u32(..chances) == 0
    }

    pub fn unique(&mut self) -> String {
        self.unique += 1;
        format!("unique{}", self.unique)
    }

    pub fn hospital(&mut self) -> u64 {
        if self.one_in(2) { 1 } else { self.random.u64(1..=HOSPITALS) }
    }

    pub fn doctor(&mut self) -> String {
        format!("doctor{}", self.random.u8(1..=4))
    }

    pub fn patient(&mut self) -> String {
        format!("patient{}", self.random.u8(1..=5))
    }

    pub fn document(&mut self) -> Option<usize> {
        self.random.choice(0..self.model.documents.len())
    }

    /// Now and then it has passed already.
    pub fn expiry(&mut self) -> u64 {
        self.model.now + self.random.u64(..400) - 20
    }

    pub fn anybody(&mut self) -> String {
        match self.random.u8(..6) {
            0 | 1 => self.doctor(),
            2 => self.patient(),
            3 => format!("{}{}", if self.one_in(2) { "admin" } else { "service" }, self.hospital()),
            _ => OTHERS[self.random.usize(..OTHERS.len())].into(),
        }
    }

    pub fn usually(&mut self, rightful: &str) -> String {
        if self.one_in(7) { self.anybody() } else { rightful.into() }
    }

    /// Usually the patient's key, and whether it is.
    pub fn key_of(&mut self, patient: &str) -> (String, bool) {
        let key = self.model.patients.get(patient).map_or(patient, |record| &record.key).to_owned();
        let signer = self.usually(&key);
        let controls = self.model.controls(&signer, patient);
        (signer, controls)
    }

    /// Usually the hospital's administrator, and whether it is.
    pub fn admin_of(&mut self, hospital: u64) -> (String, bool) {
        let signer = self.usually(&format!("admin{hospital}"));
        let administers = self.model.administers(&signer, hospital);
        (signer, administers)
    }

    pub fn service_of(&mut self, hospital: u64) -> (String, bool) {
        let rightful = format!("service{hospital}");
        let signer = self.usually(&rightful);
        let serves = signer == rightful;
        (signer, serves)
    }

    pub fn record(&mut self, patient: &str) -> &mut Patient {
        self.model.patients.get_mut(patient).unwrap()
    }
}

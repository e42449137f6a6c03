//! Each patient's key, stored only wrapped: once for the service, and once under the patient's passphrase.

use std::collections::BTreeSet;
use std::sync::Arc;

use medchain_sdk::PatientId;
use medchain_sdk::preferences::{PassphraseKey, wrapped_key_context};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::sealed::{Key, PASSPHRASE_SALT_BYTES};
use zeroize::Zeroizing;

use super::ring::Ring;
use crate::Result;
use crate::base::{Batcher, Shape, storage_failed};
use crate::store::patient_keys::{self, Sealed, WrappedKey};
use crate::store::{Database, Transaction};

/// By itself it opens no document: that takes `DocumentKeys`.
#[derive(Clone)]
pub struct PatientKey {
    patient: PatientId,
    stored: WrappedKey,
    pub(super) key: Key,
}

impl PatientKey {
    pub fn patient(&self) -> PatientId {
        self.patient
    }

    /// As it is stored, which tells it from one made after an erasure.
    pub fn stored(&self) -> &WrappedKey {
        &self.stored
    }

    fn for_settings(&self) -> Key {
        self.key.derive(&[], "medchain/patient-settings/v1")
    }

    pub fn seal_setting(&self, name: &str, plain: &[u8]) -> Sealed {
        Sealed { key_generation: self.stored.generation, bytes: self.for_settings().seal(name, plain) }
    }

    /// `None` if it was altered.
    pub fn open_setting(&self, name: &str, sealed: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        self.for_settings().open(name, sealed).ok()
    }

    /// Stands for a value in the search index. The same value gives another token for each patient.
    pub fn search_token(&self, field: &str, value: &str) -> String {
        hex::encode(&self.key.derive(value.as_bytes(), &format!("medchain/search/v1 {field}")).expose()[..16])
    }
}

pub struct Keys {
    database: Database,
    ring: Arc<Ring>,
    /// Nothing is cached, so an erasure applies at once.
    lookups: Batcher<(PatientId, u64), Option<WrappedKey>>,
}

fn wrap_context(patient: PatientId, generation: u64) -> String {
    format!("medchain/patient-key/v1 {patient} {generation}")
}

fn key_from_hex(digits: &str) -> Result<Key> {
    let key = hex::decode(digits).ok().map(Zeroizing::new).and_then(|bytes| Key::from_slice(&bytes).ok());
    key.ok_or_else(|| Code::InvalidRequest.because("a passphrase's key is 64 hex digits"))
}

impl Keys {
    pub(super) fn new(database: Database, ring: Arc<Ring>) -> Self {
        let shared = database.clone();
        let lookups = Batcher::new(Shape::LOOKUPS, move |wanted| {
            let database = shared.clone();
            async move { Ok(patient_keys::find(&database, &wanted).await?) }
        });
        Self { database, ring, lookups }
    }

    /// `None` if the stored copy was altered.
    pub async fn unwrap(&self, patient: PatientId, stored: WrappedKey) -> Result<Option<PatientKey>> {
        let daily = self.ring.at(stored.link).await?;
        let key = daily.and_then(|daily| daily.unwrap(&wrap_context(patient, stored.generation), &stored.wrapped).ok());
        Ok(key.map(|key| PatientKey { patient, stored, key }))
    }

    pub async fn find(&self, patient: PatientId, generation: u64) -> Result<Option<PatientKey>> {
        let Some(stored) = self.lookups.submit((patient, generation)).await? else { return Ok(None) };
        let altered = || Code::IntegrityViolation.because(format!("the stored key of {patient} was altered"));
        self.unwrap(patient, stored).await?.map(Some).ok_or_else(altered)
    }

    pub async fn find_or_make(&self, patient: PatientId, generation: u64) -> Result<PatientKey> {
        if let Some(key) = self.find(patient, generation).await? {
            return Ok(key);
        }

        let daily = self.ring.today().await?;
        let wrapped = daily.key.seal(&wrap_context(patient, generation), Key::random().expose());
        let new = WrappedKey { generation, link: daily.link, wrapped };
        patient_keys::add(&self.database, patient, &new, &daily.hash).await?;

        match self.find(patient, generation).await? {
            Some(key) => Ok(key),
            None => Err(self.key_is_gone().await),
        }
    }

    /// For a write whose key the database no longer has: a failover lost the day's, or an erasure took the patient's.
    pub async fn key_is_gone(&self) -> Problem {
        match self.ring.reload(None).await {
            Ok(()) => Code::StorageUnavailable.because("a key changed during the write; try again"),
            Err(error) => storage_failed(error),
        }
    }

    /// As they are stored, so perhaps no addresses.
    pub async fn patients(&self) -> Result<BTreeSet<String>> {
        Ok(patient_keys::patients(&self.database).await?)
    }

    /// Destroys the patient's keys of earlier generations.
    pub async fn erase(&self, transaction: &mut Transaction, patient: PatientId, generation: u64) -> Result<()> {
        Ok(patient_keys::delete_before(transaction, patient, generation).await?)
    }

    /// The Argon2id salt, then the patient's key under their passphrase.
    pub async fn passphrase_copy(&self, patient: PatientId, generation: u64) -> Result<Option<Vec<u8>>> {
        Ok(patient_keys::passphrase_copy(&self.database, patient, generation).await?)
    }

    /// Passes if no passphrase is set, or `current_key` is the key of the one that is.
    pub async fn check_passphrase(&self, patient: PatientId, generation: u64, current_key: Option<&str>) -> Result<()> {
        let Some(copy) = self.passphrase_copy(patient, generation).await? else { return Ok(()) };
        let wrapped = copy.get(PASSPHRASE_SALT_BYTES..).unwrap_or_default();
        match current_key.map(key_from_hex).transpose()? {
            Some(key) if key.unwrap(&wrapped_key_context(patient), wrapped).is_ok() => Ok(()),
            _ => Err(Code::Forbidden
                .because("the current passphrase is wrong; the hospital's administrator can replace a lost one")),
        }
    }

    /// Replaces the passphrase's copy of the patient's key. It touches no document.
    pub async fn rewrap(&self, patient: PatientId, generation: u64, new: &PassphraseKey) -> Result<()> {
        let salt = hex::decode(&new.salt).ok().filter(|salt| salt.len() == PASSPHRASE_SALT_BYTES);
        let salt = salt.ok_or_else(|| Code::InvalidRequest.because("a passphrase's salt is 32 hex digits"))?;
        let (wrapper, own) = (key_from_hex(&new.key)?, self.find_or_make(patient, generation).await?);

        let copy = [salt, wrapper.seal(&wrapped_key_context(patient), own.key.expose())].concat();
        Ok(patient_keys::save_passphrase_copy(&self.database, patient, generation, &copy).await?)
    }

    /// Stands for a value in an index across patients. The first daily key makes it, so it never changes.
    pub async fn hospital_token(&self, value: &str) -> Result<String> {
        if self.ring.at(1).await?.is_none() {
            self.ring.today().await?;
        }
        let first = self.ring.at(1).await?.ok_or_else(|| storage_failed("the first daily key is missing"))?;
        Ok(hex::encode(&first.derive(value.as_bytes(), "medchain/identity-search/v1").expose()[..16]))
    }

    /// For the service's own state, which belongs to no patient. The daily key's link comes first.
    pub async fn seal_state(&self, name: &str, plain: &[u8]) -> Result<Vec<u8>> {
        let daily = self.ring.today().await?;
        Ok([daily.link.to_be_bytes().as_slice(), &daily.key.derive(&[], name).seal(name, plain)].concat())
    }

    /// `None` if it was altered.
    pub async fn open_state(&self, name: &str, sealed: &[u8]) -> Result<Option<Zeroizing<Vec<u8>>>> {
        let Some((link, body)) = sealed.split_first_chunk() else { return Ok(None) };
        let key = self.ring.at(i64::from_be_bytes(*link)).await?;
        Ok(key.and_then(|key| key.derive(&[], name).open(name, body).ok()))
    }
}

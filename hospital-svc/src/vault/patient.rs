//! Each patient's key, stored only wrapped: once for the service, and once under the patient's passphrase.

use medchain_sdk::preferences::{PassphraseKey, wrapped_key_context};
use medchain_sdk::problem::Code;
use medchain_sdk::sealed::{Key, PASSPHRASE_SALT_BYTES, Unreadable};
use medchain_sdk::{PatientId, time};
use zeroize::Zeroizing;

use super::Vault;
use crate::Result;
use crate::batch::{Batcher, Shape};
use crate::database::OrUnavailable;

#[derive(Clone)]
pub struct PatientKey {
    pub patient: PatientId,
    pub generation: i64,
    /// As it is stored, which tells it from one made after an erasure.
    pub wrapped: Vec<u8>,
    pub(super) key: Key,
}

fn wrap_context(patient: PatientId, generation: i64) -> String {
    format!("medchain/patient-key/v1 {patient} {generation}")
}

impl PatientKey {
    /// A key for what is not a document. It cannot open one.
    fn for_settings(&self) -> Key {
        self.key.derive(&[], "medchain/patient-settings/v1")
    }

    pub fn seal_setting(&self, name: &str, plain: &[u8]) -> Vec<u8> {
        self.for_settings().seal(name, plain)
    }

    pub fn open_setting(&self, name: &str, sealed: &[u8]) -> Result<Zeroizing<Vec<u8>>, Unreadable> {
        self.for_settings().open(name, sealed)
    }
}

/// From a patient and a generation to the daily key's link and the wrapped key. Nothing is cached: an erasure applies at once.
pub(super) type WrappedKeys = Batcher<(String, i64), Option<(i64, Vec<u8>)>>;

pub(super) fn wrapped_keys(pool: sqlx::PgPool) -> WrappedKeys {
    Batcher::new(Shape::LOOKUPS, move |wanted: Vec<(String, i64)>| {
        let (pool, (patients, generations)): (_, (Vec<_>, Vec<_>)) = (pool.clone(), wanted.into_iter().unzip());
        async move {
            let select = sqlx::query_as::<_, (Option<i64>, Option<Vec<u8>>)>(
                "SELECT k.daily_key, k.wrapped FROM unnest($1::text[], $2::bigint[]) WITH ORDINALITY AS wanted (patient, generation, place)
                 LEFT JOIN LATERAL (
                     SELECT * FROM patient_keys WHERE patient = wanted.patient AND generation = wanted.generation LIMIT 1
                 ) k ON true ORDER BY place",
            );
            let rows = select.bind(patients).bind(generations).fetch_all(&pool).await.or_unavailable()?;
            Ok(rows.into_iter().map(|(link, wrapped)| link.zip(wrapped)).collect())
        }
    })
}

fn key_from_hex(digits: &str) -> Result<Key> {
    let key = hex::decode(digits).ok().map(Zeroizing::new).and_then(|bytes| Key::from_slice(&bytes).ok());
    key.ok_or_else(|| Code::InvalidRequest.because("a passphrase's key is 64 hex digits"))
}

impl Vault {
    /// `None` if the stored copy was altered.
    pub(super) async fn unwrap_patient_key(
        &self,
        patient: PatientId,
        generation: i64,
        link: i64,
        wrapped: &[u8],
    ) -> Result<Option<PatientKey>> {
        let daily = self.key_of_link(link).await.or_unavailable()?;
        let key = daily.and_then(|daily| daily.unwrap(&wrap_context(patient, generation), wrapped).ok());
        Ok(key.map(|key| PatientKey { patient, generation, wrapped: wrapped.to_vec(), key }))
    }

    pub async fn find_patient_key(&self, patient: PatientId, generation: u64) -> Result<Option<PatientKey>> {
        let row = self.wrapped_keys.submit((patient.to_string(), generation as i64)).await?;
        let Some((link, wrapped)) = row else { return Ok(None) };
        let key = self.unwrap_patient_key(patient, generation as i64, link, &wrapped).await?;
        key.map(Some)
            .ok_or_else(|| Code::IntegrityViolation.because(format!("the stored key of {patient} was altered")))
    }

    /// Makes the key at its first use.
    pub async fn patient_key(&self, patient: PatientId, generation: u64) -> Result<PatientKey> {
        if let Some(key) = self.find_patient_key(patient, generation).await? {
            return Ok(key);
        }
        let daily = self.key_at(time::now()).await.or_unavailable()?;
        sqlx::query(
            "INSERT INTO patient_keys (patient, generation, daily_key, wrapped)
             SELECT $1, $2, link, $4 FROM daily_keys WHERE link = $3 AND hash = $5 ON CONFLICT DO NOTHING",
        )
        .bind(patient.to_string())
        .bind(generation as i64)
        .bind(daily.link)
        .bind(daily.key.seal(&wrap_context(patient, generation as i64), Key::random().expose()))
        .bind(&daily.hash)
        .execute(&self.pool)
        .await
        .or_unavailable()?;
        match self.find_patient_key(patient, generation).await? {
            Some(key) => Ok(key),
            None => Err(self.key_is_gone().await),
        }
    }

    /// The Argon2id salt, then the patient's key under their passphrase.
    pub async fn passphrase_copy(&self, patient: PatientId, generation: u64) -> Result<Option<Vec<u8>>> {
        let select =
            sqlx::query_scalar("SELECT passphrase_wrapped FROM patient_keys WHERE patient = $1 AND generation = $2");
        Ok(select
            .bind(patient.to_string())
            .bind(generation as i64)
            .fetch_optional(&self.pool)
            .await
            .or_unavailable()?
            .flatten())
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
        let (wrapper, own) = (key_from_hex(&new.key)?, self.patient_key(patient, generation).await?);
        sqlx::query("UPDATE patient_keys SET passphrase_wrapped = $3 WHERE patient = $1 AND generation = $2")
            .bind(patient.to_string())
            .bind(own.generation)
            .bind([salt, wrapper.seal(&wrapped_key_context(patient), own.key.expose())].concat())
            .execute(&self.pool)
            .await
            .map(drop)
            .or_unavailable()
    }
}

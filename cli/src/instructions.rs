//! What a patient has told one hospital about one record, and telling it something new.

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::privacy::Instructions;
use medchain_sdk::client::{Hospital, HospitalError};
use medchain_sdk::digest::Salt;
use medchain_sdk::preferences::Preferences;
use medchain_sdk::request::{Operation, Ordinal};
use serde_json::Value;

use crate::record::Record;
use crate::session::Session;

/// The instructions as the chain proves them.
pub struct Instructed<'a> {
    session: &'a Session,
    record: &'a Record,
    hospital: &'a Hospital,
    anchored: Instructions,
}

impl<'a> Instructed<'a> {
    pub async fn prove(session: &'a Session, record: &'a Record, hospital: &'a Hospital) -> Result<Self> {
        let anchored = session.prover()?.get(&(hospital.id(), record.patient)).await?.unwrap_or_default();
        Ok(Self { session, record, hospital, anchored })
    }

    fn has_preferences(&self) -> bool {
        !self.anchored.preferences_hash.is_empty()
    }

    /// The preferences with the hospital's whole answer, checked against the hash on the chain.
    pub async fn signed_preferences(&self) -> Result<(Preferences, Value)> {
        let Record { key, patient, .. } = self.record;
        let answer: Value = self.hospital.call(key, Operation::ReadPreferences { patient: *patient }).await?;
        if !self.has_preferences() {
            return Ok((Preferences::default(), answer));
        }
        let text = |name| answer["signed"][name].as_str().unwrap_or_default();
        let body = BASE64_STANDARD.decode(text("body")).unwrap_or_default();
        let hash = text("salt").parse::<Salt>().map(|salt| salt.hash(&body).to_string());
        ensure!(
            hash.as_ref() == Ok(&self.anchored.preferences_hash),
            HospitalError::Tampered("its preferences are not those that you signed".into())
        );
        Ok((Preferences::parse(&body)?, answer))
    }

    /// It asks the hospital only if the chain says that there are some.
    pub async fn preferences(&self) -> Result<Preferences> {
        if self.has_preferences() { Ok(self.signed_preferences().await?.0) } else { Ok(Preferences::default()) }
    }

    /// The hospital refuses it if another instruction came after the proof.
    pub async fn set_preferences(self, preferences: &Preferences) -> Result<Value> {
        let (patient, version) = (self.record.patient, Ordinal(self.anchored.version + 1));
        let body = serde_json::to_vec(preferences)?;
        Preferences::parse(&body)?;
        let operation = |content_hash| Operation::SetPreferences { patient, version, content_hash };
        Ok(self.seen(self.hospital.instruct(&self.record.key, body, operation).await?).await)
    }

    /// `record_length` is that of the patient's record chain.
    pub async fn erase(self, record_length: u64) -> Result<Value> {
        let (patient, version) = (self.record.patient, Ordinal(self.anchored.version + 1));
        let operation = Operation::EraseRecord { patient, version, record_length };
        Ok(self.seen(self.hospital.call(&self.record.key, operation).await?).await)
    }

    async fn seen(&self, answer: Value) -> Value {
        self.session.catch_up(answer["height"].as_u64().unwrap_or_default()).await;
        answer
    }
}

/// Before any document goes to another pseudonym or hospital, so that none is ever without the patient's notices.
pub async fn carry_preferences(session: &Session, from: (&Record, &Hospital), to: (&Record, &Hospital)) -> Result<()> {
    let (source, target) =
        (Instructed::prove(session, from.0, from.1).await?, Instructed::prove(session, to.0, to.1).await?);
    if target.has_preferences() || !source.has_preferences() {
        return Ok(());
    }
    let carry = async { target.set_preferences(&source.preferences().await?).await.map(drop) };
    let advice = || {
        format!("your notices could not be carried over; run: medchain patient notices set --hospital {}", to.1.id())
    };
    carry.await.with_context(advice)
}

/// The patient's own copy of their key, under their passphrase.
pub async fn wrapped_key(record: &Record, hospital: &Hospital) -> Result<Option<Vec<u8>>> {
    let answer: Value = hospital.call(&record.key, Operation::ReadWrappedKey { patient: record.patient }).await?;
    Ok(answer["wrapped_key"].as_str().map(|text| BASE64_STANDARD.decode(text)).transpose()?)
}

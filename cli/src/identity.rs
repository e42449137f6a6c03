//! Who a record's patient is, by each hospital that was read, and the lines that say so.

use anyhow::Result;
use medchain_clinical::chart::Draft;
use medchain_proto::authorize::Action;
use medchain_proto::privacy::Instructions;
use medchain_sdk::client::{Hospital, HospitalError};
use medchain_sdk::identity::{Enrolled, Identity};
use medchain_sdk::problem::Code;
use medchain_sdk::request::Target;
use medchain_sdk::{HospitalId, PatientId, SigningKey};
use serde_json::{Value, json};

use crate::output::Output;
use crate::record::Record;
use crate::session::Session;

/// `None` if the patient is not enrolled there. It is held to the chain's hash, unless the hospital is `--offline`.
pub async fn enrolled(
    session: &Session,
    hospital: &Hospital,
    key: &SigningKey,
    patient: PatientId,
) -> Result<Option<(Identity, Enrolled)>> {
    if session.offline_hospital().await?.is_some() {
        let signed = match hospital.enrolled(key, patient).await {
            // A hospital that has not upgraded lacks the route.
            Err(error) if error.is(Code::NotFound) => None,
            other => other?,
        };
        return signed.map(|signed| Ok((Identity::parse(signed.body.as_bytes())?, signed))).transpose();
    }

    let proved: Instructions = session.prover()?.get(&(hospital.id(), patient)).await?.unwrap_or_default();
    if proved.identity_hash.is_empty() {
        return Ok(None);
    }
    let signed = hospital.enrolled(key, patient).await?;
    let opened = signed.and_then(|signed| Some((signed.open(&proved.identity_hash).ok()?, signed)));
    let altered =
        || HospitalError::Tampered("its identity of the patient is not the one that the chain anchors".into());
    Ok(Some(opened.ok_or_else(altered)?))
}

/// The hospitals that hold an identity of the patient, by proof.
pub async fn enrolling(session: &Session, patient: PatientId) -> Result<Vec<HospitalId>> {
    let confirmations = session.prover()?.patient(patient).await?.confirmations;
    let keys = Vec::from_iter(confirmations.iter().map(|one| (HospitalId(one.hospital_id), patient)));
    let proved = session.prover()?.get_many::<Instructions>(&keys).await?.into_iter().flatten();
    Ok(proved.filter(|one| !one.identity_hash.is_empty()).map(|one| HospitalId(one.hospital_id)).collect())
}

/// What stands above a record.
#[derive(Default)]
pub struct Banner {
    known: Vec<(HospitalId, Identity)>,
    lacking: Vec<(HospitalId, String)>,
}

impl Banner {
    /// Ask only a hospital that has let this key in: a refusal would stand in the patient's log.
    pub async fn ask(&mut self, session: &Session, hospital: &Hospital, key: &SigningKey, patient: PatientId) {
        match enrolled(session, hospital, key, patient).await {
            Ok(found) => self.known.extend(found.map(|(identity, _)| (hospital.id(), identity))),
            Err(error) => self.lacking.push((hospital.id(), format!("{error:#}"))),
        }
    }

    /// A hospital may have enrolled the patient and keep no document. It is asked if it would answer.
    pub async fn ask_others(&mut self, session: &Session, record: &Record, asked: &[HospitalId]) -> Result<()> {
        if !session.has_protocol_2().await? {
            return Ok(());
        }
        let Record { patient, key, .. } = record;
        for id in enrolling(session, *patient).await?.into_iter().filter(|id| !asked.contains(id)) {
            if session.would_allow(key, id, Action::ReadIdentity, Target::Patient(*patient)).await? {
                self.ask(session, &session.hospital_for(record, id).await?, key, *patient).await;
            }
        }
        Ok(())
    }

    /// Empty for a patient whom none of the hospitals has enrolled.
    pub fn lines(&self) -> Vec<String> {
        let known = self.known.iter().map(|(id, identity)| line(id.0, identity));
        let lacking =
            self.lacking.iter().map(|(id, why)| format!("PATIENT UNKNOWN: hospital {id} did not say who it is: {why}"));
        known.chain(lacking).collect()
    }

    pub fn json(&self) -> Value {
        let item = |(id, identity): &(HospitalId, Identity)| {
            let mut item = json!(identity);
            item["hospital_id"] = id.0.into();
            item
        };
        self.known.iter().map(item).collect()
    }

    pub fn above(&self, output: Output) -> Output {
        let output = self.lines().iter().rev().fold(output, |output, line| output.preceded_by(line));
        let gaps = self.lacking.iter().map(|(id, why)| json!({"hospital_id": id.0, "reason": why}));
        output.with("identities", self.json()).with("identity_gaps", Value::from_iter(gaps))
    }

    pub fn add_to(self, draft: &mut Draft) {
        self.known.into_iter().for_each(|(id, identity)| draft.enrolled(id.0, identity));
        self.lacking.iter().for_each(|(id, why)| draft.lack_identity(id.0, why));
    }
}

pub fn line(hospital_id: u64, identity: &Identity) -> String {
    format!("Patient: {identity} (enrolled at hospital {hospital_id})")
}

//! Whose record a new document goes into, and whether it is the patient's own.

use anyhow::{Context, Result, bail, ensure};
use medchain_proto::doctor::Doctor;
use medchain_sdk::client::Hospital;
use medchain_sdk::{Address, DoctorId, HospitalId, PatientId, SigningKey};

use crate::identity::enrolling;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Whose {
    /// Whose document it is. A patient leaves it out, or names one of their pseudonyms
    #[arg(long, value_name = "ADDRESS")]
    patient: Option<String>,
    /// Add it as the patient. Only a doctor, who could write as either, needs to say so
    #[arg(long)]
    own: bool,
    /// Where to keep your own document [default: the one hospital that has enrolled you]
    #[arg(long, value_name = "ID")]
    hospital: Option<HospitalId>,
}

/// Where a new document goes, and who signs it.
pub struct Destination {
    pub patient: PatientId,
    pub hospital: Hospital,
    pub key: SigningKey,
    pub is_own: bool,
}

async fn workplace(session: &Session, me: Address) -> Result<Option<HospitalId>> {
    let doctor: Option<Doctor> = session.prover()?.get(&DoctorId(me)).await?;
    Ok(doctor.map(|doctor| HospitalId(doctor.hospital_id)))
}

pub async fn own_hospital(session: &Session, me: Address) -> Result<HospitalId> {
    let advice =
        || format!("{me} is not a doctor; a hospital's administrator can run: medchain hospital add-doctor {me}");
    workplace(session, me).await?.with_context(advice)
}

fn enrolled_at(enrolling: &[HospitalId], chosen: Option<HospitalId>) -> Result<HospitalId> {
    let listed = Vec::from_iter(enrolling.iter().map(HospitalId::to_string)).join(", ");
    match (chosen, enrolling) {
        (_, []) => bail!(
            "your own document goes only to a hospital that has enrolled you, and none has; ask at its front desk"
        ),
        (Some(id), _) if enrolling.contains(&id) => Ok(id),
        (Some(id), _) => bail!("hospital {id} has not enrolled you; these have: {listed}"),
        (None, [only]) => Ok(*only),
        (None, _) => bail!("say with --hospital which of those that have enrolled you is to keep it: {listed}"),
    }
}

impl Whose {
    pub async fn resolve(self, session: &Session) -> Result<Destination> {
        let named = match &self.patient {
            Some(text) => Some(session.patient(text).await?),
            None => None,
        };
        if self.own || self.is_patient_alone(session, named).await? {
            return self.as_patient(session, named).await;
        }

        let patient = named.context("say whose document it is with --patient, or add --own for your own record")?;
        ensure!(self.hospital.is_none(), "a doctor writes at their own hospital, so leave out --hospital");
        let hospital = match session.offline_hospital().await? {
            Some(hospital) => hospital,
            None => session.hospital(own_hospital(session, session.me()?).await?).await?,
        };
        Ok(Destination { patient, hospital, key: session.key()?.clone(), is_own: false })
    }

    /// A doctor who forgot `--patient` must not file into their own record.
    async fn is_patient_alone(&self, session: &Session, named: Option<PatientId>) -> Result<bool> {
        if session.offline_hospital().await?.is_some() || workplace(session, session.me()?).await?.is_some() {
            return Ok(false);
        }
        let Some(patient) = named else { return Ok(true) };
        Ok(session.find_patient(session.me()?).await?.is_some()
            && session.own_records().await?.iter().any(|record| record.patient == patient))
    }

    async fn as_patient(&self, session: &Session, named: Option<PatientId>) -> Result<Destination> {
        session.require_protocol_2().await?;
        let record = match named {
            Some(patient) => session.record_of(patient).await?,
            None => session.own_record().await?,
        };
        let id = enrolled_at(&enrolling(session, record.patient).await?, self.hospital)?;
        Ok(Destination {
            patient: record.patient,
            hospital: session.hospital(id).await?,
            key: record.key,
            is_own: true,
        })
    }
}

#[test]
fn a_hospital_is_taken_unasked_only_if_no_other_has_enrolled_the_patient() {
    let [one, two] = [HospitalId(1), HospitalId(2)];
    assert_eq!([enrolled_at(&[one], None).ok(), enrolled_at(&[one, two], Some(two)).ok()], [Some(one), Some(two)]);
    for (enrolling, chosen) in [(&[][..], None), (&[one], Some(two)), (&[one, two], None)] {
        assert!(enrolled_at(enrolling, chosen).is_err());
    }
}

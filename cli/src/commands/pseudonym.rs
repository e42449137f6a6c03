use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use medchain_proto::access::{Grant, MsgGrantAccess};
use medchain_proto::patient::MsgRegisterPatient;
use medchain_sdk::{DoctorId, HospitalId, Rights, Scope, time};
use serde_json::json;

use super::{Lifetime, rotate};
use crate::output::{Output, when};
use crate::record::Place;
use crate::records::share_token::{self, Token};
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Register a pseudonym. From then on `access grant --hospital` uses it
    New {
        #[arg(long, value_name = "ID")]
        hospital: HospitalId,
        /// One more, for a single visit or record, in place of the one for the whole hospital
        #[arg(long)]
        for_record: bool,
    },
    /// Find your pseudonyms. The recovery phrase is all that it needs
    List,
    /// Let a doctor read all your records for a while, and write the token that finds them
    Share {
        doctor: String,
        #[arg(long = "for", default_value = "24h", value_name = "TIME")]
        lifetime: Lifetime,
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
    /// File your documents afresh under new pseudonyms, and retire the old ones
    Rotate {
        /// Only this hospital's
        #[arg(long, value_name = "ID")]
        hospital: Option<HospitalId>,
        /// Go on although offline writes are held for review. They are destroyed
        #[arg(long)]
        discard_held: bool,
    },
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::New { hospital, for_record } => {
                session.prover()?.hospital(hospital).await?;
                let slots: Vec<_> = session
                    .own_records()
                    .await?
                    .iter()
                    .filter_map(|record| record.place)
                    .filter(|place| place.hospital == hospital)
                    .map(|place| place.slot)
                    .collect();
                ensure!(
                    for_record || !slots.contains(&0),
                    "you have a pseudonym for hospital {hospital}; add --for-record for another"
                );
                let slot = if for_record { slots.into_iter().max().unwrap_or(0) + 1 } else { 0 };
                let record = session.pseudonym_at(Place { hospital, slot, generation: 0 })?;
                let patient = record.patient.to_string();
                let committed =
                    session.chain.send(&record.key, MsgRegisterPatient { patient: patient.clone() }).await?;
                let text = format!(
                    "At hospital {hospital} you can be {patient}.\nTo grant only this one, add --patient {patient}. It has no notices and is in no escrow until you set them again."
                );
                Ok(Output::committed(text, &committed).with("patient", patient))
            }
            Self::List => {
                let (mut rows, mut items) = (Vec::new(), Vec::new());
                for record in session.own_records().await? {
                    let Some(Place { hospital, slot, .. }) = record.place else { continue };
                    let (patient, kind) = (record.patient.to_string(), if slot == 0 { "hospital" } else { "record" });
                    let status = if record.retired { "retired" } else { "active" };
                    items.push(json!({"patient": patient, "hospital_id": hospital.0, "kind": kind, "status": status}));
                    rows.push([patient, hospital.to_string(), kind.into(), status.into()]);
                }
                Ok(Output::list(["pseudonym", "hospital", "kind", "status"], rows, "No pseudonyms.", items.into()))
            }
            Self::Share { doctor, lifetime, out } => {
                share(session, crate::names::doctor(session, &doctor).await?, lifetime, &out).await
            }
            Self::Rotate { hospital, discard_held } => rotate::rotate(session, hospital, discard_held).await,
        }
    }
}

async fn share(session: &Session, doctor: DoctorId, lifetime: Lifetime, out: &Path) -> Result<Output> {
    let (keys, mut token) =
        (session.encryption_keys(doctor.0).await?, Token { expires_at: lifetime.end(), patients: Vec::new() });
    let mut kept = Vec::new();
    for record in session.records_in_use().await? {
        for hospital in session.holders(record.patient).await? {
            let (patient, scope) = (record.patient.to_string(), Scope::Hospital(hospital));
            // A grant that the patient made on purpose is neither widened nor cut short.
            let held = session.prover()?.get::<Grant>(&(record.patient, doctor, scope)).await?;
            if let Some(grant) = held.filter(|grant| grant.expires_at > time::now()) {
                let lack = if Rights::READ.is_within(grant.rights) { "" } else { " It does not let them read." };
                kept.push(format!("The doctor's own grant at hospital {hospital} stays as it is.{lack}"));
            } else {
                let (rights, expires_at) = (Rights::READ.bits(), lifetime.blurred_end());
                let grant = MsgGrantAccess {
                    patient: patient.clone(),
                    doctor: doctor.to_string(),
                    scope: scope.to_string(),
                    rights,
                    expires_at,
                    categories: Vec::new(),
                };
                session.chain.send(&record.key, grant).await?;
            }
            token.patients.push(patient);
        }
    }
    token.patients.dedup();
    ensure!(!token.patients.is_empty(), "you have no documents to share");
    share_token::write(session, &token, &keys.hpke_key, out).await?;
    let text = format!(
        "Give the doctor {0}. Until {1} at the latest they can run: medchain doc gather --token-file {0} --out DIR\nIt reaches your restricted documents too.",
        out.display(),
        when(token.expires_at)
    );
    let output = Output::new(text, json!({"records": token.patients.len(), "expires_at": token.expires_at}));
    Ok(kept.iter().fold(output, |output, line| output.followed_by(line)))
}

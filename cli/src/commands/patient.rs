use anyhow::{Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use medchain_proto::custody::MsgAllowArchive;
use medchain_proto::patient::*;
use medchain_proto::{pack, to_plain_json};
use medchain_sdk::format::Label;
use medchain_sdk::{HospitalId, SigningKey};
use prost::Message;
use serde_json::json;

use super::emergency::Choice;
use super::privacy;
use crate::identity::{Banner, enrolling};
use crate::output::{Output, when};
use crate::record::{Place, Record};
use crate::records::OwnOrNamed;
use crate::session::Session;

pub const RECOVERY_TOKEN: Label = Label { kind: "recovery-token", version: 1 };

#[derive(clap::Subcommand)]
pub enum Command {
    /// Start a record, controlled by this key
    Register {
        /// Whether a doctor with no grant can read in an emergency [default: ask; with no terminal, none]
        #[arg(long, value_enum)]
        emergency: Option<Choice>,
    },
    /// Let hospitals hand your closed or old documents on to an archive hospital
    #[command(subcommand)]
    Archive(Archive),
    /// What the chain holds about a patient
    Show(OwnOrNamed),
    /// As a clerk or a doctor: find a patient by a number, or by family name and birth date
    Find(super::find::Find),
    /// Hand your record and its pseudonyms to another key of yours. Their IDs and history stay
    ChangeKey {
        /// The new key's name
        #[arg(long, value_name = "KEY")]
        to: String,
    },
    /// Reopen your record, if a hospital closed it in error
    ContestClosure,
    /// What happens if you lose your wallet
    #[command(subcommand)]
    Recovery(Recovery),
    #[command(flatten)]
    Privacy(privacy::Command),
}

#[derive(clap::Subcommand)]
pub enum Archive {
    /// Let the hospitals that keep your documents move them to this one
    Allow {
        /// The archive
        #[arg(long, value_name = "ID")]
        hospital: HospitalId,
    },
    /// Let no hospital do so. This is the default
    Forbid,
}

#[derive(clap::Subcommand)]
pub enum Recovery {
    /// Let hospitals propose a new key for you. Your present key can veto that during a waiting period
    Allow {
        /// [default: those that have confirmed your identity card]
        #[arg(long = "hospital", value_name = "ID")]
        hospitals: Vec<HospitalId>,
    },
    /// Let nobody do so. This is the default
    Forbid,
    /// Stop a recovery that you did not ask for
    Veto,
    /// With your new key: print the token that the hospital needs to propose it
    Request {
        /// The address that you registered with
        patient: String,
    },
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Register { emergency } => {
                let (patient, choice) = (session.me()?.to_string(), emergency.map_or_else(Choice::ask, Ok)?);
                let mut messages = vec![pack(&MsgRegisterPatient { patient: patient.clone() })];
                messages.extend((choice != Choice::None).then(|| pack(&choice.policy(patient.clone(), false))));
                let committed = session.chain.submit(session.key()?, messages).await?;
                let text = format!(
                    "Registered. Your patient ID is {patient}.\nLet a doctor in with: medchain access grant\n{}",
                    choice.meaning()
                );
                Ok(Output::committed(text, &committed).with("patient", patient))
            }
            Self::Archive(choice) => {
                let hospital = if let Archive::Allow { hospital } = choice { Some(hospital) } else { None };
                let (record, hospital_id) = (session.own_record().await?, hospital.map_or(0, |id| id.0));
                let committed = session
                    .chain
                    .send(&record.key, MsgAllowArchive { patient: record.patient.to_string(), hospital_id })
                    .await?;
                Ok(Output::committed(
                    hospital.map_or("No hospital may hand your documents on.".into(), |id| {
                        format!("Your documents can be handed on to hospital {id}.")
                    }),
                    &committed,
                ))
            }
            Self::Show(whose) => show(session, whose).await,
            Self::Find(command) => command.run(session).await,
            Self::ChangeKey { to } => change_key(session, &to).await,
            Self::ContestClosure => {
                let record = session.own_record().await?;
                let committed =
                    session.chain.send(&record.key, MsgContestClosure { patient: record.patient.to_string() }).await?;
                Ok(Output::committed("Your record is open again.", &committed))
            }
            Self::Recovery(command) => command.run(session).await,
            Self::Privacy(command) => command.run(session).await,
        }
    }
}

/// The pseudonyms go first, so that the command can be run again if it is interrupted.
async fn change_key(session: &Session, to: &str) -> Result<Output> {
    let (main, new, chain_id) = (session.own_record().await?, session.keyring.unlock(to)?, session.chain_id().await?);
    ensure!(session.find_patient(new.key.address()).await?.is_none(), "{to} is or was a patient's key; make a new one");
    let hand_over = async |record: &Record, key: &SigningKey| {
        let (patient, new_key) = (record.patient.to_string(), Some(key.consent_to_control(chain_id, record.patient)));
        session.chain.send(&record.key, MsgChangePatientKey { patient, new_key }).await
    };
    let mut text = format!(
        "{to} now controls the record of {}. The old key opens nothing, and the delegates that it named are removed.\nIf it was stolen, also go through: medchain access list, and medchain patient show\nA child's record, at another --index of the old phrase, stays there until you move it too.",
        main.patient
    );
    for record in session.own_records().await? {
        let Some(Place { hospital, slot, generation }) = record.place else { continue };
        hand_over(record, &new.seed.pseudonym(new.index, hospital, slot, generation)?).await?;
        text += &format!("\nThe pseudonym {} has moved too. If it was in an escrow, set that again.", record.patient);
    }
    Ok(Output::committed(text, &hand_over(&main, &new.key).await?))
}

fn hospitals(ids: impl Iterator<Item = u64>) -> String {
    let names: Vec<_> = ids.map(|id| format!("hospital {id}")).collect();
    if names.is_empty() { "no hospital".into() } else { names.join(", ") }
}

async fn show(session: &Session, whose: OwnOrNamed) -> Result<Output> {
    let name = whose.patient.map_or_else(|| session.me().map(|me| me.to_string()), Ok)?;
    let patient = session.prover()?.patient(session.patient(&name).await?).await?;
    let mut lines = vec![
        format!("Patient ID:     {}", patient.address),
        format!("Controlled by:  {}", session.name_of(&patient.controller)),
        format!(
            "Confirmed by:   {}",
            hospitals(patient.confirmations.iter().map(|confirmation| confirmation.hospital_id))
        ),
        format!("Recoverable by: {}", hospitals(patient.recovery_hospitals.iter().copied())),
    ];
    if patient.closed_by != 0 {
        lines.push(format!(
            "CLOSED by hospital {}. If that is wrong, run: medchain patient contest-closure",
            patient.closed_by
        ));
    }
    if let Some(recovery) = &patient.recovery {
        lines.push(format!(
            "Hospital {} will hand this record to {} after {}. If you did not ask for that, run: medchain patient recovery veto",
            recovery.hospital_id,
            recovery.new_controller,
            when(recovery.ready_at)
        ));
    }

    let mut banner = Banner::default();
    // It needs the key, so it is only for one's own record, and only where the chain says that there is an identity.
    if session.me().is_ok_and(|me| me.to_string() == patient.controller) {
        let id = patient.address.parse()?;
        for hospital in enrolling(session, id).await? {
            banner.ask(session, &session.hospital(hospital).await?, session.key()?, id).await;
        }
    }
    Ok(banner.above(Output::new(lines.join("\n"), to_plain_json(&patient)?)))
}

impl Recovery {
    async fn run(self, session: &Session) -> Result<Output> {
        if let Self::Request { patient } = &self {
            let consent = session.key()?.consent_to_control(session.chain_id().await?, session.patient(patient).await?);
            let token = format!("{RECOVERY_TOKEN}{}", BASE64_URL_SAFE_NO_PAD.encode(consent.encode_to_vec()));
            return Ok(Output::new(
                format!("Take this token, and proof of who you are, to your hospital:\n{token}"),
                json!({"token": token}),
            ));
        }
        let record = session.own_record().await?;
        let (patient, mut hospital_ids) = (record.patient.to_string(), Vec::new());
        if let Self::Veto = self {
            return Ok(Output::committed(
                "The recovery is stopped.",
                &session.chain.send(&record.key, MsgVetoRecovery { patient }).await?,
            ));
        }
        if let Self::Allow { hospitals } = self {
            hospital_ids = match hospitals.is_empty() {
                true => session
                    .prover()?
                    .patient(record.patient)
                    .await?
                    .confirmations
                    .iter()
                    .map(|known| known.hospital_id)
                    .collect(),
                false => hospitals.iter().map(|id| id.0).collect(),
            };
            ensure!(
                !hospital_ids.is_empty(),
                "no hospital has confirmed your identity card yet; ask one to, or name one with --hospital"
            );
        }
        let text = match hospital_ids.is_empty() {
            true => "No hospital can recover your record.".into(),
            false => format!("Your record can be recovered through {}.", hospitals(hospital_ids.iter().copied())),
        };
        Ok(Output::committed(text, &session.chain.send(&record.key, MsgAllowRecovery { patient, hospital_ids }).await?))
    }
}

//! What a patient tells each hospital: how to notify them, their passphrase, and to erase their record.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::document::RecordHead;
use medchain_proto::privacy::Instructions;
use medchain_sdk::client::Hospital;
use medchain_sdk::preferences::{PassphraseKey, Preferences, wrapped_key_context};
use medchain_sdk::request::{Operation, Ordinal};
use medchain_sdk::sealed::{Key, open_with_passphrase};
use medchain_sdk::{HospitalId, PatientId, Scope};
use serde_json::{Value, json};

use crate::output::Output;
use crate::prompt;
use crate::records::Record;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Be told when someone reaches your record
    #[command(subcommand)]
    Notices(Notices),
    /// The passphrase that wraps your own copy of your record's key
    #[command(subcommand)]
    Passphrase(Passphrase),
    /// Destroy your documents at one hospital, for good. The access log stays
    Erase {
        #[arg(long, value_name = "ID")]
        hospital: HospitalId,
        /// Do not ask
        #[arg(long)]
        yes: bool,
    },
}

#[derive(clap::Args)]
pub struct At {
    /// [default: every hospital that has confirmed you, holds your documents, or was named in a grant]
    #[arg(long = "hospital", value_name = "ID")]
    hospitals: Vec<HospitalId>,
}

#[derive(clap::Subcommand)]
pub enum Notices {
    /// Replace your preferences. With no contact, notices are off
    Set {
        #[arg(long)]
        email: Option<String>,
        #[arg(long, value_name = "URL")]
        webhook: Option<String>,
        /// Let nothing be decrypted until the notice is accepted. While mail is down, nobody can read
        #[arg(long)]
        notify_on_access: bool,
        /// Let the hospital go on serving your record for a while when it is cut off from the chain
        #[arg(long)]
        allow_offline: bool,
        #[command(flatten)]
        at: At,
    },
    Show(At),
}

#[derive(clap::Subcommand)]
pub enum Passphrase {
    Set {
        #[arg(long, value_name = "FILE")]
        passphrase_file: Option<PathBuf>,
        /// The passphrase in force, if you have one
        #[arg(long, value_name = "FILE")]
        current_file: Option<PathBuf>,
        #[command(flatten)]
        at: At,
    },
    /// See that a passphrase opens your key
    Check {
        #[arg(long, value_name = "FILE")]
        passphrase_file: Option<PathBuf>,
        #[command(flatten)]
        at: At,
    },
}

/// The hospitals that have had anything to do with the patient.
pub async fn hospitals_of(session: &Session, patient: PatientId) -> Result<BTreeSet<HospitalId>> {
    let mut ids = BTreeSet::new();
    for entry in session.prover()?.history(patient).await? {
        ids.insert(if let Ok(Scope::Hospital(id)) = entry.detail.parse() { id } else { HospitalId(entry.hospital_id) });
    }
    ids.extend(session.holders(patient).await?);
    ids.remove(&HospitalId(0));
    Ok(ids)
}

impl At {
    /// Runs `work` at each hospital. One that fails does not keep the others from being told.
    async fn each(
        &self,
        session: &Session,
        work: impl AsyncFn(&Record, &Hospital) -> Result<(String, Value)>,
    ) -> Result<Output> {
        let (mut rows, mut items, mut failures) = (Vec::new(), Vec::new(), Vec::new());
        for record in session.records_in_use().await? {
            let ids = if self.hospitals.is_empty() {
                hospitals_of(session, record.patient).await?
            } else {
                self.hospitals.iter().copied().collect()
            };
            // A hospital hears nothing of a pseudonym that it has not met.
            let known = if record.place.is_some() { Some(hospitals_of(session, record.patient).await?) } else { None };
            for id in ids.into_iter().filter(|id| known.as_ref().is_none_or(|known| known.contains(id))) {
                match async { work(&record, &session.hospital(id).await?).await }.await {
                    Ok((text, mut item)) => {
                        item["hospital_id"] = id.0.into();
                        rows.push([id.to_string(), text]);
                        items.push(item);
                    }
                    Err(error) => failures.push(format!("hospital {id}: {error:#}")),
                }
            }
        }
        ensure!(rows.len() + failures.len() > 0, "no hospital knows you yet; name one with --hospital ID");
        Ok(Output::list(["hospital", "state"], rows, "", items.into()).failing_with(failures))
    }
}

fn describe(preferences: &Preferences) -> String {
    let contacts: Vec<_> = preferences.email.iter().chain(&preferences.webhook).map(String::as_str).collect();
    let notices = match (contacts.join(" and "), preferences.notify_on_access) {
        (to, _) if to.is_empty() => "no notices".into(),
        (to, true) => format!("nothing is decrypted before a notice to {to} is accepted"),
        (to, false) => format!("notices are queued for {to}"),
    };
    if preferences.allow_offline { notices + "; offline work is allowed" } else { notices }
}

async fn instructions(session: &Session, record: &Record, hospital: &Hospital) -> Result<Instructions> {
    Ok(session.prover()?.get(&(hospital.id(), record.patient)).await?.unwrap_or_default())
}

/// The preferences as the hospital shows them, checked against the hash on the chain.
pub async fn signed_preferences(
    session: &Session,
    record: &Record,
    hospital: &Hospital,
) -> Result<(Preferences, Value)> {
    let anchored = instructions(session, record, hospital).await?.preferences_hash;
    let answer: Value = hospital.call(&record.key, Operation::ReadPreferences { patient: record.patient }).await?;
    if anchored.is_empty() {
        return Ok((Preferences::default(), answer));
    }
    let text = |name| answer["signed"][name].as_str().unwrap_or_default();
    let body = BASE64_STANDARD.decode(text("body")).unwrap_or_default();
    let hash = text("salt").parse::<medchain_sdk::digest::Salt>().map(|salt| salt.hash(&body).to_string());
    ensure!(hash == Ok(anchored), "its preferences are not those that you signed");
    Ok((Preferences::parse(&body)?, answer))
}

pub async fn wrapped_key(record: &Record, hospital: &Hospital) -> Result<Option<Vec<u8>>> {
    let answer: Value = hospital.call(&record.key, Operation::ReadWrappedKey { patient: record.patient }).await?;
    Ok(answer["wrapped_key"].as_str().map(|text| BASE64_STANDARD.decode(text)).transpose()?)
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Notices(Notices::Set { email, webhook, notify_on_access, allow_offline, at }) => {
                let body = serde_json::to_vec(&Preferences { notify_on_access, allow_offline, email, webhook })?;
                let text = describe(&Preferences::parse(&body)?);
                at.each(session, async |record, hospital| {
                    let (patient, version) = (
                        record.patient,
                        Ordinal(instructions(session, record, hospital).await?.preferences_version + 1),
                    );
                    let operation = |content_hash| Operation::SetPreferences { patient, version, content_hash };
                    Ok((text.clone(), hospital.instruct(&record.key, body.clone(), operation).await?))
                })
                .await
            }
            Self::Notices(Notices::Show(at)) => {
                at.each(session, async |record, hospital| {
                    let (preferences, answer) = signed_preferences(session, record, hospital).await?;
                    Ok((describe(&preferences), json!({"version": answer["version"], "preferences": preferences})))
                })
                .await
            }
            Self::Passphrase(command) => command.run(session).await,
            Self::Erase { hospital, yes } => erase(session, hospital, yes).await,
        }
    }
}

impl Passphrase {
    async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Set { passphrase_file, current_file, at } => {
                let passphrase =
                    prompt::new_passphrase(passphrase_file.as_deref(), "New passphrase", "--passphrase-file")?;
                at.each(session, async |record, hospital| {
                    let (mut new, patient) = (PassphraseKey::new(&passphrase), record.patient);
                    if let Some(salt) =
                        wrapped_key(record, hospital).await?.as_ref().and_then(|copy| copy.first_chunk())
                    {
                        let current = prompt::secret(current_file.as_deref(), "Current passphrase", "--current-file")?;
                        new.current_key = Some(hex::encode(Key::from_passphrase(&current, salt).expose()));
                    }
                    let operation = |content_hash| Operation::SetPassphrase { patient, content_hash };
                    Ok((
                        "the passphrase is set".into(),
                        hospital.instruct(&record.key, serde_json::to_vec(&new)?, operation).await?,
                    ))
                })
                .await
            }
            Self::Check { passphrase_file, at } => {
                let passphrase = prompt::secret(passphrase_file.as_deref(), "Passphrase", "--passphrase-file")?;
                at.each(session, async |record, hospital| {
                    let copy = wrapped_key(record, hospital)
                        .await?
                        .context("no passphrase is set; run: medchain patient passphrase set")?;
                    let opened = open_with_passphrase(&passphrase, &wrapped_key_context(record.patient), &copy).is_ok();
                    ensure!(opened, "the passphrase is wrong; the hospital's administrator can replace a lost one");
                    Ok(("the passphrase opens your key".into(), json!({"opens": true})))
                })
                .await
            }
        }
    }
}

async fn erase(session: &Session, id: HospitalId, yes: bool) -> Result<Output> {
    let question = format!("This destroys your documents at hospital {id}, and cannot be undone. Type erase to go on:");
    ensure!(yes || prompt::line(&question)?.as_deref() == Some("erase"), "nothing was erased; confirm with --yes");
    let erase_at = async |record: &Record, hospital: &Hospital| {
        let Some(head) = session.prover()?.get::<RecordHead>(&record.patient).await? else {
            return Ok(("there were no documents to erase".into(), json!({"versions_erased": 0})));
        };
        let operation = Operation::EraseRecord { patient: record.patient, record_length: Ordinal(head.length) };
        let answer: Value = hospital.call(&record.key, operation).await?;
        Ok((format!("erased {} versions, your preferences and your key", answer["versions_erased"]), answer))
    };
    At { hospitals: vec![id] }.each(session, erase_at).await
}

/// Before any document goes to another pseudonym or hospital, so that none is ever without the patient's notices.
pub async fn carry_preferences(
    session: &Session,
    from: (&Record, &Hospital),
    (record, to): (&Record, &Hospital),
) -> Result<()> {
    let there = instructions(session, record, to).await?;
    if !there.preferences_hash.is_empty() || instructions(session, from.0, from.1).await?.preferences_hash.is_empty() {
        return Ok(());
    }
    let carry = async {
        let (preferences, version) =
            (signed_preferences(session, from.0, from.1).await?.0, Ordinal(there.preferences_version + 1));
        let operation = |content_hash| Operation::SetPreferences { patient: record.patient, version, content_hash };
        anyhow::Ok(to.instruct(&record.key, serde_json::to_vec(&preferences)?, operation).await.map(drop)?)
    };
    let advice =
        || format!("your notices could not be carried over; run: medchain patient notices set --hospital {}", to.id());
    carry.await.with_context(advice)
}

//! A patient's signed preferences at a hospital: notices, and whether it may work offline.

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_sdk::client::{Hospital, HospitalError};
use medchain_sdk::preferences::Preferences;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Ordinal};
use serde_json::{Value, json};

use super::{At, instructions};
use crate::output::{Output, note};
use crate::records::Record;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Notices {
    /// Replace how you are told. With no contact, notices are off
    Set {
        #[arg(long)]
        email: Option<String>,
        #[arg(long, value_name = "URL")]
        webhook: Option<String>,
        /// Let nothing be decrypted until the notice is accepted. While mail is down, nobody can read
        #[arg(long)]
        notify_on_access: bool,
        #[command(flatten)]
        at: At,
    },
    /// Your notices, and whether offline work is allowed
    Show(At),
}

#[derive(clap::Subcommand)]
pub enum Offline {
    /// Let it go on serving your record for a while
    Allow(At),
    /// Let it serve nothing. This is the default
    Forbid(At),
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
    ensure!(hash == Ok(anchored), HospitalError::Tampered("its preferences are not those that you signed".into()));
    Ok((Preferences::parse(&body)?, answer))
}

/// It asks the hospital only if the chain says that there are some.
async fn in_force(session: &Session, record: &Record, hospital: &Hospital) -> Result<Preferences> {
    if instructions(session, record, hospital).await?.preferences_hash.is_empty() {
        return Ok(Preferences::default());
    }
    Ok(signed_preferences(session, record, hospital).await?.0)
}

async fn set(
    session: &Session,
    record: &Record,
    hospital: &Hospital,
    preferences: &Preferences,
) -> Result<(String, Value)> {
    let (body, version) =
        (serde_json::to_vec(preferences)?, Ordinal(instructions(session, record, hospital).await?.version + 1));
    let operation = |content_hash| Operation::SetPreferences { patient: record.patient, version, content_hash };
    Ok((describe(&Preferences::parse(&body)?), hospital.instruct(&record.key, body, operation).await?))
}

fn is_altered(error: &anyhow::Error) -> bool {
    let error = error.downcast_ref::<HospitalError>();
    error.is_some_and(|error| matches!(error, HospitalError::Tampered(_)) || error.is(Code::IntegrityViolation))
}

impl Notices {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Set { email, webhook, notify_on_access, at } => {
                let replace = async |record: &Record, hospital: &Hospital| {
                    let mut new = match in_force(session, record, hospital).await {
                        // Setting them again is how altered ones are mended.
                        Err(error) if is_altered(&error) => {
                            note(format!(
                                "warning: hospital {}: {error}; offline work is now forbidden",
                                hospital.id()
                            ));
                            Preferences::default()
                        }
                        other => other?,
                    };
                    (new.email, new.webhook, new.notify_on_access) = (email.clone(), webhook.clone(), notify_on_access);
                    set(session, record, hospital, &new).await
                };
                at.each(session, replace).await
            }
            Self::Show(at) => {
                let show = async |record: &Record, hospital: &Hospital| {
                    let (preferences, answer) = signed_preferences(session, record, hospital).await?;
                    Ok((describe(&preferences), json!({"version": answer["version"], "preferences": preferences})))
                };
                at.each(session, show).await
            }
        }
    }
}

impl Offline {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let (Self::Allow(at) | Self::Forbid(at)) = &self;
        let change = async |record: &Record, hospital: &Hospital| {
            let mut new = in_force(session, record, hospital).await?;
            new.allow_offline = matches!(self, Self::Allow(_));
            set(session, record, hospital, &new).await
        };
        at.each(session, change).await
    }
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
    let carry = async { set(session, record, to, &in_force(session, from.0, from.1).await?).await.map(drop) };
    let advice =
        || format!("your notices could not be carried over; run: medchain patient notices set --hospital {}", to.id());
    carry.await.with_context(advice)
}

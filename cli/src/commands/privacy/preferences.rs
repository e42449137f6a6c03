//! A patient's signed preferences at a hospital: notices, and whether it may work offline.

use anyhow::Result;
use medchain_sdk::client::{Hospital, HospitalError};
use medchain_sdk::preferences::Preferences;
use medchain_sdk::problem::Code;
use serde_json::json;

use super::At;
use crate::instructions::Instructed;
use crate::output::{Output, note};
use crate::record::Record;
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

fn is_altered(error: &anyhow::Error) -> bool {
    let error = error.downcast_ref::<HospitalError>();
    error.is_some_and(|error| matches!(error, HospitalError::Tampered(_)) || error.is(Code::IntegrityViolation))
}

impl Notices {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Set { email, webhook, notify_on_access, at } => {
                let replace = async |record: &Record, hospital: &Hospital| {
                    let instructed = Instructed::prove(session, record, hospital).await?;
                    let mut new = match instructed.preferences().await {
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
                    Ok((describe(&new), instructed.set_preferences(&new).await?))
                };
                at.each(session, replace).await
            }
            Self::Show(at) => {
                let show = async |record: &Record, hospital: &Hospital| {
                    let (preferences, answer) =
                        Instructed::prove(session, record, hospital).await?.signed_preferences().await?;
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
            let instructed = Instructed::prove(session, record, hospital).await?;
            let mut new = instructed.preferences().await?;
            new.allow_offline = matches!(self, Self::Allow(_));
            Ok((describe(&new), instructed.set_preferences(&new).await?))
        };
        at.each(session, change).await
    }
}

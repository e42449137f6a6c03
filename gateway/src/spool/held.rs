//! What is held, and an operator's decisions about it.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use medchain_sdk::{PatientId, time};
use rusqlite::{Connection, params};

use super::handle::Spool;
use super::item::{Message, Progress, Reason};
use super::journal::{self, Entry};
use super::messages::{delete, select, wake};
use super::secret::Secret;

const PAGE: i64 = 500;

#[derive(Clone, Copy)]
pub enum Decision {
    Assign(PatientId),
    Discard,
    Expire,
}

/// The message with that ID or, for an image, all of its study that are held.
fn held_with(connection: &Connection, secret: &Secret, id: i64) -> Result<Vec<Message>> {
    let found = select(connection, secret, "WHERE id = ? AND held NOT NULL", [id])?.pop();
    let message = found.with_context(|| format!("no message {id} is held; `medchain-gateway held` lists them"))?;
    if message.item.label.study.is_none() {
        return Ok(vec![message]);
    }
    let reason = message.held.map(Reason::name);
    select(connection, secret, "WHERE lane = ? AND held = ? ORDER BY id", params![message.lane, reason])
}

fn assign(connection: &Connection, secret: &Secret, messages: &[Message], patient: PatientId) -> Result<()> {
    let (first, patient) = (&messages[0], patient.to_string());
    if let Some(reason @ (Reason::SeveralPeople | Reason::Damaged)) = first.held {
        anyhow::bail!("message {} cannot be assigned: {}", first.id, reason.words());
    }

    let lane = secret.token(&["assigned", &patient, &hex::encode(first.lane)]);
    let mut update = connection
        .prepare_cached("UPDATE messages SET lane = ?, held = NULL, needs_person = 0, progress = ? WHERE id = ?")?;
    for Message { id, fingerprint, progress, .. } in messages {
        let progress =
            Progress { assigned: Some(patient.clone()), attempt: progress.attempt.clone(), ..Progress::default() };
        update.execute(params![lane, secret.seal_json("progress", fingerprint, &progress), id])?;
    }
    wake(connection, &lane, Duration::ZERO)
}

impl Spool {
    /// Those after the ID, in order, a page at a time.
    pub async fn held(&self, after: i64) -> Result<Vec<Message>> {
        let rest = "WHERE id > ? AND +held NOT NULL ORDER BY id LIMIT ?";
        self.run(move |connection, secret| select(connection, secret, rest, [after, PAGE])).await
    }

    /// The decision and its entry in the journal are one commit. Gives the messages that it was about.
    pub async fn decide(&self, id: i64, decision: Decision, by: String, why: String) -> Result<Vec<Message>> {
        ensure!(why.len() <= 1000, "a reason has 1000 bytes at most");
        let decided = self.run(move |connection, secret| {
            let (messages, mut files) = (held_with(connection, secret, id)?, Vec::new());
            let (action, patient) = match decision {
                Decision::Assign(patient) => ("assigned", Some(patient)),
                Decision::Discard => ("discarded", None),
                Decision::Expire => ("expired", None),
            };
            match patient {
                Some(patient) => assign(connection, secret, &messages, patient)?,
                None => {
                    messages.iter().try_for_each(|one| delete(connection, one.id).map(|file| files.extend(file)))?
                }
            }

            let Message { item, held, .. } = &messages[0];
            let entry = Entry {
                time: time::now(),
                by,
                action: action.into(),
                message: messages[0].id,
                count: messages.len(),
                sender: item.sender.clone(),
                reference: item.label.study.clone().unwrap_or_else(|| item.label.reference.clone()),
                reason: held.map_or("", Reason::name).into(),
                patient: patient.map(|patient| patient.to_string()),
                why,
            };
            journal::add(connection, secret, &entry).map(|()| (messages, files))
        });

        let (messages, files) = decided.await?;
        self.delete_files(files);
        Ok(messages)
    }
}

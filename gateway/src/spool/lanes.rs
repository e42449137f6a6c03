//! Lanes take turns. Within one, messages keep the order of their arrival.

use std::time::Duration;

use anyhow::Result;
use rusqlite::{Connection, params};

use super::handle::{Spool, now};
use super::item::{Hold, Message, Progress, Reason};
use super::messages::select;
use super::secret::{Secret, Token};

/// Most enrolments and grants come soon after the message, so the young are tried often.
const RETRY_SHARE_OF_AGE: i64 = 10;
const RETRY_MS: std::ops::RangeInclusive<i64> = 2000..=300_000;

#[derive(Clone, Copy)]
pub struct Turn {
    pub lane: Token,
    stamp: i64,
}

fn save(connection: &Connection, secret: &Secret, message: &Message, progress: &Progress) -> Result<bool> {
    let sealed = secret.seal_json("progress", &message.fingerprint, progress);
    let mut update =
        connection.prepare_cached("UPDATE messages SET progress = ?, is_in_doubt = ? WHERE id = ? AND lane = ?")?;
    Ok(update.execute(params![sealed, progress.attempt.is_some(), message.id, message.lane])? > 0)
}

impl Spool {
    /// The lanes whose turn it is, the longest waiting first: those with something new, or those that are all held.
    pub async fn due(&self, is_fresh: bool, most: usize) -> Result<Vec<Turn>> {
        self.run(move |connection, _| {
            let mut select = connection.prepare_cached(
                "SELECT lane, stamp FROM lanes WHERE is_fresh = ? AND due_at <= ? ORDER BY due_at LIMIT ?",
            )?;
            let turn = |row: &rusqlite::Row| Ok(Turn { lane: row.get(0)?, stamp: row.get(1)? });
            Ok(select.query_map(params![is_fresh, now(), most as i64], turn)?.collect::<Result<_, _>>()?)
        })
        .await
    }

    /// Those after the ID that need no person, in order.
    pub async fn page(&self, lane: Token, after: i64, most: usize) -> Result<Vec<Message>> {
        let rest = "WHERE lane = ? AND needs_person = 0 AND id > ? ORDER BY id LIMIT ?";
        self.run(move |connection, secret| select(connection, secret, rest, params![lane, after, most as i64])).await
    }

    pub async fn in_doubt(&self, lane: Token) -> Result<Vec<Message>> {
        self.run(move |connection, secret| select(connection, secret, "WHERE lane = ? AND is_in_doubt", [lane])).await
    }

    /// Notes the first one's progress. False if an operator has assigned or discarded it meanwhile.
    pub async fn start(&self, messages: &[Message], progress: Progress) -> Result<bool> {
        let (first, ids) = (messages[0].clone(), Vec::from_iter(messages.iter().map(|message| message.id)));
        self.run(move |connection, secret| {
            // No longer held, it is out of an operator's reach.
            let mut release = connection
                .prepare_cached("UPDATE messages SET held = NULL WHERE id = ? AND lane = ? AND held NOT NULL")?;
            ids.iter().try_for_each(|id| release.execute(params![id, first.lane]).map(drop))?;
            save(connection, secret, &first, &progress)
        })
        .await
    }

    /// The first one keeps `progress`, and the detail.
    pub async fn hold(&self, messages: &[Message], hold: Hold, progress: Progress) -> Result<()> {
        let (first, ids) = (messages[0].clone(), Vec::from_iter(messages.iter().map(|message| message.id)));
        self.run(move |connection, secret| {
            let mut update = connection
                .prepare_cached("UPDATE messages SET held = ?, needs_person = ? WHERE id = ? AND lane = ?")?;
            for id in ids {
                update.execute(params![hold.reason.name(), hold.reason.needs_person(), id, first.lane])?;
            }
            save(connection, secret, &first, &Progress { detail: hold.detail, ..progress }).map(drop)
        })
        .await
    }

    /// For a reason that all of the lane shares.
    pub async fn hold_lane(&self, lane: Token, reason: Reason) -> Result<()> {
        self.run(move |connection, _| {
            let sql = "UPDATE messages SET held = ?1 WHERE lane = ?2 AND needs_person = 0 AND held IS NOT ?1";
            Ok(connection.prepare_cached(sql)?.execute(params![reason.name(), lane]).map(drop)?)
        })
        .await
    }

    /// Sets the lane's next turn: after `pause` if this one was cut short, and otherwise by what is left in it.
    pub async fn end_turn(&self, Turn { lane, stamp }: Turn, pause: Option<Duration>) -> Result<()> {
        self.run(move |connection, _| {
            let mut put_off = connection.prepare_cached("UPDATE lanes SET due_at = max(due_at, ?) WHERE lane = ?")?;
            put_off.execute(params![now() + pause.unwrap_or_default().as_millis() as i64, lane])?;
            if pause.is_some() {
                return Ok(());
            }

            let sql = "SELECT max(received_at) FROM messages WHERE lane = ? AND needs_person = 0";
            let newest: Option<i64> = connection.prepare_cached(sql)?.query_one([lane], |row| row.get(0))?;
            match newest.map(|newest| ((now() - newest) / RETRY_SHARE_OF_AGE).clamp(*RETRY_MS.start(), *RETRY_MS.end()))
            {
                None => connection.prepare_cached("DELETE FROM lanes WHERE lane = ?")?.execute([lane])?,
                Some(wait) => connection
                    .prepare_cached("UPDATE lanes SET is_fresh = 0, due_at = ? WHERE lane = ? AND stamp = ?")?
                    .execute(params![now() + wait, lane, stamp])?,
            };
            Ok(())
        })
        .await
    }

    /// Gives every held lane a turn soon, as after a change of the settings.
    pub async fn retry_held(&self) -> Result<()> {
        self.run(|connection, _| {
            Ok(connection.execute("UPDATE lanes SET due_at = 0 WHERE is_fresh = 0", []).map(drop)?)
        })
        .await
    }

    /// Gives this message's lane its turn now, even if it is held or waits for more images.
    pub async fn hurry(&self, fingerprint: Token) -> Result<()> {
        self.run(move |connection, _| {
            let release = "UPDATE messages SET held = NULL WHERE fingerprint = ? AND needs_person = 0";
            connection.prepare_cached(release)?.execute([fingerprint])?;
            let wake = "UPDATE lanes SET due_at = 0, is_fresh = 1, stamp = stamp + 1
                        WHERE lane = (SELECT lane FROM messages WHERE fingerprint = ?)";
            Ok(connection.prepare_cached(wake)?.execute([fingerprint]).map(drop)?)
        })
        .await
    }
}

//! Messages: their way in, their content, and what became of one.

use std::io::{self, Write};
use std::time::Duration;

use anyhow::Result;
use medchain_clinical::Label;
use rusqlite::{Connection, OptionalExtension, Params, Row, params};

use super::blob::Blob;
use super::handle::{Spool, now};
use super::item::{Arrival, Content, Hold, Item, Kind, Message, Progress, Reason};
use super::secret::{Secret, Token};

/// A held lane that gets many messages is not tried again for each.
const HELD_LANE_PAUSE_MS: i64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Taken {
    New,
    /// All of it had come before.
    Resend,
    /// None of it was taken.
    NoRoom,
}

#[derive(Clone, Debug, PartialEq)]
pub enum State {
    Waiting,
    Held(Reason),
    /// Such as `DOC-7 version 2`.
    Filed(String),
}

/// One that cannot be opened still has its place, so that it can be listed and discarded.
fn read(row: &Row, secret: &Secret) -> rusqlite::Result<Message> {
    let (fingerprint, sealed): (Token, Option<Vec<u8>>) = (row.get("fingerprint")?, row.get("progress")?);
    let progress = sealed.map_or(Ok(Progress::default()), |sealed| secret.open_json("progress", &fingerprint, &sealed));
    let item = secret.open_json("label", &fingerprint, &row.get::<_, Vec<u8>>("item")?);
    let held = row.get::<_, Option<String>>("held")?.and_then(|name| Reason::named(&name));

    let (item, progress, held) = match (item, progress) {
        (Ok(item), Ok(progress)) => (item, progress, held),
        _ => {
            let (label, empty) = (Label::new(medchain_clinical::Format::Hl7), String::new);
            let item = Item { sender: empty(), kind: Kind::Original, label, gist: empty(), file: None, size: 0 };
            (item, Progress::default(), Some(Reason::Damaged))
        }
    };
    let (id, lane, received_at) = (row.get("id")?, row.get("lane")?, row.get("received_at")?);
    Ok(Message { id, fingerprint, lane, received_at, held, item, progress })
}

/// `rest` is the statement from its `WHERE` on.
pub(super) fn select(
    connection: &Connection,
    secret: &Secret,
    rest: &str,
    values: impl Params,
) -> Result<Vec<Message>> {
    let mut select = connection.prepare_cached(&format!("SELECT * FROM messages {rest}"))?;
    Ok(select.query_map(values, |row| read(row, secret))?.collect::<Result<_, _>>()?)
}

/// Gives its file, which is to be deleted after the commit.
pub(super) fn delete(connection: &Connection, id: i64) -> Result<Option<String>> {
    let mut delete = connection.prepare_cached("DELETE FROM messages WHERE id = ? RETURNING file")?;
    Ok(delete.query_one([id], |row| row.get(0)).optional()?.flatten())
}

/// Gives the lane a turn. With a `quiet` time, each further arrival puts that off.
pub(super) fn wake(connection: &Connection, lane: &Token, quiet: Duration) -> Result<()> {
    let mut upsert = connection.prepare_cached(
        "INSERT INTO lanes VALUES (?1, ?2 + ?3, 1, 0) ON CONFLICT DO UPDATE SET is_fresh = 1, stamp = stamp + 1,
         due_at = CASE WHEN ?3 > 0 THEN ?2 + ?3 ELSE min(due_at, ?2 + ?4) END",
    )?;
    Ok(upsert.execute(params![lane, now(), quiet.as_millis() as i64, HELD_LANE_PAUSE_MS]).map(drop)?)
}

fn state(connection: &Connection, secret: &Secret, fingerprint: &Token) -> Result<Option<State>> {
    let mut filed = connection.prepare_cached("SELECT place FROM filed WHERE fingerprint = ?")?;
    if let Some(place) = filed.query_one([fingerprint], |row| row.get::<_, Vec<u8>>(0)).optional()? {
        return Ok(Some(State::Filed(secret.open_json("place", fingerprint, &place)?)));
    }
    let mut spooled = connection.prepare_cached("SELECT held FROM messages WHERE fingerprint = ?")?;
    let held = spooled.query_one([fingerprint], |row| row.get::<_, Option<String>>(0)).optional()?;
    Ok(held.map(|held| held.and_then(|name| Reason::named(&name)).map_or(State::Waiting, State::Held)))
}

pub(super) fn bytes(connection: &Connection) -> Result<u64> {
    Ok(connection.prepare_cached("SELECT bytes FROM spool")?.query_one([], |row| row.get::<_, i64>(0))?.cast_unsigned())
}

/// All that decides whose a message is, and what it may be filed together with.
fn lane_of(secret: &Secret, Item { sender, label, .. }: &Item) -> Token {
    // Images with no number may be anybody's, so the name keeps those of a study apart too.
    let study = label
        .study
        .as_ref()
        .map(|study| format!("{study} {} {:?} {}", label.restricted, label.categories, label.subject.name));
    let numbers = label.subject.numbers.iter().flat_map(|id| [id.system.as_str(), &id.value]);
    let fields = ["lane", sender, &label.subject.born, study.as_deref().unwrap_or_default()];
    secret.token(&Vec::from_iter(fields.into_iter().chain(numbers)))
}

fn insert(connection: &Connection, secret: &Secret, arrival: &Arrival, quiet: Duration) -> Result<()> {
    let Arrival { fingerprint, item, content } = arrival;
    let (lane, hold) = (lane_of(secret, item), item.label.obstacle.as_ref().map(Hold::from));
    let progress = hold.clone().map(|hold| Progress { detail: hold.detail, ..Progress::default() });
    let mut insert = connection.prepare_cached(
        "INSERT INTO messages (fingerprint, lane, received_at, size, held, needs_person, file, progress, item)
         VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
    )?;
    let id = insert.insert(params![
        fingerprint,
        lane,
        now(),
        item.size.cast_signed(),
        hold.as_ref().map(|hold| hold.reason.name()),
        hold.is_some(),
        item.file,
        progress.map(|progress| secret.seal_json("progress", fingerprint, &progress)),
        secret.seal_json("label", fingerprint, item),
    ])?;

    if let Content::Small(content) = content {
        let mut insert = connection.prepare_cached("INSERT INTO contents VALUES (?, ?)")?;
        insert.execute(params![id, secret.seal("content", fingerprint, content)])?;
    }
    let quiet = if item.label.study.is_some() { quiet } else { Duration::ZERO };
    if hold.is_none() { wake(connection, &lane, quiet) } else { Ok(()) }
}

impl Spool {
    /// Takes all of them or none. A study's lane waits until no image has come for `quiet`.
    pub async fn take(&self, arrivals: Vec<Arrival>, quiet: Duration) -> Result<Taken> {
        let max_bytes = self.max_bytes;
        // After an error the rows may be there all the same, so their files stay until the sweep.
        let (taken, unused) = self
            .run(move |connection, secret| {
                let (mut new, mut unused) = (Vec::<Arrival>::new(), Vec::new());
                for arrival in arrivals {
                    let is_twin = new.iter().any(|other| other.fingerprint == arrival.fingerprint);
                    match state(connection, secret, &arrival.fingerprint)? {
                        None if !is_twin => new.push(arrival),
                        _ => unused.extend(arrival.item.file),
                    }
                }

                if new.is_empty() {
                    return Ok((Taken::Resend, unused));
                }
                if bytes(connection)? + new.iter().map(|arrival| arrival.item.size).sum::<u64>() > max_bytes {
                    unused.extend(new.into_iter().filter_map(|arrival| arrival.item.file));
                    return Ok((Taken::NoRoom, unused));
                }
                new.iter().try_for_each(|arrival| insert(connection, secret, arrival, quiet))?;
                Ok((Taken::New, unused))
            })
            .await?;

        self.delete_files(unused);
        self.bell.notify_one();
        Ok(taken)
    }

    /// `None` if it never came, or is no longer remembered.
    pub async fn state(&self, fingerprint: Token) -> Result<Option<State>> {
        self.run(move |connection, secret| state(connection, secret, &fingerprint)).await
    }

    /// How many more bytes it takes.
    pub async fn room(&self) -> Result<u64> {
        Ok(self.max_bytes.saturating_sub(self.run(|connection, _| bytes(connection)).await?))
    }

    /// Writes a message's content, and blocks its thread while it does.
    pub fn copy_to(&self, message: &Message, out: &mut impl Write) -> io::Result<()> {
        match &message.item.file {
            Some(name) => {
                Blob { name: name.clone(), size: message.item.size }.copy_to(&self.blobs(), &self.secret, out)
            }
            None => out.write_all(&tokio::runtime::Handle::current().block_on(self.small_content(message))?),
        }
    }

    /// For a message that has no file. Damage is `InvalidData`.
    pub async fn small_content(&self, message: &Message) -> io::Result<Vec<u8>> {
        let id = message.id;
        let sealed = self.run(move |connection, _| {
            let mut select = connection.prepare_cached("SELECT sealed FROM contents WHERE id = ?")?;
            Ok(select.query_one([id], |row| row.get::<_, Vec<u8>>(0)).optional()?.unwrap_or_default())
        });
        let opened = self.secret.open("content", &message.fingerprint, &sealed.await.map_err(io::Error::other)?);
        opened.map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))
    }
}

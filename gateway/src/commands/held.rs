//! What an operator does about held messages. No command shows a message's content.

use std::collections::HashMap;
use std::io::Write;

use anyhow::{Result, ensure};
use medchain_clinical::Subject;
use medchain_proto::privacy::QueryInstructionsRequest;
use medchain_sdk::words::count;
use medchain_sdk::{PatientId, time};
use serde::Serialize;

use crate::filing::Network;
use crate::settings::Settings;
use crate::spool::{Decision, Message, Reason, Spool};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List what could not be filed, each with its reason. It shows names and numbers
    Held {
        #[arg(long)]
        json: bool,
    },
    /// File a held message in this patient's record. It still needs their grant
    Assign {
        /// From `held`. An image stands for its study
        id: i64,
        /// From `medchain patient find`
        #[arg(long, value_name = "ADDRESS")]
        patient: PatientId,
        /// For the journal
        #[arg(long, default_value = "", value_name = "TEXT", hide_default_value = true)]
        why: String,
    },
    /// Delete held messages for good
    Discard {
        /// From `held`. An image stands for its study
        #[arg(required = true)]
        ids: Vec<i64>,
        /// For the journal
        #[arg(long, default_value = "", value_name = "TEXT", hide_default_value = true)]
        why: String,
    },
    /// List what was assigned, discarded or deleted for its age, and by whom
    Journal {
        #[arg(long)]
        json: bool,
    },
}

/// A held message, or a study's held images.
#[derive(Serialize)]
struct Row {
    id: i64,
    count: usize,
    reason: &'static str,
    meaning: &'static str,
    detail: String,
    sender: String,
    reference: String,
    title: String,
    name: String,
    born: String,
    numbers: Vec<String>,
    #[serde(skip)]
    whom: String,
    assigned_to: Option<String>,
    received: String,
    kept_until: String,
}

/// A sender's text must not steer the terminal.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Such as `Sample Patient, born 1961-03-09, mrn|12`.
fn whom(Subject { numbers, born, name }: &Subject) -> String {
    let name = if name.is_empty() { "no name" } else { name };
    let numbers = numbers.iter().map(|id| format!("{}|{}", id.system, id.value));
    Vec::from_iter([name.into()].into_iter().chain((!born.is_empty()).then(|| format!("born {born}"))).chain(numbers))
        .join(", ")
}

impl Row {
    fn of(Message { id, received_at, item, progress, .. }: Message, reason: Reason, spool: &Spool) -> Self {
        let (label, received) = (item.label, received_at.cast_unsigned() / 1000);
        Self {
            id,
            count: 1,
            reason: reason.name(),
            meaning: reason.words(),
            detail: progress.detail,
            sender: item.sender,
            reference: label.study.unwrap_or(label.reference),
            title: label.title,
            whom: whom(&label.subject),
            name: label.subject.name,
            born: label.subject.born,
            numbers: label.subject.numbers.iter().map(|id| format!("{}|{}", id.system, id.value)).collect(),
            assigned_to: progress.assigned,
            received: time::rfc3339(received),
            kept_until: time::rfc3339(received + spool.keep_held.as_secs()),
        }
    }

    fn lines(&self) -> [String; 4] {
        let Self { id, reason, meaning, sender, reference, title, received, kept_until, .. } = self;
        let part = |start: &str, text: &str| if text.is_empty() { String::new() } else { format!("{start}{text}") };
        let images = if self.count > 1 { format!(", {}", count(self.count, "image")) } else { String::new() };
        [
            format!("{id}  {title}{images}, from {sender}{}", part(", as ", reference)),
            format!("    {}{}", self.whom, part("; assigned to ", self.assigned_to.as_deref().unwrap_or_default())),
            format!("    {reason}: {meaning}{}", part(". ", &self.detail)),
            format!("    received {received}, kept until {kept_until}"),
        ]
    }
}

async fn rows(spool: &Spool) -> Result<Vec<Row>> {
    let (mut rows, mut studies, mut after) = (Vec::<Row>::new(), HashMap::<_, usize>::new(), 0);
    loop {
        let page = spool.held(after).await?;
        let Some(last) = page.last() else { return Ok(rows) };
        after = last.id;

        for (reason, message) in page.into_iter().filter_map(|message| Some((message.held?, message))) {
            let own = rows.len();
            let place = match message.item.label.study {
                Some(_) => *studies.entry((message.lane, reason.name())).or_insert(own),
                None => own,
            };
            if place == own { rows.push(Row::of(message, reason, spool)) } else { rows[place].count += 1 }
        }
    }
}

/// The account on this machine, and whoever became it through sudo.
fn operator() -> String {
    let id = nix::unistd::Uid::current();
    let name = nix::unistd::User::from_uid(id).ok().flatten().map_or_else(|| id.to_string(), |user| user.name);
    std::env::var("SUDO_USER").map_or(name.clone(), |caller| format!("{caller} as {name}"))
}

/// A reader that has had enough, such as `head`, is no error.
pub fn print(lines: impl IntoIterator<Item = String>) {
    let mut out = std::io::stdout().lock();
    let _ = lines.into_iter().try_for_each(|line| writeln!(out, "{}", plain(&line)));
}

fn print_list<T: Serialize>(items: &[T], json: bool, none: &str, lines: impl Fn(&T) -> Vec<String>) {
    match items {
        _ if json => print([serde_json::json!({"items": items}).to_string()]),
        [] => print([none.into()]),
        _ => print(items.iter().flat_map(lines)),
    }
}

impl Command {
    pub async fn run(self, settings: &Settings) -> Result<()> {
        let spool = Spool::open(&settings.spool)?;
        match self {
            Self::Held { json } => print_list(&rows(&spool).await?, json, "Nothing is held.", |row| row.lines().into()),
            Self::Journal { json } => {
                print_list(&spool.journal().await?, json, "The journal is empty.", |entry| vec![entry.to_string()])
            }
            Self::Assign { id, patient, why } => {
                let request =
                    QueryInstructionsRequest { hospital_id: settings.hospital.id, patient: patient.to_string() };
                let there = Network::new(settings)?.chain.query(request).await?.instructions.unwrap_or_default();
                ensure!(
                    !there.identity_hash.is_empty(),
                    "{patient} is not enrolled at hospital {}",
                    settings.hospital.id
                );

                let assigned = spool.decide(id, Decision::Assign(patient), operator(), why).await?;
                print([
                    format!(
                        "Assigned {} to {patient}. The running gateway files it.",
                        count(assigned.len(), "message")
                    ),
                    format!("It says that it is about {}.", whom(&assigned[0].item.label.subject)),
                    "If that is not their name and birth date, the chart will set it aside as another person's.".into(),
                ]);
            }
            Self::Discard { ids, why } => {
                let mut failures = Vec::new();
                for id in ids {
                    match spool.decide(id, Decision::Discard, operator(), why.clone()).await {
                        Ok(discarded) => println!("Discarded {id}: {}.", count(discarded.len(), "message")),
                        Err(error) => failures.push(format!("{error:#}")),
                    }
                }
                ensure!(failures.is_empty(), "{}", failures.join("\n"));
            }
        }
        Ok(())
    }
}

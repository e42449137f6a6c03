use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use medchain_proto::emergency::*;
use medchain_proto::institution::{Institution, Kind};
use medchain_proto::to_plain_json;
use medchain_sdk::coverage::awaits_ruling;
use medchain_sdk::digest::Salt;
use medchain_sdk::request::{Operation, Ordinal, header};
use medchain_sdk::{HospitalId, PatientId, preferences, time};
use serde_json::Value;

use super::escrow;
use crate::blocks;
use crate::names::Book;
use crate::output::{Output, json_of, note, when};
use crate::prompt;
use crate::records::OwnOrNamed;
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// As a patient: say what may happen when you cannot consent
    Policy {
        /// [default: show the policy]
        choice: Option<Choice>,
        /// Let an emergency read go ahead even when the notice to you cannot be sent
        #[arg(long, requires = "choice")]
        allow_without_notice: bool,
        #[command(flatten)]
        whose: OwnOrNamed,
    },
    /// As a doctor: ask for access. Only a salted hash of the reason goes on the chain
    Request {
        patient: String,
        #[arg(long)]
        reason: String,
    },
    /// Your requests, those about you or, as an arbiter, those that await a ruling
    List,
    /// One request, with its reason
    Show { request: u64 },
    /// As an arbiter
    Approve { request: u64 },
    /// As an arbiter. It also ends access that began by breaking the glass
    Refuse { request: u64 },
    /// As the patient: end a doctor's emergency access
    End { request: u64 },
    #[command(flatten)]
    Escrow(escrow::Command),
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Choice {
    None,
    Arbiter,
    BreakGlass,
}

impl Choice {
    pub fn meaning(self) -> &'static str {
        match self {
            Self::None => "In an emergency, nobody reads your record without your grant.",
            Self::Arbiter => {
                "In an emergency, a licensed doctor can read your record once a court approves, restricted documents too."
            }
            Self::BreakGlass => {
                "In an emergency, a licensed doctor can read your record at once, restricted documents too, and a court reviews it."
            }
        }
    }

    pub fn ask() -> Result<Self> {
        if prompt::is_interactive() {
            note("If you are ever unconscious, a doctor may need your record, and you cannot grant it then.");
            note(format!(
                "  arbiter      {} (suggested)\n  break-glass  {}\n  none         {}",
                Self::Arbiter.meaning(),
                Self::BreakGlass.meaning(),
                Self::None.meaning()
            ));
            note("Such access is read-only, short, and logged, and never shows what you have hidden.");
        }
        match prompt::line("Which do you want? [arbiter]")?.as_deref() {
            None => Ok(Self::None),
            Some("") => Ok(Self::Arbiter),
            Some(answer) => {
                Self::from_str(answer, true).ok().context("answer arbiter, break-glass or none; nothing was registered")
            }
        }
    }

    fn mode(self) -> Mode {
        match self {
            Self::None => Mode::None,
            Self::Arbiter => Mode::Arbiter,
            Self::BreakGlass => Mode::BreakGlass,
        }
    }

    pub fn policy(self, patient: String, allow_without_notice: bool) -> MsgSetEmergencyPolicy {
        MsgSetEmergencyPolicy { patient, mode: self.mode().into(), allow_without_notice }
    }
}

fn state(emergency: &Emergency) -> String {
    match emergency.ruling() {
        Ruling::Refused => "refused".into(),
        _ if emergency.ended => "ended by the patient".into(),
        _ if awaits_ruling(emergency, time::now()) => "awaiting an arbiter".into(),
        Ruling::Pending if emergency.expires_at == 0 => "lapsed with no ruling".into(),
        Ruling::Pending if emergency.expires_at > time::now() => {
            format!("open until {}, not yet reviewed", when(emergency.expires_at))
        }
        Ruling::Pending => "over, not yet reviewed".into(),
        Ruling::Approved if emergency.expires_at > time::now() => {
            format!("approved, open until {}", when(emergency.expires_at))
        }
        Ruling::Approved => "approved, and over".into(),
    }
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Policy { choice, allow_without_notice, whose } => {
                let record = if whose.patient.is_some() {
                    whose.records(session).await?.remove(0)
                } else {
                    session.own_record().await?
                };
                let Some(choice) = choice else {
                    let policy: Policy = session.prover()?.get(&record.patient).await?.unwrap_or_default();
                    let choice = Choice::value_variants().iter().find(|choice| choice.mode() == policy.mode());
                    return Ok(Output::new(choice.map_or("", |choice| choice.meaning()), to_plain_json(&policy)?));
                };
                let carried = match choice {
                    Choice::BreakGlass => blocks::carry_to(session, &record).await?,
                    _ => None,
                };
                let committed = session
                    .chain
                    .send(&record.key, choice.policy(record.patient.to_string(), allow_without_notice))
                    .await?;
                Ok(carried
                    .iter()
                    .fold(Output::committed(choice.meaning(), &committed), |all, line| all.followed_by(line)))
            }
            Self::Request { patient, reason } => request(session, session.patient(&patient).await?, reason).await,
            Self::List => list(session).await,
            Self::Show { request } => show(session, request).await,
            Self::Approve { request } => decide(session, request, true).await,
            Self::Refuse { request } => decide(session, request, false).await,
            Self::End { request } => {
                let record = session.record_of(session.emergency(request).await?.patient.parse()?).await?;
                let message = MsgEndEmergency { patient: record.patient.to_string(), emergency_id: request };
                Ok(Output::committed(
                    "Ended. That doctor now needs an arbiter's approval to get in again.",
                    &session.chain.send(&record.key, message).await?,
                ))
            }
            Self::Escrow(command) => command.run(session).await,
        }
    }
}

async fn request(session: &Session, patient: PatientId, reason: String) -> Result<Output> {
    ensure!(
        (1..=preferences::MAX_BYTES).contains(&reason.trim().len()),
        "give a reason of up to {} bytes",
        preferences::MAX_BYTES
    );
    let (key, reason) = (session.key()?, reason.trim().to_owned());
    // Derived, so that running the command again finds the same request and can still file its text.
    let salt =
        Salt(*key.derive_secret(format!("{patient} {reason}").as_bytes(), "medchain/emergency-reason/v1").expose());
    let (doctor, reason_hash) = (key.address().to_string(), salt.hash(reason.as_bytes()).to_string());
    let earlier = session
        .chain
        .page(
            QueryEmergenciesRequest { patient: patient.to_string(), doctor: doctor.clone(), pagination: None },
            Vec::new(),
            1,
        )
        .await?
        .0;
    let is_same = |last: &&Emergency| {
        last.reason_hash == reason_hash
            && !last.ended
            && last.ruling() != Ruling::Refused
            && (awaits_ruling(last, time::now()) || last.expires_at > time::now())
    };
    let id = match earlier.first().filter(is_same) {
        Some(last) => last.id,
        None => {
            let committed = session
                .chain
                .send(key, MsgRequestEmergency { doctor, patient: patient.to_string(), reason_hash })
                .await?;
            committed.response::<MsgRequestEmergencyResponse>()?.emergency_id
        }
    };
    let emergency = session.emergency(id).await?;
    let hospital = session.hospital(HospitalId(emergency.hospital_id)).await?;
    let filing = hospital
        .request(key, Operation::GiveReason { patient, emergency_id: Ordinal(id) })
        .header(header::SALT, salt.to_hex())
        .body(reason);
    let unfiled = hospital
        .send(filing)
        .await
        .err()
        .map(|error| format!("the reason's text was not filed; run the same command again: {error}"));
    let output = Output::new(format!("Request {id}: {}.", state(&emergency)), to_plain_json(&emergency)?)
        .with("emergency_id", id);
    Ok(output.failing_with(unfiled.into_iter().collect()))
}

async fn decide(session: &Session, emergency_id: u64, approve: bool) -> Result<Output> {
    let committed = session
        .chain
        .send(session.key()?, MsgDecideEmergency { arbiter: session.me()?.to_string(), emergency_id, approve })
        .await?;
    Ok(Output::committed(
        format!("Request {emergency_id}: {}.", state(&session.emergency(emergency_id).await?)),
        &committed,
    ))
}

async fn list(session: &Session) -> Result<Output> {
    let is_arbiter = session
        .prover()?
        .get::<Institution>(&session.me()?)
        .await?
        .is_some_and(|institution| institution.kind() == Kind::Arbiter);
    let doctor = if is_arbiter { String::new() } else { session.me()?.to_string() };
    let mut all = session.chain.list(QueryEmergenciesRequest { doctor, ..Default::default() }).await?;
    for record in session.own_records().await? {
        all.extend(
            session
                .chain
                .list(QueryEmergenciesRequest { patient: record.patient.to_string(), ..Default::default() })
                .await?,
        );
    }
    all.sort_by_key(|emergency| emergency.id);
    let book = Book::of(session, all.iter().map(|one| &one.doctor)).await;

    let mut stopped = Vec::new();
    for one in all.iter().filter(|one| one.ruling() == Ruling::Pending && !one.ended && one.expires_at > time::now()) {
        let blocks = blocks::of(session, one.patient.parse()?).await?;
        stopped.extend(blocks.iter().any(|block| block.doctor == one.doctor).then_some(one.id));
    }
    let row = |one: &Emergency| {
        [
            one.id.to_string(),
            book.at(&one.doctor, one.filed_at),
            session.name_of(&one.patient),
            when(one.filed_at),
            if stopped.contains(&one.id) { "stopped by a block, not yet reviewed".into() } else { state(one) },
        ]
    };
    Ok(Output::list(
        ["request", "doctor", "patient", "filed", "state"],
        all.iter().map(row).collect(),
        "No emergency requests.",
        json_of(&all)?,
    ))
}

async fn show(session: &Session, id: u64) -> Result<Output> {
    let emergency = session.emergency(id).await?;
    let (record, hospital) = (
        session.record_of(emergency.patient.parse()?).await?,
        session.hospital(HospitalId(emergency.hospital_id)).await?,
    );
    let answer: Value = hospital
        .call(&record.key, Operation::ReadReason { patient: record.patient, emergency_id: Ordinal(id) })
        .await?;
    let (reason, salt) =
        (answer["reason"].as_str().unwrap_or_default(), answer["salt"].as_str().unwrap_or_default().parse::<Salt>()?);
    ensure!(
        salt.hash(reason.as_bytes()).to_string() == emergency.reason_hash,
        "integrity_violation: that is not the reason that the doctor filed"
    );
    let doctor = Book::of(session, [&emergency.doctor]).await.at(&emergency.doctor, emergency.filed_at);
    let text = format!("Request {id} by {doctor}: {}.\nReason: {reason}", state(&emergency));
    Ok(Output::new(text, to_plain_json(&emergency)?).with("reason", reason))
}

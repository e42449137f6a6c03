use anyhow::{Context, Result, ensure};
use medchain_proto::access::{MsgBlockDoctor, MsgUnblockDoctor};
use medchain_proto::authz::QueryDelegationsRequest;
use medchain_proto::doctor::Doctor;
use medchain_proto::emergency::{Emergency, QueryEmergenciesRequest, Ruling};
use medchain_proto::gateway::Gateway;
use medchain_proto::pack;
use medchain_sdk::{PatientId, time};

use super::held::send;
use crate::blocks;
use crate::names::{self, Book};
use crate::output::Output;
use crate::records::OwnOrNamed;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Blocking {
    /// The doctor's name, their address, or their key's name
    doctor: String,
    #[command(flatten)]
    whose: OwnOrNamed,
}

/// What a block leaves open, each with the command that ends it.
async fn other_ways_in(session: &Session, patient: PatientId, doctor: &str) -> Result<Vec<String>> {
    let (patient, now) = (patient.to_string(), time::now());
    let asked = QueryEmergenciesRequest { patient: patient.clone(), doctor: doctor.into(), pagination: None };
    let emergencies = session.chain.list(asked).await?.into_iter();
    let open = emergencies.filter(|one| one.ruling() == Ruling::Approved && !one.ended && one.expires_at > now);
    let mut lines = Vec::from_iter(open.map(|Emergency { id, .. }| {
        format!("They STILL read in an emergency that an arbiter approved. To end it: medchain emergency end {id}")
    }));

    let delegations = session.chain.list(QueryDelegationsRequest { patient, pagination: None }).await?;
    if delegations.iter().any(|one| one.delegate == doctor && one.expires_at > now) {
        lines.push(format!("They are STILL a delegate. To end that: medchain access delegate remove {doctor}"));
    }
    Ok(lines)
}

impl Blocking {
    async fn doctor(&self, session: &Session) -> Result<String> {
        session.require_protocol_2().await?;
        Ok(names::doctor(session, &self.doctor).await?.to_string())
    }

    pub(super) async fn block(self, session: &Session) -> Result<Output> {
        let (doctor, records, mut last) = (self.doctor(session).await?, self.whose.records(session).await?, None);
        let is_doctor = session.prover()?.get::<Doctor>(&doctor.parse()?).await?.is_some();
        ensure!(
            is_doctor || session.prover()?.get::<Gateway>(&doctor.parse()?).await?.is_some(),
            "{} is no doctor, so no team admits them; use `medchain access revoke`",
            self.doctor
        );

        let mut still = Vec::new();
        for record in &records {
            let message = MsgBlockDoctor { patient: record.patient.to_string(), doctor: doctor.clone() };
            last = Some(send(session, &self.whose, record, &[pack(&message)]).await?);
            still.extend(other_ways_in(session, record.patient, &doctor).await?);
        }

        let text = format!(
            "{} is blocked{}. No grant lets them in, whether a team's or their own.\n\
             In an emergency they cannot break the glass. If your policy allows emergencies, an arbiter can still let them in.",
            Book::of(session, [&doctor]).await.now(&doctor),
            if records.len() > 1 { ", for your pseudonyms too" } else { "" }
        );
        let output = Output::committed(text, &last.context("there is no record")?);
        let output = still.iter().fold(output, |output, line| output.followed_by(line));
        Ok(output.with("doctor", doctor).with("warnings", still))
    }

    pub(super) async fn unblock(self, session: &Session) -> Result<Output> {
        let (doctor, mut last) = (self.doctor(session).await?, None);
        for record in self.whose.records(session).await? {
            if blocks::of(session, record.patient).await?.iter().any(|block| block.doctor == doctor) {
                let message = MsgUnblockDoctor { patient: record.patient.to_string(), doctor: doctor.clone() };
                last = Some(send(session, &self.whose, &record, &[pack(&message)]).await?);
            }
        }

        let name = Book::of(session, [&doctor]).await.now(&doctor);
        let committed = last.with_context(|| format!("{name} is not blocked; `medchain access list` shows who is"))?;
        let text = format!("{name} is no longer blocked. Their own grants and their teams' count again.");
        Ok(Output::committed(text, &committed).with("doctor", doctor))
    }
}

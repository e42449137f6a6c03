use anyhow::{Context, Result};
use medchain_proto::access::{MsgBlockDoctor, MsgUnblockDoctor};
use medchain_proto::pack;

use super::held::{Held, send};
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

impl Blocking {
    async fn doctor(&self, session: &Session) -> Result<String> {
        session.require_protocol_2().await?;
        Ok(names::doctor(session, &self.doctor).await?.to_string())
    }

    pub(super) async fn block(self, session: &Session) -> Result<Output> {
        let (doctor, records, mut last) = (self.doctor(session).await?, self.whose.records(session).await?, None);
        for record in &records {
            let message = MsgBlockDoctor { patient: record.patient.to_string(), doctor: doctor.clone() };
            last = Some(send(session, &self.whose, record, &[pack(&message)]).await?);
        }

        let text = format!(
            "{} is blocked{}. No grant lets them in, whether a team's or their own.\n\
             In an emergency they cannot break the glass. If your policy allows emergencies, an arbiter can still let them in.",
            Book::of(session, [&doctor]).await.now(&doctor),
            if records.len() > 1 { ", for your pseudonyms too" } else { "" }
        );
        Ok(Output::committed(text, &last.context("there is no record")?).with("doctor", doctor))
    }

    pub(super) async fn unblock(self, session: &Session) -> Result<Output> {
        let (doctor, mut last) = (self.doctor(session).await?, None);
        for record in self.whose.records(session).await? {
            if Held::of(session, record.patient).await?.blocks(&doctor) {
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

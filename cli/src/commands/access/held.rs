//! What one record has granted and blocked, and sending a change to it.

use anyhow::{Context, Result};
use medchain_proto::access::*;
use medchain_proto::cosmos::authz::v1beta1::MsgExec;
use medchain_proto::{Any, pack};
use medchain_sdk::client::Committed;
use medchain_sdk::directory::Subject;
use medchain_sdk::{PatientId, TeamId, codes, time};

use crate::blocks;
use crate::record::Record;
use crate::records::OwnOrNamed;
use crate::session::Session;

const MESSAGES_PER_TX: usize = 100;
const MESSAGES_PER_EXEC: usize = 16;

/// Only what has not expired.
#[derive(Default)]
pub(super) struct Held {
    pub grants: Vec<Grant>,
    pub team_grants: Vec<TeamGrant>,
    pub blocks: Vec<Block>,
}

impl Held {
    pub async fn of(session: &Session, id: PatientId) -> Result<Self> {
        let (chain, patient) = (&session.chain, || id.to_string());
        let grants = chain.list(QueryGrantsByPatientRequest { patient: patient(), pagination: None }).await?;
        let mut held = Self { grants, blocks: blocks::of(session, id).await?, ..Self::default() };
        if session.has_protocol_2().await? {
            held.team_grants =
                chain.list(QueryTeamGrantsByPatientRequest { patient: patient(), pagination: None }).await?;
        }
        Ok(held.unexpired())
    }

    pub fn unexpired(mut self) -> Self {
        self.grants.retain(|grant| grant.expires_at > time::now());
        self.team_grants.retain(|grant| grant.expires_at > time::now());
        self
    }

    pub fn blocks(&self, doctor: &str) -> bool {
        self.blocks.iter().any(|block| block.doctor == doctor)
    }
}

/// As `Book` takes a team.
pub(super) fn team_subject(id: u64) -> String {
    Subject::Team(TeamId(id)).to_string()
}

/// Sends them as the patient or, for someone else's record, as their delegate. Up to 100 are one transaction.
pub(super) async fn send(
    session: &Session,
    whose: &OwnOrNamed,
    record: &Record,
    messages: &[Any],
) -> Result<Committed> {
    let signer = record.key.address();
    let is_delegate = whose.patient.is_some() && session.find_patient(signer).await? != Some(record.patient);
    let exec = |some: &[Any]| pack(&MsgExec { grantee: signer.to_string(), msgs: some.to_vec() });

    let mut last = None;
    for some in messages.chunks(MESSAGES_PER_TX) {
        let sent = if is_delegate { some.chunks(MESSAGES_PER_EXEC).map(exec).collect() } else { some.to_vec() };
        last = Some(session.chain.submit(&record.key, sent).await.map_err(|error| {
            let advice = match &error {
                error if error.is(codes::NO_GRANT) => "nothing to revoke; `medchain access list` shows the grants".into(),
                error if error.is(codes::NOT_FOUND) => "`medchain hospital doctors` and `medchain hospital list` show who and what there is".into(),
                error if is_delegate && (error.is(codes::NO_DELEGATION) || error.is(codes::UNKNOWN_ACCOUNT)) => {
                    format!("only the patient or their delegate can do this; the patient can run: medchain access delegate add {signer} --for 30d")
                }
                _ => "the chain refused".to_owned(),
            };
            anyhow::Error::new(error).context(advice)
        })?);
    }
    last.context("there is nothing to change")
}

use anyhow::{Context, Result};
use medchain_proto::access::{
    Grant, MsgGrantAccess, MsgRevokeAccess, QueryGrantsByDoctorRequest, QueryGrantsByPatientRequest,
};
use medchain_proto::cosmos::authz::v1beta1::MsgExec;
use medchain_proto::{Call, pack};
use medchain_sdk::client::Committed;
use medchain_sdk::{DocumentId, HospitalId, Rights, Scope, codes, time};

use super::{Lifetime, delegate};
use crate::output::{Output, json_of, when};
use crate::session::{Record, Session, Whose};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Let a doctor in. It replaces an earlier grant to them for the same scope
    Grant {
        #[command(flatten)]
        to: Grantee,
        /// Any of create, read and update, joined by commas
        #[arg(long, default_value = "read")]
        rights: Rights,
        /// How long it lasts
        #[arg(long = "for", default_value = "24h", value_name = "TIME")]
        lifetime: Lifetime,
    },
    /// End a grant at once
    Revoke(Grantee),
    /// The grants that you gave or, as a doctor, hold
    List(Whose),
    /// Let a parent or a carer grant, revoke and read for you
    #[command(subcommand)]
    Delegate(delegate::Command),
}

#[derive(clap::Args)]
pub struct Grantee {
    /// The doctor's address, or their key's name
    doctor: String,
    /// Your whole card at this hospital
    #[arg(long, value_name = "ID", required_unless_present = "document", conflicts_with = "document")]
    hospital: Option<HospitalId>,
    /// One document
    #[arg(long, value_name = "DOC-N")]
    document: Option<DocumentId>,
    #[command(flatten)]
    whose: Whose,
}

impl Grantee {
    async fn resolve(&self, session: &Session) -> Result<(Record, String, Scope)> {
        let scope = self
            .hospital
            .map(Scope::Hospital)
            .or(self.document.map(Scope::Document))
            .context("give --hospital or --document")?;
        let record = match self.whose.patient {
            Some(_) => session.records(&self.whose).await?.remove(0),
            None => session.own_record().await?,
        };
        Ok((record, session.address(&self.doctor)?.to_string(), scope))
    }
}

pub fn describe_scope(scope: &str) -> String {
    match scope.parse() {
        Ok(Scope::Hospital(id)) => format!("the card at hospital {id}"),
        Ok(Scope::Document(id)) => id.to_string(),
        Err(_) => scope.to_owned(),
    }
}

pub fn describe_categories(categories: &[String]) -> String {
    if categories.is_empty() { String::new() } else { format!(" ({} only)", categories.join(", ")) }
}

pub fn describe_rights(bits: u32) -> String {
    let listed = Rights::from_bits(bits).map(|rights| rights.to_string()).unwrap_or_default();
    listed.rsplit_once(',').map_or(listed.clone(), |(first, last)| format!("{} and {last}", first.replace(',', ", ")))
}

/// Sends it as the patient or, for someone else's record, as their delegate.
async fn send(session: &Session, whose: &Whose, record: &Record, message: impl Call) -> Result<Committed> {
    let signer = record.key.address();
    let sent = if whose.patient.is_some() && session.find_patient(signer).await? != Some(record.patient) {
        session.chain.send(&record.key, MsgExec { grantee: signer.to_string(), msgs: vec![pack(&message)] }).await
    } else {
        session.chain.send(&record.key, message).await
    };
    sent.map_err(|error| {
        let advice = match &error {
            error if error.is(codes::NO_GRANT) => "nothing to revoke; `medchain access list` shows the grants".into(),
            error if error.is(codes::NOT_FOUND) => "`medchain hospital doctors` and `medchain hospital list` show who and what there is".into(),
            error if whose.patient.is_some() && (error.is(codes::NO_DELEGATION) || error.is(codes::UNKNOWN_ACCOUNT)) => {
                format!("only the patient or their delegate can do this; the patient can run: medchain access delegate add {signer} --for 30d")
            }
            _ => "the chain refused".to_owned(),
        };
        anyhow::Error::new(error).context(advice)
    })
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        match self {
            Self::Grant { to, rights, lifetime } => {
                let (record, doctor, scope) = to.resolve(session).await?;
                let (patient, scope, expires_at) = (record.patient.to_string(), scope.to_string(), lifetime.end());
                let text = format!(
                    "{} can {} {} until {}.",
                    session.name_of(&doctor),
                    describe_rights(rights.bits()),
                    describe_scope(&scope),
                    when(expires_at)
                );
                let message = MsgGrantAccess {
                    patient,
                    doctor,
                    scope,
                    rights: rights.bits(),
                    expires_at,
                    categories: Vec::new(),
                };
                Ok(Output::committed(text, &send(session, &to.whose, &record, message).await?)
                    .with("expires_at", expires_at))
            }
            Self::Revoke(to) => {
                let (record, doctor, scope) = to.resolve(session).await?;
                let (patient, scope) = (record.patient.to_string(), scope.to_string());
                let text = format!("Revoked the grant of {} to {}.", describe_scope(&scope), session.name_of(&doctor));
                let committed = send(
                    session,
                    &to.whose,
                    &record,
                    MsgRevokeAccess { patient: patient.clone(), doctor: doctor.clone(), scope },
                )
                .await?;
                let mut others = session
                    .chain
                    .list(QueryGrantsByPatientRequest { patient, pagination: None })
                    .await
                    .unwrap_or_default();
                others.retain(|grant| grant.doctor == doctor && grant.expires_at > time::now());
                let still =
                    others.iter().map(|grant| format!("They still hold a grant of {}.", describe_scope(&grant.scope)));
                Ok(still.fold(Output::committed(text, &committed), |output, line| output.followed_by(&line)))
            }
            Self::List(whose) => list(session, &whose).await,
            Self::Delegate(command) => command.run(session).await,
        }
    }
}

async fn list(session: &Session, whose: &Whose) -> Result<Output> {
    let (patient, mut grants) = match &whose.patient {
        Some(patient) => (Some(session.patient(patient).await?), Vec::new()),
        None => {
            let held = session
                .chain
                .list(QueryGrantsByDoctorRequest { doctor: session.me()?.to_string(), pagination: None })
                .await?;
            (session.find_patient(session.me()?).await?, held)
        }
    };
    if let Some(patient) = patient {
        grants.extend(
            session.chain.list(QueryGrantsByPatientRequest { patient: patient.to_string(), pagination: None }).await?,
        );
    }
    grants.retain(|grant| grant.expires_at > time::now());
    let row = |grant: &Grant| {
        let (patient, doctor) = (session.name_of(&grant.patient), session.name_of(&grant.doctor));
        [patient, doctor, grant.scope.clone(), describe_rights(grant.rights), when(grant.expires_at)]
    };
    Ok(Output::list(
        ["patient", "doctor", "scope", "rights", "until"],
        grants.iter().map(row).collect(),
        "No grants.",
        json_of(&grants)?,
    ))
}

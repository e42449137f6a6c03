use anyhow::{Context, Result, ensure};
use medchain_proto::access::{
    Grant, MsgGrantAccess, MsgRevokeAccess, QueryGrantsByDoctorRequest, QueryGrantsByPatientRequest,
};
use medchain_proto::cosmos::authz::v1beta1::MsgExec;
use medchain_proto::document::MsgSetHidden;
use medchain_proto::{Call, pack};
use medchain_sdk::client::Committed;
use medchain_sdk::request::{MAX_CONSENT_SECONDS, Operation, to_token};
use medchain_sdk::{DoctorId, DocumentId, HospitalId, Rights, Scope, codes, time};

use super::{Lifetime, delegate};
use crate::output::{Output, json_of, when};
use crate::record::Record;
use crate::records::OwnOrNamed;
use crate::session::Session;
use crate::words::{describe_categories, describe_restricted, describe_rights, describe_scope};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Let a doctor in. It replaces an earlier grant to them for the same scope
    Grant {
        #[command(flatten)]
        to: Grantee,
        #[command(flatten)]
        terms: Terms,
        /// Only documents of these categories, joined by commas
        #[arg(long = "category", value_delimiter = ',')]
        categories: Vec<String>,
    },
    /// End a grant at once
    Revoke(Grantee),
    /// The grants that you gave or, as a doctor, hold
    List(OwnOrNamed),
    /// Keep a document out of hospital-wide grants and emergencies
    Hide { document: DocumentId },
    /// Let hospital-wide grants and emergencies reach a hidden document again
    Unhide { document: DocumentId },
    /// Sign a consent on the spot, for a hospital that is cut off. Name it with --offline
    Consent {
        doctor: String,
        #[command(flatten)]
        terms: Terms,
        #[command(flatten)]
        whose: OwnOrNamed,
    },
    /// Let a parent or a carer grant, revoke and read for you
    #[command(subcommand)]
    Delegate(delegate::Command),
}

#[derive(clap::Args)]
pub struct Terms {
    /// Any of create, read and update, joined by commas
    #[arg(long, default_value = "read")]
    rights: Rights,
    /// How long it lasts
    #[arg(long = "for", default_value = "24h", value_name = "TIME")]
    lifetime: Lifetime,
}

#[derive(clap::Args)]
pub struct Grantee {
    /// The doctor's address, or their key's name
    doctor: String,
    /// All your documents at this hospital
    #[arg(long, value_name = "ID", required_unless_present = "document", conflicts_with = "document")]
    hospital: Option<HospitalId>,
    /// One document
    #[arg(long, value_name = "DOC-N")]
    document: Option<DocumentId>,
    #[command(flatten)]
    whose: OwnOrNamed,
}

impl Grantee {
    fn resolve(&self, session: &Session) -> Result<(String, Scope)> {
        let scope = self
            .hospital
            .map(Scope::Hospital)
            .or(self.document.map(Scope::Document))
            .context("give --hospital or --document")?;
        Ok((session.address(&self.doctor)?.to_string(), scope))
    }

    /// Those of the wallet's records that the scope is about.
    async fn records(&self, session: &Session, scope: Scope) -> Result<Vec<Record>> {
        let mut records = self.whose.records(session).await?;
        match scope {
            _ if records.len() == 1 && (records[0].place.is_none() || self.whose.patient.is_some()) => {}
            Scope::Document(id) => {
                let owner = session.prover()?.document(id).await?.patient;
                records.retain(|record| record.patient.to_string() == owner);
            }
            Scope::Hospital(id) => {
                let has_pseudonym = records.iter().any(|record| record.place.is_some_and(|place| place.hospital == id));
                let mut known = Vec::new();
                for record in records {
                    let is_meant = record.place.map_or(!has_pseudonym, |place| place.hospital == id);
                    if is_meant || session.holders(record.patient).await?.contains(&id) {
                        known.push(record);
                    }
                }
                records = known;
            }
        }
        ensure!(
            !records.is_empty(),
            "none of your records is in {scope}; `medchain pseudonym new --hospital ID` starts one"
        );
        Ok(records)
    }
}

/// Sends it as the patient or, for someone else's record, as their delegate.
async fn send(session: &Session, whose: &OwnOrNamed, record: &Record, message: impl Call) -> Result<Committed> {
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
            Self::Grant { to, terms, categories } => grant(session, to, terms, categories).await,
            Self::Revoke(to) => revoke(session, to).await,
            Self::List(whose) => list(session, &whose).await,
            Self::Hide { document } => set_hidden(session, document, true).await,
            Self::Unhide { document } => set_hidden(session, document, false).await,
            Self::Consent { doctor, terms: Terms { rights, lifetime }, whose } => {
                let hospital = session.offline_hospital().await?.context("name the hospital with --offline URL")?;
                let (record, doctor) = (whose.records(session).await?.remove(0), DoctorId(session.address(&doctor)?));
                let expires_at = lifetime.end();
                let payload = hospital.unsealed_payload(
                    &record.key,
                    Operation::OfflineConsent { patient: record.patient, doctor, rights, expires_at },
                );
                ensure!(payload.spans(payload.issued_at, MAX_CONSENT_SECONDS), "a consent lasts 24 hours at most");
                // With no chain, nothing tells that a key has taken over a record.
                let check = format!(
                    "It is for patient {}. If you have changed your key, sign again with --patient.",
                    record.patient
                );
                let token = to_token(&payload.sign(&record.key));
                Ok(Output::new(
                    format!(
                        "{check}\nIt reaches your restricted documents too.\nGive the doctor this, for --consent:\n{token}"
                    ),
                    serde_json::json!({"consent": token}),
                ))
            }
            Self::Delegate(command) => command.run(session).await,
        }
    }
}

async fn grants_of(session: &Session, record: &Record) -> Result<Vec<Grant>> {
    let mut grants = session
        .chain
        .list(QueryGrantsByPatientRequest { patient: record.patient.to_string(), pagination: None })
        .await?;
    grants.retain(|grant| grant.expires_at > time::now());
    Ok(grants)
}

async fn grant(
    session: &Session,
    to: Grantee,
    Terms { rights, lifetime }: Terms,
    categories: Vec<String>,
) -> Result<Output> {
    let (doctor, scope) = to.resolve(session)?;
    let categories: Vec<_> = categories.iter().map(|name| name.trim().to_lowercase()).collect();
    let (mut lines, mut last) = (Vec::new(), None);
    for record in to.records(session, scope).await? {
        let (patient, expires_at) =
            (record.patient.to_string(), if record.place.is_some() { lifetime.blurred_end() } else { lifetime.end() });
        let what = describe_scope(&scope.to_string()) + &describe_categories(&categories);
        let known_as = if record.place.is_some() { format!(" They know you as {patient}.") } else { String::new() };
        lines.push(format!(
            "{} can {} {what} until {}.{known_as}",
            session.name_of(&doctor),
            describe_rights(rights.bits()),
            when(expires_at)
        ));
        let message = MsgGrantAccess {
            patient,
            doctor: doctor.clone(),
            scope: scope.to_string(),
            rights: rights.bits(),
            expires_at,
            categories: categories.clone(),
        };
        last = Some((send(session, &to.whose, &record, message).await?, record.patient, expires_at));
    }
    let (committed, patient, expires_at) = last.context("there is no record to grant")?;
    if Rights::READ.is_within(rights.bits()) || Rights::UPDATE.is_within(rights.bits()) {
        lines.push(describe_restricted(scope, &categories).into());
    }
    Ok(Output::committed(lines.join("\n"), &committed)
        .with("patient", patient.to_string())
        .with("expires_at", expires_at))
}

async fn revoke(session: &Session, to: Grantee) -> Result<Output> {
    let ((doctor, scope), records) = (to.resolve(session)?, to.whose.records(session).await?);
    let (mut last, mut still) = (None, Vec::new());
    for record in &records {
        let held: Vec<_> =
            grants_of(session, record).await?.into_iter().filter(|grant| grant.doctor == doctor).collect();
        if records.len() == 1 || held.iter().any(|grant| grant.scope == scope.to_string()) {
            let message = MsgRevokeAccess {
                patient: record.patient.to_string(),
                doctor: doctor.clone(),
                scope: scope.to_string(),
            };
            last = Some(send(session, &to.whose, record, message).await?);
        }
        let others = held.iter().filter(|grant| grant.scope != scope.to_string());
        still.extend(others.map(|grant| format!("They still hold a grant of {}.", describe_scope(&grant.scope))));
    }
    let text = format!("Revoked the grant of {} to {}.", describe_scope(&scope.to_string()), session.name_of(&doctor));
    let output = Output::committed(text, &last.context("nothing to revoke; `medchain access list` shows the grants")?);
    Ok(still.iter().fold(output, |output, line| output.followed_by(line)))
}

async fn set_hidden(session: &Session, id: DocumentId, hidden: bool) -> Result<Output> {
    let record = session.record_of(session.prover()?.document(id).await?.patient.parse()?).await?;
    let committed = session
        .chain
        .send(&record.key, MsgSetHidden { patient: record.patient.to_string(), document_id: id.to_string(), hidden })
        .await?;
    let text = if hidden { "is hidden. Only a grant of that very document opens it" } else { "is no longer hidden" };
    Ok(Output::committed(format!("{id} {text}."), &committed))
}

async fn list(session: &Session, whose: &OwnOrNamed) -> Result<Output> {
    let (records, mut grants) = match &whose.patient {
        Some(_) => (whose.records(session).await?, Vec::new()),
        None => {
            let held = session
                .chain
                .list(QueryGrantsByDoctorRequest { doctor: session.me()?.to_string(), pagination: None })
                .await?;
            (session.own_records().await?.iter().filter(|record| !record.retired).cloned().collect(), held)
        }
    };
    grants.retain(|grant| grant.expires_at > time::now());
    for record in &records {
        grants.extend(grants_of(session, record).await?);
    }
    let row = |grant: &Grant| {
        let (patient, doctor) = (session.name_of(&grant.patient), session.name_of(&grant.doctor));
        [
            patient,
            doctor,
            grant.scope.clone() + &describe_categories(&grant.categories),
            describe_rights(grant.rights),
            when(grant.expires_at),
        ]
    };
    Ok(Output::list(
        ["patient", "doctor", "scope", "rights", "until"],
        grants.iter().map(row).collect(),
        "No grants.",
        json_of(&grants)?,
    ))
}

//! Fills a new chain through governance and ordinary transactions. It can be run again after an interruption.

use anyhow::{Result, ensure};
use futures::future::{join_all, try_join_all};
use medchain_proto::catalogue::{Entry, MsgExtendCatalogue};
use medchain_proto::cosmos::gov::v1::{MsgSubmitProposal, MsgSubmitProposalResponse, MsgVote, VoteOption};
use medchain_proto::doctor::MsgRegisterDoctor;
use medchain_proto::gov::{Proposal, ProposalStatus, QueryProposalRequest};
use medchain_proto::hospital::{MsgRegisterHospital, QueryHospitalsRequest};
use medchain_proto::institution::{Kind, MsgRegisterInstitution};
use medchain_proto::licence::MsgIssueLicence;
use medchain_proto::patient::{MsgConfirmPatientCard, MsgRegisterPatient};
use medchain_proto::{Any, pack};
use medchain_sdk::coverage::EVERY_CATEGORY;
use medchain_sdk::digest::{Hash, Salt};
use medchain_sdk::{AUTHORITY, SigningKey, codes, envelope, time};

use crate::plan::INSTITUTIONS;
use crate::{HospitalPlan, Network};

/// Quotas wide enough for a few accounts to stand in for many.
pub(crate) const PARAMS: &[&str] =
    &["require_licences=true", "patient_messages_per_hour=100000", "staff_messages_per_hour=100000000"];

/// LOINC is copyright Regenstrief Institute, Inc.; ICD-10 is the World Health Organization's.
const CATALOGUE: &[[&str; 4]] = &[
    ["LOINC", "2339-0", "Glucose in blood", "laboratory"],
    ["LOINC", "2345-7", "Glucose in serum or plasma", "laboratory"],
    ["LOINC", "718-7", "Hemoglobin in blood", "laboratory"],
    ["LOINC", "4548-4", "Hemoglobin A1c", "laboratory"],
    ["LOINC", "2093-3", "Total cholesterol", "laboratory"],
    ["LOINC", "29463-7", "Body weight", "general"],
    ["LOINC", "8302-2", "Body height", "general"],
    ["ICD-10", "E11", "Type 2 diabetes mellitus", "general"],
    ["ICD-10", "I10", "Essential hypertension", "general"],
];

impl Network {
    pub(crate) fn operators(&self) -> Result<Vec<SigningKey>> {
        (1..=self.plan.nodes.len()).map(|number| self.plan.key(&format!("operator{number}"))).collect()
    }

    /// Submits a proposal, has every founding operator vote yes, and gives it as it then stands.
    pub async fn propose(&self, messages: Vec<Any>) -> Result<Proposal> {
        let (chain, operators) = (self.chain()?, self.operators()?);
        let proposer = operators[0].address().to_string();
        let proposal = MsgSubmitProposal { messages, proposer, title: "Local network".into(), ..Default::default() };
        let id = chain.send(&operators[0], proposal).await?.response::<MsgSubmitProposalResponse>()?.proposal_id;
        let vote = |key: &SigningKey| MsgVote {
            proposal_id: id,
            voter: key.address().to_string(),
            option: VoteOption::Yes.into(),
            ..Default::default()
        };
        for outcome in join_all(operators.iter().map(|key| chain.send(key, vote(key)))).await {
            // It may have run before the last votes arrive.
            outcome.map(drop).or_else(|error| if error.is(codes::PROPOSAL_CLOSED) { Ok(()) } else { Err(error) })?;
        }
        Ok(chain.query(QueryProposalRequest { id }).await?.proposal.unwrap_or_default())
    }

    /// Like `propose`, and fails unless it ran.
    pub async fn govern(&self, messages: Vec<Any>) -> Result<()> {
        let proposal = self.propose(messages).await?;
        ensure!(
            proposal.status() == ProposalStatus::Executed,
            "proposal {} is {:?} {}",
            proposal.id,
            proposal.status(),
            proposal.failure
        );
        Ok(())
    }

    pub fn service_key(&self, hospital: &HospitalPlan) -> Result<SigningKey> {
        Ok(SigningKey::from_mnemonic(
            &medchain_sdk::files::read_secret(&self.dir.join(hospital.name()).join("service.key"))?,
            0,
        )?)
    }

    fn founding_messages(&self) -> Result<Vec<Any>> {
        let register = |hospital: &HospitalPlan| {
            Ok(pack(&MsgRegisterHospital {
                authority: AUTHORITY.into(),
                name: format!("Test Hospital {}", hospital.id),
                admin: self.plan.key(&format!("admin{}", hospital.id))?.address().to_string(),
                service_account: self.service_key(hospital)?.address().to_string(),
                endpoint: hospital.url.clone(),
            }))
        };
        let entry = |row: &[&str; 4]| {
            let [system, code, name, category] = row.map(str::to_owned);
            Entry { system, code, name, category, version: 0 }
        };
        let catalogue =
            MsgExtendCatalogue { authority: AUTHORITY.into(), entries: CATALOGUE.iter().map(entry).collect() };
        let institution = |(name, kind): &(&str, Kind)| {
            let (address, categories) = (
                self.plan.key(name)?.address().to_string(),
                Vec::from_iter((*kind == Kind::Reader).then(|| "billing".into())),
            );
            Ok(pack(&MsgRegisterInstitution {
                authority: AUTHORITY.into(),
                address,
                kind: (*kind).into(),
                name: format!("Test {name}"),
                categories,
            }))
        };
        self.plan
            .hospitals
            .iter()
            .map(register)
            .chain(INSTITUTIONS.iter().map(institution))
            .chain([Ok(pack(&catalogue))])
            .collect()
    }

    /// Registers the doctors at a hospital, with general licences.
    pub async fn add_doctors(&self, hospital_id: u64, doctors: &[SigningKey]) -> Result<()> {
        let admin = self.plan.key(&format!("admin{hospital_id}"))?;
        let register = |doctor: &SigningKey| {
            let (admin, doctor) = (admin.address().to_string(), doctor.address().to_string());
            pack(&MsgRegisterDoctor { admin, hospital_id, doctor, position: "physician".into() })
        };
        for batch in doctors.chunks(100) {
            self.chain()?.submit(&admin, batch.iter().map(register).collect()).await?;
        }
        self.license(doctors).await
    }

    pub async fn license(&self, doctors: &[SigningKey]) -> Result<()> {
        let (chamber, expires_at) = (self.plan.key("chamber")?, time::now() + 5 * 365 * 86_400);
        let issue = |doctor: &SigningKey| {
            let (licenser, doctor) = (chamber.address().to_string(), doctor.address().to_string());
            pack(&MsgIssueLicence { licenser, doctor, categories: vec![EVERY_CATEGORY.into()], expires_at })
        };
        for batch in doctors.chunks(100) {
            self.chain()?.submit(&chamber, batch.iter().map(issue).collect()).await?;
        }
        Ok(())
    }

    /// Registers the patients, and has hospital 1 confirm their cards.
    pub async fn add_patients(&self, patients: &[SigningKey]) -> Result<()> {
        let (chain, admin) = (self.chain()?, self.plan.key("admin1")?);
        let register = async |key: &SigningKey| match chain
            .send(key, MsgRegisterPatient { patient: key.address().to_string() })
            .await
        {
            Err(error) if !error.is(codes::ALREADY_REGISTERED) => Err(error),
            _ => Ok(()),
        };
        let confirm = |key: &SigningKey| {
            let (admin, patient) = (admin.address().to_string(), key.address().to_string());
            let card_digest = Salt::random().hash(&Hash::of(patient.as_bytes()).0).to_string();
            pack(&MsgConfirmPatientCard { admin, hospital_id: 1, patient, card_digest })
        };
        for batch in patients.chunks(100) {
            try_join_all(batch.iter().map(register)).await?;
            chain.submit(&admin, batch.iter().map(confirm).collect()).await?;
        }
        Ok(())
    }

    pub async fn seed(&self) -> Result<()> {
        if self.chain()?.list(QueryHospitalsRequest::default()).await?.is_empty() {
            self.govern(self.founding_messages()?).await?;
        }
        let keys = |names: &[&str]| names.iter().map(|name| self.plan.key(name)).collect::<Result<Vec<_>>>();
        let (first, second, patients) =
            (keys(&["doctor1", "doctor2"])?, keys(&["doctor3"])?, keys(&["patient1", "patient2", "patient3"])?);
        let second_hospital = self.plan.hospitals.len().min(2) as u64;
        tokio::try_join!(
            self.add_doctors(1, &first),
            self.add_doctors(second_hospital, &second),
            self.add_patients(&patients)
        )?;
        let (chain, recipients) = (self.chain()?, keys(&["doctor1", "doctor2", "doctor3", "court", "registrar"])?);
        try_join_all(recipients.iter().map(|key| chain.send(key, envelope::publish_keys(key)))).await?;
        Ok(())
    }
}

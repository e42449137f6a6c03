use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use medchain_proto::access::{Block, Grant, QueryGrantsByDoctorRequest, QueryTeamGrantsByTeamRequest, TeamGrant};
use medchain_proto::patient::Patient;
use medchain_proto::team::{Member, QueryMembershipsRequest};
use medchain_proto::to_plain_json;
use medchain_sdk::{DoctorId, PatientId, TeamId};
use serde_json::{Value, json};

use super::held::{Held, team_subject};
use crate::names::Book;
use crate::output::{Output, when};
use crate::records::OwnOrNamed;
use crate::session::Session;
use crate::words::{describe_categories, describe_rights};

/// The granting records that have blocked this key, or are retired.
async fn closed_to(session: &Session, held: &Held) -> Result<BTreeSet<String>> {
    let all = held.grants.iter().map(|grant| &grant.patient).chain(held.team_grants.iter().map(|grant| &grant.patient));
    let ids = BTreeSet::from_iter(all).into_iter().map(|id| id.parse()).collect::<Result<Vec<PatientId>, _>>()?;
    if ids.is_empty() {
        return Ok(BTreeSet::new());
    }

    let (prover, me) = (session.prover()?, DoctorId(session.me()?));
    let blocks = prover.get_many::<Block>(&Vec::from_iter(ids.iter().map(|id| (*id, me)))).await?.into_iter().flatten();
    let retired = prover.get_many::<Patient>(&ids).await?.into_iter().flatten().filter(|one| one.retired);
    Ok(blocks.map(|block| block.patient).chain(retired.map(|one| one.address)).collect())
}

/// What the key holds as a doctor, by itself and through its teams.
async fn as_doctor(session: &Session) -> Result<Held> {
    let (chain, doctor) = (&session.chain, session.me()?.to_string());
    let grants = chain.list(QueryGrantsByDoctorRequest { doctor: doctor.clone(), pagination: None }).await?;
    let mut held = Held { grants, ..Held::default() };
    if session.has_protocol_2().await? {
        for Member { team_id, .. } in chain.list(QueryMembershipsRequest { doctor, pagination: None }).await? {
            held.team_grants.extend(chain.list(QueryTeamGrantsByTeamRequest { team_id, pagination: None }).await?);
        }
        let closed = closed_to(session, &held).await?;
        held.grants.retain(|grant| !closed.contains(&grant.patient));
        held.team_grants.retain(|grant| !closed.contains(&grant.patient));
    }
    Ok(held.unexpired())
}

/// All that is listed, with each granted team's members.
struct Listing<'a> {
    held: Held,
    members: BTreeMap<u64, Vec<Member>>,
    book: Book<'a>,
}

impl<'a> Listing<'a> {
    async fn gather(session: &'a Session, whose: &OwnOrNamed) -> Result<Self> {
        let (records, mut held) = match &whose.patient {
            Some(_) => (whose.records(session).await?, Held::default()),
            None => {
                let own = session.own_records().await?.iter().filter(|record| !record.retired);
                (own.cloned().collect(), as_doctor(session).await?)
            }
        };
        for record in &records {
            let Held { grants, team_grants, blocks } = Held::of(session, record.patient).await?;
            held.grants.extend(grants);
            held.team_grants.extend(team_grants);
            held.blocks.extend(blocks);
        }

        let mut members = BTreeMap::from_iter(held.team_grants.iter().map(|grant| (grant.team_id, Vec::new())));
        for (id, all) in &mut members {
            *all = session.prover()?.team(TeamId(*id)).await?.1;
        }

        let doctors =
            held.grants.iter().map(|grant| &grant.doctor).chain(held.blocks.iter().map(|block| &block.doctor));
        let doctors = doctors.chain(members.values().flatten().map(|member| &member.doctor)).cloned();
        let book = Book::of(session, doctors.chain(members.keys().copied().map(team_subject))).await;
        Ok(Self { held, members, book })
    }

    fn is_blocked(&self, patient: &str, doctor: &str) -> bool {
        self.held.blocks.iter().any(|block| (block.patient.as_str(), block.doctor.as_str()) == (patient, doctor))
    }

    fn rows(&self) -> Vec<[String; 5]> {
        let row = |patient: &str, whom: &str, (scope, categories): (&str, &[String]), rights, expires_at| {
            let mark = if self.is_blocked(patient, whom) { "BLOCKED: " } else { "" };
            let rights = self.book.effective_rights(whom, rights);
            let (whom, scope) =
                (format!("{mark}{}", self.book.now(whom)), scope.to_owned() + &describe_categories(categories));
            [self.book.now(patient), whom, scope, describe_rights(rights), when(expires_at)]
        };
        let own =
            |one: &Grant| row(&one.patient, &one.doctor, (&one.scope, &one.categories), one.rights, one.expires_at);
        let teams = |one: &TeamGrant| {
            row(&one.patient, &team_subject(one.team_id), (&one.scope, &one.categories), one.rights, one.expires_at)
        };
        self.held.grants.iter().map(own).chain(self.held.team_grants.iter().map(teams)).collect()
    }

    fn notes(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (id, members) in &self.members {
            lines.push(format!(
                "\n{} has{}:",
                self.book.now(&team_subject(*id)),
                if members.is_empty() { " no members" } else { "" }
            ));
            lines.extend(members.iter().map(|one| {
                let mark = if self.held.blocks(&one.doctor) { ", BLOCKED" } else { "" };
                format!("  {}, since {}{mark}", self.book.now(&one.doctor), when(one.joined_at))
            }));
        }
        lines.extend((!self.held.blocks.is_empty()).then(|| "\nBlocked:".to_owned()));
        lines.extend(self.held.blocks.iter().map(|one| {
            format!("  {}, by {} since {}", self.book.now(&one.doctor), self.book.now(&one.patient), when(one.since))
        }));
        lines
    }

    fn named(&self, record: &impl prost::Name, whom: &str) -> Result<Value> {
        let (mut item, label) = (to_plain_json(record)?, self.book.label(whom));
        item["name"] = json!(label.as_ref().map(|label| &label.name));
        item["label"] = json!(label);
        Ok(item)
    }

    fn team_json(&self, grant: &TeamGrant) -> Result<Value> {
        let mut item = self.named(grant, &team_subject(grant.team_id))?;
        let members = self.members.get(&grant.team_id).into_iter().flatten();
        item["members"] = members.map(|member| self.named(member, &member.doctor)).collect::<Result<_>>()?;
        Ok(item)
    }
}

pub(super) async fn run(session: &Session, whose: &OwnOrNamed) -> Result<Output> {
    let listing = Listing::gather(session, whose).await?;
    let Held { grants, team_grants, blocks } = &listing.held;
    let items = grants.iter().map(|grant| listing.named(grant, &grant.doctor)).collect::<Result<Value>>()?;
    let teams = team_grants.iter().map(|grant| listing.team_json(grant)).collect::<Result<Value>>()?;
    let blocks = blocks.iter().map(|block| listing.named(block, &block.doctor)).collect::<Result<Value>>()?;

    let output = Output::list(["patient", "doctor", "scope", "rights", "until"], listing.rows(), "No grants.", items);
    let output = listing.notes().iter().fold(output, |output, line| output.followed_by(line));
    Ok(output.with("team_grants", teams).with("blocks", blocks))
}

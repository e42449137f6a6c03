use anyhow::Result;
use medchain_proto::access::{MsgRevokeAccess, MsgRevokeTeam, TeamGrant};
use medchain_proto::pack;
use medchain_proto::team::QueryMembershipsRequest;
use medchain_sdk::client::ChainError;
use medchain_sdk::codes;
use serde_json::{Value, json};

use super::grantee::{Grantee, Party};
use super::held::{Held, send, team_subject};
use crate::names::Book;
use crate::output::Output;
use crate::session::Session;
use crate::words::describe_scope;

/// The scopes of the grants that name this very party.
fn scopes_of(held: &Held, party: Party) -> Vec<String> {
    match party {
        Party::Doctor(id) => {
            held.grants.iter().filter(|grant| grant.doctor == id.to_string()).map(|grant| grant.scope.clone()).collect()
        }
        Party::Team(id) => {
            held.team_grants.iter().filter(|grant| grant.team_id == id.0).map(|grant| grant.scope.clone()).collect()
        }
    }
}

/// The grants of teams that let this doctor in.
async fn admitting(session: &Session, held: Held, party: Party) -> Result<Vec<TeamGrant>> {
    let doctor = party.to_string();
    if matches!(party, Party::Team(_)) || held.team_grants.is_empty() || held.blocks(&doctor) {
        return Ok(Vec::new());
    }
    let teams = session.chain.list(QueryMembershipsRequest { doctor, pagination: None }).await?;
    Ok(held.team_grants.into_iter().filter(|grant| teams.iter().any(|own| own.team_id == grant.team_id)).collect())
}

pub(super) async fn run(session: &Session, to: Grantee) -> Result<Output> {
    let (party, records) = (to.party(session).await?, to.whose.records(session).await?);
    let (mut ended, mut left, mut teams, mut last) = (Vec::new(), Vec::new(), Vec::new(), None);
    for record in &records {
        let held = Held::of(session, record.patient).await?;
        let (mut ending, others): (Vec<_>, Vec<_>) =
            scopes_of(&held, party).into_iter().partition(|one| to.takes_in(one));
        // A node's list is not proved, so the chain itself is left to say that there is no such grant.
        if records.len() == 1 && ending.is_empty() && held.team_grants.is_empty() {
            ending.extend(to.scope().map(|scope| scope.to_string()));
        }
        teams.extend(admitting(session, held, party).await?);

        let message = |scope: &String| {
            let (patient, scope) = (record.patient.to_string(), scope.clone());
            match party {
                Party::Doctor(id) => pack(&MsgRevokeAccess { patient, doctor: id.to_string(), scope }),
                Party::Team(id) => pack(&MsgRevokeTeam { patient, team_id: id.0, scope }),
            }
        };
        if !ending.is_empty() {
            last = Some(send(session, &to.whose, record, &Vec::from_iter(ending.iter().map(message))).await?);
        }
        ended.extend(ending);
        left.extend(others);
    }

    // Only now, so that a slow hospital never holds up a revocation.
    let whom = party.to_string();
    let book = Book::of(session, teams.iter().map(|grant| team_subject(grant.team_id)).chain([whom.clone()])).await;
    let mut still =
        Vec::from_iter(left.iter().map(|scope| format!("They still hold a grant of {}.", describe_scope(scope))));
    still.extend(teams.iter().map(|grant| {
        format!("They STILL reach {} through {}.", describe_scope(&grant.scope), book.now(&team_subject(grant.team_id)))
    }));
    still.extend((!teams.is_empty()).then(|| format!("To keep them out, run: medchain access block {whom}")));

    let Some(committed) = last else {
        let nothing = format!(
            "nothing to revoke: {} holds no such grant; `medchain access list` shows the grants",
            book.now(&whom)
        );
        return Err(ChainError::from(codes::NO_GRANT.because([vec![nothing], still].concat().join("\n"))).into());
    };
    let revoked =
        ended.iter().map(|scope| format!("Revoked the grant of {} to {}.", describe_scope(scope), book.now(&whom)));
    let team = |grant: &TeamGrant| {
        let name = book.label(&team_subject(grant.team_id)).map(|label| label.name);
        json!({"team_id": grant.team_id, "name": name, "scope": grant.scope})
    };
    Ok(Output::committed(Vec::from_iter(revoked.chain(still)).join("\n"), &committed)
        .with("scopes", ended)
        .with("admitting_teams", Value::from_iter(teams.iter().map(team))))
}

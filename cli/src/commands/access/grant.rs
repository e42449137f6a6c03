use anyhow::{Context, Result, ensure};
use medchain_proto::access::{MsgGrantAccess, MsgGrantTeam};
use medchain_proto::pack;
use medchain_sdk::{Rights, Scope, TeamId};

use super::grantee::{Grantee, Party};
use super::held::send;
use crate::blocks;
use crate::commands::Lifetime;
use crate::names::Book;
use crate::output::{Output, when};
use crate::session::Session;
use crate::words::{describe_categories, describe_restricted, describe_rights, describe_scope};

#[derive(clap::Args)]
pub struct Terms {
    /// Any of create, read and update, joined by commas
    #[arg(long, default_value = "read")]
    pub(super) rights: Rights,
    /// How long it lasts
    #[arg(long = "for", default_value = "24h", value_name = "TIME")]
    pub(super) lifetime: Lifetime,
}

async fn meaning_for_team(session: &Session, id: TeamId) -> Result<String> {
    let (team, members) = session.prover()?.team(id).await?;
    let book = Book::of(session, members.iter().map(|member| &member.doctor)).await;
    let listed = String::from_iter(members.iter().map(|member| format!("\n  {}", book.now(&member.doctor))));
    Ok(format!(
        "This trusts hospital {} to choose the team's members: whoever it adds gets in, without asking you.\n\
         It reaches no hidden or restricted document. To keep one doctor out: medchain access block DOCTOR\n\
         Its members now:{}",
        team.hospital_id,
        if members.is_empty() { " none" } else { &listed }
    ))
}

pub(super) async fn run(session: &Session, to: Grantee, terms: Terms, categories: Vec<String>) -> Result<Output> {
    let (Terms { rights, lifetime }, party) = (terms, to.party(session).await?);
    let (whom, targets) = (party.to_string(), to.targets(session).await?);
    let categories: Vec<_> = categories.iter().map(|name| name.trim().to_lowercase()).collect();
    let book = Book::of(session, [&whom]).await;
    let meaning = match party {
        Party::Team(id) => Some(meaning_for_team(session, id).await?),
        Party::Doctor(_) if book.is_gateway(&whom) => {
            ensure!(
                rights != Rights::READ,
                "a gateway reads nothing; to let it file results, give --rights create,update"
            );
            Some("A gateway reads nothing, and updates only the documents that it added.".into())
        }
        Party::Doctor(_) if rights == Rights::CREATE => None,
        Party::Doctor(_) => Some(describe_restricted(targets[0].1[0], &categories).to_owned()),
    };

    let (mut lines, mut last) = (Vec::new(), None);
    for (record, scopes) in &targets {
        let expires_at = if record.place.is_some() { lifetime.blurred_end() } else { lifetime.end() };
        let message = |scope: &Scope| {
            let (patient, scope) = (record.patient.to_string(), scope.to_string());
            let (rights, categories) = (rights.bits(), categories.clone());
            match party {
                Party::Doctor(_) => {
                    pack(&MsgGrantAccess { patient, doctor: whom.clone(), scope, rights, expires_at, categories })
                }
                Party::Team(id) => {
                    pack(&MsgGrantTeam { patient, team_id: id.0, scope, rights, expires_at, categories })
                }
            }
        };
        if let Party::Team(_) = party {
            lines.extend(blocks::carry_to(session, record).await?);
        }
        let messages = Vec::from_iter(scopes.iter().map(message));
        last = Some((send(session, &to.whose, record, &messages).await?, record.patient, expires_at));

        let known_as =
            if record.place.is_some() { format!(" They know you as {}.", record.patient) } else { String::new() };
        lines.extend(scopes.iter().map(|scope| {
            let mut what = describe_scope(&scope.to_string()) + &describe_categories(&categories);
            if let (Party::Team(_), Scope::Document(_)) = (party, scope) {
                what += ", unless it is hidden or restricted,";
            }
            format!(
                "{} can {} {what} until {}.{known_as}",
                book.now(&whom),
                describe_rights(book.effective_rights(&whom, rights.bits())),
                when(expires_at)
            )
        }));
    }

    let (committed, patient, expires_at) = last.context("there is no record to grant")?;
    let scopes = Vec::from_iter(targets.iter().flat_map(|(_, scopes)| scopes).map(Scope::to_string));
    lines.extend(meaning.clone());
    Ok(Output::committed(lines.join("\n"), &committed)
        .with("patient", patient.to_string())
        .with("expires_at", expires_at)
        .with("scopes", scopes)
        .with("meaning", meaning))
}

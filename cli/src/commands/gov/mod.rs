mod change;

use anyhow::Result;
use change::Change;
use medchain_proto::cosmos::gov::v1::{MsgSubmitProposal, MsgSubmitProposalResponse, MsgVote, VoteOption};
use medchain_proto::gov::*;
use medchain_proto::institution::{Institution, QueryInstitutionsRequest};
use medchain_proto::{to_json, to_plain_json};
use medchain_sdk::codes::Code;
use serde_json::Value;

use crate::output::{Output, json_of, last_word, when};
use crate::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Put a change to the vote. It runs once more than two thirds of the power says yes
    Propose {
        /// It goes on the chain
        #[arg(long, global = true)]
        title: Option<String>,
        #[arg(long, global = true, default_value = "")]
        summary: String,
        /// Print the message, and send nothing
        #[arg(long, global = true)]
        dry_run: bool,
        #[command(subcommand)]
        change: Change,
    },
    /// As a validator's operator: vote on a proposal
    Vote { proposal: u64, choice: Choice },
    /// The proposals
    List,
    /// One proposal, with what it would do
    Show { proposal: u64 },
    /// The validators, with their power
    Validators,
    /// The registered licensing bodies, third-party readers, arbiters and registrars
    Institutions,
    /// The chain's parameters
    Params,
    /// Say that your validator, the node at --node, can run its binary's newest protocol version
    Ready,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Choice {
    Yes,
    No,
    Abstain,
}

fn state(proposal: &Proposal) -> String {
    let code = proposal.failure.split_once('/').and_then(|(space, number)| Code::find(space, number.parse().ok()?));
    let status = last_word(proposal.status().as_str_name());
    code.map_or_else(|| status.clone(), |code| format!("{status} ({})", code.name().replace('_', " ")))
}

fn pretty(json: Value) -> Result<Output> {
    Ok(Output::new(serde_json::to_string_pretty(&json)?, json))
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let chain = &session.chain;
        let fetch =
            async |id| chain.query(QueryProposalRequest { id }).await.map(|answer| answer.proposal.unwrap_or_default());
        match self {
            Self::Propose { title, summary, dry_run, change } => {
                let message = change.message(session).await?;
                let title =
                    title.unwrap_or_else(|| message.type_url.rsplit(".Msg").next().unwrap_or_default().to_owned());
                let proposal = MsgSubmitProposal {
                    messages: vec![message],
                    proposer: session.me()?.to_string(),
                    title,
                    summary,
                    ..Default::default()
                };
                if dry_run {
                    return pretty(to_json(&proposal)?);
                }
                let committed = chain.send(session.key()?, proposal).await?;
                let id = committed.response::<MsgSubmitProposalResponse>()?.proposal_id;
                let text = format!(
                    "Proposal {id} is open. Each operator, you too, votes with: medchain gov vote {id} yes --from KEY"
                );
                Ok(Output::committed(text, &committed).with("proposal_id", id))
            }
            Self::Vote { proposal: proposal_id, choice } => {
                let option = match choice {
                    Choice::Yes => VoteOption::Yes,
                    Choice::No => VoteOption::No,
                    Choice::Abstain => VoteOption::Abstain,
                };
                let vote = MsgVote {
                    proposal_id,
                    voter: session.me()?.to_string(),
                    option: option.into(),
                    metadata: String::new(),
                };
                let committed = chain.send(session.key()?, vote).await?;
                let proposal = fetch(proposal_id).await?;
                let output =
                    Output::committed(format!("Voted. Proposal {proposal_id}: {}.", state(&proposal)), &committed);
                Ok(output.with("status", last_word(proposal.status().as_str_name())))
            }
            Self::List => {
                let all = chain.list(QueryProposalsRequest::default()).await?;
                let row = |one: &Proposal| {
                    [
                        one.id.to_string(),
                        one.title.clone(),
                        state(one),
                        one.votes.len().to_string(),
                        when(one.voting_ends_at),
                    ]
                };
                Ok(Output::list(
                    ["id", "title", "status", "votes", "voting ends"],
                    all.iter().map(row).collect(),
                    "No proposals.",
                    json_of(&all)?,
                ))
            }
            Self::Show { proposal } => pretty(to_plain_json(&fetch(proposal).await?)?),
            Self::Validators => {
                let all = chain.list(QueryValidatorsRequest::default()).await?;
                let row = |one: &Validator| {
                    [
                        one.name.clone(),
                        session.name_of(&one.operator),
                        one.power.to_string(),
                        one.ready_version.to_string(),
                    ]
                };
                Ok(Output::list(
                    ["name", "operator", "power", "ready for"],
                    all.iter().map(row).collect(),
                    "",
                    json_of(&all)?,
                ))
            }
            Self::Institutions => {
                let all = chain.list(QueryInstitutionsRequest::default()).await?;
                let row = |one: &Institution| {
                    [
                        one.name.clone(),
                        last_word(one.kind().as_str_name()),
                        one.address.clone(),
                        last_word(one.status().as_str_name()),
                    ]
                };
                Ok(Output::list(
                    ["name", "kind", "address", "status"],
                    all.iter().map(row).collect(),
                    "None yet.",
                    json_of(&all)?,
                ))
            }
            Self::Params => {
                pretty(to_plain_json(&chain.query(QueryParamsRequest {}).await?.params.unwrap_or_default())?)
            }
            Self::Ready => {
                let version = chain.status().await?.supported_version;
                let committed = chain
                    .send(session.key()?, MsgSignalVersion { operator: session.me()?.to_string(), version })
                    .await?;
                Ok(Output::committed(format!("Your validator is ready for protocol version {version}."), &committed))
            }
        }
    }
}

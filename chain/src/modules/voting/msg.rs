//! A proposal's life: submitted, voted on, and run as soon as more than two thirds of the power says yes.

use medchain_proto::Any;
use medchain_proto::cosmos::gov::v1::*;
use medchain_proto::gov::{self, EventProposal, EventVote, Proposal, ProposalStatus};
use medchain_sdk::Address;
use medchain_sdk::codes::{QUORUM_AT_RISK, UNAUTHORIZED};

use super::PROPOSABLE;
use crate::Result;
use crate::modules::gov::state::*;
use crate::modules::{Action, Context, Message, Signer, counter, field, not_found, require, route};

const MAX_MESSAGES: usize = 32;
const MAX_OPEN_PER_PROPOSER: usize = 16;
const MAX_SETTLED_PER_BLOCK: usize = 32;

fn decode(message: &Any, version: u64) -> Result<Box<dyn Action>> {
    route::decode(PROPOSABLE, message, version)
        .unwrap_or_else(|| Err(UNAUTHORIZED.because("a proposal carries only messages that the authority signs")))
}

pub struct SubmitProposal {
    proposer: Address,
    title: String,
    summary: String,
    messages: Vec<Any>,
}

impl Message for SubmitProposal {
    type Wire = MsgSubmitProposal;

    fn validate(wire: Self::Wire) -> Result<Self> {
        let count = wire.messages.len();
        require!((1..=MAX_MESSAGES).contains(&count), INVALID_REQUEST, "a proposal has 1 to {MAX_MESSAGES} messages");
        require!(wire.initial_deposit.iter().all(|coin| coin.amount == "0"), INVALID_REQUEST, "there are no deposits");
        require!(wire.summary.len() <= 4096, INVALID_REQUEST, "summary is over the limit of 4096 bytes");
        field::line("metadata", wire.metadata, 256)?;
        Ok(Self {
            proposer: field::parse("proposer", &wire.proposer)?,
            title: field::text("title", wire.title, 256)?,
            summary: wire.summary,
            messages: wire.messages,
        })
    }

    fn validate_under(wire: Self::Wire, version: u64) -> Result<Self> {
        let proposal = Self::validate(wire)?;
        proposal.messages.iter().try_for_each(|message| decode(message, version).map(drop))?;
        Ok(proposal)
    }

    fn max_bytes(&self) -> usize {
        Self::BATCH_BYTES
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.proposer)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgSubmitProposalResponse> {
        operated_by(context.state, self.proposer)?;
        let open = context.state.indexed(&OPEN_BY_PROPOSER, self.proposer, MAX_OPEN_PER_PROPOSER).len();
        require!(open < MAX_OPEN_PER_PROPOSER, TOO_MANY_PROPOSALS, "an operator has {open} open proposals at most");
        let proposal = Proposal {
            id: counter::next(context.state, PROPOSAL_COUNTER),
            proposer: self.proposer.to_string(),
            title: self.title.clone(),
            summary: self.summary.clone(),
            messages: self.messages.clone(),
            submitted_at: context.block.time,
            voting_ends_at: context.block.time + params(context.state).voting_period_seconds,
            ..Proposal::default()
        };
        let proposal_id = proposal.id;
        settle(context, proposal, ProposalStatus::Voting, String::new());
        Ok(MsgSubmitProposalResponse { proposal_id })
    }
}

pub struct Vote {
    proposal_id: u64,
    voter: Address,
    option: VoteOption,
}

impl Message for Vote {
    type Wire = MsgVote;

    fn validate(wire: Self::Wire) -> Result<Self> {
        let option = wire.option();
        require!(option != VoteOption::Unspecified, INVALID_REQUEST, "a vote is yes, no or abstain");
        field::line("metadata", wire.metadata, 256)?;
        Ok(Self { proposal_id: wire.proposal_id, voter: field::parse("voter", &wire.voter)?, option })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.voter)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgVoteResponse> {
        let id = self.proposal_id;
        operated_by(context.state, self.voter)?;
        let mut proposal: Proposal = context.state.get(&id).ok_or_else(|| not_found(format!("proposal {id}")))?;
        let open = is_open(&proposal) && context.block.time < proposal.voting_ends_at;
        require!(open, PROPOSAL_CLOSED, "voting on proposal {id} has ended");

        let vote = gov::Vote { voter: self.voter.to_string(), option: self.option.into() };
        proposal.votes.retain(|earlier| earlier.voter != vote.voter);
        proposal.votes.push(vote.clone());
        context.state.put(&proposal);
        context.emit(EventVote { proposal_id: id, vote: Some(vote) });
        tally(context, proposal);
        Ok(MsgVoteResponse {})
    }
}

/// Counts with the powers of the moment, so a former validator's vote no longer counts.
fn tally(context: &mut Context, proposal: Proposal) {
    let set = validators(context.state);
    let choice = |validator: &gov::Validator| {
        proposal.votes.iter().find(|vote| vote.voter == validator.operator).map(gov::Vote::option)
    };
    let (status, rejection) = if has_quorum(&set, |validator| choice(validator) == Some(VoteOption::Yes)) {
        match context.guarded(|context| enact(context, &proposal, &set)) {
            Ok(()) => (ProposalStatus::Executed, None),
            Err(rejection) if rejection.code == QUORUM_AT_RISK => (ProposalStatus::Waiting, Some(rejection)),
            Err(rejection) => (ProposalStatus::Failed, Some(rejection)),
        }
    } else if has_quorum(&set, |validator| matches!(choice(validator), None | Some(VoteOption::Yes))) {
        (ProposalStatus::Voting, None)
    } else {
        (ProposalStatus::Rejected, None)
    };
    if status != proposal.status() {
        let describe =
            |why: medchain_sdk::codes::Rejection| (format!("{}/{}", why.code.space, why.code.number), why.reason);
        let (failure, reason) = rejection.map(describe).unwrap_or_default();
        settle(context, Proposal { failure, ..proposal }, status, reason);
    }
}

fn enact(context: &mut Context, proposal: &Proposal, set_before: &[gov::Validator]) -> Result<()> {
    for message in &proposal.messages {
        decode(message, context.block.version)?.execute(context)?;
    }
    let set = validators(context.state);
    if set != set_before {
        check_set(&set)?;
        // A set whose working members lack a quorum would halt the chain, and with it the vote to mend it.
        let is_signing = |validator: &gov::Validator| context.block.signers.contains(&consensus_address(validator));
        require!(
            has_quorum(&set, is_signing),
            QUORUM_AT_RISK,
            "the validators now signing would hold two thirds of the power or less; add a new one with little power first"
        );
    }
    Ok(())
}

fn settle(context: &mut Context, mut proposal: Proposal, status: ProposalStatus, reason: String) {
    proposal.set_status(status);
    context.state.put(&proposal);
    context.emit(EventProposal { id: proposal.id, status: status.into(), reason });
}

pub fn end_block(context: &mut Context) {
    let now = context.block.time;
    for proposal in counter::due(context.state, &OPEN_BY_DEADLINE, "swept_proposals", now, MAX_SETTLED_PER_BLOCK) {
        settle(context, proposal, ProposalStatus::Expired, String::new());
    }
    for (_, proposal) in context.state.between(&WAITING_BY_DEADLINE, now + 1, u64::MAX, MAX_SETTLED_PER_BLOCK) {
        tally(context, proposal);
    }
}

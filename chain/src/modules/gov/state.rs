use std::collections::BTreeSet;

use medchain_proto::gov::{Params, Proposal, ProposalStatus, Protocol, Validator};
use medchain_sdk::Address;
use medchain_sdk::category;
use medchain_sdk::codes::NOT_OPERATOR;
use medchain_sdk::digest::Hash;

use crate::Result;
use crate::modules::{counter, field, require};
use crate::store::{Broken, Index, State, Table, holds};

const MAX_VALIDATORS: usize = 100;
const MAX_POWER: u64 = 1_000_000_000;
const MAX_CATEGORIES: usize = 64;
const DAY: u64 = 86_400;

pub const PROPOSAL_COUNTER: &str = "proposal";
pub const OPEN_BY_DEADLINE: Index<Proposal> = Index::new(0x88);
pub const OPEN_BY_PROPOSER: Index<Proposal> = Index::new(0x89);
pub const WAITING_BY_DEADLINE: Index<Proposal> = Index::new(0x8a);

pub fn default_params() -> Params {
    Params {
        voting_period_seconds: 7 * DAY,
        recovery_wait_seconds: 7 * DAY,
        registrations_per_block: 100,
        unconfirmed_txs_per_block: 200,
        unconfirmed_messages_per_hour: 60,
        patient_messages_per_hour: 600,
        staff_messages_per_hour: 20_000,
        service_messages_per_hour: 1_000_000,
        require_licences: false,
        categories: category::USUAL.map(String::from).into(),
        emergency_seconds: 12 * 3600,
    }
}

/// The bounds keep any vote from shutting governance, or patients, out.
pub(super) fn check_params(params: &Params) -> Result<()> {
    for (name, value, least, most) in [
        ("voting_period_seconds", params.voting_period_seconds, 600, 90 * DAY),
        ("recovery_wait_seconds", params.recovery_wait_seconds, 1, 365 * DAY),
        ("emergency_seconds", params.emergency_seconds, 1, 7 * DAY),
        ("registrations_per_block", params.registrations_per_block, 1, 1000),
        ("unconfirmed_txs_per_block", params.unconfirmed_txs_per_block, 1, 1000),
        ("unconfirmed_messages_per_hour", params.unconfirmed_messages_per_hour, 5, 10_000),
        ("patient_messages_per_hour", params.patient_messages_per_hour, 10, 100_000),
        ("staff_messages_per_hour", params.staff_messages_per_hour, 100, 100_000_000),
        ("service_messages_per_hour", params.service_messages_per_hour, 1000, 100_000_000),
    ] {
        require!((least..=most).contains(&value), INVALID_REQUEST, "{name} must be from {least} to {most}");
    }
    let is_word = |name: &String| {
        (1..=32).contains(&name.len())
            && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'-')
    };
    require!(
        params.categories.len() <= MAX_CATEGORIES && params.categories.iter().all(is_word),
        INVALID_REQUEST,
        "there are up to {MAX_CATEGORIES} categories, of lower-case letters, digits and dashes"
    );
    Ok(())
}

/// Sorted and without repeats, if the chain knows each. That also keeps free text off the chain.
pub fn known_categories(state: &State, names: &[String]) -> Result<Vec<String>> {
    let known = params(state).categories;
    require!(names.iter().all(|name| known.contains(name)), INVALID_REQUEST, "the categories are {}", known.join(", "));
    Ok(BTreeSet::from_iter(names).into_iter().cloned().collect())
}

pub(super) fn check_validator(validator: &Validator) -> Result<()> {
    require!(validator.consensus_key.len() == 32, BAD_VALIDATOR_SET, "a consensus key is an Ed25519 key of 32 bytes");
    require!((1..=MAX_POWER).contains(&validator.power), BAD_VALIDATOR_SET, "power is from 1 to {MAX_POWER}");
    field::text("name", validator.name.clone(), 100).map(drop)
}

/// What CometBFT would otherwise halt on.
pub fn check_set(set: &[Validator]) -> Result<()> {
    require!(
        (1..=MAX_VALIDATORS).contains(&set.len()),
        BAD_VALIDATOR_SET,
        "there are 1 to {MAX_VALIDATORS} validators"
    );
    let keys: BTreeSet<_> = set.iter().map(|validator| &validator.consensus_key).collect();
    require!(keys.len() == set.len(), BAD_VALIDATOR_SET, "two validators would share a consensus key");
    Ok(())
}

impl Table for Params {
    fn check(&self, _: &State) -> Result<(), Broken> {
        Ok(check_params(self)?)
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

impl Table for Protocol {
    fn check(&self, state: &State) -> Result<(), Broken> {
        holds(self.version > 0 && state.get::<Params>(&()).is_some(), "a chain has a version and parameters")?;
        Ok(check_set(&validators(state))?)
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.chain_id == before.chain_id && self.version >= before.version
    }
}

impl Table for Validator {
    const REMOVABLE: bool = true;

    fn check(&self, state: &State) -> Result<(), Broken> {
        field::stored::<Address>(&self.operator)?;
        check_validator(self)?;
        Ok(check_set(&validators(state))?)
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

pub fn is_open(proposal: &Proposal) -> bool {
    matches!(proposal.status(), ProposalStatus::Voting | ProposalStatus::Waiting)
}

impl Table for Proposal {
    fn indexes(&self) -> Vec<Vec<u8>> {
        let deadline = (self.voting_ends_at, self.id);
        let mut keys = Vec::new();
        if is_open(self) {
            keys.extend([OPEN_BY_DEADLINE.key(deadline), OPEN_BY_PROPOSER.key((&self.proposer, self.id))]);
        }
        if self.status() == ProposalStatus::Waiting {
            keys.push(WAITING_BY_DEADLINE.key(deadline));
        }
        keys
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        holds((1..=counter::last(state, PROPOSAL_COUNTER)).contains(&self.id), "proposals are numbered in order")
    }

    fn may_follow(&self, before: &Self) -> bool {
        is_open(before) && self.messages == before.messages
    }
}

pub fn params(state: &State) -> Params {
    state.get(&()).unwrap_or_default()
}

pub fn protocol(state: &State) -> Protocol {
    state.get(&()).unwrap_or_default()
}

pub fn validators(state: &State) -> Vec<Validator> {
    state.all(())
}

pub fn is_operator(state: &State, address: Address) -> bool {
    state.get::<Validator>(&address).is_some()
}

pub fn operated_by(state: &State, address: Address) -> Result<Validator> {
    state.get(&address).ok_or_else(|| NOT_OPERATOR.because(format!("{address} operates no validator")))
}

pub fn consensus_address(validator: &Validator) -> Vec<u8> {
    Hash::of(&validator.consensus_key).0[..20].to_vec()
}

/// Whether the validators that `counts` picks hold more than two thirds of the power.
pub fn has_quorum(set: &[Validator], counts: impl Fn(&Validator) -> bool) -> bool {
    let total: u64 = set.iter().map(|validator| validator.power).sum();
    let counted: u64 = set.iter().filter(|validator| counts(validator)).map(|validator| validator.power).sum();
    counted * 3 > total * 2
}

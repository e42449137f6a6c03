//! Whose a message is. Only an enrolled number says so, and the birth date must agree.

use medchain_clinical::Subject;
use medchain_proto::authorize::Decision;
use medchain_proto::patient::QueryPatientRequest;
use medchain_sdk::client::HospitalError;
use medchain_sdk::date::Period;
use medchain_sdk::identity::Number;
use medchain_sdk::matching::{Match, Wanted};
use medchain_sdk::problem::Code;

use super::network::{Network, Verdict};
use super::stop::{Result, Stop};
use crate::senders::Sender;
use crate::spool::{Reason, Spool};

/// What the hospital is asked about one subject.
#[derive(Debug, PartialEq)]
pub struct Question {
    numbers: Vec<Number>,
    born: Option<String>,
}

/// Fails where a look-up could not succeed.
pub fn question(subject: &Subject, sender: &Sender) -> std::result::Result<Question, Reason> {
    let mut numbers = Vec::from_iter(subject.numbers.iter().filter_map(|id| sender.number(id)));
    numbers.sort_by_key(Number::folded);
    numbers.dedup_by_key(|number| number.folded());

    match subject.born.as_str() {
        _ if numbers.is_empty() => Err(Reason::NoNumber),
        "" if sender.trust_numbers => Ok(Question { numbers, born: None }),
        born if Period::parse(born).is_none() => Err(Reason::NoBirthDate),
        born => Ok(Question { numbers, born: Some(born.into()) }),
    }
}

async fn look_up(network: &Network, Question { numbers, born }: &Question) -> Result<Match> {
    let mut owner = None::<Match>;
    for number in numbers {
        let found = network.hospital.match_patient(&network.key, &Wanted::new(number.clone(), born.clone())).await;
        if found.as_ref().is_err_and(|error: &HospitalError| error.is(Code::Forbidden) || error.is(Code::NotFound)) {
            network.require_registered().await?;
            return Err(Stop::Outage("the hospital's service refuses the gateway's look-ups".into()));
        }
        match (found?, &owner) {
            (Some(found), Some(first)) if found != *first => return Err(Reason::TwoMatches.into()),
            (found, _) => owner = owner.or(found),
        }
    }
    owner.ok_or(Reason::NoMatch.into())
}

/// `None` once the enrolment has changed, or the record has given its numbers up.
async fn confirmed(network: &Network, found: &Match) -> Result<Option<Verdict>> {
    let verdict = network.may_create(&found.patient, "").await?;
    let enrolment = verdict.instructions.clone().unwrap_or_default();
    if enrolment.identity_version != found.identity_version || enrolment.identity_hash.is_empty() {
        return Ok(None);
    }

    if verdict.decision() != Decision::Allowed {
        let record = network.chain.query(QueryPatientRequest { address: found.patient.clone() }).await?.patient;
        return Ok(record.is_some_and(|record| !record.retired).then_some(verdict));
    }
    Ok(Some(verdict))
}

/// What the chain says of a new document for the subject's patient, whom the verdict names.
pub async fn verdict_for(network: &Network, spool: &Spool, subject: &Subject, sender: &Sender) -> Result<Verdict> {
    let question = question(subject, sender)?;
    let numbers = Vec::from_iter(question.numbers.iter().map(Number::folded));
    let fields = ["match", &subject.born].into_iter().chain(numbers.iter().map(String::as_str));
    let asked = spool.token(&Vec::from_iter(fields));

    if let Some(remembered) = spool.remembered(asked).await? {
        match confirmed(network, &remembered).await? {
            Some(verdict) => return Ok(verdict),
            None => spool.remember(asked, None).await?,
        }
    }
    let found = look_up(network, &question).await?;
    let verdict = confirmed(network, &found).await?;
    let verdict = verdict
        .ok_or_else(|| Stop::Outage("an enrolment is changing, or the two nodes are at different heights".into()))?;
    spool.remember(asked, Some(found)).await?;
    Ok(verdict)
}

#[test]
fn a_number_with_no_birth_date_counts_only_from_a_trusted_sender() {
    let id = |system: &str| medchain_clinical::Id { system: system.into(), value: "12".into() };
    let ask = |systems: &[&str], born: &str, trust_numbers| {
        let subject =
            Subject { numbers: systems.iter().copied().map(id).collect(), born: born.into(), name: String::new() };
        question(&subject, &Sender { trust_numbers, ..Sender::default() })
            .map(|asked| (asked.numbers.len(), asked.born))
    };
    assert_eq!(ask(&["mrn"], "", false), Err(Reason::NoBirthDate));
    assert_eq!(ask(&["mrn", "MRN"], "", true), Ok((1, None)));
    assert_eq!(ask(&["mrn"], "09/03/61", true), Err(Reason::NoBirthDate));
    assert_eq!(ask(&[""], "1961-03-09", true), Err(Reason::NoNumber));
}

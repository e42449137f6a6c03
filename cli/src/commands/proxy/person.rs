//! The check, before anything is signed, that what a FHIR client sends is about the enrolled patient.

use medchain_clinical::{Likeness, Person, people_in};
use medchain_proto::authorize::{Action, Decision};
use medchain_sdk::PatientId;
use medchain_sdk::fhir::{json, people};
use medchain_sdk::identity::{Found, Identity, Number};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::Target;

use super::plan::Plan;
use super::signer::{Signer, problem};

const DOUBTFUL: &str = "the name, birth date or number differs from the enrolled patient's";
const UNCHECKED: &str = "whose document this is could not be checked";

/// Whom one write names.
struct Named {
    people: Vec<Person>,
    /// Those beside the subject's address.
    numbers: Vec<Number>,
}

impl Named {
    fn by(plan: &Plan) -> Self {
        let submission = &plan.submission;
        let described = submission.patients().flat_map(|patient| people_in(json::write(patient).as_bytes(), ""));
        let content = submission.content.as_deref().filter(|_| plan.has_new_content).unwrap_or_default();
        let people = described.chain(people_in(content, &submission.patient.to_string())).collect();
        Self { people, numbers: people::numbers(submission.subject_identifier()) }
    }

    fn is_empty(&self) -> bool {
        self.people.is_empty() && self.numbers.is_empty()
    }

    fn likeness(&self, identity: &Identity) -> Likeness {
        let contradicts =
            |number: &Number| !identity.has(number) && identity.ids.iter().any(|own| own.is_comparable(number));
        match self.numbers.iter().any(contradicts) {
            true => Likeness::Another,
            false => self.people.iter().map(|one| one.likeness(identity)).max().unwrap_or(Likeness::Same),
        }
    }
}

impl Signer {
    /// `None` if they are not enrolled, or the write will be refused anyway.
    async fn enrolled(&self, patient: PatientId) -> Result<Option<Identity>, Problem> {
        let verdict = self.verdict(Action::ReadIdentity, Target::Patient(patient)).await;
        let hash = verdict.as_ref().map(|verdict| match verdict.decision() {
            Decision::Allowed => verdict.instructions.as_ref().map_or("", |current| &current.identity_hash),
            _ => "",
        });
        if hash == Some("") {
            return Ok(None);
        }

        let Some(signed) = self.hospital.enrolled(&self.key, patient).await.map_err(problem)? else { return Ok(None) };
        Ok(Some(hash.map_or_else(|| Identity::parse(signed.body.as_bytes()), |hash| signed.open(hash))?))
    }

    /// Refuses another person's document, and gives a warning for a doubt. `found` has those looked up already.
    pub async fn check_whose(&self, plans: &[Plan], found: &[Found]) -> Result<Option<&'static str>, Problem> {
        // Nothing may stand in the way of taking a wrong document back.
        let named = plans.iter().filter(|plan| !plan.submission.is_retraction()).map(Named::by);
        let named = Vec::from_iter(named.filter(|named| !named.is_empty()));
        let Some(patient) = plans.first().filter(|_| !named.is_empty()).map(|plan| plan.submission.patient) else {
            return Ok(None);
        };

        let known = found.iter().find(|one| one.patient == patient.to_string() && !one.identity.born.is_empty());
        let identity = match known {
            Some(found) => Ok(Some(found.identity.clone())),
            None => self.enrolled(patient).await,
        };
        let Ok(identity) = identity else { return Ok(Some(UNCHECKED)) };

        match identity.and_then(|identity| named.iter().map(|named| named.likeness(&identity)).max()) {
            None | Some(Likeness::Same) => Ok(None),
            Some(Likeness::Doubtful) => Ok(Some(DOUBTFUL)),
            Some(Likeness::Another) => Err(Code::InvalidRequest.because(
                "the subject, its Patient or an attachment names another person than the enrolled patient, and nothing \
                 was stored; if it is theirs, use `medchain doc put --anyway`",
            )),
        }
    }
}

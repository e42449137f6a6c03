//! `ENROL_PATIENT`. It gives the whole identity, so a number that it leaves out is released.

use std::sync::Arc;

use medchain_clinical::{Likeness, Person};
use medchain_proto::privacy::Instructions;
use medchain_sdk::digest::Hash;
use medchain_sdk::identity::{Enrolled, Identity, Number};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::Operation;
use serde_json::{Value, json};

use super::guarded::{Salted, SignedOperation};
use super::write::problem;
use crate::Result;
use crate::components::access::{Access, Limiter};
use crate::components::content::require_signed_body;
use crate::components::log::Logged;
use crate::components::vault::{Disclosure, Identities, Vault};
use crate::node::Node;

pub struct Enrol {
    pub node: Arc<Node>,
    pub limiter: Arc<Limiter>,
    pub vault: Arc<Vault>,
    pub identities: Arc<Identities>,
}

impl SignedOperation for Enrol {
    type Input = Salted;
    type Answer = Value;

    async fn act(&self, access: &Access, Salted { salt, body }: Salted) -> Result<Logged<Value>> {
        let Operation::EnrolPatient { version, content_hash, replaces, keeps_numbers, .. } = *access.operation() else {
            return Err(Code::InvalidRequest.because("that is no enrolment"));
        };
        require_signed_body(salt.hash(&body), content_hash)?;
        let (identity, current) = (Identity::parse(&body)?, access.instructions());
        let next = current.identity_version + 1;
        if version.0 != next {
            return Err(Code::VersionConflict.because(format!("the next identity has version {next}")));
        }

        let earlier = self.earlier(access).await?;
        if earlier.as_ref() == Some(&identity) {
            let answer = json!({"version": current.identity_version, "changed": false, "released": []});
            return Ok(access.log().await?.answer(answer));
        }
        // The portal tells these two refusals apart by "someone else" and "leaves out".
        let is_meant = replaces.is_some_and(|hash| hash.to_string() == current.identity_hash);
        if !is_meant && earlier.as_ref().is_some_and(|earlier| is_someone_else(&identity, earlier)) {
            return Err(Code::VersionConflict.because("this record is enrolled as someone else; check the address"));
        }
        let mut released = earlier.map(|earlier| earlier.ids).unwrap_or_default();
        released.retain(|number| !identity.has(number));
        if let Some(Number { system, .. }) = released.first().filter(|_| keeps_numbers == Some(true)) {
            let why = format!("it leaves out the patient's number in {system}; give that too, or release it first");
            return Err(Code::VersionConflict.because(why));
        }

        let enrolled = Enrolled::new(&salt, String::from_utf8_lossy(&body).into());
        let height = self.anchor(access, content_hash, &enrolled).await?;
        let entry = access.log_change().await?;

        // If this fails, the scrub does it.
        let in_force = Instructions { identity_hash: content_hash.to_string(), identity_version: next, ..current };
        let _ = self.identities.forget_replaced(&in_force).await;
        Ok(entry.answer(json!({"version": next, "changed": true, "released": released, "height": height})))
    }
}

/// Numbers come and go, so only the name and the birth date tell.
fn is_someone_else(identity: &Identity, earlier: &Identity) -> bool {
    Person::of(identity).without_numbers().likeness(earlier) == Likeness::Another
}

impl Enrol {
    /// `None` too for one that is damaged, since enrolling again is its repair.
    async fn earlier(&self, access: &Access) -> Result<Option<Identity>> {
        match self.identities.verify(&access.instructions()).await {
            Err(problem) if problem.code == Code::IntegrityViolation => return Ok(None),
            other => other?,
        }
        Ok(Disclosure::identity(&self.vault, &self.identities, access).await?.map(|(identity, _)| identity))
    }

    /// To learn that a number is taken is a search of a kind, so it has a search's rate.
    fn rationed(&self, access: &Access, problem: Problem) -> Problem {
        match problem.code == Code::Duplicate && self.limiter.admit_find(access.actor(), true).is_err() {
            true => {
                Code::RateLimited.because("one of its numbers is another record's; ask again in a minute to hear which")
            }
            false => problem,
        }
    }

    /// It is stored first, so that the chain never names an identity that is not here.
    async fn anchor(&self, access: &Access, hash: Hash, enrolled: &Enrolled) -> Result<u64> {
        let proposal = self.identities.propose(&access.instructions(), hash, enrolled).await;
        let proposal = proposal.map_err(|problem| self.rationed(access, problem))?;
        let outcome = self.node.relay_enrolment(access.signed().clone(), proposal.deadline()).await?;
        if outcome.is_err() {
            self.identities.withdraw(proposal).await;
        }
        outcome.map_err(problem)
    }
}

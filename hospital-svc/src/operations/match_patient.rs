//! `MATCH_PATIENT`: a gateway's look-up. It shows nothing of an identity, and each hit is in that patient's log.

use std::sync::Arc;

use medchain_sdk::identity::Search;
use medchain_sdk::matching::{Match, Wanted};
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;

use super::guarded::{Salted, SignedOperation};
use crate::Result;
use crate::components::access::{Access, Gate, Limiter};
use crate::components::content::require_signed_body;
use crate::components::log::Logged;
use crate::components::vault::Identities;

pub struct MatchPatient {
    pub gate: Arc<Gate>,
    pub limiter: Arc<Limiter>,
    pub identities: Arc<Identities>,
}

impl SignedOperation for MatchPatient {
    type Input = Salted;
    type Answer = Option<Match>;

    async fn act(&self, access: &Access, Salted { salt, body }: Salted) -> Result<Logged<Option<Match>>> {
        let Operation::MatchPatient { content_hash } = *access.operation() else {
            return Err(Code::InvalidRequest.because("that is no look-up"));
        };
        require_signed_body(salt.hash(&body), content_hash)?;
        let wanted = Wanted::parse(&body)?;
        self.limiter.admit_match(access.actor())?;

        for (patient, hash) in self.identities.candidates(&Search::Number(wanted.number.clone())).await? {
            let Some(about) = self.gate.narrow(access, patient).await? else { continue };
            let current = about.instructions();
            let may_be_asked = match &wanted.born {
                Some(born) => self.limiter.may_try_birth_date(patient, born),
                // Or a stolen key could turn every number into an address.
                None => !about.verdict.grants.is_empty(),
            };
            if current.identity_hash != hash.to_string() || !may_be_asked {
                continue;
            }

            let unchecked = "a record that matches could not be checked; ask again, or tell the operator";
            if self.identities.fits(&current, &wanted).await.map_err(|problem| problem.code.because(unchecked))? {
                return Ok(about.log().await?.answer(Some(Match::new(patient, current.identity_version))));
            }
        }
        Ok(self.gate.count_unmatched().map(|()| None))
    }
}

//! `FIND_PATIENT`. The chain is asked about each patient whom the index offers, and each hit is in that patient's log.

use std::sync::Arc;

use medchain_proto::authorize::Role;
use medchain_sdk::HospitalId;
use medchain_sdk::identity::{Found, Identity, Search};
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;

use super::guarded::{Salted, SignedOperation};
use crate::Result;
use crate::components::access::{Access, Gate, Limiter};
use crate::components::content::require_signed_body;
use crate::components::log::Logged;
use crate::components::vault::{Disclosure, Identities, Vault};

pub struct FindPatient {
    pub hospital: HospitalId,
    pub gate: Arc<Gate>,
    pub limiter: Arc<Limiter>,
    pub vault: Arc<Vault>,
    pub identities: Arc<Identities>,
}

impl SignedOperation for FindPatient {
    type Input = Salted;
    type Answer = Vec<Found>;

    async fn act(&self, access: &Access, Salted { salt, body }: Salted) -> Result<Logged<Vec<Found>>> {
        let Operation::FindPatient { content_hash } = *access.operation() else {
            return Err(Code::InvalidRequest.because("that is no search"));
        };
        require_signed_body(salt.hash(&body), content_hash)?;
        let (search, is_own_staff) = (Search::parse(&body)?, self.is_own_staff(access));
        if !is_own_staff && !matches!(search, Search::Number(_)) {
            return Err(Code::Forbidden.because("another hospital's doctor looks for an exact number, and no name"));
        }
        self.limiter.admit_find(access.actor(), is_own_staff)?;

        let (mut found, mut logged) = (Vec::new(), None);
        for (patient, hash) in self.identities.candidates(&search).await? {
            let about = self.gate.narrow(access, patient).await?;
            let Some(about) = about.filter(|about| about.instructions().identity_hash == hash.to_string()) else {
                continue;
            };
            let mut identity = self.identity(&about).await?;
            identity.ids.retain(|number| is_own_staff || Search::Number(number.clone()).folded() == search.folded());

            logged = Some(about.log().await?.answer(()));
            found.push(Found::new(patient, self.hospital, identity));
        }

        let logged = match logged {
            Some(logged) => logged,
            None => self.gate.log_as_own(access, Code::NotFound.name()).await?,
        };
        Ok(logged.map(|()| found))
    }
}

impl FindPatient {
    fn is_own_staff(&self, access: &Access) -> bool {
        let works_here = access.verdict.doctor.as_ref().is_some_and(|doctor| doctor.hospital_id == self.hospital.0);
        access.verdict.role() != Role::Doctor || works_here
    }

    /// Empty if the patient must be told first, and cannot be: a mail outage must not hide them in an emergency.
    async fn identity(&self, about: &Access) -> Result<Identity> {
        // The index may have been made to lead here, so not even the address is given.
        if let Err(problem) = self.identities.verify(&about.instructions()).await {
            let code = self.gate.refuse(about, problem).await.code;
            return Err(code.because("a record that matches could not be checked; ask again, or tell the operator"));
        }
        match Disclosure::identity(&self.vault, &self.identities, about).await {
            // What is damaged here is the preferences, which have their contact.
            Err(problem) if matches!(problem.code, Code::NotificationUnavailable | Code::IntegrityViolation) => {
                Ok(Identity::default())
            }
            other => Ok(other?.map(|(identity, _)| identity).unwrap_or_default()),
        }
    }
}

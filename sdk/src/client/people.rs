//! A hospital's routes for identities and for its directory.

use std::time::Duration;

use medchain_proto::privacy::Instructions;
use serde::Deserialize;
use serde_json::Value;

use super::{Hospital, HospitalError};
use crate::digest::{Hash, Salt};
use crate::directory::{MAX_DIGESTS, SignedName, Subject};
use crate::identity::{Enrolled, Found, Identity, Overwrite, Search};
use crate::matching::{Match, Wanted};
use crate::problem::Problem;
use crate::request::{Operation, Ordinal, header};
use crate::{PatientId, SigningKey};

/// Names are a help, so nothing waits long for them.
const NAMES_TIME: Duration = Duration::from_secs(4);

#[derive(Deserialize)]
struct Items<T> {
    items: Vec<T>,
}

impl Hospital {
    /// `current` is the chain's record for this patient here.
    pub async fn enrol(
        &self,
        key: &SigningKey,
        patient: PatientId,
        current: &Instructions,
        identity: &Identity,
        overwrite: Overwrite,
    ) -> Result<Value, HospitalError> {
        let version = Ordinal(current.identity_version + 1);
        let replaces = current.identity_hash.parse().ok().filter(|_| overwrite == Overwrite::Person);
        let keeps_numbers = (overwrite == Overwrite::Details).then_some(true);
        let operation =
            |content_hash| Operation::EnrolPatient { patient, version, content_hash, replaces, keeps_numbers };
        self.instruct(key, identity.to_bytes(), operation).await
    }

    pub async fn find(&self, key: &SigningKey, search: &Search) -> Result<Vec<Found>, HospitalError> {
        let answer =
            self.instruct(key, search.to_bytes(), |content_hash| Operation::FindPatient { content_hash }).await?;
        let found = serde_json::from_value::<Items<Found>>(answer);
        found.map(|found| found.items).map_err(|_| self.unreachable("the answer is no list of patients"))
    }

    /// A gateway's look-up. `None` does not say whether it is the number or the birth date that nobody has.
    pub async fn match_patient(&self, key: &SigningKey, wanted: &Wanted) -> Result<Option<Match>, HospitalError> {
        let answer =
            self.instruct(key, wanted.to_bytes(), |content_hash| Operation::MatchPatient { content_hash }).await?;
        let found = serde_json::from_value::<Items<Match>>(answer);
        found.map(|mut found| found.items.pop()).map_err(|_| self.unreachable("the answer is no list of addresses"))
    }

    /// As it was signed, and unchecked. `None` if the hospital says that the patient is not enrolled.
    pub async fn enrolled(&self, key: &SigningKey, patient: PatientId) -> Result<Option<Enrolled>, HospitalError> {
        #[derive(Deserialize)]
        struct Answer {
            signed: Option<Enrolled>,
        }
        Ok(self.call::<Answer>(key, Operation::ReadIdentity { patient }).await?.signed)
    }

    /// Stores the name, and gives the digest for `MsgAnchorName`.
    pub async fn put_name(&self, key: &SigningKey, subject: Subject, name: &str) -> Result<Hash, HospitalError> {
        let (salt, name) = (Salt::random(), crate::directory::checked_name(name).map_err(Problem::from)?);
        let content_hash = salt.hash(name.as_bytes());
        let request = self.request(key, Operation::PutName { subject, content_hash });
        self.send(request.header(header::SALT, salt.to_hex()).body(name)).await.map(|_| content_hash)
    }

    /// The names that have these digests, unchecked.
    pub async fn names(&self, digests: &[String]) -> Result<Vec<SignedName>, HospitalError> {
        let mut names = Vec::new();
        for some in digests.chunks(MAX_DIGESTS) {
            let request = self.get("/v1/directory").query(&[("digests", some.join(","))]).timeout(NAMES_TIME);
            names.extend(self.json::<Items<SignedName>>(self.send(request).await?).await?.items);
        }
        Ok(names)
    }
}

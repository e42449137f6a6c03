use medchain_proto::licence::Licence;
use medchain_sdk::{DoctorId, coverage};

use crate::Result;
use crate::modules::{doctor, field, gov, institution, require};
use crate::store::{Broken, State, Table, holds};

impl Table for Licence {
    const REMOVABLE: bool = true;

    fn check(&self, state: &State) -> Result<(), Broken> {
        doctor::get(state, field::stored(&self.doctor)?)?;
        holds(
            institution::get(state, field::stored(&self.licenser)?).is_some() && !self.categories.is_empty(),
            "a licence has a licenser and a category",
        )
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

/// A licence lapses with its licenser.
pub(super) fn standing(state: &State, doctor: DoctorId) -> Vec<Licence> {
    let mut licences = state.all::<Licence>(doctor);
    licences.retain(|licence| licence.licenser.parse().is_ok_and(|licenser| institution::is_active(state, licenser)));
    licences
}

/// The doctor's licensed categories. It fails if there are none.
pub fn held(state: &State, doctor: DoctorId, now: u64) -> Result<Vec<String>> {
    let categories = coverage::licensed(&standing(state, doctor), now);
    require!(!categories.is_empty(), NO_LICENCE, "{doctor} holds no valid licence");
    Ok(categories)
}

/// Like `held`, where the chain's parameters require licences. Elsewhere it is every category.
pub fn required(state: &State, doctor: DoctorId, now: u64) -> Result<Vec<String>> {
    if gov::params(state).require_licences {
        held(state, doctor, now)
    } else {
        Ok(vec![coverage::EVERY_CATEGORY.into()])
    }
}

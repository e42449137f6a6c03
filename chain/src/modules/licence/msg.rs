use medchain_proto::institution::Kind;
use medchain_proto::licence::*;
use medchain_sdk::codes::NO_LICENCE;
use medchain_sdk::coverage::EVERY_CATEGORY;
use medchain_sdk::{Address, DoctorId, time};

use crate::Result;
use crate::modules::{Context, Message, Signer, doctor, field, gov, institution, require};

const MAX_LICENCES: usize = 16;

pub struct Issue {
    licenser: Address,
    doctor: DoctorId,
    categories: Vec<String>,
    expires_at: u64,
}

impl Message for Issue {
    type Wire = MsgIssueLicence;

    fn validate(wire: Self::Wire) -> Result<Self> {
        require!(
            !wire.categories.is_empty(),
            INVALID_REQUEST,
            "a licence names its categories, or {EVERY_CATEGORY} for all"
        );
        let (licenser, doctor) = (field::parse("licenser", &wire.licenser)?, field::parse("doctor", &wire.doctor)?);
        Ok(Self { licenser, doctor, categories: wire.categories, expires_at: wire.expires_at })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.licenser)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgIssueLicenceResponse> {
        institution::active(context.state, self.licenser, Kind::Licenser)?;
        doctor::get(context.state, self.doctor)?;
        require!(
            (context.block.time + 1..=time::LATEST).contains(&self.expires_at),
            BAD_EXPIRY,
            "expires_at is a time to come, in Unix seconds"
        );
        let categories = if self.categories == [EVERY_CATEGORY] {
            self.categories.clone()
        } else {
            gov::known_categories(context.state, &self.categories)?
        };
        let (doctor, licenser, expires_at) = (self.doctor.to_string(), self.licenser.to_string(), self.expires_at);
        context.state.put(&Licence { doctor: doctor.clone(), licenser: licenser.clone(), categories, expires_at });
        require!(
            context.state.all::<Licence>(self.doctor).len() <= MAX_LICENCES,
            TOO_MANY_LICENCES,
            "a doctor has {MAX_LICENCES} licences at most"
        );
        context.emit(EventLicence { doctor, licenser, expires_at });
        Ok(MsgIssueLicenceResponse {})
    }
}

pub struct Revoke((DoctorId, Address));

impl Message for Revoke {
    type Wire = MsgRevokeLicence;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self((field::parse("doctor", &wire.doctor)?, field::parse("licenser", &wire.licenser)?)))
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0.1)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRevokeLicenceResponse> {
        let licence: Licence = context
            .state
            .get(&self.0)
            .ok_or_else(|| NO_LICENCE.because("the doctor holds no licence from this licenser"))?;
        context.state.remove(&licence);
        context.emit(EventLicence { doctor: licence.doctor, licenser: licence.licenser, expires_at: 0 });
        Ok(MsgRevokeLicenceResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}

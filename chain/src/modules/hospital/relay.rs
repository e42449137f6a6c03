use medchain_proto::types::SignedRequest;
use medchain_sdk::request::Payload;
use medchain_sdk::{Address, HospitalId};

use super::state::relayed;
use crate::Result;
use crate::modules::{Context, Signer, field};

/// One signed request, as a hospital's service sends it on.
pub struct Relayed {
    service: Address,
    pub hospital: HospitalId,
    pub request: SignedRequest,
}

impl Relayed {
    pub fn new(service_account: &str, hospital_id: u64, request: Option<SignedRequest>) -> Result<Self> {
        Ok(Self {
            service: field::parse("service_account", service_account)?,
            hospital: HospitalId(hospital_id),
            request: field::present("request", request)?,
        })
    }

    pub fn signer(&self) -> Signer {
        Signer::Service(self.service, self.hospital)
    }

    pub fn payload(&self, context: &Context, accepted: &[&str]) -> Result<Payload> {
        relayed(context, self.hospital, &self.request, accepted)
    }
}

use medchain_proto::institution::*;
use medchain_proto::types::Status;
use medchain_sdk::{Address, DoctorId};

use super::state::get;
use crate::Result;
use crate::modules::{Context, Message, Signer, doctor, field, gateway, gov, not_found, require};

fn save(context: &mut Context, institution: Institution) {
    context.state.put(&institution);
    context.emit(EventInstitution { address: institution.address, kind: institution.kind, status: institution.status });
}

pub struct Register(Address, Institution);

impl Message for Register {
    type Wire = MsgRegisterInstitution;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority)?;
        let (address, kind): (Address, _) = (field::parse("address", &wire.address)?, wire.kind());
        require!(kind != Kind::Unspecified, INVALID_REQUEST, "kind is missing");
        require!(
            (kind == Kind::Reader) != wire.categories.is_empty(),
            INVALID_REQUEST,
            "a reader, and only a reader, has categories"
        );
        let (name, status) = (field::text("name", wire.name, 200)?, Status::Active.into());
        Ok(Self(
            address,
            Institution { address: address.to_string(), kind: kind.into(), name, categories: wire.categories, status },
        ))
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRegisterInstitutionResponse> {
        let Self(address, institution) = self;
        gateway::require_none(context.state, *address)?;
        let is_free = get(context.state, *address).map_or_else(
            || doctor::get(context.state, DoctorId(*address)).is_err(),
            |known| known.kind == institution.kind,
        );
        require!(is_free, ROLE_TAKEN, "{address} is already a doctor, or an institution of another kind");
        save(
            context,
            Institution {
                categories: gov::known_categories(context.state, &institution.categories)?,
                ..institution.clone()
            },
        );
        Ok(MsgRegisterInstitutionResponse {})
    }
}

pub struct Deactivate(Address);

impl Message for Deactivate {
    type Wire = MsgDeactivateInstitution;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority)?;
        field::parse("address", &wire.address).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgDeactivateInstitutionResponse> {
        let institution = get(context.state, self.0).ok_or_else(|| not_found(format!("institution {}", self.0)))?;
        save(context, Institution { status: Status::Inactive.into(), ..institution });
        Ok(MsgDeactivateInstitutionResponse {})
    }
}

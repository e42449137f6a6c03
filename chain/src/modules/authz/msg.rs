use medchain_proto::authz::Delegation;
use medchain_proto::cosmos::authz::v1beta1::*;
use medchain_proto::patient::{Change, HistoryEntry};
use medchain_sdk::codes::{NO_DELEGATION, NOT_DELEGABLE, Rejection};
use medchain_sdk::{Address, PatientId};
use prost::Name;

use super::DELEGABLE;
use super::state::{is_delegable, may_send, power_for};
use crate::Result;
use crate::modules::route::{self, decode_strictly};
use crate::modules::{Action, Context, Message, Signer, field, gateway, patient, require};

const MAX_DELEGATIONS: usize = 16;
const MAX_MESSAGES: usize = 16;

fn not_delegable() -> Rejection {
    NOT_DELEGABLE.because("only MsgGrantAccess and MsgRevokeAccess can be delegated, by a GenericAuthorization")
}

fn record(context: &mut Context, id: PatientId, delegation: Delegation, change: Change) -> Result<()> {
    let Delegation { delegate: subject, message_type: detail, expires_at: until, .. } = delegation;
    let entry = HistoryEntry { subject, detail, until, ..patient::entry(change) };
    patient::note(context, id, entry)
}

fn remove(context: &mut Context, id: PatientId, delegation: Delegation) -> Result<()> {
    context.state.remove(&delegation);
    record(context, id, delegation, Change::DelegateRemoved)
}

pub fn remove_all(context: &mut Context, id: PatientId) -> Result<()> {
    context.state.all(id).into_iter().try_for_each(|delegation| remove(context, id, delegation))
}

pub struct NameDelegate {
    patient: PatientId,
    delegate: Address,
    message_type: String,
    expires_at: u64,
}

impl Message for NameDelegate {
    type Wire = MsgGrant;

    fn validate(wire: Self::Wire) -> Result<Self> {
        let grant = field::present("grant", wire.grant)?;
        let authorization = field::present("authorization", grant.authorization)?;
        if authorization.type_url != GenericAuthorization::type_url() {
            return Err(not_delegable());
        }
        let message_type = decode_strictly::<GenericAuthorization>(&authorization.value)?.msg;
        if !is_delegable(&message_type) {
            return Err(not_delegable());
        }
        Ok(Self {
            patient: field::parse("granter", &wire.granter)?,
            delegate: field::parse("grantee", &wire.grantee)?,
            message_type,
            expires_at: field::timestamp("expiration", field::present("expiration", grant.expiration)?)?.0,
        })
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.patient)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgGrantResponse> {
        require!(self.delegate != context.sender, INVALID_REQUEST, "a patient cannot be their own delegate");
        gateway::require_none(context.state, self.delegate)?;
        require!(self.expires_at > context.block.time, BAD_EXPIRY, "the expiration has passed");
        let delegation = Delegation {
            patient: self.patient.to_string(),
            delegate: self.delegate.to_string(),
            message_type: self.message_type.clone(),
            expires_at: self.expires_at,
        };
        context.state.put(&delegation);
        let count = context.state.all::<Delegation>(self.patient).len();
        require!(count <= MAX_DELEGATIONS, TOO_MANY_DELEGATIONS, "a patient has {MAX_DELEGATIONS} delegations at most");
        record(context, self.patient, delegation, Change::DelegateNamed).map(|()| MsgGrantResponse {})
    }
}

pub struct RemoveDelegate((PatientId, Address, String));

impl Message for RemoveDelegate {
    type Wire = MsgRevoke;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self((field::parse("granter", &wire.granter)?, field::parse("grantee", &wire.grantee)?, wire.msg_type_url)))
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRevokeResponse> {
        let delegation: Delegation =
            context.state.get(&self.0).ok_or_else(|| NO_DELEGATION.because("no such delegation"))?;
        remove(context, self.0.0, delegation).map(|()| MsgRevokeResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}

pub struct Exec {
    delegate: Address,
    actions: Vec<(PatientId, String, Box<dyn Action>)>,
}

impl Message for Exec {
    type Wire = MsgExec;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Self::validate_under(wire, route::FIRST_VERSION)
    }

    fn validate_under(wire: Self::Wire, version: u64) -> Result<Self> {
        require!(
            (1..=MAX_MESSAGES).contains(&wire.msgs.len()),
            INVALID_REQUEST,
            "msgs has 1 to {MAX_MESSAGES} messages"
        );
        let mut actions = Vec::new();
        for message in wire.msgs {
            let action = route::decode(DELEGABLE, &message, version).ok_or_else(not_delegable)??;
            let Signer::Patient(patient) = action.signer() else { return Err(not_delegable()) };
            actions.push((patient, power_for(action.is_protective()), action));
        }
        Ok(Self { delegate: field::parse("grantee", &wire.grantee)?, actions })
    }

    fn max_bytes(&self) -> usize {
        self.actions.iter().map(|(_, _, action)| action.max_bytes()).sum()
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.delegate)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgExecResponse> {
        let mut results = Vec::new();
        for (patient, message_type, action) in &self.actions {
            let allowed = may_send(context.state, *patient, self.delegate, message_type.clone(), context.block.time);
            require!(allowed, NO_DELEGATION, "{} is no delegate of {patient} for {message_type}", self.delegate);
            results.push(action.execute(context)?.value);
        }
        Ok(MsgExecResponse { results })
    }

    fn is_protective(&self) -> bool {
        self.actions.iter().all(|(_, _, action)| action.is_protective())
    }

    fn on_behalf_of(&self) -> Option<PatientId> {
        self.actions.first().map(|(patient, ..)| *patient)
    }
}

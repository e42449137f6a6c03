//! MedChain's protobuf messages, and the few Cosmos ones that it serves.

mod json;

use std::sync::LazyLock;

pub use json::{dynamic_json, from_json, to_json, to_plain_json, with_field};
use prost::{Message, Name};
use prost_reflect::{DescriptorPool, DynamicMessage, MessageDescriptor};
pub use prost_types::Any;

#[allow(clippy::all, dead_code, reason = "generated code")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/packages.rs"));
}

pub use generated::medchain::{
    access::v1 as access, audit::v1 as audit, auth::v1 as auth, authorize::v1 as authorize, authz::v1 as authz,
    catalogue::v1 as catalogue, custody::v1 as custody, directory::v1 as directory, doctor::v1 as doctor,
    document::v1 as document, emergency::v1 as emergency, enrolment::v1 as enrolment, gateway::v1 as gateway,
    gov::v1 as gov, hospital::v1 as hospital, institution::v1 as institution, licence::v1 as licence, node::v1 as node,
    patient::v1 as patient, privacy::v1 as privacy, service::v1 as service, team::v1 as team, types::v1 as types,
};
pub use generated::{cosmos, tendermint};

/// An encoded `FileDescriptorSet` of everything in this crate.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

pub static POOL: LazyLock<DescriptorPool> =
    LazyLock::new(|| DescriptorPool::decode(DESCRIPTORS).expect("the build wrote valid descriptors"));

/// The request of a node's gRPC method, or a transaction's message.
pub trait Call: Message + Name + Default + Clone + 'static {
    type Response: Message + Name + Default + 'static;
    const PATH: &'static str;
}

pub fn pack<M: Name>(message: &M) -> Any {
    Any { type_url: M::type_url(), value: message.encode_to_vec() }
}

/// `None` if it is of another type, or malformed.
pub fn unpack<M: Name + Default>(any: &Any) -> Option<M> {
    (any.type_url == M::type_url()).then(|| M::decode(any.value.as_slice()).ok()).flatten()
}

pub fn descriptor_for(type_url: &str) -> Option<MessageDescriptor> {
    POOL.get_message_by_name(type_url.strip_prefix('/')?)
}

/// `None` if the type is unknown, or the value malformed.
pub fn reflect(any: &Any) -> Option<DynamicMessage> {
    DynamicMessage::decode(descriptor_for(&any.type_url)?, any.value.as_slice()).ok()
}

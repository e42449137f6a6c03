//! A patient's delegates, such as a parent or a carer, through the messages of `cosmos.authz.v1beta1`.

mod msg;
mod query;
mod state;

pub use msg::{Exec, NameDelegate, RemoveDelegate, remove_all};
pub use state::{is_delegate, may_read, sweep};

use super::access;
use super::route::{Route, route};

/// What a delegate may send for a patient. A delegation names one of the first two, and covers all of its kind.
pub const DELEGABLE: &[Route] = &[
    route::<access::GrantAccess>(),
    route::<access::RevokeAccess>(),
    route::<access::GrantTeam>().since(2),
    route::<access::RevokeTeam>().since(2),
    route::<access::BlockDoctor>().since(2),
    route::<access::UnblockDoctor>().since(2),
];

//! A patient's delegates, such as a parent or a carer, through the messages of `cosmos.authz.v1beta1`.

mod msg;
mod query;
mod state;

pub use msg::{Exec, NameDelegate, RemoveDelegate, remove_all};
pub use state::{is_delegate, may_read, sweep};

use super::access;
use super::route::{Route, route};

/// What a delegate may send for a patient.
pub const DELEGABLE: &[Route] = &[route::<access::GrantAccess>(), route::<access::RevokeAccess>()];

//! Reading without a grant, under a policy that the patient signed beforehand; and the escrow of their pseudonyms.

mod escrow;
mod msg;
mod query;
mod state;

pub use escrow::{ReleaseShare, SetEscrow};
pub use msg::{Decide, End, Request, SetPolicy};
pub use state::{get, in_force, policy};

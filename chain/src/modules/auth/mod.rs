//! Admits transactions: replay protection, and the quotas that stand in for fees. It also keeps accounts' public keys.

mod admit;
mod lane;
mod msg;
mod query;
mod state;

pub use admit::{admit, could_wait};
pub use lane::{Budget, Lane, Payer, Room, Standing, Volume};
pub use msg::PublishKeys;
pub use state::{refill_quota, sweep};

//! Admits transactions: replay protection, and the quotas that stand in for fees.

mod admit;
mod lane;
mod query;
mod state;

pub use admit::admit;
pub use lane::Budget;
pub use state::sweep;

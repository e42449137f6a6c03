//! From a signed request to permission. Every operation takes an `Access`, and only the `Gate` makes one.
//!
//! Order: `limits`, `question`, `caller`, `permit`, `gate`.

mod caller;
mod gate;
mod limits;
mod permit;
mod question;

pub use caller::{Caller, Credentials};
pub use gate::Gate;
pub use limits::Limiter;
pub use permit::{Access, Warrant, outside_categories};
pub use question::question;

//! The sdk against the published vectors, and the state machine through real ABCI calls. No process is started.

mod access_rules;
mod delegates;
mod enrolment;
mod escrow;
mod fair_room;
mod fhir_fuzz;
mod floods;
mod formats;
mod fuzz;
mod gateways;
mod governance;
mod identity;
mod own_documents;
mod proposals;
mod recorded;
mod simulation;
mod storage;
mod teams;
mod transactions;

/// What nearly every file here needs.
mod prelude {
    pub use medchain_proto::authorize::{Action, Decision};
    pub use medchain_proto::pack;
    pub use medchain_sdk::AUTHORITY;
    pub use medchain_sdk::codes::*;
    pub use medchain_sdk::request::{Operation, Ordinal};
    pub use medchain_tests::abci::*;
}

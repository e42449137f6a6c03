//! Scenarios on real processes: CometBFT, Postgres, an S3 server, a mail server, and our programs.

mod access_log;
mod bad_input;
mod browser;
mod chart;
mod consensus;
mod faults;
mod fhir_sender;
mod first_release;
mod gateway;
mod kept_resources;
mod keys;
mod listeners;
mod local_network;
mod lying_node;
mod main_job;
mod need_to_know;
mod notices;
mod offline;
mod operations;
mod patient_rights;
mod people;
mod protection;
mod pseudonyms;
mod real_records;
mod refusals;
mod retention;
mod retraction;
mod roles;
mod s3;
mod stock_clients;
mod stored_formats;
mod travel;
mod unanswered;
mod wallet;

/// What nearly every file here needs.
mod prelude {
    pub use medchain_sdk::digest::Salt;
    pub use medchain_sdk::problem::Code;
    pub use medchain_sdk::request::{Operation, Ordinal};
    pub use medchain_testnet::Options;
    pub use medchain_tests::{Person, World, eventually, eventually_ends, refusal};
    pub use serde_json::{Value, json};

    /// One field of every item of a list.
    pub fn column(list: &Value, field: &str) -> Vec<Value> {
        list["items"].as_array().unwrap().iter().map(|item| item[field].clone()).collect()
    }

    pub fn text(value: &Value) -> &str {
        value.as_str().unwrap_or_else(|| panic!("{value} is no text"))
    }
}

//! What can be asked of the hospital, a file for each. An operation holds the components that it uses, and no others.
//!
//! Order: `guarded`, `page`, `document`, `retention`, `filing`, `finder`, `selection`, `reading`, `warranted`, `write`,
//! `submit`, `read`, `list`, `read_documents`, `read_facts`, `summarize`, `read_log`, `read_grants`, `import`,
//! `prove_holding`, `take_custody`, `erase`, `read_preferences`, `set_preferences`, `read_wrapped_key`,
//! `set_passphrase`, `give_reason`, `read_reason`, `list_pending`, `read_pending`, `read_protection`, `enrol`,
//! `find_patient`, `match_patient`, `read_identity`, `put_name`, `public`, `readiness`, `rewrap`, `offload`.

pub mod document;
pub mod enrol;
pub mod erase;
pub mod filing;
pub mod find_patient;
pub mod finder;
pub mod give_reason;
pub mod guarded;
pub mod import;
pub mod list;
pub mod list_pending;
pub mod match_patient;
pub mod offload;
pub mod page;
pub mod prove_holding;
pub mod public;
pub mod put_name;
pub mod read;
pub mod read_documents;
pub mod read_facts;
pub mod read_grants;
pub mod read_identity;
pub mod read_log;
pub mod read_pending;
pub mod read_preferences;
pub mod read_protection;
pub mod read_reason;
pub mod read_wrapped_key;
pub mod readiness;
pub mod reading;
mod retention;
pub mod rewrap;
pub mod selection;
pub mod set_passphrase;
pub mod set_preferences;
pub mod submit;
pub mod summarize;
pub mod take_custody;
mod warranted;
pub mod write;

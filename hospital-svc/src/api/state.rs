//! All that a handler can reach.

use std::sync::Arc;

use medchain_sdk::HospitalId;

use crate::components::access::{Gate, Limiter};
use crate::operations::guarded::Guarded;
use crate::operations::public::Public;
use crate::operations::readiness::Readiness;
use crate::operations::{
    enrol, erase, find_patient, give_reason, import, list, list_pending, match_patient, prove_holding, put_name, read,
    read_documents, read_facts, read_grants, read_identity, read_log, read_pending, read_preferences, read_protection,
    read_reason, read_wrapped_key, set_passphrase, set_preferences, submit, summarize, take_custody, write,
};
use crate::settings;

/// What the hospital tells anybody about itself.
pub struct Site {
    pub chain_id: String,
    pub hospital: HospitalId,
    pub has_tls: bool,
    pub portal: settings::Portal,
}

pub struct Api {
    pub site: Site,
    pub gate: Arc<Gate>,
    pub limiter: Arc<Limiter>,
    pub readiness: Readiness,
    pub public: Public,
    pub enrol: Guarded<enrol::Enrol>,
    pub erase: Guarded<erase::Erase>,
    pub find_patient: Guarded<find_patient::FindPatient>,
    pub give_reason: Guarded<give_reason::GiveReason>,
    pub import: Guarded<import::Import>,
    pub list: Guarded<list::List>,
    pub list_pending: Guarded<list_pending::ListPending>,
    pub match_patient: Guarded<match_patient::MatchPatient>,
    pub prove_holding: Guarded<prove_holding::ProveHolding>,
    pub put_name: Guarded<put_name::PutName>,
    pub read: Guarded<read::Read>,
    pub read_documents: Guarded<read_documents::ReadDocuments>,
    pub read_facts: Guarded<read_facts::ReadFacts>,
    pub read_grants: Guarded<read_grants::ReadGrants>,
    pub read_identity: Guarded<read_identity::ReadIdentity>,
    pub read_log: Guarded<read_log::ReadLog>,
    pub read_pending: Guarded<read_pending::ReadPending>,
    pub read_preferences: Guarded<read_preferences::ReadPreferences>,
    pub read_protection: Guarded<read_protection::ReadProtection>,
    pub read_reason: Guarded<read_reason::ReadReason>,
    pub read_wrapped_key: Guarded<read_wrapped_key::ReadWrappedKey>,
    pub set_passphrase: Guarded<set_passphrase::SetPassphrase>,
    pub set_preferences: Guarded<set_preferences::SetPreferences>,
    pub submit: Guarded<submit::Submit>,
    pub summarize: Guarded<summarize::Summarize>,
    pub take_custody: Guarded<take_custody::TakeCustody>,
    pub write: Guarded<write::Write>,
}

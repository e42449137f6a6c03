//! Changing a patient's controlling key: by the patient, or by a recovery that they allowed and can veto.
//! Its state is in the patient's record.

mod msg;

pub use msg::{AllowRecovery, ChangeKey, CompleteRecovery, ProposeRecovery, VetoRecovery};

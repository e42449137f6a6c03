//! A notice as it leaves. The queue holds no name, so that is looked up for each try.

use medchain_sdk::access_log::describe_operation;
use medchain_sdk::directory::Label;
use medchain_sdk::time;

use crate::store::notice_queue::Notice;

/// Its JSON is a webhook's body.
#[derive(serde::Serialize)]
pub(super) struct Named<'a> {
    #[serde(flatten)]
    pub notice: &'a Notice,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actor_name: Option<Label>,
}

impl Named<'_> {
    pub fn text(&self) -> String {
        let Notice { hospital_id, actor, role, operation, .. } = self.notice;
        let name = self.actor_name.as_ref().map(|label| format!("Name: {label}\n")).unwrap_or_default();
        format!(
            "Someone reached your medical record.\n\n{name}Who: {role} {actor}\nWhat: {}\nWhere: hospital {hospital_id}\nWhen: {}\n\n\
             Your access log has the details: run `medchain log`.\nIf you did not expect this, review your grants, and tell the hospital.\n",
            describe_operation(operation),
            time::rfc3339(self.notice.time),
        )
    }
}

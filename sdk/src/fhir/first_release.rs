//! The metadata that the first release's proxy signs for. It reads a few elements, and keeps no resource.

use serde_json::Value;

use super::json::{items, text};
use super::submission::owned;
use super::vocabulary::{CODE_SYSTEMS, OTHER_SYSTEM};
use super::{Described, Submission};
use crate::Invalid;
use crate::category::{Said, Sensitivity};
use crate::metadata::Metadata;

/// It takes any URI that starts like a known one for that one.
fn system_name(uri: &str) -> &str {
    let found = CODE_SYSTEMS.iter().find(|(_, known)| uri.starts_with(known));
    found.map_or_else(|| uri.trim_start_matches(OTHER_SYSTEM), |(name, _)| name)
}

impl Described {
    /// That release signs blanks too, so this reads the resource just as it was sent.
    pub fn as_first_released(sent: &Value) -> Self {
        let (kind, category) = (&sent["type"]["coding"][0], &sent["category"][0]);
        let with_system = |code: String| match text(&kind["system"]) {
            Some(uri) => format!("{}|{code}", system_name(uri)),
            None => code,
        };
        let attachment = &sent["content"][0]["attachment"];
        let metadata = Metadata {
            content_type: owned(&attachment["contentType"]).unwrap_or_default(),
            title: owned(&sent["description"]),
            filename: owned(&attachment["title"]),
            category: owned(&category["coding"][0]["code"]).or_else(|| owned(&category["text"])),
            code: owned(&kind["code"]).map(with_system),
            date: owned(&sent["date"]).or_else(|| owned(&attachment["creation"])),
            ..Metadata::default()
        };
        Self { metadata, resource: None }
    }
}

impl Submission {
    /// Whether the sender named the category. That proxy writes the code's in as text, where the sender named none.
    pub fn said_under_first_release(&self) -> Said {
        let category = &self.resource["category"][0];
        let may_be_the_codes = category["coding"].is_null() && !self.resource["type"].is_null();
        Said { category: !category.is_null() && !may_be_the_codes, restriction: false }
    }

    /// Refuses the first release's metadata where it loses protection or meaning.
    /// `filed` is how the hospital files that metadata, `catalogued` the categories of `codes`, and `known` the chain's.
    pub fn require_no_loss(
        &self,
        signed: &Metadata,
        filed: &Sensitivity,
        catalogued: &[String],
        known: &[String],
    ) -> Result<(), Invalid> {
        let (needed, full) = (self.categories(catalogued), self.plain_metadata());
        // Another system's code, stored as it is, needs every category.
        let needs_every_one = !known.is_empty() && filed.categories.iter().any(|name| !known.contains(name));
        let losses = [
            (self.filing.restricted == Some(true), "securityLabel or meta.security"),
            (!needs_every_one && !needed.is_subset(&filed.categories), "category"),
            (self.resource["status"] != "current", "status"),
            (full.doc_status.is_some_and(|status| status != "final"), "docStatus"),
            (items(&self.resource["relatesTo"]).next().is_some(), "relatesTo"),
            (full.code.is_some() && full.code != signed.code, "type"),
        ];
        match losses.into_iter().find(|(is_lost, _)| *is_lost) {
            Some((_, element)) => Err(Invalid(format!(
                "{element} would be lost, since the signed metadata is that of the first release; upgrade `medchain proxy`"
            ))),
            None => Ok(()),
        }
    }
}

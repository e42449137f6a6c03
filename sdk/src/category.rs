//! The one rule for a document's categories, and for who reaches it.

use std::collections::BTreeSet;

use medchain_proto::access::Grant;
use medchain_proto::authorize::QueryAuthorizeResponse;
use medchain_proto::service::VersionItem;

use crate::coverage::{EVERY_CATEGORY, is_stand_in, is_teams};
use crate::metadata::Metadata;
use crate::{Invalid, Scope};

/// The category of a document that has no other.
pub const GENERAL: &str = "general";
/// Those of a new chain. A vote can change them.
pub const USUAL: [&str; 6] = [GENERAL, "laboratory", "imaging", "medication", "mental-health", "billing"];
/// Stands for a category that cannot be learned now. No chain can have it, so it needs every one.
pub const UNKNOWN: &str = "(unknown)";

/// The categories that a metadata's `category` names, in the form in which they are compared.
pub fn named(written: Option<&str>) -> BTreeSet<String> {
    let names = written.unwrap_or_default().split(',').map(|name| name.trim().to_lowercase());
    names.filter(|name| !name.is_empty()).collect()
}

/// The reverse of `named`.
pub fn joined<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    Vec::from_iter(names.into_iter().map(String::as_str)).join(",")
}

/// The known category that `name` is most like.
pub fn nearest<'a>(name: &str, known: &'a [String]) -> Option<&'a str> {
    let likeness = |known: &&String| strsim::jaro_winkler(name, known);
    known.iter().max_by(|one, other| likeness(one).total_cmp(&likeness(other))).map(String::as_str)
}

/// A sentence for each of these categories that no grant can name.
pub fn warnings<'a>(names: impl IntoIterator<Item = &'a String>, known: &[String]) -> Vec<String> {
    let warn = |name: &String| {
        let hint = nearest(name, known).map(|near| format!(" The nearest is {near}.")).unwrap_or_default();
        format!("no grant can name the category {name:?}, so only one for every category reaches the document.{hint}")
    };
    names.into_iter().filter(|name| !known.contains(name)).map(warn).collect()
}

/// What a reader's grant and licence must take in.
#[derive(Debug, Clone, PartialEq)]
pub struct Sensitivity {
    /// At least one. A reader needs them all.
    pub categories: BTreeSet<String>,
    pub restricted: bool,
}

/// What the writer of a new version has spoken about. Only that may go down.
#[derive(Debug, Clone, Copy)]
pub struct Said {
    pub category: bool,
    pub restriction: bool,
}

impl Said {
    pub fn by(metadata: &Metadata) -> Self {
        Self { category: !named(metadata.category.as_deref()).is_empty(), restriction: metadata.restricted.is_some() }
    }
}

impl Sensitivity {
    /// The code whose category the catalogue must give, if the metadata names none itself.
    pub fn deciding_code(metadata: &Metadata) -> Option<&str> {
        metadata.code.as_deref().filter(|_| !Said::by(metadata).category)
    }

    /// `catalogued` are the categories that the catalogue has for `deciding_code`.
    pub fn of(metadata: &Metadata, catalogued: &[String]) -> Self {
        let candidates = [named(metadata.category.as_deref()), named(Some(&joined(catalogued)))];
        let categories = candidates.into_iter().find(|names| !names.is_empty());
        Self { categories: categories.unwrap_or_else(|| [GENERAL.into()].into()), restricted: metadata.restricted() }
    }

    /// That of a version as a hospital lists it. One of the first release lists no categories.
    pub fn of_listed(item: &VersionItem) -> Option<Self> {
        item.metadata.as_ref().map(|metadata| Self::of(metadata, &item.categories))
    }

    /// That of a version whose metadata cannot be read.
    pub fn unknown() -> Self {
        Self { categories: [UNKNOWN.into()].into(), restricted: true }
    }

    /// Whether the names take in every category. One that the chain does not know needs all that it does.
    fn is_within(&self, names: &[String], known: &[String]) -> bool {
        let has_all = !known.is_empty() && known.iter().all(|name| names.contains(name));
        self.categories.iter().all(|name| names.contains(name) || has_all && !known.contains(name))
    }

    /// Whether the verdict's licence, and one of `grants` by itself, take the document in.
    pub fn is_reached<'a>(
        &self,
        mut grants: impl Iterator<Item = &'a Grant>,
        verdict: &QueryAuthorizeResponse,
    ) -> bool {
        let (licensed, known) = (&verdict.categories, &verdict.known_categories);
        let opens = |grant: &Grant| {
            // An emergency is narrowed by the doctor's licence, and not by the patient.
            let is_past_restriction = || is_stand_in(grant) || matches!(grant.scope.parse(), Ok(Scope::Document(_)));
            let is_taken_in = grant.categories.is_empty()
                || self.is_within(&grant.categories, known) && (!self.restricted || is_past_restriction());
            is_taken_in && !(self.restricted && is_teams(grant))
        };
        (licensed.iter().any(|name| name == EVERY_CATEGORY) || self.is_within(licensed, known)) && grants.any(opens)
    }

    /// Whether an update that names no category would leave this one's behind.
    pub fn has_categories_beyond(&self, next: &BTreeSet<String>) -> bool {
        !self.categories.iter().eq([GENERAL]) && !self.categories.is_subset(next)
    }

    /// Refuses a next version that is less protected than this one, unless its writer said so.
    pub fn require_kept_by(&self, next: &Self, said: Said) -> Result<(), Invalid> {
        if !said.category && self.has_categories_beyond(&next.categories) {
            return Err(Invalid::new("this update names no category, and the document would lose its own; name one"));
        }
        if !said.restriction && self.restricted && !next.restricted {
            return Err(Invalid::new(
                "the document is restricted, and this update does not say whether it stays so; set `restricted` in \
                 the metadata, or the securityLabel R or N through a current `medchain proxy`",
            ));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list(names: &str) -> Vec<String> {
        named(Some(names)).into_iter().collect()
    }

    fn filed(category: &str, restricted: bool) -> Sensitivity {
        Sensitivity { categories: named(Some(category)), restricted }
    }

    fn grant(scope: &str, categories: &str) -> Grant {
        Grant { scope: scope.into(), categories: list(categories), ..Grant::default() }
    }

    fn reaches(grants: &[Grant], licence: &str, document: &Sensitivity) -> bool {
        let (categories, known_categories) = (list(licence), USUAL.map(String::from).into());
        document
            .is_reached(grants.iter(), &QueryAuthorizeResponse { categories, known_categories, ..Default::default() })
    }

    #[test]
    fn the_named_category_comes_before_the_codes_and_a_blank_names_none() {
        let of = |category: Option<&str>, catalogued| {
            let metadata = Metadata { category: category.map(Into::into), ..Metadata::default() };
            joined(&Sensitivity::of(&metadata, &list(catalogued)).categories)
        };
        assert_eq!(of(Some(" Mental-Health ,general"), "laboratory"), "general,mental-health");
        assert_eq!([None, Some(""), Some(" , ")].map(|blank| of(blank, "laboratory")), ["laboratory"; 3]);
        assert_eq!(of(None, ""), "general");
    }

    #[test]
    fn one_grant_and_the_licence_must_each_have_every_category() {
        let document = filed("general,mental-health", false);
        assert!(reaches(&[grant("hospital:1", "general,mental-health")], "*", &document));
        assert!(!reaches(&[grant("hospital:1", "general"), grant("DOC-1", "mental-health")], "*", &document));
        assert!(!reaches(&[grant("hospital:1", "")], "general", &document));
    }

    #[test]
    fn an_unknown_category_needs_every_known_one() {
        let (document, all) = (filed("labratory", false), USUAL.join(","));
        assert!(reaches(&[grant("hospital:1", &all)], &all, &document));
        assert!(!reaches(&[grant("hospital:1", &USUAL[1..].join(","))], "*", &document));
        let silent_node = QueryAuthorizeResponse { categories: list("*"), ..Default::default() };
        assert!(!document.is_reached([grant("hospital:1", "general")].iter(), &silent_node));
        assert_eq!(nearest("labratory", &list(&all)), Some("laboratory"));
    }

    #[test]
    fn a_restricted_document_is_beyond_every_narrowed_grant_of_a_hospital() {
        let (document, one) = (filed("general", true), Scope::Document(crate::DocumentId(1)).to_string());
        let emergency = Grant { height: u64::MAX, ..grant("hospital:1", "general") };
        for opening in [grant("hospital:1", ""), grant(&one, ""), grant(&one, "general"), emergency] {
            assert!(reaches(&[opening], "general", &document));
        }
        for closed in [grant("hospital:1", "general"), grant("hospital:1", &USUAL.join(",")), grant(&one, "billing")] {
            assert!(!reaches(&[closed], "*", &document));
        }
    }

    #[test]
    fn no_grant_of_a_team_reaches_a_restricted_document() {
        for scope in ["hospital:1", "document:DOC-1"] {
            let teams = [Grant { team_id: 1, ..grant(scope, "") }];
            assert_eq!([false, true].map(|is_so| reaches(&teams, "*", &filed("general", is_so))), [true, false]);
        }
    }

    #[test]
    fn only_what_the_writer_spoke_about_goes_down() {
        let passes = |earlier: Sensitivity, next, category, restriction| {
            earlier.require_kept_by(&next, Said { category, restriction }).is_ok()
        };
        assert!(!passes(filed("mental-health", false), filed("general", false), false, true));
        assert!(!passes(filed("general,imaging", false), filed("imaging", false), false, true));
        assert!(!passes(filed("general", true), filed("general", false), true, false));
        assert!(passes(filed("mental-health", true), filed("general", false), true, true));
        assert!(passes(filed("general", false), filed("laboratory", true), false, false));
    }
}

//! Reads, histories and searches. A page's cursor is a place in the order, so no page shifts as more is added.

use axum::http::StatusCode;
use axum::response::Response;
use medchain_sdk::DocumentId;
use medchain_sdk::fhir::json::without_blanks;
use medchain_sdk::fhir::{Interaction, preference};
use medchain_sdk::problem::Code;
use medchain_sdk::request::Ordinal;
use serde_json::{Value, json};

use super::criteria::{self, Criteria, PARAMETERS};
use super::document::document_reference;
use super::{Exchange, resource, resources, v1};
use crate::Result;
use crate::components::access::Caller;
use crate::operations::document::retracted;
use crate::operations::list::Listing;
use crate::operations::page::{Listed, PageQuery};
use crate::operations::read_grants::InForce;

/// Each names what is searched, so a search has one of them.
const TARGETS: [&str; 3] = ["patient", "subject", "target"];
const COMMON: [&str; 4] = ["_count", "_after", "_format", "_pretty"];
const MAX_PARAMETERS: usize = 64;

fn is_known(interaction: Interaction, name: &str) -> bool {
    COMMON.contains(&name)
        || match interaction {
            Interaction::Search(_) => {
                ["patient", "subject", "_sort"].contains(&name) || PARAMETERS.iter().any(|(known, _)| *known == name)
            }
            Interaction::Consents(_) | Interaction::AuditEvents(_) => ["patient", "subject"].contains(&name),
            Interaction::Provenance(_) => name == "target",
            _ => false,
        }
}

impl Exchange {
    fn value(&self, wanted: &str) -> Option<&str> {
        self.query.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.as_str())
    }

    /// A parameter that were ignored would return more than was asked for, so it is refused unless the client allows that.
    fn page(&mut self, interaction: Interaction) -> Result<PageQuery> {
        let invalid = |detail: String| Err(Code::InvalidRequest.because(detail));
        if preference(self.header("prefer"), "handling") == Some("lenient") {
            // A modifier, as in `status:not`, changes what a known parameter means.
            self.query.retain(|(name, _)| is_known(interaction, name.split([':', '.']).next().unwrap_or_default()));
        }
        if self.query.len() > MAX_PARAMETERS {
            return invalid(format!("a search takes {MAX_PARAMETERS} parameters at most"));
        }
        let mut targets = self.query.iter().filter(|(name, _)| TARGETS.contains(&name.as_str()));
        if targets.clone().count() > 1 || targets.any(|(_, value)| value.contains(',')) {
            return invalid("a search is about one patient or one target".into());
        }

        let mut criteria = Criteria::default();
        for (name, value) in &self.query {
            match PARAMETERS.iter().find(|(known, _)| known == name) {
                _ if !is_known(interaction, name) => {
                    return invalid(format!("the parameter {name:?} is not supported here"));
                }
                Some((_, kind)) => criteria.add(name, *kind, value)?,
                None if self.value(name) != Some(value) => {
                    return invalid(format!("the parameter {name:?} is repeated"));
                }
                None => {}
            }
        }
        let Ok(limit) = self.value("_count").map(str::parse::<Ordinal>).transpose() else {
            return invalid("_count is a number from 1".into());
        };
        let mut query = PageQuery {
            after: self.value("_after").map(str::to_owned),
            limit: limit.map(|limit| limit.0),
            ..PageQuery::default()
        };
        query.only = Some(Box::new(move |listed| criteria.are_met_by(listed)));
        if let Some(sort) = self.value("_sort") {
            query.order = Some(Box::new(criteria::order(sort)?));
        }
        Ok(query)
    }

    /// `path` is where the same request is made again for the next page.
    fn bundle(&self, kind: &str, path: &str, entries: Vec<Value>, next: Option<String>) -> Response {
        let link = |relation, after: Option<&str>| {
            let others = self.query.iter().filter(|(name, _)| name != "_after");
            let pairs = others.map(|(name, value)| (name.as_str(), value.as_str()));
            let url = format!("{}/{path}", self.base);
            let url = reqwest::Url::parse_with_params(&url, pairs.chain(after.map(|after| ("_after", after)))).ok()?;
            Some(json!({"relation": relation, "url": url.as_str().trim_end_matches('?')}))
        };
        let links = [link("self", self.value("_after")), next.and_then(|next| link("next", Some(&next)))];
        let bundle = json!({"resourceType": "Bundle", "type": kind, "link": links, "entry": entries});
        resource(StatusCode::OK, without_blanks(bundle))
    }

    fn full_url(&self, found: &Value) -> String {
        let text = |name: &str| found[name].as_str().unwrap_or_default();
        format!("{}/{}/{}", self.base, text("resourceType"), text("id"))
    }

    pub(super) async fn searchset(&self, path: &str, mut found: Vec<Value>, next: Option<String>) -> Response {
        self.name_all(&mut found).await;
        let entry =
            |found: Value| json!({"fullUrl": self.full_url(&found), "resource": found, "search": {"mode": "match"}});
        self.bundle("searchset", path, found.into_iter().map(entry).collect(), next)
    }

    pub(super) async fn find(mut self, caller: Caller, interaction: Interaction) -> Result<Response> {
        let query = self.page(interaction)?;
        match interaction {
            Interaction::AuditEvents(_) => {
                let page = self.api.read_log.serve(caller, query).await?;
                Ok(self
                    .searchset("AuditEvent", page.items.iter().map(resources::audit_event).collect(), page.next)
                    .await)
            }
            Interaction::Consents(_) => self.consents(caller).await,
            Interaction::Read(id, version) => self.read(caller, id, version).await,
            Interaction::History(id) => self.history(caller, id, query).await,
            _ => {
                let Listing { items, next, receipt, offline } = self.api.list.serve(caller, query).await?;
                let (path, dress): (_, fn(&Listed, &str) -> Value) = match interaction {
                    Interaction::Provenance(_) => ("Provenance", |listed, _| resources::provenance(&listed.item)),
                    _ => ("DocumentReference", document_reference),
                };
                let bundle =
                    self.searchset(path, items.iter().map(|listed| dress(listed, &self.base)).collect(), next).await;
                Ok(v1::marked(Some(receipt), offline, bundle))
            }
        }
    }

    async fn consents(&self, caller: Caller) -> Result<Response> {
        let InForce { grants, team_grants, blocks } = self.api.read_grants.serve(caller, ()).await?;
        let permits = grants.iter().map(resources::consent).chain(team_grants.into_iter().map(resources::team_consent));
        Ok(self.searchset("Consent", permits.chain(blocks.iter().map(resources::denial)).collect(), None).await)
    }

    async fn read(&self, caller: Caller, id: DocumentId, version: Option<Ordinal>) -> Result<Response> {
        let number = match version {
            Some(version) => version.0,
            None => self.api.public.latest_version(id).await,
        };
        let query =
            PageQuery { after: Some(number.saturating_sub(1).to_string()), limit: Some(1), ..PageQuery::default() };
        let listing = self.api.list.serve(caller, query).await?;
        let listed = listing.items.first().filter(|listed| listed.item.version == number);
        let mut found = match listed.map(|listed| (listed, listed.item.status.as_str())) {
            Some((listed, _)) if listed.item.metadata.is_some() => document_reference(listed, &self.base),
            Some((_, "retracted")) => return Err(retracted(&id.to_string(), number)),
            Some((_, "erased")) => return Err(Code::Erased.because("the patient erased it")),
            Some((_, "integrity_violation")) => {
                return Err(Code::IntegrityViolation.because("it differs from its anchor"));
            }
            _ => return Err(Code::NotFound.because("there is no such version")),
        };
        self.name_all(std::slice::from_mut(&mut found)).await;
        Ok(v1::marked(Some(listing.receipt), listing.offline, resource(StatusCode::OK, found)))
    }

    /// The newest version first.
    async fn history(&self, caller: Caller, id: DocumentId, mut query: PageQuery) -> Result<Response> {
        query.order = Some(Box::new(|item| vec![-(item.version as i64)]));
        let Listing { items, next, receipt, offline } = self.api.list.serve(caller, query).await?;
        let mut versions = Vec::from_iter(items.iter().map(|listed| document_reference(listed, &self.base)));
        self.name_all(&mut versions).await;

        let entry = |(listed, found): (&Listed, Value)| {
            let version = listed.item.version;
            let (method, url, status) = match version {
                1 => ("POST", "DocumentReference".into(), "201 Created"),
                _ => ("PUT", format!("DocumentReference/{id}"), "200 OK"),
            };
            json!({
                "fullUrl": self.full_url(&found),
                "request": {"method": method, "url": url},
                "response": {"status": status, "etag": format!("W/\"{version}\""), "lastModified": found["meta"]["lastUpdated"]},
                "resource": found,
            })
        };
        let path = format!("DocumentReference/{id}/_history");
        Ok(v1::marked(
            Some(receipt),
            offline,
            self.bundle("history", &path, items.iter().zip(versions).map(entry).collect(), next),
        ))
    }
}

//! Reads and searches. Pages follow document and entry numbers, which only grow, so none shifts as more are added.

use axum::http::StatusCode;
use axum::response::Response;
use medchain_proto::access::QueryGrantsByPatientRequest;
use medchain_proto::service::VersionItem;
use medchain_sdk::fhir::{Interaction, system_name};
use medchain_sdk::problem::Code;
use medchain_sdk::time;
use serde_json::{Value, json};

use super::{Exchange, resource, resources, v1};
use crate::Result;
use crate::access::Caller;
use crate::nodes::unavailable;
use crate::records::PageQuery;

/// Each names what is searched, so a search has one of them.
const TARGETS: [&str; 3] = ["patient", "subject", "target"];
const COMMON: [&str; 3] = ["_count", "_after", "_format"];
const OF_DOCUMENTS: [&str; 4] = ["category", "type", "date", "status"];

/// A `date` parameter, such as `ge2026-03`. It compares at its own precision.
fn date_test(value: &str) -> Result<impl Fn(&str) -> bool + use<>> {
    let (prefix, date) = value.split_at(value.find(|c: char| c.is_ascii_digit()).unwrap_or(0));
    let is_date = ["0000", "0000-00", "0000-00-00"].into_iter().any(|form| resources::has_form(date, form));
    let test: Option<fn(std::cmp::Ordering) -> bool> = match prefix {
        "" | "eq" => Some(|order| order.is_eq()),
        "ne" => Some(|order| order.is_ne()),
        "lt" => Some(|order| order.is_lt()),
        "le" => Some(|order| order.is_le()),
        "gt" => Some(|order| order.is_gt()),
        "ge" => Some(|order| order.is_ge()),
        _ => None,
    };
    let test = test
        .filter(|_| is_date)
        .ok_or_else(|| Code::InvalidRequest.because("date is eq, ne, lt, le, gt or ge, then a year, month or day"))?;
    let date = date.to_owned();
    Ok(move |instant: &str| test(instant.get(..date.len()).unwrap_or(instant).cmp(&date)))
}

impl Exchange {
    fn values<'a>(&'a self, wanted: &'a str) -> impl Iterator<Item = &'a str> {
        self.query.iter().filter(move |(name, _)| name == wanted).map(|(_, value)| value.as_str())
    }

    /// A parameter that were ignored would return more than was asked for, so it is refused.
    fn page(&self, interaction: Interaction) -> Result<PageQuery> {
        let targets = self.query.iter().filter(|(name, _)| TARGETS.contains(&name.as_str())).count();
        let is_known = |name: &str| {
            COMMON.contains(&name)
                || targets == 1 && TARGETS.contains(&name)
                || matches!(interaction, Interaction::Search(_)) && OF_DOCUMENTS.contains(&name)
        };
        let is_single =
            |name: &str, value: &str| !value.contains(',') && (name == "date" || self.values(name).count() == 1);
        if let Some((name, _)) = self.query.iter().find(|(name, value)| !is_known(name) || !is_single(name, value)) {
            return Err(Code::InvalidRequest
                .because(format!("the parameter {name:?} is not supported here, or not with several values")));
        }
        let dates = self.values("date").map(date_test).collect::<Result<Vec<_>>>()?;
        let is_current = self.values("status").all(|status| status == "current");
        let only = move |item: &VersionItem| {
            is_current && item.status != "erased" && dates.iter().all(|test| test(&resources::date_of(item)))
        };
        let code = |token: &str| {
            token
                .split_once('|')
                .filter(|(uri, _)| !uri.is_empty())
                .map_or(token.trim_start_matches('|').into(), |(uri, code)| format!("{}|{code}", system_name(uri)))
        };
        Ok(PageQuery {
            after: self.values("_after").next().map(str::to_owned),
            limit: self.values("_count").next().and_then(|count| count.parse().ok()),
            category: self.values("category").next().and_then(|token| token.rsplit('|').next()).map(str::to_owned),
            code: self.values("type").next().map(code),
            only: Some(Box::new(only)),
        })
    }

    fn bundle(&self, kind: &str, resources: impl Iterator<Item = Value>, next: Option<String>) -> Response {
        let link = |relation, after: Option<&str>| {
            let others = self
                .query
                .iter()
                .filter(|(name, _)| name != "_after")
                .map(|(name, value)| (name.as_str(), value.as_str()));
            let url = reqwest::Url::parse_with_params(
                &format!("{}/{kind}", self.base),
                others.chain(after.map(|after| ("_after", after))),
            );
            url.ok().map(|url| json!({"relation": relation, "url": url.as_str()}))
        };
        let links = [link("self", self.values("_after").next()), next.and_then(|next| link("next", Some(&next)))];
        let entry = |found: Value| json!({"fullUrl": format!("{}/{kind}/{}", self.base, found["id"].as_str().unwrap_or_default()), "resource": found, "search": {"mode": "match"}});
        let bundle = json!({"resourceType": "Bundle", "type": "searchset", "link": links, "entry": resources.map(entry).collect::<Vec<_>>()});
        resource(StatusCode::OK, resources::without_blanks(bundle))
    }

    pub(super) async fn find(self, caller: Caller, interaction: Interaction) -> Result<Response> {
        let (service, mut query) = (&self.service, self.page(interaction)?);
        match interaction {
            Interaction::AuditEvents(_) => {
                let page = service.read_log(caller, query).await?;
                Ok(self.bundle("AuditEvent", page.items.iter().map(resources::audit_event), page.next))
            }
            Interaction::Consents(patient) => {
                service.read_log(caller, PageQuery { limit: Some(1), ..PageQuery::default() }).await?;
                let grants = service
                    .nodes
                    .chain()
                    .list(QueryGrantsByPatientRequest { patient: patient.to_string(), pagination: None })
                    .await;
                Ok(self.bundle(
                    "Consent",
                    grants
                        .map_err(unavailable)?
                        .iter()
                        .filter(|grant| grant.expires_at > time::now())
                        .map(resources::consent),
                    None,
                ))
            }
            Interaction::Read(id, version) => {
                let number = match version {
                    Some(version) => version.0,
                    None => service.latest_version(id).await,
                };
                query = PageQuery {
                    after: Some(number.saturating_sub(1).to_string()),
                    limit: Some(1),
                    ..PageQuery::default()
                };
                let page = service.list(caller, query).await?;
                let found = match page.items.first().filter(|item| item.version == number) {
                    Some(item) if item.metadata.is_some() => resources::document_reference(item, &self.base),
                    Some(item) if item.status == "erased" => return Err(Code::Erased.because("the patient erased it")),
                    Some(item) if item.status == "integrity_violation" => {
                        return Err(Code::IntegrityViolation.because("it differs from its anchor"));
                    }
                    _ => return Err(Code::NotFound.because("there is no such version")),
                };
                Ok(v1::marked(page.receipt, page.offline, resource(StatusCode::OK, found)))
            }
            _ => {
                let page = service.list(caller, query).await?;
                let bundle = match interaction {
                    Interaction::Provenance(_) => {
                        self.bundle("Provenance", page.items.iter().map(resources::provenance), page.next)
                    }
                    _ => self.bundle(
                        "DocumentReference",
                        page.items.iter().map(|item| resources::document_reference(item, &self.base)),
                        page.next,
                    ),
                };
                Ok(v1::marked(page.receipt, page.offline, bundle))
            }
        }
    }
}

impl crate::service::Service {
    /// From the chain or, if that does not answer, from what is stored. The request itself is still to be authorized.
    async fn latest_version(&self, id: medchain_sdk::DocumentId) -> u64 {
        if let Ok(answer) =
            self.nodes.query(medchain_proto::document::QueryDocumentRequest { id: id.to_string() }).await
        {
            return answer.document.unwrap_or_default().latest_version;
        }
        let select = sqlx::query_scalar::<_, Option<i64>>(
            "SELECT max(version) FROM versions WHERE state = 'published' AND document_id = $1",
        );
        select.bind(id.0 as i64).fetch_one(&self.pool).await.ok().flatten().map_or(1, i64::unsigned_abs)
    }
}

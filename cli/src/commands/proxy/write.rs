//! Creates, updates and transactions. A signature covers one document, so several are stored one by one.

use axum::body::Bytes;
use axum::http::{HeaderMap, Method, StatusCode};
use axum::response::Response;
use medchain_sdk::DocumentId;
use medchain_sdk::fhir::{self, Conditions, Entry, Interaction, Parameters, Stored, Transaction, json};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::{Operation, header::RECEIPT};

use super::header;
use super::plan::Plan;
use super::signer::{Signer, opened, passed_on, resource, with_headers};

fn at(position: usize, problem: Problem) -> Problem {
    problem.code.because(format!("Bundle.entry[{position}]: {}", problem.detail))
}

fn with_warning(mut response: Response, warning: Option<&str>) -> Response {
    if let Some(Ok(value)) = warning.map(|text| fhir::warning_header(text).parse()) {
        response.headers_mut().append("warning", value);
    }
    response
}

/// The document and the version in a `Location`.
fn location(headers: &HeaderMap) -> Option<(DocumentId, u64)> {
    let (start, version) = header(headers, "location")?.rsplit_once("/_history/")?;
    start.rsplit('/').next()?.parse().ok().zip(version.parse().ok())
}

/// `None` while a hospital that is offline keeps it pending.
async fn stored(answer: reqwest::Response) -> Result<Option<Stored>, Problem> {
    let (status, headers) = (answer.status(), answer.headers().clone());
    let body = opened(answer).await?;
    let Some((id, version)) = location(&headers) else { return Ok(None) };
    let warnings = headers.get_all("warning").iter().filter_map(|warning| warning.to_str().ok()?.split('"').nth(1));
    let outcome =
        fhir::information(&format!("{id} version {version} is stored"), &Vec::from_iter(warnings.map(Into::into)));
    let (resource, outcome) =
        if body["resourceType"] == "OperationOutcome" { (None, body) } else { (Some(body), outcome) };
    Ok(Some(Stored { id, version, is_new: status == StatusCode::CREATED, resource, outcome }))
}

/// The one to store next: one that will be refused, so that nothing is stored, or else one that waits for no other.
fn next(waiting: &[(usize, Plan)], doomed: Option<usize>) -> usize {
    let is_ready =
        |(_, plan): &(usize, Plan)| !waiting.iter().any(|(_, other)| plan.submission.refers_to(&other.names));
    let first = waiting.iter().position(|(number, _)| Some(*number) == doomed);
    first.or_else(|| waiting.iter().position(is_ready)).unwrap_or_default()
}

impl Signer {
    pub async fn write(
        &self,
        interaction: Interaction,
        query: Parameters,
        headers: &HeaderMap,
        body: Bytes,
    ) -> Result<Response, Problem> {
        let conditions = Conditions::new(header(headers, "if-match"), header(headers, "if-none-exist"), query)?;
        let mut body = json::parse(&body)?;
        let found = self.address_subjects(&mut body).await?;
        let Transaction { mut documents, entries } = Transaction::of(interaction, body, conditions)?;
        if entries.is_empty() {
            let plan = self.plan(documents.remove(0), false).await?;
            let doubt = self.check_whose(std::slice::from_ref(&plan), &found).await?;
            return Ok(with_warning(self.write_one(plan, headers).await?, doubt));
        }

        let (are_several, mut plans, mut doomed) = (documents.len() > 1, Vec::<Plan>::new(), None);
        for document in documents {
            let position = document.position;
            let plan = self.plan(document, are_several).await.map_err(|problem| at(position, problem))?;
            if plans.iter().any(|other| plan.collides_with(other)) {
                let why = "an earlier entry has the same identifier, or updates the same document";
                return Err(at(position, Code::InvalidRequest.because(why)));
            }
            if plan.is_doomed(self).await.map_err(|problem| at(position, problem))? {
                doomed.get_or_insert(plans.len());
            }
            plans.push(plan);
        }
        let doubt = self.check_whose(&plans, &found).await?;
        let wanted = fhir::preference(header(headers, "prefer"), "return");
        Ok(with_warning(self.write_each(plans, doomed, &entries, wanted).await?, doubt))
    }

    async fn write_one(&self, plan: Plan, headers: &HeaderMap) -> Result<Response, Problem> {
        let answer = self.send(with_headers(plan.request(self)?, headers, &["prefer"])).await?;
        let wants_resource =
            matches!(fhir::preference(header(headers, "prefer"), "return"), None | Some("representation"));
        let may_be_another = plan.if_none_exist.is_some() && answer.status() == StatusCode::OK && wants_resource;
        let Some((id, version)) = location(answer.headers()).filter(|_| may_be_another) else {
            return Ok(passed_on(answer));
        };

        // The hospital only names the document that the condition found. Showing it is a read.
        if !self.may_read(id).await {
            return Ok(passed_on(answer));
        }
        let path = format!("/DocumentReference/{id}/_history/{version}");
        let mut found =
            self.send(self.request(Method::GET, &path, Some(Operation::ReadHistory { document_id: id }))).await?;
        found
            .headers_mut()
            .extend(answer.headers().get("location").map(|place| (axum::http::header::LOCATION, place.clone())));
        Ok(passed_on(if found.status().is_success() { found } else { answer }))
    }

    async fn write_each(
        &self,
        plans: Vec<Plan>,
        doomed: Option<usize>,
        entries: &[Entry],
        wanted: Option<&str>,
    ) -> Result<Response, Problem> {
        let mut results = Vec::from_iter(plans.iter().map(|_| None));
        let (mut waiting, mut kept, mut receipts) =
            (Vec::from_iter(plans.into_iter().enumerate()), Vec::new(), Vec::new());
        while !waiting.is_empty() {
            let (number, plan) = waiting.remove(next(&waiting, doomed));
            let write = async {
                let answer = self.send(plan.request(self)?).await?;
                receipts.extend(answer.headers().get(RECEIPT).cloned());
                stored(answer).await
            };
            let result = write.await.map_err(|problem| with_progress(at(plan.position, problem), &kept))?;

            let place = result.as_ref().map_or("pending".into(), |stored| format!("DocumentReference/{}", stored.id));
            kept.push(format!("entry[{}] as {place}", plan.position));
            if let Some(stored) = &result {
                waiting.iter_mut().for_each(|(_, other)| other.submission.point(&plan.names, stored.id));
            }
            results[number] = result;
        }

        let mut response = match results.into_iter().collect::<Option<Vec<_>>>() {
            Some(stored) => resource(StatusCode::OK, &fhir::transaction_response(entries, &stored, &self.base, wanted)),
            None => {
                let happened = format!("the hospital is offline, and keeps {}", kept.join(", "));
                resource(StatusCode::ACCEPTED, &fhir::information(&happened, &[]))
            }
        };
        for receipt in receipts {
            response.headers_mut().append(RECEIPT, receipt);
        }
        Ok(response)
    }
}

/// An anchor cannot be taken back, so a failure says what stays.
fn with_progress(problem: Problem, kept: &[String]) -> Problem {
    let progress = match kept {
        [] => "No other entry was stored".into(),
        _ => format!("These are stored, and sending the bundle again does not double them: {}", kept.join(", ")),
    };
    problem.code.because(format!("{}. {progress}", problem.detail))
}

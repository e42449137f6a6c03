//! Completes one document before it is signed: what it replaces, its content, and the protection that it inherits.

use axum::http::{Method, Uri};
use medchain_proto::authorize::{Action, Decision};
use medchain_proto::document::QueryVersionRequest;
use medchain_proto::service::VersionItem;
use medchain_sdk::DocumentId;
use medchain_sdk::category::Sensitivity;
use medchain_sdk::digest::{Digests, Hash, Salt};
use medchain_sdk::fhir::{Conditions, Document, MAX_BODY_BYTES, Replaced, Submission, Token};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::{Operation, Ordinal, header};
use reqwest::RequestBuilder;

use super::signer::{Signer, no_chain, problem};

/// The content that still fits a FHIR body in base64, beside its resource.
const MAX_LINKED_BYTES: u64 = (MAX_BODY_BYTES as u64 - (1 << 20)) / 4 * 3;

/// One write, as the hospital will get it.
pub struct Plan {
    pub submission: Submission,
    pub position: usize,
    /// How the other documents of its transaction refer to it.
    pub names: Vec<String>,
    pub if_none_exist: Option<String>,
    /// False where it only links to a stored version's.
    pub has_new_content: bool,
    /// The document, and the version that this one follows.
    updated: Option<(DocumentId, Ordinal)>,
    catalogued: Vec<String>,
    salt: Salt,
}

impl Plan {
    /// Whether both are about one document, so that the second would be refused after the first is stored.
    pub fn collides_with(&self, other: &Self) -> bool {
        let (identifiers, id) = (self.submission.naming_identifiers(), self.updated.map(|(id, _)| id));
        !identifiers.is_empty() && identifiers == other.submission.naming_identifiers()
            || id.is_some() && id == other.updated.map(|(id, _)| id)
    }

    fn operation(&self) -> Result<Operation, Problem> {
        Ok(self.submission.operation(&self.submission.describe(&self.catalogued)?, &self.salt, self.updated)?)
    }

    pub fn request(&self, signer: &Signer) -> Result<RequestBuilder, Problem> {
        let operation = Some(self.operation()?);
        let mut request = match self.updated {
            None => signer.request(Method::POST, "/DocumentReference", operation),
            Some((id, version)) => signer
                .request(Method::PUT, &format!("/DocumentReference/{id}"), operation)
                .header("if-match", format!("W/\"{version}\"")),
        };
        if let Some(condition) = &self.if_none_exist {
            request = request.header("if-none-exist", condition.as_bytes());
        }
        Ok(request.header(header::SALT, self.salt.to_hex()).body(self.submission.to_body()))
    }

    /// Fails for what the hospital would find malformed. True if the chain says that it will be refused for another reason.
    pub async fn is_doomed(&self, signer: &Signer) -> Result<bool, Problem> {
        let (operation, categories) = (self.operation()?, self.submission.categories(&self.catalogued));
        let action = if self.updated.is_none() { Action::Create } else { Action::Update };
        let Some(verdict) = signer.verdict(action, operation.target()).await else { return Ok(false) };
        let latest = verdict.document.as_ref().map(|document| document.latest_version);
        Ok(verdict.decision() != Decision::Allowed
            || !Sensitivity { categories, restricted: false }.is_reached(verdict.grants.iter(), &verdict)
            || verdict.patient != self.submission.patient.to_string()
            || self.updated.is_some_and(|(_, version)| Some(version.0) != latest))
    }
}

impl Signer {
    pub async fn plan(&self, document: Document, is_one_of_several: bool) -> Result<Plan, Problem> {
        let Document { position, names, resource, updated, conditions: Conditions { if_match, if_none_exist } } =
            document;
        let mut submission = Submission::of(resource)?;
        let replaced = submission.replaces()?.filter(|_| updated.is_none());
        if replaced.is_none() {
            submission.require_fit_for(updated)?;
        }
        if let Some(condition) = &if_none_exist {
            Token::of_condition(condition, submission.patient)?;
        }
        let updated = updated
            .map(|id| submission.replaced_version(if_match.as_deref()).map(|version| (id, version)))
            .transpose()?;
        let has_new_content = submission.content.is_some();
        self.fetch_content(&mut submission, updated.map(|(id, _)| id).or(replaced.as_ref().and_then(Replaced::id)))
            .await?;

        let unknown =
            |error| Code::ChainUnavailable.because(format!("give a category; the type's is unknown: {error}"));
        let catalogued = self.chain.categories_of(submission.codes()).await.map_err(unknown)?;
        let salt = match submission.naming_identifiers() {
            identifiers if updated.is_none() && replaced.is_none() && !identifiers.is_empty() => {
                self.lasting_salt(&submission, identifiers.iter().map(Token::to_string).collect())
            }
            _ if replaced.is_some() || is_one_of_several || updated.is_none() && !names.is_empty() => {
                self.lasting_salt(&submission, [names.clone(), vec![submission.fingerprint().to_string()]].concat())
            }
            _ => Salt::random(),
        };
        let mut plan = Plan { submission, position, names, if_none_exist, has_new_content, updated, catalogued, salt };
        match replaced {
            Some(replaced) => self.plan_replacement(&mut plan, replaced, if_match.as_deref()).await?,
            None => self.inherit(&mut plan).await?,
        }
        Ok(plan)
    }

    /// A write that `marks` tell from any other gets the same salt each time, so the chain knows it when it comes again.
    fn lasting_salt(&self, submission: &Submission, mut marks: Vec<String>) -> Salt {
        let content = Hash::of(submission.content.as_deref().unwrap_or_default());
        marks.extend([submission.patient.to_string(), content.to_string()]);
        let input = Hash::of_fields(&Vec::from_iter(marks.iter().map(String::as_str)));
        Salt(*self.key.derive_secret(&input.0, "medchain/fhir-salt/v1").expose())
    }

    /// A resource that was read here has a link in place of its data. Following it is a read like any other.
    async fn fetch_content(&self, submission: &mut Submission, own: Option<DocumentId>) -> Result<(), Problem> {
        let Some((id, Ordinal(version))) = submission.link() else { return Ok(()) };
        let anchor = self.chain.query(QueryVersionRequest { document_id: id.to_string(), version }).await;
        let anchor = match anchor {
            Err(error) if error.is(medchain_sdk::codes::NOT_FOUND) => None,
            other => other.map_err(no_chain)?.version,
        };
        // Another document's content would lose that document's protection.
        let anchor = anchor.filter(|_| own == Some(id)).ok_or_else(|| {
            Code::InvalidRequest
                .because("content.attachment.url must be a version of this very document, or come with `data`")
        })?;
        let mut download = self.hospital.read(&self.key, &anchor).await.map_err(problem)?;
        if download.size.is_none_or(|size| size > MAX_LINKED_BYTES) {
            return Err(
                Code::TooLarge.because(format!("over {MAX_LINKED_BYTES} bytes, update it with `medchain doc update`"))
            );
        }
        submission.content = Some(download.bytes().await.map_err(problem)?);
        Ok(())
    }

    /// If the writer may not read the document, the hospital refuses what would lower its protection.
    async fn inherit(&self, plan: &mut Plan) -> Result<(), Problem> {
        let Some((id, Ordinal(replaced))) = plan.updated else { return Ok(()) };
        if !self.may_read(id).await {
            return Ok(());
        }
        let history = match self.hospital.history(&self.key, id).await {
            Err(error) if error.is(Code::Forbidden) => return Ok(()),
            other => other.map_err(problem)?,
        };
        // It follows a version that is pending offline. The hospital judges it against that one later.
        if history.last().is_some_and(|newest| newest.version < replaced) {
            return Ok(());
        }
        let described = |item: VersionItem| Sensitivity::of_listed(&item).zip(item.metadata);
        let Some((earlier, metadata)) = history.into_iter().rev().find_map(described) else { return Ok(()) };

        plan.submission.inherit(&earlier, &plan.catalogued)?;
        if let Some(codes) = plan.submission.retyped_from(&metadata) {
            let catalogued = self.chain.categories_of(codes).await.map_err(no_chain)?;
            plan.submission.add_implied(&catalogued)?;
        }
        Ok(())
    }

    /// A proxy has another port at each start, so any base on loopback counts as this one.
    fn is_own(&self, base: &str) -> bool {
        let host = base.parse::<Uri>().ok().and_then(|uri| uri.host().map(str::to_owned));
        matches!(host.as_deref(), Some("127.0.0.1" | "localhost")) || base == format!("{}/fhir", self.hospital.url())
    }

    /// A document that replaces another becomes that one's next version.
    async fn plan_replacement(
        &self,
        plan: &mut Plan,
        replaced: Replaced,
        if_match: Option<&str>,
    ) -> Result<(), Problem> {
        let (patient, invalid) = (plan.submission.patient, |detail: &str| Code::InvalidRequest.because(detail));
        if plan.if_none_exist.is_some() {
            return Err(invalid(
                "If-None-Exist does not go with relatesTo replaces; a resend is recognised without it",
            ));
        }
        let unknown = || invalid("relatesTo replaces no one document that this patient has here");
        let (id, version, must_be_resend) = match replaced {
            Replaced::Document { base: Some(base), .. } if !self.is_own(&base) => return Err(unknown()),
            Replaced::Document { id, version, .. } => (id, version, false),
            Replaced::Identified(identifier) => {
                let (mut found, own) =
                    (self.identified(patient, &[identifier]).await?, plan.submission.naming_identifiers());
                // Once it is replaced, the document goes by the new identifiers.
                let is_gone = found.is_empty() && !own.is_empty();
                if is_gone {
                    found = self.identified(patient, &own).await?;
                }
                let [id] = found[..] else { return Err(unknown()) };
                (id, None, is_gone)
            }
        };
        let document = self.document(id).await?.filter(|document| document.patient == patient.to_string());
        let latest = document.ok_or_else(unknown)?.latest_version;
        plan.submission.become_version_of(id);
        let expected = if_match.map(|tag| plan.submission.replaced_version(Some(tag))).transpose()?;
        plan.updated = Some((id, expected.or(version).unwrap_or(Ordinal(latest))));
        self.inherit(plan).await?;

        match self.sent_before(plan, id, latest).await? {
            Some(version) => plan.updated = Some((id, Ordinal(version - 1))),
            None if must_be_resend => return Err(unknown()),
            None => {}
        }
        Ok(())
    }

    /// The version that this very write already is, among the last hundred.
    async fn sent_before(&self, plan: &Plan, id: DocumentId, latest: u64) -> Result<Option<u64>, Problem> {
        let digests = plan.operation()?.digests();
        for version in (2..=latest).rev().take(100) {
            let anchor = self.chain.query(QueryVersionRequest { document_id: id.to_string(), version }).await;
            if anchor.map_err(no_chain)?.version.is_some_and(|anchor| Digests::of(&anchor).ok() == digests) {
                return Ok(Some(version));
            }
        }
        Ok(None)
    }
}

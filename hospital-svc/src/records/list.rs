//! Lists and histories. The chain says what exists; the hospital adds the metadata.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use medchain_proto::authorize::Role;
use medchain_proto::document::{
    QueryDocumentRequest, QueryDocumentsByPatientRequest, QueryHistoryRequest, QueryVersionRequest, Version,
};
use medchain_proto::service::{VersionItem, VersionPage};
use medchain_sdk::digest::HashMode;
use medchain_sdk::metadata::{Metadata, split_code};
use medchain_sdk::problem::Code;
use medchain_sdk::{DocumentId, Scope};

use crate::Result;
use crate::access::{Access, Caller};
use crate::nodes::unavailable;
use crate::service::Service;
use crate::vault::{Disclosure, Stored};

const DEFAULT_ITEMS: u64 = 100;
const MAX_ITEMS: u64 = 1000;

#[derive(Default, serde::Deserialize)]
pub struct PageQuery {
    pub after: Option<String>,
    pub limit: Option<u64>,
    pub category: Option<String>,
    pub code: Option<String>,
}

impl PageQuery {
    pub fn limit(&self) -> u64 {
        self.limit.filter(|limit| *limit > 0).unwrap_or(DEFAULT_ITEMS).min(MAX_ITEMS)
    }

    fn key(&self) -> Result<Vec<u8>> {
        let key =
            BASE64_URL_SAFE_NO_PAD.decode(self.after.as_deref().unwrap_or_default()).ok().filter(|key| key.len() < 256);
        key.ok_or_else(|| Code::InvalidRequest.because("`after` is the last page's `next`"))
    }

    fn is_filtered(&self) -> bool {
        self.category.is_some() || self.code.is_some()
    }

    /// The index knows a code without its system, so that is compared here.
    fn has_system_of(&self, metadata: &Metadata) -> bool {
        let system = |code: &Option<String>| code.as_deref().and_then(|code| split_code(code).0).map(str::to_uppercase);
        system(&self.code).zip(system(&metadata.code)).is_none_or(|(wanted, found)| wanted == found)
    }
}

impl Service {
    pub async fn history(self: &Arc<Self>, caller: Caller, query: PageQuery) -> Result<VersionPage> {
        self.serve(caller, async move |service: Arc<Self>, access: Arc<Access>| {
            let document_id = access.verdict.document.as_ref().map(|document| document.id.clone()).unwrap_or_default();
            let request = QueryHistoryRequest { document_id, pagination: None };
            let (anchors, next) =
                service.nodes.chain().page(request, query.key()?, query.limit()).await.map_err(unavailable)?;
            service.describe(&access, anchors, next, &query).await
        })
        .await
    }

    pub async fn list(self: &Arc<Self>, caller: Caller, query: PageQuery) -> Result<VersionPage> {
        self.serve(caller, async move |service: Arc<Self>, access: Arc<Access>| {
            let scopes: Vec<Scope> =
                access.verdict.grants.iter().filter_map(|grant| grant.scope.parse().ok()).collect();
            let (anchors, next) =
                if access.verdict.role() == Role::Doctor && !scopes.contains(&Scope::Hospital(service.id)) {
                    service.granted_documents(&scopes, &query).await?
                } else {
                    let (patient, hospital_id) = (access.verdict.patient.clone(), service.id.0);
                    let request = QueryDocumentsByPatientRequest { patient, hospital_id, pagination: None };
                    let (page, next) =
                        service.nodes.chain().page(request, query.key()?, query.limit()).await.map_err(unavailable)?;
                    (page.into_iter().filter_map(|summary| summary.latest).collect(), next)
                };
            service.describe(&access, anchors, next, &query).await
        })
        .await
    }

    /// For a doctor who holds grants to single documents. The pages show nothing of the others.
    async fn granted_documents(&self, scopes: &[Scope], query: &PageQuery) -> Result<(Vec<Version>, Vec<u8>)> {
        let from = query.key()?.first_chunk().map_or(0, |bytes| u64::from_be_bytes(*bytes));
        let granted = scopes.iter().filter_map(|scope| if let Scope::Document(id) = scope { Some(*id) } else { None });
        let mut ids: Vec<DocumentId> = granted.filter(|id| id.0 >= from).collect();
        ids.sort_unstable();
        let mut anchors = Vec::new();
        for id in ids.iter().take(query.limit() as usize) {
            let document =
                self.nodes.query(QueryDocumentRequest { id: id.to_string() }).await?.document.unwrap_or_default();
            let request = QueryVersionRequest { document_id: document.id, version: document.latest_version };
            anchors.extend(self.nodes.query(request).await?.version);
        }
        Ok((anchors, ids.get(query.limit() as usize).map(|id| id.0.to_be_bytes().to_vec()).unwrap_or_default()))
    }

    async fn describe(
        self: &Arc<Self>,
        access: &Access,
        anchors: Vec<Version>,
        next: Vec<u8>,
        query: &PageQuery,
    ) -> Result<VersionPage> {
        let disclosure = Disclosure::begin(self, access).await?;
        let mut rows = Stored::load(self, &anchors, false).await?;
        let mut items = Vec::new();
        for anchor in anchors {
            let row = rows.iter().position(|row| row.is_for(&anchor)).map(|found| rows.swap_remove(found));
            let opened = async {
                if access.is_erased(&anchor) {
                    return Err(Code::Erased.because(""));
                }
                let row = match row {
                    Some(row) => row,
                    None => self.stored(&anchor, false).await?,
                };
                disclosure.open_if_indexed(row, &anchor, query.category.as_deref(), query.code.as_deref()).await
            };
            let (status, size, metadata) = match opened.await {
                Ok(Some(opened)) if query.has_system_of(&opened.metadata) => {
                    ("available", opened.header.size, Some(opened.metadata))
                }
                Ok(_) => continue,
                // An altered row may be the one that was looked for, so no filter hides it.
                Err(problem) if problem.code == Code::IntegrityViolation => (problem.code.name(), 0, None),
                Err(problem) if !matches!(problem.code, Code::Erased | Code::NotFound) => return Err(problem),
                Err(_) if query.is_filtered() => continue,
                Err(problem) => (if problem.code == Code::Erased { "erased" } else { "awaiting_content" }, 0, None),
            };
            items.push(VersionItem {
                hash_mode: HashMode::from_wire(anchor.hash_mode)?.to_string(),
                document_id: anchor.document_id,
                version: anchor.version,
                patient: anchor.patient,
                hospital_id: self.id.0,
                author: anchor.author,
                anchored_at: anchor.anchored_at,
                height: anchor.height,
                content_hash: anchor.content_hash,
                metadata_hash: anchor.metadata_hash,
                status: status.into(),
                size,
                metadata,
            });
        }
        let next = (!next.is_empty()).then(|| BASE64_URL_SAFE_NO_PAD.encode(next));
        Ok(VersionPage { items, next, receipt: Some(self.log_allowed(access).await?) })
    }
}

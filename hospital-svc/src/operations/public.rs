//! What any node or directory tells anybody, for answers that need it. It takes no signature, and opens nothing.

use std::sync::Arc;

use medchain_proto::doctor::{Doctor, QueryDoctorRequest};
use medchain_proto::document::QueryDocumentRequest;
use medchain_proto::hospital::QueryHospitalsRequest;
use medchain_proto::service::VersionItem;
use medchain_sdk::client::Names;
use medchain_sdk::directory::{SignedName, Subject};
use medchain_sdk::{DoctorId, DocumentId, codes};

use super::finder::item_for;
use crate::Result;
use crate::components::catalogue::Catalogue;
use crate::components::content::Shelf;
use crate::components::directory::Directory;
use crate::node::{Node, unavailable};

pub struct Public {
    node: Arc<Node>,
    catalogue: Arc<Catalogue>,
    shelf: Arc<Shelf>,
    directory: Arc<Directory>,
}

impl Public {
    pub fn new(node: Arc<Node>, catalogue: Arc<Catalogue>, shelf: Arc<Shelf>, directory: Arc<Directory>) -> Self {
        Self { node, catalogue, shelf, directory }
    }

    pub fn hospital_id(&self) -> medchain_sdk::HospitalId {
        self.node.hospital_id()
    }

    /// None if the chain does not answer.
    pub async fn hospital_endpoints(&self) -> Vec<String> {
        let hospitals = self.node.list(QueryHospitalsRequest::default()).await.unwrap_or_default();
        hospitals.into_iter().map(|hospital| hospital.endpoint).collect()
    }

    /// From the chain or, if that does not answer, from what is stored.
    pub async fn latest_version(&self, id: DocumentId) -> u64 {
        match self.node.query(QueryDocumentRequest { id: id.to_string() }).await {
            Ok(answer) => answer.document.unwrap_or_default().latest_version,
            Err(_) => self.shelf.milestones(id).await.map_or(1, |stored| stored.newest.max(1)),
        }
    }

    /// A version's anchor, as a list shows it.
    pub async fn item(&self, document_id: &str, version: u64) -> Result<VersionItem> {
        item_for(&self.node.version(document_id, version).await?.unwrap_or_default(), self.node.hospital_id().0)
    }

    /// This hospital's names that have these digests.
    pub async fn signed_names(&self, digests: &[String]) -> Result<Vec<SignedName>> {
        self.directory.own(digests).await
    }

    pub async fn names(&self, subjects: Vec<Subject>) -> Names {
        self.directory.names(subjects).await
    }

    pub async fn doctor(&self, id: DoctorId) -> Result<Option<Doctor>> {
        match self.node.chain().query(QueryDoctorRequest { address: id.to_string() }).await {
            Err(error) if error.is(codes::NOT_FOUND) => Ok(None),
            answer => Ok(answer.map_err(unavailable)?.doctor),
        }
    }

    pub async fn known_categories(&self) -> Result<Vec<String>> {
        self.catalogue.known_categories().await
    }
}

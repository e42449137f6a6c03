//! The flags that say who reaches a version, and what it inherits where they are left out.

use anyhow::{Context, Result, ensure};
use medchain_sdk::category::{self, Sensitivity};
use medchain_sdk::metadata::Metadata;

use super::pending::OfflineWrite;
use super::reader::Reader;
use crate::output::note;
use crate::session::Session;

const NO_CATALOGUE: &str = "the catalogue is on the chain; with --offline, give --category too";

#[derive(clap::Args)]
pub struct Protection {
    /// Such as laboratory or billing. With several, joined by commas, a reader needs them all
    /// [default: for an update the earlier ones, else the code's, or general]
    #[arg(long = "category", value_name = "CATEGORY")]
    categories: Vec<String>,
    /// Keep it from every grant that is narrowed to categories [default: as the earlier version]
    #[arg(long)]
    restricted: bool,
    /// Lift an earlier version's restriction
    #[arg(long, conflicts_with = "restricted")]
    unrestricted: bool,
}

impl Protection {
    fn category(&self) -> Option<String> {
        let names = category::named(Some(&self.categories.join(",")));
        (!names.is_empty()).then(|| category::joined(&names))
    }

    fn restriction(&self) -> Option<bool> {
        (self.restricted || self.unrestricted).then_some(self.restricted)
    }

    /// A warning does not stop the write: the document is safe under an unknown category, only harder to reach.
    async fn warn(&self, session: &Session) -> Result<()> {
        if let Some(written) = self.category()
            && session.offline_hospital().await?.is_none()
        {
            let known = session.chain.known_categories().await?;
            for warning in category::warnings(&category::named(Some(&written)), &known) {
                note(format!("warning: {warning}"));
            }
        }
        Ok(())
    }

    /// Fills in a new document's metadata. The code's category is written in, for hospitals of the first release.
    pub async fn of_new(&self, session: &Session, metadata: Metadata) -> Result<Metadata> {
        self.warn(session).await?;
        let mut metadata = Metadata { category: self.category(), restricted: self.restriction(), ..metadata };
        if let Some(code) = Sensitivity::deciding_code(&metadata) {
            ensure!(session.offline_hospital().await?.is_none(), NO_CATALOGUE);
            let catalogued = session.chain.categories_of(&[code.to_owned()]).await?;
            metadata.category = Some(category::joined(&Sensitivity::of(&metadata, &catalogued).categories));
        }
        Ok(metadata)
    }

    /// A new code brings its category along, beside the inherited ones.
    pub(super) async fn add_category_of(&self, session: &Session, code: &str, next: &mut Metadata) -> Result<()> {
        if self.category().is_some() {
            return Ok(());
        }
        ensure!(session.offline_hospital().await?.is_none(), NO_CATALOGUE);
        let mut categories = category::named(next.category.as_deref());
        categories.extend(session.chain.categories_of(&[code.to_owned()]).await?);
        next.category = Some(category::joined(&categories));
        Ok(())
    }

    /// Gives the protection of the next version, and the metadata of the one before as far as the writer may read it.
    pub(super) async fn of_next(
        &self,
        session: &Session,
        reader: &Reader<'_>,
        pending: Option<&OfflineWrite>,
        is_retraction: bool,
    ) -> Result<(Metadata, Metadata)> {
        self.warn(session).await?;
        let (id, named) = (&reader.document.id, self.category());
        let earlier = match reader.may_read().await? {
            false if is_retraction => Err(anyhow::anyhow!(
                "you cannot read {id}, so give its --category. With no grant, only its author retracts it, at their own \
                 hospital and unless the patient has blocked them"
            )),
            false => Err(anyhow::anyhow!("you cannot read {id}, so give its --category")),
            true => {
                reader.newest_described(pending).await.context("cannot learn the document's category; give --category")
            }
        };
        let (inherited, earlier) = match earlier {
            Ok(item) => (Sensitivity::of_listed(&item), Some(item)),
            Err(error) => {
                let own = if is_retraction { reader.protection_as_author().await? } else { None };
                if own.is_none() && named.is_none() {
                    return Err(error);
                }
                (own, None)
            }
        };

        let protection = Metadata {
            category: named.or(inherited.as_ref().map(|inherited| category::joined(&inherited.categories))),
            restricted: self.restriction().or(inherited.is_some_and(|inherited| inherited.restricted).then_some(true)),
            ..Metadata::default()
        };
        Ok((protection, earlier.and_then(|item| item.metadata).unwrap_or_default()))
    }
}

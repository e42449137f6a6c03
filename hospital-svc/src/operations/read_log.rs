//! `READ_ACCESS_LOG`.

use std::sync::Arc;

use medchain_proto::service::LogPage;

use super::guarded::SignedOperation;
use super::page::PageQuery;
use crate::Result;
use crate::components::access::Access;
use crate::components::log::{Log, Logged};

pub struct ReadLog {
    pub log: Arc<Log>,
}

impl SignedOperation for ReadLog {
    type Input = PageQuery;
    type Answer = LogPage;

    async fn act(&self, access: &Access, page: PageQuery) -> Result<Logged<LogPage>> {
        let after = page.after()?;
        // First, so that the reader finds their own look in what they get.
        let logged = access.log_unless_own_log().await?;

        let (items, has_more) = self.log.page(access.patient, after, page.limit()).await?;
        let next = items.last().filter(|_| has_more).map(|last| last.index.to_string());
        Ok(logged.map(|()| LogPage { next, items }))
    }
}

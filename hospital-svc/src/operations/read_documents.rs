//! `READ_DOCUMENTS`.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures::{StreamExt, TryStreamExt, stream};
use medchain_sdk::many::{Part, Start, line};

use super::document::Streamed;
use super::guarded::SignedOperation;
use super::page::PageQuery;
use super::selection::{Chosen, Opener, Selector};
use crate::Result;
use crate::components::access::Access;
use crate::components::log::Logged;
use crate::components::vault::Content;

pub struct ReadDocuments {
    pub selector: Arc<Selector>,
}

impl SignedOperation for ReadDocuments {
    type Input = PageQuery;
    type Answer = Streamed;

    async fn act(&self, access: &Access, query: PageQuery) -> Result<Logged<Streamed>> {
        let logged = self.selector.select(access, query).await?;

        Ok(logged.map(|selection| {
            let mut start = Start::default();
            (start.count, start.next) = (selection.chosen.len(), selection.next.clone());
            let receipt = selection.receipt.clone();
            let body = stream::iter([Ok(line(&start).into())]).chain(selection.each(part).try_flatten());
            Streamed { receipt, offline: access.is_offline(), body: body.boxed() }
        }))
    }
}

/// One version's line, and its content.
async fn part(opener: Arc<Opener>, chosen: Chosen) -> Content {
    let (mut part, mut content) = (Part::default(), None);
    match opener.fetch(&chosen).await {
        Ok(fetched) => {
            (part.salt, part.metadata) = (fetched.salt.to_hex(), BASE64_STANDARD.encode(fetched.metadata_bytes));
            part.length = fetched.content.is_some().then_some(chosen.item.size);
            content = fetched.content;
        }
        Err(problem) => part.problem = Some(problem.to_json()),
    }

    part.item = chosen.item;
    stream::iter([Ok(line(&part).into())]).chain(stream::iter(content).flatten()).boxed()
}

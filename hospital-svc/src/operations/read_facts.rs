//! `READ_FACTS`, as signed lines.

use std::sync::Arc;

use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use medchain_clinical::signed::{Document, FORMAT, Heading, RULES, Writer};
use medchain_sdk::{SigningKey, time};

use super::document::Streamed;
use super::guarded::SignedOperation;
use super::page::PageQuery;
use super::reading::Reader;
use super::selection::Selector;
use crate::Result;
use crate::components::access::Access;
use crate::components::log::Logged;
use crate::components::vault::Content;

pub struct ReadFacts {
    pub key: SigningKey,
    pub selector: Arc<Selector>,
    pub reader: Arc<Reader>,
}

impl SignedOperation for ReadFacts {
    type Input = PageQuery;
    type Answer = Streamed;

    async fn act(&self, access: &Access, query: PageQuery) -> Result<Logged<Streamed>> {
        let after = query.after.clone();
        let logged = self.selector.select(access, query).await?;

        Ok(logged.map(|selection| {
            let (receipt, offline) = (selection.receipt.clone(), access.is_offline());
            let heading = Heading {
                format: FORMAT,
                rules: RULES,
                chain_id: receipt.chain_id.clone(),
                hospital_id: receipt.hospital_id,
                patient: access.patient.to_string(),
                reader: access.actor().to_string(),
                time: time::now(),
                height: access.verdict.height,
                offline,
                after,
                next: selection.next.clone(),
            };
            Streamed { receipt, offline, body: signed(&heading, self.reader.read(selection), self.key.clone()) }
        }))
    }
}

fn signed(heading: &Heading, documents: BoxStream<'static, Result<Document>>, key: SigningKey) -> Content {
    let (writer, first) = Writer::start(heading);
    let rest = stream::try_unfold(Some((writer, documents, key)), async |unfinished| {
        let Some((mut writer, mut documents, key)) = unfinished else { return Ok(None) };
        Ok(Some(match documents.try_next().await? {
            Some(document) => (writer.add(&document), Some((writer, documents, key))),
            None => (writer.finish(&key), None),
        }))
    });
    stream::iter([Ok(first)]).chain(rest).map_ok(Into::into).boxed()
}

//! Pages of a table or an index, for queries.

use medchain_proto::cosmos::base::query::v1beta1::{PageRequest, PageResponse};
use medchain_sdk::codes::INVALID_REQUEST;
use medchain_sdk::state::{KeyPart, Record};

use super::MAX_KEY_BYTES;
use super::{Index, State};
use crate::Result;

const DEFAULT_ITEMS: usize = 100;
const MAX_ITEMS: usize = 1000;
const MAX_BYTES: usize = 1 << 20;

pub type Page<R> = (Vec<R>, Option<PageResponse>);

fn checked(key: &[u8]) -> Result<&[u8]> {
    if key.len() > MAX_KEY_BYTES { Err(INVALID_REQUEST.because("that is not a page's key")) } else { Ok(key) }
}

impl State {
    pub fn page<R: Record>(&self, parts: impl KeyPart, request: Option<PageRequest>) -> Result<Page<R>> {
        self.page_under(parts.under(R::TABLE), request)
    }

    pub fn page_by<R: Record>(
        &self,
        index: &Index<R>,
        parts: impl KeyPart,
        request: Option<PageRequest>,
    ) -> Result<Page<R>> {
        self.page_under(index.key(parts), request)
    }

    fn page_under<R: Record>(&self, prefix: Vec<u8>, request: Option<PageRequest>) -> Result<Page<R>> {
        let request = request.unwrap_or_default();
        if request.offset != 0 || request.reverse {
            return Err(INVALID_REQUEST.because("pages take a key and a limit; offset and reverse are not supported"));
        }
        let limit = if request.limit == 0 { DEFAULT_ITEMS } else { request.limit.min(MAX_ITEMS as u64) as usize };
        let (mut items, mut bytes, mut next_key) = (Vec::new(), 0, Vec::new());
        for (key, record) in self.walk::<R>(&prefix, &[&prefix, checked(&request.key)?].concat()) {
            if items.len() == limit || bytes > MAX_BYTES {
                next_key = key[prefix.len()..].to_vec();
                break;
            }
            bytes += record.encoded_len();
            items.push(record);
        }
        Ok((items, Some(PageResponse { next_key, total: 0 })))
    }

    /// What an index that only grows at its end has gained since `cursor`, and the cursor to ask with next.
    pub fn feed<R: Record>(
        &self,
        index: &Index<R>,
        parts: impl KeyPart,
        mut cursor: Vec<u8>,
    ) -> Result<(Vec<R>, Vec<u8>)> {
        let prefix = index.key(parts);
        let after = [&prefix, checked(&cursor)?, &[0]].concat();
        let mut items = Vec::new();
        for (key, record) in self.walk(&prefix, &after).take(MAX_ITEMS) {
            cursor = key[prefix.len()..].to_vec();
            items.push(record);
        }
        Ok((items, cursor))
    }
}

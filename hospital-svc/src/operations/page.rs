//! What a list is asked for, and how its page is filled.

use medchain_proto::service::VersionItem;
use medchain_sdk::problem::Code;

use crate::Result;

const DEFAULT_ITEMS: u64 = 100;
const MAX_ITEMS: u64 = 1000;

/// A version in a list, with the resource that was kept beside its metadata.
pub struct Listed {
    pub item: VersionItem,
    pub resource: Option<Vec<u8>>,
}

pub type Filter = Box<dyn Fn(&Listed) -> bool + Send + Sync>;
/// Gives the numbers to sort by, before the item's own place.
pub type Order = Box<dyn Fn(&VersionItem) -> Vec<i64> + Send + Sync>;

#[derive(Default, serde::Deserialize)]
pub struct PageQuery {
    pub after: Option<String>,
    pub limit: Option<u64>,
    pub category: Option<String>,
    pub code: Option<String>,
    #[serde(skip)]
    pub only: Option<Filter>,
    #[serde(skip)]
    pub order: Option<Order>,
}

fn no_cursor() -> medchain_sdk::problem::Problem {
    Code::InvalidRequest.because("`after` is the last page's `next`")
}

impl PageQuery {
    pub fn limit(&self) -> u64 {
        self.limit.filter(|limit| *limit > 0).unwrap_or(DEFAULT_ITEMS).min(MAX_ITEMS)
    }

    /// The number of the last document, version or log entry that the caller has.
    pub fn after(&self) -> Result<u64> {
        let after = self.after.as_deref().map_or(Some(0), |after| after.parse().ok());
        after.filter(|after| *after < i64::MAX as u64).ok_or_else(no_cursor)
    }
}

/// The first items after the cursor, in order. It holds one more than a page, however many it is offered.
pub(super) struct Page<'a> {
    query: &'a PageQuery,
    after: Vec<i64>,
    items: Vec<(Vec<i64>, Listed)>,
}

impl<'a> Page<'a> {
    pub fn new(query: &'a PageQuery) -> Result<Self> {
        let parts = query.after.iter().flat_map(|after| after.split('_'));
        let after = parts.map(|part| part.parse().map_err(|_| no_cursor())).collect::<Result<_>>()?;
        Ok(Self { query, after, items: Vec::new() })
    }

    /// The place after which candidates are wanted. In another order than that of their places, all are.
    pub fn start(&self) -> Result<u64> {
        if self.query.order.is_some() { Ok(0) } else { self.query.after() }
    }

    /// How many candidates to fetch at a time.
    pub fn stride(&self) -> u64 {
        (self.query.limit() + 1).max(DEFAULT_ITEMS)
    }

    pub fn offer(&mut self, place: u64, listed: Listed) {
        let mut key = self.query.order.as_ref().map_or_else(Vec::new, |order| order(&listed.item));
        key.push(place as i64);
        if key > self.after && self.query.only.as_ref().is_none_or(|only| only(&listed)) {
            self.items.insert(self.items.partition_point(|(other, _)| *other < key), (key, listed));
            self.items.truncate(self.query.limit() as usize + 1);
        }
    }

    pub fn wants_more(&self) -> bool {
        self.query.order.is_some() || self.items.len() as u64 <= self.query.limit()
    }

    /// The items, and the cursor if more follow.
    pub fn finish(mut self) -> (Vec<Listed>, Option<String>) {
        let has_more = self.items.len() as u64 > self.query.limit();
        self.items.truncate(self.query.limit() as usize);
        let cursor = |(key, _): &(Vec<i64>, Listed)| Vec::from_iter(key.iter().map(i64::to_string)).join("_");
        let next = self.items.last().filter(|_| has_more).map(cursor);
        (self.items.into_iter().map(|(_, listed)| listed).collect(), next)
    }
}

#[test]
fn a_sorted_page_goes_on_from_its_cursor_and_breaks_ties_by_place() {
    let page = |after: Option<String>| {
        let order: Order = Box::new(|item| vec![-(item.size as i64)]);
        let query = PageQuery { after, limit: Some(2), order: Some(order), ..PageQuery::default() };
        let mut page = Page::new(&query).unwrap();
        for (place, size) in (1..).zip([5, 9, 5, 0, 7]) {
            page.offer(
                place,
                Listed { item: VersionItem { version: place, size, ..Default::default() }, resource: None },
            );
        }
        let (items, next) = page.finish();
        (Vec::from_iter(items.iter().map(|listed| listed.item.version)), next)
    };
    assert_eq!(page(None), (vec![2, 5], Some("-7_5".into())));
    assert_eq!(page(Some("-7_5".into())), (vec![1, 3], Some("-5_3".into())));
    assert_eq!(page(Some("-5_3".into())), (vec![4], None));
}

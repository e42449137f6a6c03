use std::marker::PhantomData;

use medchain_sdk::state::KeyPart;

/// A way to records of one kind, besides their own keys.
pub struct Index<R> {
    table: u8,
    record: PhantomData<R>,
}

impl<R> Index<R> {
    pub const fn new(table: u8) -> Self {
        assert!(table >= super::FIRST_INDEX && table < u8::MAX);
        Self { table, record: PhantomData }
    }

    pub fn key(&self, parts: impl KeyPart) -> Vec<u8> {
        parts.under(self.table)
    }
}

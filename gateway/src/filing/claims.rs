//! One order or note is filed by one lane at a time, also where its messages name the patient in different ways.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::spool::Token;

const POLL: Duration = Duration::from_millis(50);

#[derive(Clone, Default)]
pub struct Claims(Arc<Mutex<HashSet<Token>>>);

/// It lasts until it is dropped.
pub struct Claim<'a>(&'a Claims, Vec<Token>);

impl Claims {
    fn taken(&self) -> MutexGuard<'_, HashSet<Token>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn try_take(&self, names: &[Token]) -> bool {
        let mut taken = self.taken();
        let is_free = names.iter().all(|name| !taken.contains(name));
        if is_free {
            taken.extend(names);
        }
        is_free
    }

    /// It waits for other writes, each of which has a deadline.
    pub async fn take(&self, names: Vec<Token>) -> Claim<'_> {
        while !self.try_take(&names) {
            tokio::time::sleep(POLL).await;
        }
        Claim(self, names)
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        let mut taken = self.0.taken();
        self.1.iter().for_each(|name| _ = taken.remove(name));
    }
}

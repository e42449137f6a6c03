//! The portal in Chromium. Tests start in the order of their names, and this one takes longest.

use crate::prelude::*;
use crate::stock_clients::run_against;

#[tokio::test]
async fn the_portal_works_in_chromium() {
    run_against(&World::start(Options::new(1, 2)).await, "npm --prefix portal run test:browser");
}

//! `medchaind snapshot-header`: what a member gives to a node that joins from a snapshot.

use anyhow::{Context, Result};
use tendermint::block::Height;
use tendermint_rpc::Client;

use super::Home;
use crate::app::Archive;
use crate::server::rpc;

/// `HEIGHT:HASH` of the block of this node's newest snapshot.
///
/// A light client skips forward from a trusted header, but walks back one header at a time, and the engine gives it
/// 30 seconds to reach the snapshot. So the header must not be newer than that.
pub async fn snapshot_header(home: &Home) -> Result<String> {
    let newest = Archive::within(&home.app_data()).heights().pop();
    let height = newest.context("this node has no snapshot yet; storage.snapshot_interval says when it makes one")?;
    let commit = rpc::client(&home.engine_config()?.rpc_url())?.commit(Height::try_from(height)?).await;
    let header = commit.map_err(rpc::unavailable).context("the node must be running")?.signed_header.header;
    Ok(format!("{height}:{}", hex::encode(header.hash())))
}

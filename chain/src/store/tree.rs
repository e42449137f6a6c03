//! The Jellyfish Merkle tree over the records.
//!
//! A node is stored under its path alone, without `jmt`'s version. An update thus overwrites what it makes stale,
//! and nothing is left to prune.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use fjall::Readable;
use jmt::storage::{HasPreimage, LeafNode, Node, NodeKey, TreeReader, TreeUpdateBatch};
use jmt::{KeyHash, OwnedValue, RootHash, Sha256Jmt, Version};
use sha2::Sha256;

use super::{Changes, FIRST_INDEX, Snapshot, Tip, Writes, or_stop};

fn node_key(key: &NodeKey) -> Vec<u8> {
    let path = key.nibble_path();
    [b'n', path.num_nibbles() as u8].into_iter().chain(path.nibbles().map(u8::from)).collect()
}

/// The top five levels, which have 69,905 nodes at most.
pub(super) fn is_in_crown(key: &[u8]) -> bool {
    matches!(key, [b'n', ..=4, ..])
}

fn preimage_key(hash: KeyHash) -> Vec<u8> {
    [b"p".as_slice(), &hash.0].concat()
}

/// The tree with a block's changes so far.
struct Pending<'a> {
    base: &'a Snapshot,
    tree: Writes,
    tip: Tip,
}

impl Pending<'_> {
    fn apply(&mut self, root: RootHash, update: TreeUpdateBatch) {
        for stale in &update.stale_node_index_batch {
            self.tree.insert(node_key(&stale.node_key), None);
        }
        for (key, node) in update.node_batch.nodes() {
            self.tree.insert(node_key(key), Some(or_stop(borsh::to_vec(node)).into()));
        }
        self.tip.app_hash = root.0;
        self.tip.tree_updates += 1;
    }
}

impl TreeReader for Pending<'_> {
    fn get_node_option(&self, key: &NodeKey) -> Result<Option<Node>> {
        match self.tree.get(&node_key(key)) {
            Some(written) => Ok(written.as_deref().map(borsh::from_slice).transpose()?),
            None => self.base.get_node_option(key),
        }
    }

    fn get_value_option(&self, _: Version, _: KeyHash) -> Result<Option<OwnedValue>> {
        bail!("an update reads nodes alone")
    }

    fn get_rightmost_leaf(&self) -> Result<Option<(NodeKey, LeafNode)>> {
        self.base.get_rightmost_leaf()
    }
}

impl Snapshot {
    pub(super) fn prepare(self: Arc<Self>, plain: Writes) -> Changes {
        let mut tree = Writes::new();
        let (mut removed, mut put) = (Vec::new(), Vec::new());
        for (key, value) in plain.range(..vec![FIRST_INDEX]) {
            let before = self.get(key);
            if before.as_deref() == value.as_deref() {
                continue;
            }
            let hash = KeyHash::with::<Sha256>(key);
            if before.is_some() != value.is_some() {
                tree.insert(preimage_key(hash), value.as_ref().map(|_| key.into()));
            }
            match value {
                Some(value) => put.push((hash, value.to_vec())),
                None => removed.push((hash, None)),
            }
        }
        let mut pending = Pending { base: &self, tree, tip: self.tip };
        // jmt's batch visits each node once, but cannot remove.
        if !put.is_empty() {
            let version = pending.tip.tree_updates;
            let (roots, update) = or_stop(Sha256Jmt::new(&pending).batch_put_value_sets(vec![put], None, version));
            pending.apply(roots[0], update);
        }
        if !removed.is_empty() {
            let (root, update) = or_stop(Sha256Jmt::new(&pending).put_value_set(removed, pending.tip.tree_updates));
            pending.apply(root, update);
        }
        let Pending { tree, tip, .. } = pending;
        Changes { base: self, plain, tree, tip }
    }

    /// The value under `key`, if any, and an encoded ICS-23 proof of its presence or absence.
    pub fn prove(&self, key: &[u8]) -> Result<(Option<Vec<u8>>, Vec<u8>)> {
        let version = self.tip.tree_updates.checked_sub(1).context("the state is empty")?;
        let (value, proof) = Sha256Jmt::new(self).get_with_ics23_proof(key.to_vec(), version)?;
        Ok((value, ics23_prost::Message::encode_to_vec(&proof)))
    }

    /// Checks that the tree holds exactly the records, each under the app hash.
    pub fn check_tree(&self) -> Result<()> {
        let version = self.tip.tree_updates.checked_sub(1).context("the state is empty")?;
        let tree = Sha256Jmt::new(self);
        let mut records = 0;
        for (key, value) in self.records() {
            let hash = KeyHash::with::<Sha256>(&key);
            let proved = tree.get_with_proof(hash, version)?.1.verify_existence(self.tip.app_hash.into(), hash, &value);
            proved.with_context(|| format!("the record under {} is not the one in the tree", hex::encode(&key)))?;
            records += 1;
        }
        let leaves = tree.get_leaf_count(version)?;
        anyhow::ensure!(leaves == records, "the tree has {leaves} leaves for {records} records");
        Ok(())
    }
}

impl TreeReader for Snapshot {
    fn get_node_option(&self, key: &NodeKey) -> Result<Option<Node>> {
        let key = node_key(key);
        let bytes = self.tree.get_or_read(&key, || or_stop(self.view.get(self.store.part_of_tree(&key), &key)));
        Ok(bytes.map(|bytes| borsh::from_slice(&bytes)).transpose()?)
    }

    fn get_value_option(&self, _: Version, hash: KeyHash) -> Result<Option<OwnedValue>> {
        Ok(self.preimage(hash)?.and_then(|key| self.get(&key)).map(|value| value.to_vec()))
    }

    fn get_rightmost_leaf(&self) -> Result<Option<(NodeKey, LeafNode)>> {
        bail!("only jmt's own restore asks for this, and snapshots are restored record by record")
    }
}

impl HasPreimage for Snapshot {
    fn preimage(&self, hash: KeyHash) -> Result<Option<Vec<u8>>> {
        Ok(self.view.get(&self.store.tree, preimage_key(hash))?.map(|key| key.to_vec()))
    }
}

//! Who gets room in a mempool and in a proposal. None of this changes a transaction's outcome in a block.
//!
//! The engine's `/check_tx` route runs CheckTx and keeps nothing, and the application cannot tell it from a broadcast.
//! So a check counts against its own signer, and against others only while the engine really holds a backlog.

use std::collections::BTreeMap;

use medchain_proto::gov::Params;

use crate::Result;
use crate::modules::Envelope;
use crate::modules::auth::{Budget, Lane, Payer, Room, Standing, Volume};
use crate::modules::require;

/// One signer gets this fraction of a lane's share.
const PARTS: u64 = 32;
/// What one lane has checked between two commits, at most. It bounds the memory that checks take.
const MAX_CHECKED: Volume = Volume { txs: 50_000, bytes: 64 << 20 };
const UNLIMITED: Volume = Volume { txs: u64::MAX, bytes: u64::MAX };

/// What the room is wanted for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Purpose {
    #[default]
    Proposal,
    /// A new transaction, while the engine's mempool is known to hold little.
    Check,
    /// The same, while it holds more than a few blocks' worth of newcomers.
    CrowdedCheck,
    /// The same, while it needs all its room for the shares, or cannot be seen.
    PackedCheck,
    /// One that the engine holds. It was promised its place, and waits for a later block if need be.
    Recheck,
}

/// What each lane, and each signer within it, has used.
#[derive(Default)]
pub(super) struct FairRoom {
    pub purpose: Purpose,
    lanes: Budget,
    signers: BTreeMap<(Lane, Payer), Volume>,
}

fn require_within_part(share: Volume, lane: Lane, used: Volume, tx: &Envelope) -> Result<()> {
    let mut part = Volume { txs: (share.txs / PARTS).max(1), bytes: share.bytes / PARTS };
    // A proposal that extends the catalogue is larger than a part.
    if lane == Lane::Governance && used.txs == 1 {
        part.bytes = share.bytes;
    }

    let name = lane.name();
    require!(tx.size <= part.bytes || used.txs > 1, TOO_LARGE, "one signer's {name} take {} bytes at most", part.bytes);
    require!(used.is_within(part), MEMPOOL_FULL, "the next block is full of this signer's {name}; try again");
    Ok(())
}

impl Room for FairRoom {
    fn take(&mut self, params: &Params, standing: &Standing, tx: &Envelope) -> Result<()> {
        let Standing { lane, payer, .. } = *standing;
        let (share, used) = (lane.share(params), self.signers.get(&(lane, payer)).copied().unwrap_or_default().and(tx));
        if payer != Payer::Service {
            require_within_part(share, lane, used, tx)?;
        }

        let is_first_revocation = used.txs == 1 && tx.actions.iter().all(|action| action.is_protective());
        let limit = match self.purpose {
            Purpose::Proposal => share,
            Purpose::Recheck => UNLIMITED,
            _ if is_first_revocation && lane == Lane::Protective => UNLIMITED,
            Purpose::Check => MAX_CHECKED,
            // An unconfirmed patient's key costs nothing, so theirs cannot always pass.
            Purpose::CrowdedCheck if is_first_revocation => MAX_CHECKED,
            Purpose::CrowdedCheck | Purpose::PackedCheck => share,
        };
        self.lanes.take_within(limit, lane, tx)?;
        self.signers.insert((lane, payer), used);
        Ok(())
    }
}

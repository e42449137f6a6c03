//! Protocol upgrades. One takes effect at its height only if enough validators have said that they can run it,
//! so a vote for a version that nobody has cannot stop the chain.

use medchain_proto::gov::*;
use medchain_sdk::Address;

use super::state::{has_quorum, operated_by, protocol, validators};
use crate::Result;
use crate::modules::{Context, Message, Signer, field, require};

pub struct ScheduleUpgrade {
    version: u64,
    height: u64,
}

impl Message for ScheduleUpgrade {
    type Wire = MsgScheduleUpgrade;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority)?;
        Ok(Self { version: wire.version, height: wire.height })
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgScheduleUpgradeResponse> {
        let protocol = protocol(context.state);
        require!(self.version > protocol.version, BAD_UPGRADE, "the chain already runs version {}", protocol.version);
        require!(self.height > context.block.height, BAD_UPGRADE, "height {} has passed", self.height);
        context.state.put(&Protocol { upgrade_version: self.version, upgrade_height: self.height, ..protocol });
        Ok(MsgScheduleUpgradeResponse {})
    }
}

pub struct CancelUpgrade;

impl Message for CancelUpgrade {
    type Wire = MsgCancelUpgrade;

    fn validate(wire: Self::Wire) -> Result<Self> {
        field::authority(&wire.authority).map(|()| Self)
    }

    fn signer(&self) -> Signer {
        Signer::Authority
    }

    fn execute(&self, context: &mut Context) -> Result<MsgCancelUpgradeResponse> {
        let protocol = protocol(context.state);
        require!(protocol.upgrade_height != 0, BAD_UPGRADE, "no upgrade is scheduled");
        context.state.put(&Protocol { upgrade_version: 0, upgrade_height: 0, ..protocol });
        Ok(MsgCancelUpgradeResponse {})
    }
}

pub struct SignalVersion {
    operator: Address,
    version: u64,
}

impl Message for SignalVersion {
    type Wire = MsgSignalVersion;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self { operator: field::parse("operator", &wire.operator)?, version: wire.version })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.operator)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgSignalVersionResponse> {
        let validator = operated_by(context.state, self.operator)?;
        context.state.put(&Validator { ready_version: self.version, ..validator });
        Ok(MsgSignalVersionResponse {})
    }
}

/// Runs before a block's transactions. Gives the new version if one starts with this block.
pub fn apply_due_upgrade(context: &mut Context) -> Option<u64> {
    let protocol = protocol(context.state);
    if protocol.upgrade_height != context.block.height {
        return None;
    }
    let planned = protocol.upgrade_version;
    let applied = has_quorum(&validators(context.state), |validator| validator.ready_version >= planned);
    let version = if applied { planned } else { protocol.version };
    context.state.put(&Protocol { version, upgrade_version: 0, upgrade_height: 0, ..protocol });
    context.emit(EventUpgrade { version: planned, applied });
    applied.then_some(version)
}

//! Takes a network that an earlier release made to this build's protocol, as a consortium would: by a vote.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use futures::future::try_join_all;
use medchain_proto::gov::{MsgScheduleUpgrade, MsgSignalVersion, ProposalStatus};
use medchain_proto::pack;
use medchain_sdk::{AUTHORITY, SigningKey};

use crate::{Network, wait_for};

/// The vote must end before the height that it names. If it does not, the next try names a later one.
const LEADS: [u64; 3] = [8, 24, 72];
const PATIENCE: Duration = Duration::from_secs(900);

impl Network {
    /// Gives the protocol versions before and after. It can be run again.
    pub async fn upgrade(&self) -> Result<(u64, u64)> {
        // Whatever is running may be the earlier release's.
        self.down();
        self.start_all().await.inspect_err(|_| self.down())?;

        let status = self.chain()?.status().await?;
        if status.protocol_version < status.supported_version {
            self.vote_for(status.supported_version).await?;
        }
        self.name_doctors().await?;
        Ok((status.protocol_version, status.supported_version))
    }

    async fn vote_for(&self, version: u64) -> Result<()> {
        let (chain, operators) = (self.chain()?, self.operators()?);
        let signal = async |key: &SigningKey| {
            chain.send(key, MsgSignalVersion { operator: key.address().to_string(), version }).await
        };
        try_join_all(operators.iter().map(&signal)).await?;

        let height = self.schedule(version).await?;
        let has_passed = async || {
            // An idle chain makes few blocks, and each transaction brings some.
            signal(&operators[0]).await.ok().filter(|committed| committed.height > height)
        };
        wait_for(PATIENCE, has_passed).await.with_context(|| format!("the chain did not reach height {height}"))?;

        let running = chain.status().await?.protocol_version;
        ensure!(running == version, "too few validators were ready, so the chain still runs protocol {running}");
        Ok(())
    }

    /// Gives the height at which the upgrade takes effect.
    async fn schedule(&self, version: u64) -> Result<u64> {
        let mut failure = String::new();
        for lead in LEADS {
            let height = self.chain()?.status().await?.height + lead;
            let proposal =
                self.propose(vec![pack(&MsgScheduleUpgrade { authority: AUTHORITY.into(), version, height })]).await?;
            if proposal.status() == ProposalStatus::Executed {
                return Ok(height);
            }
            failure = format!("proposal {} is {:?} {}", proposal.id, proposal.status(), proposal.failure);
        }
        anyhow::bail!("the upgrade was not scheduled: {failure}")
    }
}

//! What each server spends on one operation, which shows the limit that stops a rate.

use anyhow::{Context, Result};

use crate::clinic::{Clinic, HOSPITAL};
use crate::report::Report;

/// `/proc` counts in hundredths of a second on every Linux.
const MICROSECONDS_PER_TICK: f64 = 10_000.0;

/// The user and system time that each server has had so far.
pub struct Cpu([(&'static str, u64); 4]);

/// Each process as its ID, its parent's, its own time, and that of its children that have ended.
fn processes() -> Result<Vec<[u64; 4]>> {
    let parse = |folder: std::fs::DirEntry| {
        let stat = std::fs::read_to_string(folder.path().join("stat")).ok()?;
        let fields: Vec<_> = stat.rsplit_once(") ")?.1.split(' ').collect();
        let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
        Some([folder.file_name().to_str()?.parse().ok()?, field(4)?, field(14)? + field(15)?, field(16)? + field(17)?])
    };
    Ok(std::fs::read_dir("/proc")?.flatten().filter_map(parse).collect())
}

impl Cpu {
    pub fn of(clinic: &Clinic) -> Result<Self> {
        let all = processes()?;
        let own_and_children = |name: &str| {
            let id =
                clinic.world.process(name).pid().with_context(|| format!("{name} is not running"))?.as_raw() as u64;
            let [.., own, ended] = *all.iter().find(|process| process[0] == id).context("a server has ended")?;
            anyhow::Ok((
                own,
                ended + all.iter().filter(|process| process[1] == id).map(|process| process[2]).sum::<u64>(),
            ))
        };
        let ((node, engine), postgres) = (own_and_children("node1")?, own_and_children("postgres")?);
        let service = own_and_children(&format!("hospital{HOSPITAL}"))?.0;
        Ok(Self([("engine", engine), ("node", node), ("service", service), ("postgres", postgres.0 + postgres.1)]))
    }

    pub fn report_since(&self, before: &Self, name: &str, operations: usize, report: &mut Report) {
        for ((server, now), (_, then)) in self.0.iter().zip(&before.0) {
            let each = now.saturating_sub(*then) as f64 * MICROSECONDS_PER_TICK / operations as f64;
            report.add(&format!("{name}_cpu_{server}"), "us", each, None);
        }
    }
}

//! Proposals and their votes. Its records are in `gov`; it comes last, since a proposal carries other modules' messages.

mod msg;

pub use msg::{SubmitProposal, Vote, end_block};

use super::route::{Route, route};
use super::{access, catalogue, gov, hospital, institution};

/// What a proposal may carry.
pub const PROPOSABLE: &[Route] = &[
    route::<gov::SetValidator>(),
    route::<gov::RemoveValidator>(),
    route::<gov::UpdateParams>(),
    route::<gov::ScheduleUpgrade>(),
    route::<gov::CancelUpgrade>(),
    route::<hospital::Register>(),
    route::<hospital::UpdateEndpoint>(),
    route::<hospital::UpdateKeys>(),
    route::<hospital::Deactivate>(),
    route::<access::SetPaused>(),
    route::<catalogue::Extend>(),
    route::<institution::Register>(),
    route::<institution::Deactivate>(),
];

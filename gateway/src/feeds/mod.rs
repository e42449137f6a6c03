//! The listeners. Each speaks its protocol, and hands what it gets to the intake.
//!
//! Order: `desk`, `mllp`, `dicom`, `fhir`, `listen`.

mod desk;
mod dicom;
mod fhir;
mod listen;
mod mllp;

pub use listen::listen;

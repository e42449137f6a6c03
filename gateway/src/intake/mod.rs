//! From what a feed or a folder brings to what the spool keeps.
//!
//! Order: `document`, `hl7`, `subject`, `fhir`, `dicom`, `accept`.

mod accept;
pub mod dicom;
mod document;
pub mod fhir;
pub mod hl7;
mod subject;

pub use accept::{Intake, Refusal};
pub use document::Document;

//! Turns a document into facts, and facts into a chart. It does no I/O. docs/chart.md gives its rules.
//!
//! Order: `date`, `words`, `fact`, `extract`, `source`, `text`, `fhir`, `ccda`, `hl7`, `dicom`, `findings`, `signed`,
//! `chart`, `ips`, `tests`.

mod ccda;
pub mod chart;
mod date;
mod dicom;
mod extract;
mod fact;
mod fhir;
mod findings;
mod hl7;
pub mod ips;
pub mod signed;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod words;

pub use fact::{State, Status};
pub use findings::Findings;
pub use source::{Source, listed};

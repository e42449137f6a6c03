//! Turns a document into facts, and facts into a chart. It does no I/O. docs/chart.md gives its rules.
//!
//! Order: `date`, `words`, `concept`, `fact`, `absence`, `person`, `extract`, `source`, `text`, `fhir`, `ccda`, `hl7`,
//! `dicom`, `findings`, `signed`, `chart`, `ips`, `tests`.

mod absence;
mod ccda;
pub mod chart;
mod concept;
mod date;
mod dicom;
mod extract;
mod fact;
mod fhir;
mod findings;
mod hl7;
pub mod ips;
mod person;
pub mod signed;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod words;

pub use fact::{State, Status};
pub use findings::{Findings, people_in};
pub use person::{Likeness, Person};
pub use source::{Source, listed};

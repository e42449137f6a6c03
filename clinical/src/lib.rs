//! Turns a document into facts, and facts into a chart. It does no I/O. docs/chart.md gives its rules.
//!
//! Order: `date`, `words`, `concept`, `fact`, `absence`, `person`, `extract`, `source`, `text`, `lineage`, `label`,
//! `fhir`, `ccda`, `hl7`, `dicom`, `findings`, `labelling`, `signed`, `chart`, `ips`, `tests`.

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
mod label;
mod labelling;
mod lineage;
mod person;
pub mod signed;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod words;

pub use fact::{State, Status};
pub use findings::{Findings, people_in};
pub use label::{Format, Label, Obstacle, Subject};
pub use labelling::{label_of, label_of_start};
pub use lineage::{Lineage, Relation};
pub use person::{Id, Likeness, Person};
pub use source::{Source, listed};
pub use text::{Decoded, decode};

use std::path::Path;

use anyhow::{Context, Result, ensure};
use medchain_proto::catalogue::{Entry, QueryEntriesRequest};
use medchain_sdk::files::read_text;

use crate::output::{Output, json_of};
use crate::session::Session;

const COLUMNS: [&str; 4] = ["system", "code", "name", "category"];

#[derive(clap::Subcommand)]
pub enum Command {
    /// Every entry, or those whose code or name has this text
    List { text: Option<String> },
}

impl Command {
    pub async fn run(self, session: &Session) -> Result<Output> {
        let Self::List { text } = self;
        let text = text.unwrap_or_default().to_lowercase();
        let mut entries = session.chain.list(QueryEntriesRequest::default()).await?;
        entries.retain(|entry| format!("{} {}", entry.code, entry.name).to_lowercase().contains(&text));
        let row = |entry: &Entry| {
            [
                format!("{}|{}", entry.system, entry.code),
                entry.name.clone(),
                entry.category.clone(),
                entry.version.to_string(),
            ]
        };
        Ok(Output::list(
            ["code", "name", "category", "since version"],
            entries.iter().map(row).collect(),
            "No entries.",
            json_of(&entries)?,
        ))
    }
}

/// Reads a table as a spreadsheet saves it: any of the usual separators, and anything above the header.
pub fn read_entries(path: &Path) -> Result<Vec<Entry>> {
    parse_entries(&read_text(path)?).with_context(|| path.display().to_string())
}

fn parse_entries(text: &str) -> Result<Vec<Entry>> {
    for separator in [b',', b';', b'\t', b'|'] {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(separator).has_headers(false).flexible(true).trim(csv::Trim::All);
        let mut rows = reader.from_reader(text.as_bytes()).into_records().flatten();
        let header = rows.find_map(|row| {
            let found = COLUMNS.map(|name| row.iter().position(|cell| cell.eq_ignore_ascii_case(name)));
            found.into_iter().collect::<Option<Vec<_>>>().map(|columns| (columns, row.len()))
        });
        let Some((columns, width)) = header else { continue };
        let entry = |row: csv::StringRecord| {
            let line = row.position().map_or(0, csv::Position::line);
            ensure!(
                row.iter().skip(width).all(str::is_empty),
                "line {line} has more cells than the header; put a name with a separator in quotes"
            );
            let cell = |column: usize| {
                let value = row.get(columns[column]).filter(|value| !value.is_empty());
                value.map(str::to_owned).with_context(|| format!("line {line} has no {}", COLUMNS[column]))
            };
            Ok(Entry { system: cell(0)?, code: cell(1)?, name: cell(2)?, category: cell(3)?, version: 0 })
        };
        return rows.filter(|row| row.iter().any(|cell| !cell.is_empty())).map(entry).collect();
    }
    anyhow::bail!("no line has the headings {}", COLUMNS.join(", "))
}

#[cfg(test)]
mod tests {
    use super::parse_entries;

    #[test]
    fn a_spreadsheets_export_gives_the_same_entries() {
        let plain = parse_entries("system,code,name,category\nLOINC,2345-7,\"Glucose, serum\",laboratory\n").unwrap();
        let saved = parse_entries("sep=;\r\nNew codes;;;\r\n\r\nCode; System ;Name;Category\r\n2345-7;LOINC;Glucose, serum;laboratory\r\n;;;\r\n").unwrap();
        assert_eq!(plain, saved);
        assert_eq!((plain.len(), plain[0].name.as_str()), (1, "Glucose, serum"));
    }

    #[test]
    fn a_faulty_row_is_named() {
        let error = |text| parse_entries(text).unwrap_err().to_string();
        assert_eq!(error("system,code,name,category\nLOINC,1,A,lab\nLOINC,,B,lab\n"), "line 3 has no code");
        assert!(error("system,code,name,category\nLOINC,1,Glucose, serum,lab\n").starts_with("line 2 has more cells"));
    }
}

//! Reads a list of patients as a spreadsheet saved it. What a spreadsheet may have garbled is refused, and not guessed.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use csv::StringRecord;
use medchain_sdk::fold;
use medchain_sdk::identity::{Identity, Number};

/// Above these the header is not looked for.
const MAX_TITLE_ROWS: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Patient,
    Given,
    Family,
    Born,
    Sex,
    System,
    Id,
}

/// Without spaces, punctuation and digits, so that `ID 2` is one more `id`.
const HEADINGS: &[(Column, &[&str])] = &[
    (Column::Patient, &["patient", "patientaddress"]),
    (Column::Given, &["given", "givenname", "givennames", "firstname", "forename"]),
    (Column::Family, &["family", "familyname", "lastname", "surname"]),
    (Column::Born, &["born", "birthdate", "dateofbirth", "dob"]),
    (Column::Sex, &["sex", "gender"]),
    (Column::System, &["system", "idsystem"]),
    (
        Column::Id,
        &["id", "ids", "identifier", "number", "value", "idvalue", "mrn", "medicalrecordnumber", "patientnumber"],
    ),
];

const PLACEHOLDERS: &[&str] = &["n/a", "na", "null", "none", "nan", "unknown", "?"];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum DateOrder {
    /// 09/03/1961 is the 9th of March
    Dmy,
    /// 03/09/1961 is the 9th of March
    Mdy,
}

/// What the command line says of the file.
#[derive(Default)]
pub(super) struct Hints {
    pub dates: Option<DateOrder>,
    pub system: Option<String>,
}

pub(super) struct Row {
    pub line: u64,
    /// An address, or a key's name.
    pub patient: String,
    pub identity: Result<Identity>,
}

pub(super) struct Sheet {
    pub rows: Vec<Row>,
    pub unread_columns: Vec<String>,
}

fn column_of(heading: &str) -> Option<Column> {
    let plain: String = fold::name(heading).chars().filter(|letter| letter.is_alphabetic()).collect();
    HEADINGS.iter().find(|(_, names)| names.contains(&plain.as_str())).map(|(column, _)| *column)
}

/// In ISO 8601, where it can be read in only one way.
fn birth_date(written: &str, order: Option<DateOrder>) -> Result<String> {
    let day = ["T00:00:00", " 00:00:00", " 00:00", " 0:00"].iter().find_map(|midnight| written.strip_suffix(midnight));
    let parts = Vec::from_iter(day.unwrap_or(written).split(['-', '/', '.']).map(str::trim));
    let (&[first, second, last], Ok(numbers)) =
        (&parts[..], parts.iter().map(|part| part.parse()).collect::<Result<Vec<u32>, _>>())
    else {
        return Ok(written.into());
    };
    if first.len() == 4 {
        return Ok(format!("{first}-{second:0>2}-{last:0>2}"));
    }
    ensure!(last.len() == 4, "the birth date {written} has no century; format the column as YYYY-MM-DD");

    let (day, month) = match order {
        Some(DateOrder::Dmy) => (first, second),
        Some(DateOrder::Mdy) => (second, first),
        None if numbers[0] > 12 || numbers[0] == numbers[1] || written.contains('.') => (first, second),
        None if numbers[1] > 12 => (second, first),
        None => bail!("the birth date {written} can be read in two ways; say which with --dates dmy or --dates mdy"),
    };
    Ok(format!("{last}-{month:0>2}-{day:0>2}"))
}

/// Such as `#N/A` and `#REF!`.
fn is_formula_error(cell: &str) -> bool {
    cell == "#N/A" || cell.starts_with('#') && cell.ends_with(['!', '?'])
}

/// UTF-8 that was once opened as Windows-1252, which makes `ü` into `Ã¼`.
fn is_garbled(name: &str) -> bool {
    name.split('Ã').skip(1).any(|rest| rest.starts_with(|next| ('\u{a1}'..='\u{bf}').contains(&next) || next == 'Ÿ'))
}

fn number(written: &str, system: Option<&str>) -> Result<Number> {
    // This is how a spreadsheet is made to keep leading zeros.
    let written = written.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(written);
    let (system, value) = written.split_once('|').or(system.map(|system| (system, written))).with_context(|| {
        format!("the number {written} has no system; write SYSTEM|VALUE, add a column `system`, or give --system")
    })?;
    let is_rounded = value.to_lowercase().contains("e+") && value.replace(',', ".").parse::<f64>().is_ok();
    ensure!(!is_rounded, "the spreadsheet has rounded the number to {value}; format the column as text");
    let is_decimal = value.strip_suffix(".0").is_some_and(|whole| whole.parse::<u128>().is_ok());
    ensure!(!is_decimal, "the spreadsheet has made the number a decimal, {value}; format the column as text");
    let is_placeholder = PLACEHOLDERS.contains(&value.trim().to_lowercase().as_str()) || is_formula_error(value);
    ensure!(!is_placeholder, "{value} is no number; leave the cell empty");
    Ok(Number::new(system, value)?)
}

/// Which cells of a row hold what.
struct Layout {
    places: BTreeMap<Column, Vec<usize>>,
    width: usize,
    separator: char,
}

impl Layout {
    /// `None` unless the row is a header.
    fn of(header: &StringRecord, separator: char) -> Option<Self> {
        let mut places = BTreeMap::<_, Vec<_>>::new();
        for (place, heading) in header.iter().enumerate() {
            column_of(heading).into_iter().for_each(|column| places.entry(column).or_default().push(place));
        }
        let has = |column| places.contains_key(&column);
        (has(Column::Patient) && has(Column::Born) && (has(Column::Given) || has(Column::Family))).then_some(Self {
            places,
            width: header.len(),
            separator,
        })
    }

    fn cells<'a>(&self, row: &'a StringRecord, column: Column) -> Vec<&'a str> {
        self.places.get(&column).into_iter().flatten().map(|place| row.get(*place).unwrap_or_default()).collect()
    }

    fn cell<'a>(&self, row: &'a StringRecord, column: Column) -> &'a str {
        self.cells(row, column).first().copied().unwrap_or_default()
    }

    fn identity(&self, row: &StringRecord, hints: &Hints) -> Result<Identity> {
        let cell = |column| self.cell(row, column);
        ensure!(
            row.iter().skip(self.width).all(str::is_empty),
            "it has more cells than the header; put a name with a separator in quotes"
        );
        let is_a_row = |line: &str| line.matches(self.separator).count() + 1 >= self.width;
        let runs_on = [Column::Patient, Column::Given, Column::Family, Column::Born].map(cell).concat().contains('\n')
            || row.iter().any(|cell| cell.lines().skip(1).any(is_a_row));
        ensure!(
            !runs_on,
            "a cell runs over several lines; a quote may be open, and the rows after it were then not read"
        );

        for name in [Column::Given, Column::Family].into_iter().flat_map(|column| self.cells(row, column)) {
            ensure!(!is_formula_error(name) && !is_garbled(name), "the spreadsheet has garbled the name {name}");
        }

        let (systems, mut numbers) = (self.cells(row, Column::System), Vec::new());
        for (place, ids) in self.cells(row, Column::Id).into_iter().enumerate() {
            let own = if systems.len() == 1 { systems.first() } else { systems.get(place) };
            let system = own.copied().filter(|system| !system.is_empty()).or(hints.system.as_deref());
            for written in ids.split([';', '\n']).map(str::trim).filter(|written| !written.is_empty()) {
                ensure!(
                    written.matches('|').count() < 2,
                    "put each number in a column of its own, or `;` between them"
                );
                numbers.push(number(written, system)?);
            }
        }
        let (given, born) = (self.cells(row, Column::Given).join(" "), birth_date(cell(Column::Born), hints.dates)?);
        Ok(Identity::new(&given, &self.cells(row, Column::Family).join(" "), &born, cell(Column::Sex), &numbers)?)
    }
}

impl Sheet {
    /// Takes any of the usual separators and line endings, and a title above the header.
    pub fn parse(text: &str, hints: &Hints) -> Result<Self> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        for separator in [b',', b';', b'\t'] {
            let mut reader = csv::ReaderBuilder::new();
            reader.delimiter(separator).has_headers(false).flexible(true).trim(csv::Trim::All);
            let mut records = reader.from_reader(text.as_bytes()).into_records().flatten();
            let found =
                records.by_ref().take(MAX_TITLE_ROWS).find_map(|row| Some((Layout::of(&row, separator.into())?, row)));
            let Some((layout, header)) = found else { continue };
            let is_single =
                [Column::Patient, Column::Born, Column::Sex].iter().all(|one| layout.cells(&header, *one).len() < 2);
            ensure!(is_single, "two columns have the heading patient, born or sex");
            let has_numbers = layout.places.contains_key(&Column::Id);
            ensure!(has_numbers || hints.system.is_none(), "--system is given, and no column has the heading id");

            let row = |row: StringRecord| Row {
                line: line_of(&text, &row),
                patient: layout.cell(&row, Column::Patient).into(),
                identity: layout.identity(&row, hints),
            };
            let unread = header.iter().filter(|heading| !heading.is_empty() && column_of(heading).is_none());
            let rows = records.filter(|row| row.iter().any(|cell| !cell.is_empty())).map(row).collect();
            return Ok(Self { rows, unread_columns: unread.map(str::to_owned).collect() });
        }
        bail!("no line has the headings patient, given, family and born; sex and id may follow")
    }
}

/// The reader counts from before the blank lines that it skipped.
fn line_of(text: &str, row: &StringRecord) -> u64 {
    let blanks = |start: u64| text.bytes().skip(start as usize).take_while(|byte| *byte == b'\n').count() as u64;
    row.position().map_or(0, |start| start.line() + blanks(start.byte()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Vec<String> {
        let shown = |row: Row| match row.identity {
            Ok(identity) => format!("{} {}: {identity}", row.line, row.patient),
            Err(error) => format!("{} refused: {error:.30}", row.line),
        };
        Sheet::parse(text, &Hints::default()).unwrap().rows.into_iter().map(shown).collect()
    }

    #[test]
    fn a_sheet_is_read_however_it_was_saved() {
        for text in [
            "patient,given,family,born,id\np,A,\"B, C\",1961-03-09,s|01\n",
            "Patient;First name;Surname;Date of birth;System;ID 1;\rp; A ;B, C;9.3.1961;s;01;\r;;;;;;\r",
            "family\tgiven\tborn\tid\tpatient\r\nB, C\tA\t1961/3/9 00:00\ts|01\tp",
        ] {
            assert_eq!(read(text), ["2 p: A B, C, born 1961-03-09, s|01"], "{text}");
        }
        assert_eq!(read("sep=;\nTitle\n\npatient;family;born\n\n\np;B;1961\n"), ["7 p: B, born 1961"]);
    }

    #[test]
    fn an_open_quote_swallows_no_rows_unseen() {
        for last in ["id", "notes"] {
            let rows = read(&format!("patient,family,born,{last}\np,B,1961,\"s|1\nq,C,1962,s|2\n"));
            assert!(rows.len() == 1 && rows[0].starts_with("2 refused: a cell runs over"), "{rows:?}");
        }
        assert_eq!(read("patient,family,born,notes\np,JOÃO,1961,\"one, two\nthree, four\""), ["2 p: JOÃO, born 1961"]);
    }

    #[test]
    fn what_a_spreadsheet_garbled_is_refused_row_by_row() {
        let dates = ["B,3/9/1961,s|1", "B,3/13/1961,s|1", "B,3/9/61,s|1", "B,22349,s|1"];
        let numbers = ["B,1961,s|1.2E+11", "B,1961,1", "B,1961,s|1,x", "B,1961,s|N/A", "B,1961,s|77.0"];
        let rows = [&dates[..], &numbers, &["#REF!,1961,s|1", "MÃ¼ller,1961,s|1"]].concat();
        let text = String::from_iter(rows.iter().map(|row| format!("\np,{row}")));
        let outcomes = read(&format!("patient,family,born,id{text}"));
        assert_eq!(
            Vec::from_iter(outcomes.iter().filter(|row| !row.contains("refused"))),
            ["3 p: B, born 1961-03-13, s|1"]
        );
        assert_eq!(outcomes.len(), rows.len());
        assert_eq!(birth_date("3/9/1961", Some(DateOrder::Mdy)).unwrap(), "1961-03-09");
    }
}

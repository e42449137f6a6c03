//! Dates as documents and searches write them: a year, a month, a day or a moment.

use std::ops::Range;

use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
const MAX_OFFSET_SECONDS: u32 = 14 * 3600;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    Year,
    Month,
    Day,
    Minute,
    /// Or finer.
    Second,
}

/// All the time that a written date stands for.
#[derive(Debug, Clone, PartialEq)]
pub struct Period {
    pub precision: Precision,
    /// Nanoseconds from 1970, on the writer's own clock.
    local: Range<i128>,
    /// That clock's lead on UTC, if it was written.
    offset: Option<i128>,
}

/// Splits `2026-03-02T10:00+01:00` before its zone, which may be empty.
fn split_zone(text: &str) -> (&str, &str) {
    let clock = text.find('T').unwrap_or(text.len());
    text.split_at(text[clock..].find(['Z', '+', '-']).map_or(text.len(), |zone| clock + zone))
}

impl Period {
    /// Takes what a FHIR search does, where a time may lack its seconds and its zone.
    pub fn parse(text: &str) -> Option<Self> {
        let (written, zone) = split_zone(text);
        let (precision, filler) = match (written.len(), written.as_bytes().get(10)) {
            (4, _) => (Precision::Year, "-01-01T00:00:00"),
            (7, _) => (Precision::Month, "-01T00:00:00"),
            (10, _) => (Precision::Day, "T00:00:00"),
            (16, Some(b'T')) => (Precision::Minute, ":00"),
            (19.., Some(b'T')) => (Precision::Second, ""),
            _ => return None,
        };
        let whole = format!("{written}{filler}{}", if zone.is_empty() { "Z" } else { zone });
        let start = OffsetDateTime::parse(&whole, &Rfc3339).ok()?;
        let offset = start.offset().whole_seconds();
        if start.year() == 0 || offset.unsigned_abs() > MAX_OFFSET_SECONDS {
            return None;
        }

        let length = match precision {
            Precision::Year => DAY * i128::from(time::util::days_in_year(start.year())),
            Precision::Month => DAY * i128::from(start.month().length(start.year())),
            Precision::Day => DAY,
            Precision::Minute => 60 * SECOND,
            Precision::Second => SECOND / 10_i128.pow(written.len().saturating_sub(20).min(9) as u32),
        };
        let offset = i128::from(offset) * SECOND;
        let local = start.unix_timestamp_nanos() + offset;
        Some(Self { precision, local: local..local + length, offset: (!zone.is_empty()).then_some(offset) })
    }

    /// Takes only FHIR's `dateTime`, where a time has its seconds and its zone.
    pub fn parse_strictly(text: &str) -> Option<Self> {
        Self::parse(text).filter(|period| period.precision <= Precision::Day || period.is_instant())
    }

    pub fn is_instant(&self) -> bool {
        self.precision == Precision::Second && self.offset.is_some()
    }

    /// With no zone written, as if it were UTC.
    pub fn utc(&self) -> Range<i128> {
        let offset = self.offset.unwrap_or_default();
        self.local.start - offset..self.local.end - offset
    }

    /// Both on one clock: UTC if both have a zone, and else each as it was written.
    pub fn beside(&self, other: &Self) -> (Range<i128>, Range<i128>) {
        match self.offset.and(other.offset) {
            Some(_) => (self.utc(), other.utc()),
            None => (self.local.clone(), other.local.clone()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_lasts_as_long_as_its_last_part() {
        let length = |text| Period::parse(text).map(|period| period.local.end - period.local.start);
        assert_eq!(["2024", "2024-02", "1950-03-02"].map(length), [366, 29, 1].map(|days| Some(days * DAY)));
        assert_eq!(length("2026-03-02T10:00"), Some(60 * SECOND));
        assert_eq!(length("2026-03-02T10:00:00.125-05:00"), Some(SECOND / 1000));
    }

    #[test]
    fn what_could_be_misread_is_no_date() {
        let unclear =
            ["15/01/2026", "2026-02-30", "2026-13", "+026", "0000", "2026-03-02 10:00:00Z", "2026-03-02Tnoon"];
        let times = ["2026-03-02T25:00:00Z", "2026-03-02T10:00:00", "2026-03-02T10:00Z", "2026-03-02T10:00:00+15:00"];
        for text in unclear.into_iter().chain(times).chain(["", "é026", "2026-03-02T10:00:00z"]) {
            assert_eq!(Period::parse_strictly(text), None, "{text}");
        }
    }

    #[test]
    fn zones_count_only_where_both_have_one() {
        let same_start = |one, other| {
            let (one, other) = Period::parse(one).unwrap().beside(&Period::parse(other).unwrap());
            one.start == other.start
        };
        assert!(same_start("2026-03-02T00:00:00+01:00", "2026-03-01T23:00Z"));
        assert!(same_start("2026-03-02T00:00:00+01:00", "2026-03-02"));
    }
}

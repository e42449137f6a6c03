use sqlx::postgres::PgArguments;
use sqlx::query::Query;
use sqlx::{Encode, Postgres, Type};

/// A statement with its parameters. Only a `Connection` runs one, so each has a deadline.
pub(super) struct Statement(pub(super) Query<'static, Postgres, PgArguments>);

pub(super) fn sql(text: &'static str) -> Statement {
    Statement(sqlx::query(text))
}

impl Statement {
    pub fn bind<'a>(self, value: impl Encode<'a, Postgres> + Type<Postgres>) -> Self {
        Self(self.0.bind(value))
    }

    /// As a `bigint`.
    pub fn number(self, value: u64) -> Self {
        self.bind(value.cast_signed())
    }

    pub fn text(self, value: impl ToString) -> Self {
        self.bind(value.to_string())
    }

    /// One field of each row, as an array for `unnest`.
    pub fn column<'a, 'b, R: 'a, T>(self, rows: &'a [R], field: impl Fn(&'a R) -> T) -> Self
    where
        Vec<T>: Encode<'b, Postgres> + Type<Postgres>,
    {
        self.bind(Vec::from_iter(rows.iter().map(field)))
    }
}

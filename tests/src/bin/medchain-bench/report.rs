use serde::Serialize;

#[derive(Serialize)]
struct Row {
    name: String,
    value: f64,
    baseline: Option<f64>,
    ratio: Option<f64>,
    unit: &'static str,
}

#[derive(Default)]
pub struct Report(Vec<Row>);

impl Report {
    pub fn add(&mut self, name: &str, unit: &'static str, value: f64, baseline: Option<f64>) {
        eprintln!("measured {name}: {value:.1} {unit}");
        self.0.push(Row { name: name.into(), value, baseline, ratio: baseline.map(|baseline| value / baseline), unit });
    }

    pub fn print(&self, json: bool) -> anyhow::Result<()> {
        if json {
            println!("{}", serde_json::to_string(&self.0)?);
            return Ok(());
        }
        let shown = |number: Option<f64>, digits| number.map(|number| format!("{number:.digits$}")).unwrap_or_default();
        println!("{:<26}{:>10} {:<6}{:>10}{:>8}", "NAME", "VALUE", "", "BASELINE", "RATIO");
        for Row { name, value, baseline, ratio, unit } in &self.0 {
            println!("{name:<26}{value:>10.1} {unit:<6}{:>10}{:>8}", shown(*baseline, 1), shown(*ratio, 2));
        }
        Ok(())
    }
}

//! What a run measured, and its saved form.

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Fallible;

const FORMAT_VERSION: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Results {
    version: u64,
    pub(crate) machine: String,
    pub(crate) timeout_seconds: f64,
    /// The systems that could not run, in words.
    pub(crate) absent: Vec<String>,
    pub(crate) rows: Vec<Row>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Row {
    pub(crate) workload: String,
    /// The workload's `n`, or the bytes of a file.
    pub(crate) size: u64,
    pub(crate) system: String,
    #[serde(flatten)]
    pub(crate) outcome: Outcome,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "outcome", rename_all = "kebab-case")]
pub(crate) enum Outcome {
    Measured {
        seconds: Vec<f64>,
        peak_bytes: u64,
    },
    TimedOut,
    /// It answered `limit` or `solver`.
    GaveUp,
    Failed {
        reason: String,
    },
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len().checked_sub(1)? / 2)? + values[values.len() / 2]) / 2.0)
}

impl Row {
    fn seconds(&self) -> &[f64] {
        if let Outcome::Measured { seconds, .. } = &self.outcome { seconds } else { &[] }
    }

    pub(crate) fn median(&self) -> Option<f64> {
        median(self.seconds().to_vec()).filter(|&median| median > 0.0)
    }

    /// The median distance from the median, as a share of it.
    pub(crate) fn spread(&self) -> Option<f64> {
        let middle = self.median()?;
        Some(median(self.seconds().iter().map(|time| (time - middle).abs()).collect())? / middle)
    }
}

impl Results {
    pub(crate) fn new(limit: Duration) -> Self {
        let processor = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let processor = processor
            .lines()
            .find_map(|line| line.strip_prefix("model name")?.split_once(':'))
            .map_or(std::env::consts::ARCH, |field| field.1.trim());
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let build = if cfg!(debug_assertions) {
            ", DEBUG BUILD: use --release for real figures"
        } else {
            ""
        };
        let machine = format!("{processor}, {cores} cores, {}{build}", std::env::consts::OS);
        Self {
            version: FORMAT_VERSION,
            machine,
            timeout_seconds: limit.as_secs_f64(),
            absent: Vec::new(),
            rows: Vec::new(),
        }
    }

    pub(crate) fn read(path: &Path) -> Fallible<Self> {
        let read = || -> Fallible<Self> {
            let value: serde_json::Value = serde_json::from_str(
                calculi_kernel::text::decode(&std::fs::read(path)?).trim_start_matches('\u{feff}'),
            )?;
            match value["version"].as_u64() {
                Some(FORMAT_VERSION) => Ok(serde_json::from_value(value)?),
                Some(other) => Err(format!(
                    "it has format version {other}, and this release reads {FORMAT_VERSION}"
                )
                .into()),
                None => Err("it has no `version`, so it is no saved run".into()),
            }
        };
        read().map_err(|error| format!("cannot read {}: {error}", path.display()).into())
    }

    pub(crate) fn write(&self, path: &Path) -> Fallible<()> {
        std::fs::write(path, serde_json::to_string(self)? + "\n")
            .map_err(|error| format!("cannot write {}: {error}", path.display()).into())
    }

    /// One system on one workload, by size.
    pub(crate) fn series<'r>(
        &'r self,
        workload: &'r str,
        system: &'r str,
    ) -> impl Iterator<Item = &'r Row> {
        self.rows.iter().filter(move |row| row.workload == workload && row.system == system)
    }

    pub(crate) fn points(&self, workload: &str, system: &str) -> Vec<(f64, f64)> {
        self.series(workload, system)
            .filter_map(|row| Some((row.size.max(1) as f64, row.median()?)))
            .collect()
    }
}

/// The `k` of the `n^k` that fits best, by least squares on the logarithms.
pub(crate) fn growth_exponent(points: &[(f64, f64)]) -> Option<f64> {
    let mean = points.iter().map(|point| point.0.ln()).sum::<f64>() / points.len() as f64;
    let moment = |of: &dyn Fn(&(f64, f64)) -> f64| {
        points.iter().map(|point| (point.0.ln() - mean) * of(point)).sum::<f64>()
    };
    let variance = moment(&|point| point.0.ln());
    (variance > 1e-9).then(|| moment(&|point| point.1.ln()) / variance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_law_has_the_exponent_two() {
        let exponent = growth_exponent(&[(10.0, 0.3), (100.0, 30.0), (1000.0, 3000.0)]).unwrap();
        assert!((exponent - 2.0).abs() < 1e-9);
        assert_eq!(growth_exponent(&[(10.0, 0.3)]), None);
    }

    #[test]
    fn the_median_of_an_even_count_lies_between_the_middle_two() {
        assert_eq!(
            [vec![], vec![9.0, 1.0, 2.0], vec![9.0, 1.0, 2.0, 4.0]].map(median),
            [None, Some(2.0), Some(3.0)]
        );
    }
}

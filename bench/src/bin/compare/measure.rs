//! Runs each system on each piece of work.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use calculi_bench::{Language, Workload};
use calculi_conformance::Calculus;
use calculi_conformance::process::run_limited;

use crate::Fallible;
use crate::args::Arguments;
use crate::results::{Outcome, Results, Row};
use crate::systems::{Kind, System, TABLES, WORKLOADS};
use crate::worker::Ending;

struct Session<'a> {
    arguments: &'a Arguments,
    limit: Duration,
    systems: Vec<System>,
    results: Results,
}

pub(crate) fn all(arguments: &Arguments) -> Fallible<Results> {
    let limit = Duration::try_from_secs_f64(arguments.timeout)
        .ok()
        .filter(|limit| !limit.is_zero())
        .ok_or("--timeout takes a number of seconds above 0")?;
    require_known("workload", &arguments.workload, WORKLOADS.iter().map(|workload| workload.0))?;
    let mut session =
        Session { arguments, limit, systems: systems(arguments)?, results: Results::new(limit) };
    session.systems.retain(|system| {
        let absent = system
            .missing_program()
            .map(|program| format!("{} is absent: `{program}` is not on PATH", system.name));
        session.results.absent.extend(absent.clone());
        absent.is_none()
    });
    let folder = tempfile::tempdir()?;
    for (index, file) in arguments.files.iter().enumerate() {
        // OCaml writes beside its input, so each system gets a copy.
        let copy = folder
            .path()
            .join(format!("file{index}"))
            .with_extension(file.extension().unwrap_or_default());
        let bytes = std::fs::copy(file, &copy)
            .map_err(|error| format!("cannot read {}: {error}", file.display()))?;
        let inputs = session
            .systems
            .iter()
            .map(|system| system.reads(file).then(|| copy.clone().into()))
            .collect();
        session.side_by_side(&file.to_string_lossy(), bytes, inputs)?;
    }
    let is_chosen = |name: &str| {
        arguments.workload.iter().any(|chosen| chosen == name)
            || arguments.workload.is_empty() && arguments.files.is_empty()
    };
    for &(name, workload, own_sizes) in WORKLOADS.iter().filter(|workload| is_chosen(workload.0)) {
        let mut sizes =
            if arguments.sizes.is_empty() || name == TABLES { own_sizes } else { &arguments.sizes }
                .to_vec();
        sizes.sort_unstable();
        sizes.dedup();
        for size in sizes {
            let inputs = session
                .systems
                .iter()
                .map(|system| input(system, (name, workload), size, folder.path()))
                .collect::<Fallible<_>>()?;
            session.side_by_side(name, size.into(), inputs)?;
        }
    }
    match session.results.rows.is_empty() && session.results.absent.is_empty() {
        true => Err("none of these systems can do any of this work".into()),
        false => Ok(session.results),
    }
}

fn require_known<'k>(
    what: &str,
    chosen: &[String],
    known: impl Iterator<Item = &'k str>,
) -> Fallible<()> {
    let known: Vec<&str> = known.collect();
    let unknown = chosen.iter().find(|name| !known.contains(&name.as_str()));
    unknown.map_or(Ok(()), |name| {
        Err(format!("there is no {what} `{name}`: choose from {}", known.join(", ")).into())
    })
}

fn systems(arguments: &Arguments) -> Fallible<Vec<System>> {
    let mut systems = System::built_in();
    require_known("system", &arguments.system, systems.iter().map(|system| system.name.as_str()))?;
    systems.retain(|system| arguments.system.is_empty() || arguments.system.contains(&system.name));
    let calculus = Calculus::from_key(&arguments.with_calculus)
        .ok_or("--with-calculus takes hm, polarized, linear or liquid")?;
    let own = |line: &String| System {
        name: line.clone(),
        language: Language::Calculus(calculus),
        kind: Kind::Shell(line.clone(), None),
    };
    Ok(systems.into_iter().chain(arguments.with.iter().map(own)).collect())
}

fn input(
    system: &System,
    (name, workload): (&str, Option<Workload>),
    size: u32,
    folder: &Path,
) -> Fallible<Option<OsString>> {
    let Some(workload) = workload else {
        return Ok(system.does(name).then(|| format!("{name}:{size}").into()));
    };
    let Some(source) = workload.source(system.language, size as usize) else { return Ok(None) };
    let file = folder.join("workload").with_extension(system.file_ending());
    std::fs::write(&file, source)?;
    Ok(Some(file.into()))
}

impl Session<'_> {
    /// The systems take turns, so that a busy moment of the machine slows them alike. One that has
    /// stopped at a smaller size is not tried again.
    fn side_by_side(
        &mut self,
        workload: &str,
        size: u64,
        inputs: Vec<Option<OsString>>,
    ) -> Fallible<()> {
        let has_stopped = |system: &System| {
            self.results.series(workload, &system.name).any(|row| row.median().is_none())
        };
        let entrants = self
            .systems
            .iter()
            .zip(inputs)
            .filter(|(system, _)| !has_stopped(system))
            .filter_map(|(system, input)| Some((system, input?)));
        let mut entrants: Vec<_> = entrants
            .map(|(system, input)| {
                (system, input, Outcome::Measured { seconds: Vec::new(), peak_bytes: 0 })
            })
            .collect();
        if !entrants.is_empty() {
            eprintln!(
                "{workload} at {size}: {}",
                entrants
                    .iter()
                    .map(|entrant| entrant.0.name.as_str())
                    .collect::<Vec<_>>()
                    .join(", ")
            );
        }
        for _ in 0..self.arguments.runs {
            for (system, input, outcome) in &mut entrants {
                if let Outcome::Measured { seconds, peak_bytes } = outcome {
                    match once(&system.command(input)?, self.limit)? {
                        Ok((time, bytes)) => {
                            seconds.push(time);
                            *peak_bytes = bytes.max(*peak_bytes);
                        }
                        Err(stopped) => *outcome = stopped,
                    }
                }
            }
        }
        let rows = entrants.into_iter().map(|(system, _, outcome)| Row {
            workload: workload.to_owned(),
            size,
            system: system.name.clone(),
            outcome,
        });
        self.results.rows.extend(rows);
        Ok(())
    }
}

/// The seconds and the peak bytes of one run, or why there are none.
fn once(command: &Command, limit: Duration) -> Fallible<Result<(f64, u64), Outcome>> {
    let mut timer = Command::new(std::env::current_exe()?);
    timer.args(["worker-time", "--"]).arg(command.get_program()).args(command.get_args());
    let Some(finished) = run_limited(&mut timer, limit)? else { return Ok(Err(Outcome::TimedOut)) };
    Ok(match finished.output.trim().split_once(' ') {
        Some((seconds, bytes)) if finished.status.success() => {
            Ok((seconds.parse()?, bytes.parse()?))
        }
        _ if finished.status.code() == Some(Ending::GaveUp as i32) => Err(Outcome::GaveUp),
        _ => Err(Outcome::Failed {
            reason: finished
                .errors
                .lines()
                .next()
                .unwrap_or("it did not exit with 0")
                .chars()
                .take(200)
                .collect(),
        }),
    })
}

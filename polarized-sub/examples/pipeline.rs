//! Types a small pipeline language, with its own syntax tree, primitives and messages.

use polarized_sub::{
    Builder, Cause, Checker, Error, Halt, Host, Machine, RuntimeError, Term, TypeError, Value,
};

/// `start | stage | stage ..`
struct Pipeline {
    start: i64,
    stages: &'static [&'static str],
}

/// A stage's number serves as its place.
fn lower(b: &Builder<'_>, pipeline: &Pipeline) -> Term {
    let stages = pipeline.stages.iter().enumerate().rev().fold(
        b.returns(b.var("it")),
        |rest, (index, stage)| {
            let place = index + 1..index + 2;
            b.at(
                place.clone(),
                b.let_call(
                    "it",
                    None,
                    b.at(place.clone(), b.var(stage)),
                    &[b.at(place, b.var("it"))],
                    rest,
                ),
            )
        },
    );
    b.let_in("it", b.int(pipeline.start), stages)
}

const STAGES: [&str; 2] = ["is_zero", "twin"];

struct Stages;

impl Host for Stages {
    /// A call forces its callee with `unit`, so each takes that and then its input.
    fn value_of(&mut self, name: &str) -> Option<Value> {
        STAGES
            .iter()
            .position(|&stage| stage == name)
            .map(|index| Value::primitive(index as u32, 2))
    }

    fn call(
        &mut self,
        stage: u32,
        arguments: Vec<Value>,
        _: &mut Machine<'_>,
    ) -> Result<Value, Halt> {
        let input = &arguments[1];
        Ok(match STAGES[stage as usize] {
            "is_zero" => input.as_int().ok_or(RuntimeError::Stuck)?.is_zero().into(),
            _ => Value::pair(input.clone(), input.clone()),
        })
    }
}

fn message(checker: &Checker, error: &Error) -> String {
    let what = match error.cause() {
        Cause::Typing(TypeError::NotSubtype { sub, sup, .. }) => {
            format!("takes {}, and is fed {}", checker.display(*sup), checker.display(*sub))
        }
        _ => error.code().to_string(),
    };
    format!("stage {} {what}", error.span().start)
}

fn run() -> Result<[String; 2], Error> {
    let mut checker = Checker::new();
    let b = checker.build();
    let a = b.type_var("a");
    let is_zero = b.down(b.arrow(b.con("Int", &[]), b.up(b.con("Bool", &[]))));
    let twin = b.down(b.forall(&["a"], b.arrow(a, b.up(b.product(a, a)))));
    checker.assume("is_zero", is_zero)?;
    checker.assume("twin", twin)?;

    Ok([&["is_zero", "twin"], &["twin", "is_zero"]].map(|stages| {
        let term = lower(&checker.build(), &Pipeline { start: 0, stages });
        checker
            .eval_with(term, &mut Stages)
            .map_or_else(|error| message(&checker, &error), |value| value.to_string())
    }))
}

fn main() -> Result<(), Error> {
    run().map(|lines| println!("{}", lines.join("\n")))
}

#[test]
fn one_pipeline_runs_and_one_is_refused() {
    assert_eq!(run().unwrap(), ["(true, true)", "stage 2 takes Int, and is fed Int * Int"]);
}

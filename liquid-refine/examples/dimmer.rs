//! Proves that a rule keeps a lamp's level in range, with its own syntax tree, primitives and messages.

use liquid_refine::{
    Builder, Cause, Checker, Error, Halt, Host, Machine, Operator, Term, Type, TypeError, Value,
};

/// How a lamp's level follows from the daylight, which is 0 to 100.
enum Level {
    Daylight,
    Percent(i64),
    Minus(&'static Level, &'static Level),
}

fn lower(b: &Builder<'_>, level: &Level) -> Term {
    match level {
        Level::Daylight => b.var("daylight"),
        Level::Percent(percent) => b.int(*percent),
        Level::Minus(left, right) => b.binary(lower(b, left), Operator::Subtract, lower(b, right)),
    }
}

fn percentage(b: &Builder<'_>) -> Type {
    let (low, high) = (
        b.binary(b.int(0), Operator::LessEqual, b.var("v")),
        b.binary(b.var("v"), Operator::LessEqual, b.int(100)),
    );
    b.refined("v", b.con("Int", &[]), b.binary(low, Operator::And, high))
}

struct Room;

impl Host for Room {
    fn value_of(&mut self, name: &str) -> Option<Value> {
        Some(if name == "daylight" { Value::from(30) } else { Value::primitive(0, 1) })
    }

    fn call(
        &mut self,
        _: u32,
        mut arguments: Vec<Value>,
        _: &mut Machine<'_>,
    ) -> Result<Value, Halt> {
        Ok(arguments.remove(0))
    }
}

fn message(error: &Error) -> String {
    let Cause::Typing(TypeError::Unproved(goal)) = error.cause() else {
        return error.code().to_string();
    };
    let values: Vec<String> =
        goal.counterexample.iter().map(|(name, value)| format!("{name} is {value}")).collect();
    format!("rule {} leaves the lamp's range when {}", error.span().start, values.join(" and "))
}

fn run() -> Result<[String; 2], Error> {
    let mut checker = Checker::new();
    let b = checker.build();
    let (daylight, dim) = (percentage(&b), b.arrow(percentage(&b), b.con("Int", &[])));
    checker.assume("daylight", daylight)?;
    checker.assume("dim", dim)?;

    let rules = [
        (1, Level::Minus(&Level::Percent(100), &Level::Daylight)),
        (2, Level::Minus(&Level::Percent(99), &Level::Daylight)),
    ];
    Ok(rules.map(|(number, level)| {
        let b = checker.build();
        let term = b.apply(b.var("dim"), &[b.at(number..number + 1, lower(&b, &level))]);
        checker
            .eval_with(term, &mut Room)
            .map_or_else(|error| message(&error), |value| format!("the lamp is at {value}"))
    }))
}

fn main() -> Result<(), Error> {
    run().map(|lines| println!("{}", lines.join("\n")))
}

#[test]
fn one_rule_runs_and_one_is_refused() {
    assert_eq!(
        run().unwrap(),
        ["the lamp is at 70", "rule 2 leaves the lamp's range when daylight is 100"]
    );
}

//! Checks that a script spends each ticket once, with its own syntax tree, primitives and messages.

use graded_linear::{
    Builder, Cause, Checker, Error, Halt, Host, Machine, Quantity, Term, TypeError, Value,
};

enum Statement {
    Buy(&'static str),
    Ride(&'static str),
}

/// A statement's line serves as its place.
fn lower(b: &Builder<'_>, script: &[Statement]) -> Term {
    script.iter().enumerate().rev().fold(b.unit(), |rest, (index, statement)| {
        let line = index + 1..index + 2;
        let term = match statement {
            Statement::Buy(name) => b.let_in(name, b.apply(b.var("buy"), &[b.unit()]), rest),
            Statement::Ride(name) => {
                b.let_unit(b.apply(b.var("ride"), &[b.at(line.clone(), b.var(name))]), rest)
            }
        };
        b.at(line, term)
    })
}

const BUY: u32 = 0;
const RIDE: u32 = 1;

#[derive(Default)]
struct Railway {
    rides: u32,
}

impl Host for Railway {
    fn value_of(&mut self, name: &str) -> Option<Value> {
        Some(Value::primitive(if name == "buy" { BUY } else { RIDE }, 1))
    }

    fn call(&mut self, primitive: u32, _: Vec<Value>, _: &mut Machine<'_>) -> Result<Value, Halt> {
        self.rides += u32::from(primitive == RIDE);
        Ok(if primitive == BUY { Value::opaque(0) } else { Value::UNIT })
    }
}

fn message(checker: &Checker, error: &Error) -> String {
    let what = match error.cause() {
        Cause::Typing(TypeError::Misused { name, used: Quantity::Zero, .. }) => {
            format!("the ticket {} is wasted", checker.text(*name))
        }
        Cause::Typing(TypeError::Misused { name, .. }) => {
            format!("the ticket {} is spent already", checker.text(*name))
        }
        _ => error.code().to_string(),
    };
    format!("line {}: {what}", error.span().start)
}

fn run() -> Result<[String; 3], Error> {
    use Statement::{Buy, Ride};

    let mut checker = Checker::new();
    checker.declare_type("Ticket", &[], Quantity::One)?;
    let b = checker.build();
    let (ticket, unit) = (b.con("Ticket", &[]), b.con("Unit", &[]));
    let (buy, ride) = (b.arrow(unit, ticket), b.arrow(ticket, unit));
    checker.assume("buy", buy)?;
    checker.assume("ride", ride)?;

    let scripts: [&[Statement]; 3] = [
        &[Buy("a"), Buy("b"), Ride("b"), Ride("a")],
        &[Buy("a"), Ride("a"), Ride("a")],
        &[Buy("a")],
    ];
    Ok(scripts.map(|script| {
        let (term, mut railway) = (lower(&checker.build(), script), Railway::default());
        checker
            .eval_with(term, &mut railway)
            .map_or_else(|error| message(&checker, &error), |_| format!("{} rides", railway.rides))
    }))
}

fn main() -> Result<(), Error> {
    run().map(|lines| println!("{}", lines.join("\n")))
}

#[test]
fn one_script_runs_and_two_are_refused() {
    assert_eq!(
        run().unwrap(),
        ["2 rides", "line 3: the ticket a is spent already", "line 1: the ticket a is wasted"]
    );
}

//! Types the formulas of a small spreadsheet, with its own syntax tree, primitives and messages.

use hm_objects::{
    Builder, Cause, Checker, Error, Halt, Host, Machine, Operator, RuntimeError, Term, TypeError,
    Value,
};

enum Formula {
    Number(i64),
    Name(&'static str),
    Above(Box<Located>, Box<Located>),
    Call(&'static str, Vec<Located>),
}

/// A formula, and the column at which it starts.
struct Located(usize, Formula);

fn lower(b: &Builder<'_>, Located(column, formula): &Located) -> Term {
    let term = match formula {
        Formula::Number(number) => b.int(*number),
        Formula::Name(name) => b.var(name),
        Formula::Above(left, right) => b.binary(lower(b, left), Operator::Greater, lower(b, right)),
        Formula::Call(name, arguments) => b.apply(
            b.var(name),
            &arguments.iter().map(|argument| lower(b, argument)).collect::<Vec<_>>(),
        ),
    };
    b.at(*column..*column + 1, term)
}

struct Sheet;

impl Host for Sheet {
    fn value_of(&mut self, name: &str) -> Option<Value> {
        match name {
            "A1" => Some(Value::from(42)),
            "IF" => Some(Value::primitive(0, 3)),
            _ => None,
        }
    }

    fn call(
        &mut self,
        _: u32,
        mut arguments: Vec<Value>,
        _: &mut Machine<'_>,
    ) -> Result<Value, Halt> {
        let holds = arguments[0].as_bool().ok_or(RuntimeError::Stuck)?;
        Ok(arguments.swap_remove(if holds { 1 } else { 2 }))
    }
}

fn message(checker: &Checker, error: &Error) -> String {
    let what = match error.cause() {
        Cause::Typing(TypeError::Mismatch { expected, found, .. }) => {
            format!("{} is needed, not {}", checker.display(*expected), checker.display(*found))
        }
        _ => error.code().to_string(),
    };
    format!("#VALUE! at column {}: {what}", error.span().start)
}

fn run() -> Result<[String; 2], Error> {
    let mut checker = Checker::new();
    let b = checker.build();
    let (a, int) = (b.type_var("a"), b.con("Int", &[]));
    let choice = b.forall(&["a"], b.arrow(b.con("Bool", &[]), b.arrow(a, b.arrow(a, a))));
    checker.assume("IF", choice)?;
    checker.assume("A1", int)?;

    // =IF(A1>10, A1, 0) and =IF(A1, A1, 0)
    let large = Formula::Above(
        Box::new(Located(5, Formula::Name("A1"))),
        Box::new(Located(8, Formula::Number(10))),
    );
    Ok([large, Formula::Name("A1")].map(|condition| {
        let arguments = vec![
            Located(5, condition),
            Located(12, Formula::Name("A1")),
            Located(16, Formula::Number(0)),
        ];
        let term = lower(&checker.build(), &Located(2, Formula::Call("IF", arguments)));
        checker
            .eval_with(term, &mut Sheet)
            .map_or_else(|error| message(&checker, &error), |value| value.to_string())
    }))
}

fn main() -> Result<(), Error> {
    run().map(|lines| println!("{}", lines.join("\n")))
}

#[test]
fn one_formula_runs_and_one_is_refused() {
    assert_eq!(run().unwrap(), ["42", "#VALUE! at column 5: Bool is needed, not Int"]);
}

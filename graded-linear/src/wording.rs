//! Errors in words.

use calculi_kernel::types::{Naming, Printer, Shape, Ty};
use calculi_kernel::{Diagnostic, Problem, Span};

use crate::Quantity::{self, One};
use crate::error::{Obstacle, TypeError};
use crate::evidence::Evidence;
use crate::types::{Environment, Head};
use crate::unknowns::TypeContext;

impl TypeError {
    /// The types that its message shows. A usage error ends with the box that would make it legal.
    fn types(&self, env: &mut Environment) -> Vec<Ty> {
        match *self {
            Self::Misused { ty, allowed, used, .. } => {
                vec![ty, env.boxed(used.divide(allowed).unwrap_or(used), ty)]
            }
            Self::NotAValue { ty, goal, .. } => vec![ty, goal],
            Self::KindTooWeak { ty, has, wanted } => {
                vec![ty, env.boxed(wanted.divide(has).unwrap_or(wanted), ty)]
            }
            Self::NotSubtype { sub, sup, parts, obstacle: Obstacle::Copies(count) } => {
                vec![sub, sup, parts.0, parts.1, env.boxed(count, parts.0)]
            }
            Self::NotSubtype { sub, sup, parts, .. } => vec![sub, sup, parts.0, parts.1],
            Self::OpensErased { ty }
            | Self::KindNotPromised { goal: ty, .. }
            | Self::WrongForm { found: ty, .. }
            | Self::TypeArgumentNeeded { ty } => vec![ty],
            Self::MisplacedLambda { goal } => goal.into_iter().collect(),
            Self::NonExhaustive { .. } => Vec::new(),
        }
    }

    pub(crate) fn word(
        &self,
        at: Span,
        env: &mut Environment,
        context: &TypeContext,
    ) -> Diagnostic {
        let types = self.types(env);
        let naming =
            Naming::of(&types, &mut env.types, &env.names, |variable| context.name(variable));
        let mut printer = Printer::new(&env.types, &env.names, naming);
        let shown: Vec<String> = types.iter().map(|&ty| printer.brief(ty)).collect();
        let text = |index: usize| shown.get(index).map_or("", String::as_str);
        let (first, second) = (text(0), text(1));
        let error = |message: String| Diagnostic::new(self.code(), at, message);
        let has_type = format!("this has type `{first}`");
        match *self {
            Self::Misused { name, bound_at, ty, allowed, used, evidence, computed } => {
                let name = env.names.text(name);
                let allows = format!("`{name} : {first}` must be used {}", allowed.in_words())
                    .replace("must be used at most", "may be used at most");
                let mut error = evidence.word(name, env, error);
                match evidence {
                    Evidence::Unused => error.label = allows,
                    _ => error = error.with_related(bound_at, allows),
                }
                if let Some(computed) = computed {
                    error =
                        error.with_related(computed, "this is no value, so it runs exactly once");
                }
                error.with_help(remedy(env, ty, (first, second), One.meet(allowed).meet(used)))
            }
            Self::NotAValue { wanted, ty, .. } => {
                let error = error(format!(
                    "a `{second}` takes a `{first}` that can be used {}",
                    wanted.in_words()
                ))
                .with_label("this is no value, so it runs once and gives one result");
                match env.is_function(ty) {
                    true => error.with_help(r"a lambda is a value: write `\x. f x` for `f`"),
                    false => error.with_help(format!(
                        "make it return a `{second}`, or give its type the kind `Type[{}]`",
                        One.meet(wanted)
                    )),
                }
            }
            Self::OpensErased { .. } => error(format!("a `{first}` cannot be used at all"))
                .with_label(has_type)
                .with_help("`![?]` allows one use or none"),
            Self::KindTooWeak { has, wanted, .. } => error(format!(
                "`{first}` has the kind `Type[{has}]`, but the quantifier asks for `Type[{wanted}]`"
            ))
            .with_label(format!("its values would be used {}", wanted.in_words()))
            .with_help(format!("`{second}` has that kind")),
            Self::KindNotPromised { written, .. } => {
                error(format!("this asks for `Type[{written}]`, which `{first}` does not promise"))
            }
            Self::NotSubtype { obstacle, .. } => {
                let headline = match obstacle {
                    Obstacle::Occurs => format!(
                        "this needs an infinite type: `{}` would have to be `{}`",
                        text(2),
                        text(3)
                    ),
                    Obstacle::Escape => {
                        format!("the type variable `{}` would leave its scope", text(3))
                    }
                    _ => format!("expected `{second}`, found `{first}`"),
                };
                let is_whole = (first, second) == (text(2), text(3));
                obstacle.explain(
                    error(headline).with_label(has_type),
                    [text(2), text(3), text(4)],
                    is_whole,
                )
            }
            Self::WrongForm { expected, .. } => {
                error(format!("expected {expected}, found `{first}`")).with_label(has_type)
            }
            Self::MisplacedLambda { goal: Some(_) } => {
                error(format!("expected `{first}`, found a function"))
            }
            Self::MisplacedLambda { goal: None } => {
                error("a lambda takes a term, and is given a type".to_owned())
                    .with_help(r"write `/\a.` to take a type")
            }
            Self::TypeArgumentNeeded { .. } => {
                error(format!("`{first}` has an explicit quantifier, which is never inferred"))
                    .with_label(has_type)
                    .with_help("give it a type first, as in `f @Int`")
            }
            Self::NonExhaustive { missing } => {
                error(format!("this `case` misses `{} _`", missing.keyword()))
                    .with_help(format!("add an arm: `| {} x -> …`", missing.keyword()))
            }
        }
    }
}

/// The box, and where it can be chosen the kind, that would allow the uses.
fn remedy(env: &Environment, ty: Ty, (plain, boxed): (&str, &str), kind: Quantity) -> String {
    let with_box = format!("a `{boxed}` would allow this");
    match env.types.shape(ty) {
        Shape::Unknown(_) => format!("{with_box}; no box is guessed, so write it in a signature"),
        Shape::Free(_) => format!("{with_box}, and so would binding `({plain} : Type[{kind}])`"),
        Shape::Con(Head::Named(name)) => format!(
            "{with_box}, and so would giving `{}` the kind `Type[{kind}]`",
            env.names.text(name)
        ),
        _ => with_box,
    }
}

impl Evidence {
    fn word(
        self,
        name: &str,
        env: &Environment,
        error: impl Fn(String) -> Diagnostic,
    ) -> Diagnostic {
        match self {
            Self::Unused => error(format!("`{name}` is never used")),
            Self::Twice(first, _) => error(format!("`{name}` is used twice"))
                .with_label("used again here")
                .with_related(first, "first used here"),
            Self::DroppedInBranch(used, _) => error(format!("`{name}` is dropped in one branch"))
                .with_label(format!("this branch does not use `{name}`"))
                .with_related(used, "the other branch uses it here"),
            Self::TakenApart { part: (part, at), used, .. } => {
                let (part, often) = (env.names.text(part), used.as_usage());
                error(format!("`{name}` is taken apart, and the part `{part}` {often}"))
                    .with_label("needed as often as each part")
                    .with_related(at, format!("`{part}` {often}"))
            }
            Self::InsideValue { mention, value, factor, holder } => {
                let often = factor.as_usage();
                let fate = if factor.allows(2) { "copied" } else { "dropped" };
                let error =
                    error(format!("`{name}` may be {fate}: it is part of a value that {often}"));
                match holder {
                    Some((holder, at)) => error.with_label("used here").with_related(
                        at,
                        format!("`{}` holds it, and {often}", env.names.text(holder)),
                    ),
                    None if value == mention => {
                        error.with_label(format!("in this place it {often}"))
                    }
                    None => error
                        .with_label("used here")
                        .with_related(value, format!("this value is boxed, and so {often}")),
                }
            }
        }
    }
}

impl Obstacle {
    fn explain(
        self,
        error: Diagnostic,
        [first, second, boxed]: [&str; 3],
        is_whole: bool,
    ) -> Diagnostic {
        match self {
            Self::Differ if is_whole => error,
            Self::Occurs => error,
            Self::Differ => {
                error.with_note(format!("they differ where `{first}` meets `{second}`"))
            }
            Self::Copies(count) => error
                .with_note(format!(
                    "to give a `{second}`, a `{first}` would have to be used {}",
                    count.in_words()
                ))
                .with_help(format!("a `{boxed}` would allow this")),
            Self::Erased => error.with_note(format!("a `{first}` cannot be used at all")),
            Self::Kinds => error
                .with_note(format!("`{first}` asks more of its variable than `{second}` promises")),
            Self::Polymorphic => error
                .with_note(format!(
                    "`{first}` is inferred, so it cannot be `{second}`, which has a quantifier"
                ))
                .with_help("an explicit `forall @a.` can be given such a type"),
            Self::Frozen => error.with_note(format!(
                "quantifiers are compared in order, so `{first}` cannot be inferred as `{second}`"
            )),
            Self::Escape => {
                error.with_note(format!("`{first}` is inferred outside the scope of `{second}`"))
            }
        }
    }
}

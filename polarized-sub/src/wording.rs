//! Errors in words.

use calculi_kernel::types::{Printer, Ty};
use calculi_kernel::{Diagnostic, Problem, Span};

use crate::error::{Obstacle, TypeError};
use crate::judge::Storage;
use crate::types::{Environment, Head, Polarity};

impl TypeError {
    fn types(&self) -> Vec<Ty> {
        match *self {
            Self::Polarity { found, shifted, .. } => vec![found, shifted],
            Self::NotSubtype { sub, sup, parts, .. } => vec![sub, sup, parts.0, parts.1],
            Self::Unrelated { types, parts, .. } => vec![types.0, types.1, parts.0, parts.1],
            Self::NotAThunk { found }
            | Self::NotAPair { found }
            | Self::DoesNotReturn { found } => vec![found],
            Self::TooManyArguments { function: ty, .. }
            | Self::Unpack { ty, .. }
            | Self::TypeArguments { ty, .. } => vec![ty],
            Self::Escape { variable, ty, hidden } => {
                [variable, ty].into_iter().chain(hidden).collect()
            }
            Self::BareParameter { suggestion, .. } => suggestion.into_iter().collect(),
            Self::NoLeastResult { result, suggestion, .. } => vec![result, suggestion],
        }
    }

    pub(crate) fn word(&self, at: Span, env: &mut Environment, state: &Storage) -> Diagnostic {
        let types = self.types();
        let naming = state.naming(&types, env);
        let mut printer = Printer::new(&env.types, &env.names, naming);
        let shown: Vec<String> = types.iter().map(|&ty| printer.brief(ty)).collect();
        let error =
            self.word_with(&shown, env, |message| Diagnostic::new(self.code(), at, message));
        if types.iter().any(|&ty| env.types.summary(ty).unknown > 0) {
            return error.with_note("a name with `^` stands for a type that is being inferred");
        }
        error
    }

    /// `shown` has the text of each of its [`types`](Self::types).
    fn word_with(
        &self,
        shown: &[String],
        env: &Environment,
        error: impl Fn(String) -> Diagnostic,
    ) -> Diagnostic {
        let text = |index: usize| shown.get(index).map_or("…", String::as_str);
        let (first, second) = (text(0), text(1));
        let has_type = || format!("this has type `{first}`");
        let explain = |error: Diagnostic, obstacle: Obstacle| match obstacle {
            Obstacle::Differ
                if [text(2), text(3)].iter().all(|part| [first, second].contains(part)) =>
            {
                error
            }
            _ => obstacle.explain(error, text(2), text(3)),
        };
        match *self {
            Self::Polarity { expected, .. } => {
                let classifies =
                    if expected == Polarity::Positive { "a value" } else { "a computation" };
                error(format!("expected a {expected} type, found `{first}`"))
                    .with_label(format!("this must be the type of {classifies}"))
                    .with_help(format!("shift it: `{second}`"))
            }
            Self::NotSubtype { obstacle, .. } => explain(
                error(format!("`{first}` is not a subtype of `{second}`")).with_label(has_type()),
                obstacle,
            ),
            Self::Unrelated { judgment, types, obstacle, .. } if types.0 == types.1 => {
                explain(error(format!("`{first}` {judgment}")), obstacle)
            }
            Self::Unrelated { judgment, obstacle, .. } => {
                explain(error(format!("`{first}` and `{second}` {judgment}")), obstacle)
            }
            Self::NotAThunk { .. } => {
                with_unpack_hint(error(format!("expected a thunk to call, found `{first}`")), first)
                    .with_label(has_type())
            }
            Self::NotAPair { .. } => {
                with_unpack_hint(error(format!("expected a pair, found `{first}`")), first)
                    .with_label(has_type())
            }
            Self::TooManyArguments { call, taken, .. } => {
                error(format!("too many arguments: `{first}` takes {taken}"))
                    .with_label("one too many")
                    .with_related(Span::new(call.start, call.start), "in this call")
            }
            Self::DoesNotReturn { found } => {
                let is_function =
                    env.types.head(env.types.split_binder(found).1) == Some(Head::Arrow);
                error(format!("this call gives `{first}`, which is not of the form `up P`"))
                    .with_help(match is_function {
                        true => {
                            "a `let` binds what a call returns, so the call needs all its arguments"
                        }
                        false => "a `let` binds what a call returns, and this returns nothing",
                    })
            }
            Self::Unpack { expected, found, .. } => error(format!(
                "`{first}` hides {expected} of its types, but the `let` names {found}"
            ))
            .with_note("the names go with the normal form, which drops unused variables"),
            Self::TypeArguments { expected, found, .. } => error(format!(
                "the `forall` of `{first}` has {expected} variables, but is given {found}"
            ))
            .with_note("the types go with the normal form, which drops unused variables"),
            Self::Escape { hidden, .. } => {
                let mut error =
                    error(format!("the hidden type `{first}` would leave its `let exists`"))
                        .with_label(format!("this has type `{second}`"));
                error.help = hidden.map(|_| {
                    format!("hide it again by annotating the result: `(… : {})`", text(2))
                });
                error
            }
            Self::BareParameter { name, .. } => {
                let name = env.names.text(name);
                error(format!("the parameter `{name}` needs a type"))
                    .with_help(format!(r"inference is local, so write `\({name} : {first}).`"))
            }
            Self::NoLeastResult { name, .. } => error(format!(
                "this call gives `{first}`, which has no least instance"
            ))
            .with_help(format!(
                "annotate the result, for example `let {} : {second} = …`",
                env.names.text(name)
            )),
        }
    }
}

fn with_unpack_hint(error: Diagnostic, ty: &str) -> Diagnostic {
    if ty.starts_with("exists") {
        error.with_help("open it first: `let exists (n, x) = …`")
    } else {
        error
    }
}

impl Obstacle {
    fn explain(self, error: Diagnostic, first: &str, second: &str) -> Diagnostic {
        let subtype = format!("`{first}` is a subtype of `{second}`");
        match self {
            Self::Differ => error.with_note(format!("they differ where `{first}` meets `{second}`")),
            Self::InvariantShift(shift) => error
                .with_note(format!("{subtype}, but `{shift}` is invariant: under it, types must be equivalent"))
                .with_help(match shift {
                    "up" => "bind the result at its own type first, and then annotate the value",
                    _ => "wrap the value in a new thunk that has the type you need, and call it there",
                }),
            Self::InvariantArgument => {
                error.with_note(format!("{subtype}, but pairs and constructors are invariant in their parts"))
            }
            Self::Conflict => error.with_note(format!("one inferred type would have to fit both `{first}` and `{second}`")),
            Self::NoCommonSupertype => error.with_note(format!("`{first}` and `{second}` have no common supertype")),
            Self::OutOfScope => error.with_note(format!(
                "to make `{first}` match `{second}`, a type inferred outside a quantifier would have to mention its variable"
            )),
            Self::CannotHide => error.with_note(format!("no supertype of `{first}` hides `{second}`")),
        }
    }
}

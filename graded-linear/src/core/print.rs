//! The core as text. Casts that do nothing are left out.

use calculi_kernel::text::Layout;
use calculi_kernel::types::{Naming, Printer, Ty};
use calculi_kernel::{Budget, Meter, Metered, Symbol};

use super::names::Names;
use super::{Cast, CastId, Certificate, Constant, Term, TermId};
use crate::Quantity::{self, One};
use crate::types::{Environment, Head};

type Written = Result<(), Budget>;

/// How much a place lets stand without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Open,
    Application,
    Atom,
}

use Level::{Application, Atom, Open};

pub(crate) struct Writer<'w> {
    certificate: &'w Certificate,
    env: &'w Environment,
    types: Printer<'w, Head>,
    out: Layout,
    meter: &'w mut Meter,
    names: &'w mut Names,
}

calculi_kernel::metered!(Writer<'_>);

impl Certificate {
    /// A naming in which type variables keep their source names.
    pub(crate) fn naming(&self, env: &Environment) -> Naming {
        Naming::preferring(&self.type_names, &env.names)
    }
}

impl Writer<'_> {
    /// The term, as `def name : type = term` if it has a name.
    pub(crate) fn write(
        certificate: &Certificate,
        name: Option<Symbol>,
        out: Layout,
        env: &Environment,
        meter: &mut Meter,
    ) -> Result<String, Budget> {
        // Which binders would capture is known only once the whole term has been seen.
        let mut names = Names::default();
        let mut attempt = |out| {
            let types = Printer::new(&env.types, &env.names, Naming::default());
            let text = Writer { certificate, env, types, out, meter, names: &mut names }
                .definition(name)?;
            Ok((text, names.any_renamed()))
        };
        match attempt(out.clone())? {
            (text, false) => Ok(text),
            (_, true) => attempt(out).map(|(text, _)| text),
        }
    }

    fn definition(mut self, name: Option<Symbol>) -> Result<String, Budget> {
        if let Some(name) = name {
            let ty = self.types.full(self.certificate.ty, self.out.room())?;
            self.out.write(["def ", self.env.names.text(name), " : ", &ty, " ="])?;
            self.out.shift(1);
            self.out.line();
        }
        self.term("", self.certificate.root, Open)?;
        Ok(self.out.finish())
    }

    fn written(&self, variable: u32) -> Symbol {
        self.certificate.names.get(variable as usize).copied().unwrap_or(Symbol::UNDERSCORE)
    }

    fn name(&self, variable: u32) -> String {
        self.names.text(variable, self.written(variable), &self.env.names)
    }

    fn enter(&mut self, variables: &[u32]) {
        for &variable in variables {
            self.names.bind(variable, self.written(variable));
        }
    }

    fn leave(&mut self, variables: &[u32]) {
        for &variable in variables.iter().rev() {
            self.names.unbind(variable, self.written(variable));
        }
    }

    /// `body`, in the scope of `variable`.
    fn under(&mut self, variable: u32, before: &str, body: TermId) -> Written {
        self.enter(&[variable]);
        self.term(before, body, Open).map(|()| self.leave(&[variable]))
    }

    fn atoms(&mut self, types: &[Ty]) -> Written {
        types.iter().try_for_each(|&ty| {
            let text = self.types.atom(ty, self.out.room())?;
            self.out.write([" ", &text])
        })
    }

    /// `a` or `(a : K)`, and then `body` with it in scope.
    fn type_binder(
        &mut self,
        variable: u32,
        kind: Quantity,
        body: impl FnOnce(&mut Self) -> Written,
    ) -> Written {
        let name = match self.certificate.type_names.get(&variable) {
            Some(&written) => self.types.naming.prefer(variable, self.env.names.text(written)),
            None => self.types.naming.introduce(variable),
        };
        match kind {
            One => self.out.write([name])?,
            _ => self.out.write(["(", name, " : Type[", kind.as_str(), "])"])?,
        }
        body(self)?;
        self.types.naming.release(variable);
        Ok(())
    }

    fn is_identity(&self, cast: CastId) -> bool {
        matches!(self.certificate.cast(cast), Some(Cast::Weaken(One, One, _) | Cast::Pull(One, _)))
    }

    fn term(&mut self, before: &str, id: TermId, needed: Level) -> Written {
        self.out.write([before])?;
        let Some(&term) = self.certificate.term(id) else { return Ok(()) };
        let own = match term {
            Term::Cast(cast, inner) if self.is_identity(cast) => {
                return self.deeper(|writer| writer.term("", inner, needed));
            }
            Term::Local(_)
            | Term::Global(_)
            | Term::Constant(_)
            | Term::Pair(..)
            | Term::Case(..) => Atom,
            Term::Apply(..) | Term::Box(..) | Term::Dummy(_) | Term::Cast(..) => Application,
            _ => Open,
        };
        self.out.write_if(own < needed, "(")?;
        self.deeper(|writer| writer.form(term))?;
        self.out.write_if(own < needed, ")")
    }

    fn form(&mut self, term: Term) -> Written {
        let names = &self.env.names;
        match term {
            Term::Local(variable) => {
                self.names.mention(Some(variable), self.written(variable));
                self.out.write([&self.name(variable)])
            }
            Term::Global(id) => {
                if let Some(global) = self.env.globals.get(id) {
                    self.names.mention(None, global.name);
                }
                self.out.write([self.env.globals.text(id, names)])
            }
            Term::Constant(constant) => self.out.write([match constant {
                Constant::Unit => "unit",
                Constant::Bool(true) => "true",
                Constant::Bool(false) => "false",
                Constant::Int(digits) => names.text(digits),
                Constant::Inject(side) => side.keyword(),
                Constant::Absurd => "absurd",
            }]),
            Term::Lambda(variable, parameter, body) => {
                let ty = self.types.full(parameter, self.out.room())?;
                self.out.write([r"\(", &self.name(variable), " : ", &ty])?;
                self.under(variable, "). ", body)
            }
            Term::Apply(function, argument) => {
                self.term("", function, Application).and_then(|()| self.term(" ", argument, Atom))
            }
            Term::TypeLambda(variable, kind, body) => {
                self.out.write([r"/\"])?;
                self.type_binder(variable, kind, |writer| writer.term(". ", body, Open))
            }
            Term::Pair(left, right) => {
                [("(", left), (", ", right)]
                    .into_iter()
                    .try_for_each(|(before, part)| self.term(before, part, Open))?;
                self.out.write([")"])
            }
            Term::If(condition, yes, no) => [("if ", condition), (" then ", yes), (" else ", no)]
                .into_iter()
                .try_for_each(|(before, part)| self.term(before, part, Open)),
            Term::Case(scrutinee, arms) => self.case(scrutinee, arms),
            Term::Box(grade, value) => self.term(&format!("box[{grade}] "), value, Atom),
            Term::Dummy(ty) => self.out.write(["box[0]"]).and_then(|()| self.atoms(&[ty])),
            Term::Cast(cast, inner) => {
                self.cast("cast (", cast).and_then(|()| self.term(") ", inner, Atom))
            }
            Term::Let(..) | Term::LetUnit(..) | Term::LetPair(..) => self.lets(term),
        }
    }

    fn lets(&mut self, mut term: Term) -> Written {
        let mut bound = Vec::new();
        let body = loop {
            self.out.line();
            let (pattern, variables, value, body) = match term {
                Term::Let(only, value, body) => (self.name(only), vec![only], value, body),
                Term::LetUnit(value, body) => ("unit".to_owned(), Vec::new(), value, body),
                Term::LetPair([left, right], value, body) => {
                    let pattern = format!("({}, {})", self.name(left), self.name(right));
                    (pattern, vec![left, right], value, body)
                }
                _ => return Ok(()),
            };
            self.out.shift(1);
            self.term(&format!("let {pattern} = "), value, Open)?;
            self.out.shift(-1);
            self.out.write([" in"])?;
            self.enter(&variables);
            bound.extend(variables);
            match self.certificate.term(body) {
                Some(&next @ (Term::Let(..) | Term::LetUnit(..) | Term::LetPair(..))) => {
                    term = next
                }
                _ => break body,
            }
        };
        self.out.line();
        self.term("", body, Open)?;
        self.leave(&bound);
        Ok(())
    }

    fn case(&mut self, scrutinee: TermId, arms: [(u32, TermId); 2]) -> Written {
        self.term("case ", scrutinee, Open)?;
        self.out.write([" of"])?;
        for (keyword, (variable, body)) in ["inl", "inr"].into_iter().zip(arms) {
            self.out.line();
            self.out.shift(1);
            self.under(variable, &format!("| {keyword} {} -> ", self.name(variable)), body)?;
            self.out.shift(-1);
        }
        self.out.line();
        self.out.write(["end"])
    }

    fn cast(&mut self, before: &str, id: CastId) -> Written {
        self.out.write([before])?;
        let Some(cast) = self.certificate.cast(id) else { return Ok(()) };
        self.deeper(|writer| match *cast {
            _ if writer.is_identity(id) => writer.out.write(["id"]),
            Cast::Weaken(from, to, ty) => writer.named(&format!("weaken {from} {to}"), &[ty]),
            Cast::Share(grade, ty) => writer.named(&format!("share {grade}"), &[ty]),
            Cast::Erase(from, to) => writer.named("erase", &[from, to]),
            Cast::Push(grade, ty) => writer.named(&format!("push {grade}"), &[ty]),
            Cast::Pull(grade, ty) => writer.named(&format!("pull {grade}"), &[ty]),
            Cast::Instantiate(_, ref arguments) => writer.named("inst", arguments),
            Cast::Generalise(variable, kind, body) => {
                writer.out.write(["gen "])?;
                writer.type_binder(variable, kind, |writer| writer.bracketed([(" (", body)]))
            }
            Cast::Then(only, other) | Cast::Then(other, only) if writer.is_identity(other) => {
                writer.cast("", only)
            }
            Cast::Then(first, second) => {
                writer.cast("", first).and_then(|()| writer.cast("; ", second))
            }
            Cast::Under(grade, inner) => writer.bracketed([(&format!("under {grade} ("), inner)]),
            Cast::Pair(left, right) => writer.bracketed([("(", left), (") * (", right)]),
            Cast::Sum(left, right) => writer.bracketed([("(", left), (") + (", right)]),
            Cast::Function(left, right) => writer.bracketed([("(", left), (") -> (", right)]),
            Cast::Constructor(name, ref arguments) => {
                writer.out.write([writer.env.names.text(name)])?;
                arguments
                    .iter()
                    .try_for_each(|&(forth, back)| writer.bracketed([(" (", forth), (", ", back)]))
            }
        })
    }

    fn named(&mut self, name: &str, types: &[Ty]) -> Written {
        self.out.write([name])?;
        self.atoms(types)
    }

    /// Each cast after its text, and a closing parenthesis.
    fn bracketed<const N: usize>(&mut self, casts: [(&str, CastId); N]) -> Written {
        casts.into_iter().try_for_each(|(before, cast)| self.cast(before, cast))?;
        self.out.write([")"])
    }
}

//! System F as text.

use calculi_kernel::text::Layout;
use calculi_kernel::types::{Naming, Printer, Shape, Ty};
use calculi_kernel::{Budget, Meter, Metered, Symbol};

use super::{Binding, Certificate, PatternNode, Term, TermId};
use crate::Pattern;
use crate::environment::Environment;

/// Precedences beyond those of the operators.
const OPEN: u8 = 0;
const APPLICATION: u8 = 6;
const ATOM: u8 = 7;

type Written = Result<(), Budget>;

pub(crate) struct Writer<'w> {
    certificate: &'w Certificate,
    env: &'w Environment,
    types: Printer<'w, Symbol>,
    out: Layout,
    meter: &'w mut Meter,
}

calculi_kernel::metered!(Writer<'_>);

impl Certificate {
    /// A naming in which the variables of signatures keep their source names.
    pub(crate) fn naming(&self, env: &Environment) -> Naming {
        Naming::preferring(&self.names, &env.names)
    }
}

impl<'w> Writer<'w> {
    /// A bare term as it is, and definitions as `def name : type = term`.
    pub(crate) fn write(
        certificate: &'w Certificate,
        named: bool,
        out: Layout,
        env: &'w Environment,
        meter: &'w mut Meter,
    ) -> Result<String, Budget> {
        let types = Printer::new(&env.types, &env.names, Naming::default());
        let mut writer = Self { certificate, env, types, out, meter };
        match &certificate.bindings[..] {
            [only] if !named => writer.term(only.body, OPEN)?,
            group => {
                writer.bindings(if certificate.recursive { "def rec " } else { "def " }, group)?
            }
        }
        Ok(writer.out.finish())
    }

    fn name(&mut self, name: Symbol) -> Written {
        self.out.write([self.env.names.text(name)])
    }

    fn ty(&mut self, before: &str, ty: Ty, after: &str) -> Written {
        let text = self.types.full(ty, self.out.room())?;
        self.out.write([before, &text, after])
    }

    fn term(&mut self, id: TermId, needed: u8) -> Written {
        let Some(term) = self.certificate.term(id) else { return self.out.write(["?"]) };
        let own = match term {
            Term::TypeApply(head, arguments) if arguments.is_empty() => {
                return self.deeper(|writer| writer.term(*head, needed));
            }
            Term::Lambda(..)
            | Term::TypeLambda(..)
            | Term::Let(..)
            | Term::LetRec(..)
            | Term::If(..) => OPEN,
            Term::Case(..) if self.as_pair_let(term).is_some() => OPEN,
            Term::Binary(operator, ..) => operator.precedence(),
            &Term::Int(digits) if self.env.names.text(digits).starts_with('-') => OPEN,
            Term::Apply(..) | Term::TypeApply(..) => APPLICATION,
            _ => ATOM,
        };
        self.out.write_if(own < needed, "(")?;
        self.deeper(|writer| writer.form(term))?;
        self.out.write_if(own < needed, ")")
    }

    fn form(&mut self, term: &'w Term) -> Written {
        match *term {
            Term::Local(name) | Term::Constructor(name) | Term::Int(name) => self.name(name),
            Term::Global(id) => self.out.write([self.env.globals.text(id, &self.env.names)]),
            Term::Unit => self.out.write(["unit"]),
            Term::Bool(truth) => self.out.write([if truth { "true" } else { "false" }]),
            Term::Lambda(name, parameter, body) => {
                self.out.write([r"\(", self.env.names.text(name)])?;
                self.ty(" : ", parameter, "). ")?;
                self.term(body, OPEN)
            }
            Term::Apply(function, argument) => {
                self.sequence([("", function, APPLICATION), (" ", argument, ATOM)])
            }
            Term::TypeLambda(ref variables, body) => self.type_lambda(variables, body),
            Term::TypeApply(head, ref arguments) => {
                self.term(head, APPLICATION)?;
                arguments.iter().try_for_each(|&ty| self.ty(" [", ty, "]"))
            }
            Term::Pair(left, right) => {
                self.sequence([("(", left, OPEN), (", ", right, OPEN)])?;
                self.out.write([")"])
            }
            Term::If(condition, yes, no) => self.sequence([
                ("if ", condition, OPEN),
                (" then ", yes, OPEN),
                (" else ", no, OPEN),
            ]),
            Term::Binary(operator, left, right) => {
                let (levels, sign) =
                    (operator.operand_precedences(), format!(" {} ", operator.spelling()));
                self.sequence([("", left, levels.0), (&sign, right, levels.1)])
            }
            Term::Case(scrutinee, ref arms) if self.as_pair_let(term).is_none() => {
                self.case(scrutinee, arms)
            }
            Term::Let(..) | Term::LetRec(..) | Term::Case(..) => self.lets(term),
        }
    }

    fn sequence<const N: usize>(&mut self, parts: [(&str, TermId, u8); N]) -> Written {
        parts.into_iter().try_for_each(|(before, part, needed)| {
            self.out.write([before])?;
            self.term(part, needed)
        })
    }

    fn type_lambda(&mut self, variables: &[Ty], body: TermId) -> Written {
        let types = &self.env.types;
        let number = |&ty: &Ty| match types.contains(ty).then(|| types.shape(ty)) {
            Some(Shape::Free(number)) => Some(number),
            _ => None,
        };
        let numbers: Vec<u32> = variables.iter().filter_map(number).collect();
        for &number in &numbers {
            let name = match self.certificate.names.get(&number) {
                Some(&written) => self.types.naming.prefer(number, self.env.names.text(written)),
                None => self.types.naming.introduce(number),
            };
            self.out.write([r"/\", name, ". "])?;
        }
        self.term(body, OPEN)?;
        numbers.into_iter().rev().for_each(|number| self.types.naming.release(number));
        Ok(())
    }

    /// A `case` that is really `let (x, y) = pair in body`.
    fn as_pair_let(&self, term: &Term) -> Option<(Pattern, TermId, TermId)> {
        let is_name = |pattern| {
            matches!(
                self.certificate.pattern(pattern),
                Some(PatternNode::Variable(_) | PatternNode::Wildcard)
            )
        };
        let Term::Case(pair, arms) = term else { return None };
        let &[(pattern, body)] = &arms[..] else { return None };
        let &PatternNode::Pair(left, right) = self.certificate.pattern(pattern)? else {
            return None;
        };
        (is_name(left) && is_name(right)).then_some((pattern, *pair, body))
    }

    fn lets(&mut self, mut term: &'w Term) -> Written {
        loop {
            let body = match (term, self.as_pair_let(term)) {
                (Term::Let(only, body), _) => {
                    self.out.line();
                    self.bindings("let ", std::slice::from_ref(only)).map(|()| *body)?
                }
                (Term::LetRec(group, body), _) => {
                    self.out.line();
                    self.bindings("let rec ", group).map(|()| *body)?
                }
                (_, Some((pattern, pair, body))) => {
                    self.out.line();
                    self.out.write(["let "])?;
                    self.pattern(pattern, false)?;
                    self.sequence([(" = ", pair, OPEN)]).map(|()| body)?
                }
                _ => {
                    self.out.line();
                    return self.deeper(|writer| writer.form(term));
                }
            };
            self.out.write([" in"])?;
            let Some(next) = self.certificate.term(body) else { return Ok(()) };
            term = next;
        }
    }

    /// The names that the signature of `binding` gave its variables, if it has one.
    fn binder_names(&self, binding: &Binding) -> Vec<Symbol> {
        let Some(Term::TypeLambda(variables, _)) = self.certificate.term(binding.body) else {
            return Vec::new();
        };
        let name = |&variable: &Ty| {
            let number =
                self.env.types.contains(variable).then(|| self.env.types.summary(variable).free)?;
            self.certificate.names.get(&number.checked_sub(1)?).copied()
        };
        variables.iter().map(name).collect::<Option<_>>().unwrap_or_default()
    }

    fn bindings(&mut self, keyword: &str, group: &[Binding]) -> Written {
        for (index, binding) in group.iter().enumerate() {
            if index > 0 {
                self.out.line();
            }
            self.out.write([
                if index == 0 { keyword } else { "and " },
                self.env.names.text(binding.name),
            ])?;
            let text =
                self.types.as_written(binding.ty, &self.binder_names(binding), self.out.room())?;
            self.out.write([" : ", &text, " = "])?;
            self.out.shift(1);
            if keyword.starts_with("def") {
                self.out.line();
            }
            self.term(binding.body, OPEN)?;
            self.out.shift(-1);
        }
        Ok(())
    }

    fn case(&mut self, scrutinee: TermId, arms: &[(Pattern, TermId)]) -> Written {
        self.sequence([("case ", scrutinee, OPEN)])?;
        self.out.write([" of"])?;
        for &(pattern, body) in arms {
            self.out.line();
            self.out.write(["| "])?;
            self.pattern(pattern, false)?;
            self.out.shift(1);
            self.sequence([(" -> ", body, OPEN)])?;
            self.out.shift(-1);
        }
        self.out.line();
        self.out.write(["end"])
    }

    fn pattern(&mut self, pattern: Pattern, is_field: bool) -> Written {
        self.deeper(|writer| match writer.certificate.pattern(pattern) {
            Some(&(PatternNode::Variable(name) | PatternNode::Int(name))) => writer.name(name),
            Some(PatternNode::Unit) => writer.out.write(["unit"]),
            Some(&PatternNode::Bool(truth)) => {
                writer.out.write([if truth { "true" } else { "false" }])
            }
            Some(&PatternNode::Pair(left, right)) => {
                for (before, part) in [("(", left), (", ", right)] {
                    writer.out.write([before])?;
                    writer.pattern(part, false)?;
                }
                writer.out.write([")"])
            }
            Some(PatternNode::Constructor(name, fields)) => {
                let parenthesised = is_field && !fields.is_empty();
                writer.out.write_if(parenthesised, "(")?;
                writer.name(*name)?;
                for &field in fields {
                    writer.out.write([" "])?;
                    writer.pattern(field, true)?;
                }
                writer.out.write_if(parenthesised, ")")
            }
            Some(PatternNode::Wildcard) | None => writer.out.write(["_"]),
        })
    }
}

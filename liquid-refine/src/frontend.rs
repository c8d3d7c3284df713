//! Checks items that were parsed from text, and prints their results.

use calculi_kernel::driver::{Frontend, Job};
use calculi_kernel::eval::NoHost;
use calculi_kernel::text::{Cursor, Dialect, Parsed};
use calculi_kernel::{Input, Limits, Symbol};

use crate::erase;
use crate::error::{Error, Judged, TypeError};
use crate::judge::Holes;
use crate::judgments::Session;
use crate::parse::{self, Introduced, Parser};
use crate::syntax::{Item, Syntax};

const PRELUDE: [(&str, &str); 2] =
    [("assert", "{v : Bool | v} -> Unit"), ("unreachable", "forall a. {v : Unit | false} -> a")];

calculi_kernel::reader_state!(Session, Syntax, Introduced);

impl Frontend for Reader<'_> {
    type Item = Item;
    type Problem = TypeError;
    const DIALECT: Dialect = parse::DIALECT;

    fn parse(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Item> {
        self.syntax.clear();
        self.introduced = Introduced::default();
        let (names, syntax) = (&mut self.session.env.names, &mut self.syntax);
        Parser::new(cursor, names, syntax, &mut self.introduced).item()
    }

    fn salvage(&mut self) {
        let (Introduced { ty, constructors, measure, value }, env) =
            (&self.introduced, &mut self.session.env);
        ty.iter().for_each(|&name| env.type_names.mark_failed(name));
        for &name in constructors {
            env.constructors.entry(name).or_insert(None);
        }
        if let Some(name) = *measure {
            env.measures.entry(name).or_insert(None);
        }
        if let Some((name, signature)) = *value {
            self.session.meter.begin(self.limits, self.syntax.size());
            self.session.keep_signature(&self.syntax, name, signature);
        }
    }

    fn defines(&self, item: &Item) -> Vec<Symbol> {
        match item {
            Item::Def(binding) => vec![binding.name.symbol],
            Item::Measure(name, ..) => vec![name.symbol],
            _ => Vec::new(),
        }
    }

    fn text(&self, name: Symbol) -> &str {
        self.session.env.names.text(name)
    }

    fn check(&mut self, item: Item, job: &mut Job<'_>) -> Result<(), Error> {
        self.session.run(self.limits, Input::Parsed(job.span), job.span, |session| {
            session.item(&self.syntax, &item, job)
        })
    }
}

impl Session {
    /// A session that knows `assert` and `unreachable`.
    pub(crate) fn with_prelude() -> Self {
        let (mut session, mut syntax, limits) =
            (Self::default(), Syntax::default(), Limits::default());
        session.program.semantics.unbounded_integers = true;
        session.meter.begin(limits, Input::Built(0));
        for ((name, text), body) in PRELUDE.into_iter().zip(erase::prelude(&mut session.program)) {
            let written = Cursor::parse_all(text, parse::DIALECT, limits, |cursor| {
                Parser::new(cursor, &mut session.env.names, &mut syntax, &mut Introduced::default())
                    .ty()
            })
            .ok();
            let scheme = written.and_then(|written| {
                session
                    .judge(&syntax, &mut Job::default(), Holes::Forbidden)
                    .scheme(written, None)
                    .ok()
            });
            let name = session.env.names.intern(name);
            session.add_global(name, scheme, Some(body), true);
        }
        session
    }

    pub(crate) fn item(&mut self, syntax: &Syntax, item: &Item, job: &mut Job<'_>) -> Judged<()> {
        let (bytes, span) = (self.meter.limits().print, job.span);
        let scheme = match *item {
            Item::Abstract(name, ref parameters) => {
                return self.judge(syntax, job, Holes::Forbidden).abstract_type(name, parameters);
            }
            Item::Alias(name, ref values, ref parameters, body) => {
                return self
                    .judge(syntax, job, Holes::Forbidden)
                    .alias(name, values, parameters, body);
            }
            Item::Data(name, ref parameters, ref variants) => {
                return self.judge(syntax, job, Holes::Forbidden).data(name, parameters, variants);
            }
            Item::Qualifier(ref parameters, body) => {
                return self.judge(syntax, job, Holes::Forbidden).qualifier(parameters, body, span);
            }
            Item::Measure(name, written, ref arms) => {
                return self.measure(syntax, name, written, arms.as_deref(), job);
            }
            Item::Val(name, written) => return self.assume(syntax, name.symbol, written).map(drop),
            Item::Sub(sub, sup) => return self.subtype(syntax, sub, sup, job).map(|()| job.ok()),
            Item::Def(ref binding) => {
                let scheme = self.define(syntax, binding, job)?;
                return Ok(job.result(|| {
                    Ok([
                        self.env.names.text(binding.name.symbol),
                        " : ",
                        &self.print(&scheme, bytes)?,
                    ]
                    .concat())
                })?);
            }
            Item::Eval(term) => {
                let value = self.evaluate(syntax, term, &mut NoHost, job)?;
                return Ok(job.result(|| value.to_source(bytes))?);
            }
            Item::Infer(term) => {
                self.infer(syntax, &syntax.anonymous(term, None), false, job)?.scheme
            }
            Item::Template(term) => self.template(syntax, term, job)?,
        };
        Ok(job.result(|| self.print(&scheme, bytes))?)
    }
}

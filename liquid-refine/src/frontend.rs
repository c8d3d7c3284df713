//! Checks items that were parsed from text, and prints their results.

use calculi_kernel::driver::{Frontend, Job};
use calculi_kernel::eval::NoHost;
use calculi_kernel::text::Cursor;
use calculi_kernel::{Body, Input, Judgments, Limits};

use crate::erase;
use crate::error::Judged;
use crate::judge::Holes;
use crate::judgments::Session;
use crate::parse::{self, Introduced, Parser};
use crate::syntax::{Item, Syntax, Type};

const PRELUDE: [(&str, &str); 2] =
    [("assert", "{v : Bool | v} -> Unit"), ("unreachable", "forall a. {v : Unit | false} -> a")];

impl Frontend for Session {
    calculi_kernel::frontend_basics!();

    fn salvage(&mut self, syntax: &Syntax, introduced: Introduced) {
        match introduced {
            Introduced::Type(name) => self.env.type_names.mark_failed(name),
            Introduced::Constructor(name) => _ = self.env.constructors.entry(name).or_insert(None),
            Introduced::Other(name) => _ = self.env.measures.entry(name).or_insert(None),
            Introduced::Value(name, signature) => self.keep_signature(syntax, name, signature),
        }
    }

    fn item(&mut self, syntax: &Syntax, item: Item, job: &mut Job<'_>) -> Judged<()> {
        let (bytes, span) = (self.meter.limits().print, job.span);
        let scheme = match item {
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

impl Session {
    /// A session that knows `assert` and `unreachable`.
    pub(crate) fn with_prelude() -> Self {
        let (mut session, mut syntax, limits) =
            (Self::default(), Syntax::default(), Limits::default());
        session.program.semantics.unbounded_integers = true;
        session.start(limits, Input::Built(0));
        for ((name, text), body) in PRELUDE.into_iter().zip(erase::prelude(&mut session.program)) {
            let written = Cursor::parse_all(text, parse::DIALECT, limits, |cursor| {
                Parser::new(cursor, &mut session.env.names, &mut syntax, &mut Vec::new()).ty()
            })
            .ok();
            let scheme = written
                .and_then(|written| session.signature(&syntax, written, Holes::Forbidden).ok());
            let name = session.env.names.intern(name);
            session.add_global(name, scheme, Body::Erased(body), true);
        }
        session
    }
}

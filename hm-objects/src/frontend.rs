//! Checks items that were parsed from text, and prints their results.

use calculi_kernel::driver::{Frontend, Job};
use calculi_kernel::eval::NoHost;
use calculi_kernel::text::Layout;
use calculi_kernel::types::{Naming, Printer, Ty};
use calculi_kernel::{Budget, Phase, Symbol};

use crate::error::Judged;
use crate::judgments::Session;
use crate::parse::{self, Introduced};
use crate::syntax::{Group, Item, Syntax, Term, Type};
use crate::system_f::Elaboration;
use crate::system_f::print::Writer;

impl Frontend for Session {
    calculi_kernel::frontend_basics!();

    fn salvage(&mut self, syntax: &Syntax, introduced: Introduced) {
        match introduced {
            Introduced::Type(name) => self.env.type_constructors.mark_failed(name),
            Introduced::Constructor(name) => _ = self.env.constructors.entry(name).or_insert(None),
            Introduced::Value(name, signature) => self.keep_signature(syntax, name, signature),
            Introduced::Other(_) => {}
        }
    }

    fn item(&mut self, syntax: &Syntax, item: Item, job: &mut Job<'_>) -> Judged<()> {
        match item {
            Item::Type(name, parameters) => self.declare_type(name, &parameters),
            Item::Data(data) => self.declare_data(syntax, &data),
            Item::Val(name, ty) => self.assume(syntax, name.symbol, ty).map(drop),
            Item::Def { bindings, recursive } => self.definition(
                syntax,
                Group { bindings: &syntax.bindings[bindings], recursive },
                job,
            ),
            Item::Infer(term) => {
                let group = Group { bindings: &[syntax.anonymous(term, None)], recursive: false };
                let typing = self.infer(syntax, group, false, job)?;
                job.result(|| self.print(typing.schemes[0], &[]))?;
                self.show(syntax, typing.elaboration.as_ref(), false, job)
            }
            Item::Elaborate(term) => {
                let elaboration = self.elaborate(syntax, term, None, job)?;
                let line = Layout::one_line(self.meter.limits().print);
                job.result(|| {
                    Writer::write(
                        elaboration.certificate(),
                        false,
                        line,
                        &self.env,
                        &mut self.meter,
                    )
                })?;
                self.show(syntax, Some(&elaboration), false, job)
            }
            Item::Eval(term) => self.evaluation(syntax, term, job),
            Item::Sub(general, specific) => {
                self.subsume(syntax, general, specific, job).map(|()| job.ok())
            }
            Item::Unify(left, right) => self.unification(syntax, left, right, job),
        }
    }
}

impl Session {
    fn definition(&mut self, syntax: &Syntax, group: Group<'_>, job: &mut Job<'_>) -> Judged<()> {
        let typing = self.define(syntax, group, job)?;
        for (binding, &scheme) in group.bindings.iter().zip(&typing.schemes) {
            job.result(|| {
                let written = binding.signature.map(|ty| syntax.types.binder_names(ty));
                let scheme = self.print(scheme, &written.unwrap_or_default())?;
                Ok([self.env.names.text(binding.name.symbol), " : ", &scheme].concat())
            })?;
        }
        self.show(syntax, typing.elaboration.as_ref(), true, job)
    }

    fn evaluation(&mut self, syntax: &Syntax, term: Term, job: &mut Job<'_>) -> Judged<()> {
        let elaboration = self.elaborate(syntax, term, None, job)?;
        self.show(syntax, Some(&elaboration), false, job)?;
        job.enter(Phase::Evaluate);
        let value = self.evaluate(elaboration.certificate(), &mut NoHost)?;
        Ok(job.result(|| value.to_source(self.meter.limits().print))?)
    }

    fn unification(
        &mut self,
        syntax: &Syntax,
        left: Type,
        right: Type,
        job: &mut Job<'_>,
    ) -> Judged<()> {
        let instance = self.unify(syntax, &[(left, right)], job)?.instances[0];
        let (types, meter) = (&mut self.env.types, &mut self.meter);
        let rigid = types
            .substitute_unknowns(instance, meter, |types, unknown| Some(types.free(unknown)))?;
        let scheme = types.quantify_from(Symbol::FORALL, 0, rigid, meter)?;
        Ok(job.result(|| self.print(scheme, &[]))?)
    }

    fn print(&self, scheme: Ty, written: &[Symbol]) -> Result<String, Budget> {
        let mut printer = Printer::new(&self.env.types, &self.env.names, Naming::default());
        printer.as_written(scheme, written, self.meter.limits().print)
    }

    /// Gives the job the certificate and the types of subterms, if it wants them.
    fn show(
        &mut self,
        syntax: &Syntax,
        elaboration: Option<&Elaboration>,
        named: bool,
        job: &mut Job<'_>,
    ) -> Judged<()> {
        let Some(elaboration) = elaboration else { return Ok(()) };
        let (certificate, bytes) = (elaboration.certificate(), self.meter.limits().print);
        job.show_certificate(|| {
            Writer::write(certificate, named, Layout::lines(bytes), &self.env, &mut self.meter)
        })?;
        if job.types {
            let mut printer =
                Printer::new(&self.env.types, &self.env.names, certificate.naming(&self.env));
            let subterms = elaboration.subterms().rev();
            job.show_types(
                bytes,
                subterms.map(|(term, ty)| (syntax.terms.span(term), printer.full(*ty, bytes))),
            )?;
        }
        Ok(())
    }
}

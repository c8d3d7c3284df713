//! From text to items.

mod term;

use calculi_kernel::Name;
use calculi_kernel::text::{Dialect, Parsed, Parser as _, SyntaxError, Token};
use calculi_kernel::types::{TypeParser, TypeSyntax};

use crate::Quantity;
use crate::syntax::{Item, Syntax, Term, TermNode, Type};
use crate::types::Head;

pub(crate) const DIALECT: Dialect = Dialect::new(
    &[Token::Inl, Token::Inr, Token::Absurd, Token::Exists],
    &["#infer", "#shape", "#kind", "#sub", "#copies", "#eval"],
);

calculi_kernel::parser_basics!();

impl<'s> TypeParser<'s> for Parser<'_, 's> {
    type Head = Head;
    const SUM: Option<Head> = Some(Head::Sum);

    fn type_syntax(&mut self) -> &mut TypeSyntax<Head> {
        &mut self.syntax.types
    }

    fn quantifier(token: Token) -> Option<Head> {
        (token == Token::Forall).then_some(Head::PLAIN_FORALL)
    }

    /// `a`, `(a : K)`, `@a` or `@(a : K)`
    fn binder(&mut self, _: Head) -> Parsed<(Head, Name)> {
        let explicit = self.cursor.eat(Token::At);
        let (name, kind) = self.parameter(Self::kind)?;
        Ok((Head::Forall { kind: kind.unwrap_or(Quantity::One), explicit }, name))
    }

    fn prefix(&mut self) -> Parsed<Option<Head>> {
        self.after(Token::Bang, |parser| Ok(Head::Boxed(parser.grade()?.unwrap_or(Quantity::Many))))
    }
}

impl Parser<'_, '_> {
    pub(crate) fn item(&mut self) -> Parsed<Item> {
        if self.cursor.eat(Token::Def) {
            let (name, signature) = self.plain_header()?;
            Ok(Item::Def(name, signature, self.term()?))
        } else if self.cursor.eat(Token::Val) {
            self.assumption()
        } else if self.cursor.eat(Token::Type) {
            self.type_declaration()
        } else if self.cursor.at(Token::Data) {
            Err(self.lacking("data types", "use `A + B` and `A * B`, or an abstract `type`"))
        } else {
            self.directive()
        }
    }

    fn type_declaration(&mut self) -> Parsed<Item> {
        if self.cursor.text() == "Type" {
            return Err(SyntaxError::new(self.cursor.span(), "`Type` is reserved for kinds"));
        }
        let name = self.type_name()?;
        let parameters = self.lowers()?;
        let start = self.cursor.span();
        let kind = self.after(Token::Colon, Self::kind)?;
        Ok(Item::Type(name, parameters, kind.unwrap_or(Quantity::One), self.cursor.since(start)))
    }

    fn directive(&mut self) -> Parsed<Item> {
        Ok(match self.cursor.directive()? {
            "#infer" => Item::Infer(self.term()?),
            "#shape" => Item::Shape(self.term()?),
            "#eval" => Item::Eval(self.term()?),
            "#kind" => Item::Kind(self.ty()?),
            "#sub" => Item::Sub(self.two_types(Token::Subtype)?),
            _ => {
                let wanted = self.grade()?.ok_or_else(|| {
                    self.cursor.unexpected("a quantity in brackets, such as `[*]`")
                })?;
                Item::Copies(wanted, self.ty()?, self.after(Token::Subtype, Self::ty)?)
            }
        })
    }

    /// `Type` or `Type[q]`
    fn kind(&mut self) -> Parsed<Quantity> {
        if self.cursor.text() != "Type" {
            return Err(self.cursor.unexpected("a kind, such as `Type` or `Type[*]`"));
        }
        self.cursor.advance();
        Ok(self.grade()?.unwrap_or(Quantity::One))
    }

    /// `[q]`, if it is there.
    fn grade(&mut self) -> Parsed<Option<Quantity>> {
        let opening = self.cursor.span();
        self.after(Token::LeftBracket, |parser| {
            let sign = parser.cursor.token().spelling().unwrap_or(parser.cursor.text());
            let grade = Quantity::ALL.into_iter().find(|grade| grade.as_str() == sign);
            let grade = grade
                .ok_or_else(|| parser.cursor.unexpected("a quantity: `0`, `1`, `?`, `+` or `*`"))?;
            parser.cursor.advance();
            parser.cursor.close(Token::RightBracket, opening).map(|_| grade)
        })
    }
}

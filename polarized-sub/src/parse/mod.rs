//! From text to items.

mod term;

use calculi_kernel::text::{Dialect, Parsed, Parser as _, Token};
use calculi_kernel::types::{TypeParser, TypeSyntax};

use crate::syntax::{Item, Syntax, Term, TermNode, Type};
use crate::types::{Head, Polarity};

pub(crate) const DIALECT: Dialect = Dialect::new(
    &[Token::Return, Token::Exists, Token::Up, Token::Down, Token::Without],
    &["#infer", "#sub", "#equiv", "#nf", "#lub", "#upgrade", "#antiunify", "#eval"],
);

calculi_kernel::parser_basics!();

impl<'s> TypeParser<'s> for Parser<'_, 's> {
    type Head = Head;

    fn type_syntax(&mut self) -> &mut TypeSyntax<Head> {
        &mut self.syntax.types
    }

    fn quantifier(token: Token) -> Option<Head> {
        match token {
            Token::Forall => Some(Head::Forall),
            Token::Exists => Some(Head::Exists),
            _ => None,
        }
    }

    fn prefix(&mut self) -> Parsed<Option<Head>> {
        let shifts = [(Token::Up, Head::Up), (Token::Down, Head::Down)];
        Ok(shifts.into_iter().find(|&(token, _)| self.cursor.eat(token)).map(|(_, head)| head))
    }
}

impl Parser<'_, '_> {
    pub(crate) fn item(&mut self) -> Parsed<Item> {
        if self.cursor.eat(Token::Def) {
            let (name, signature) = self.plain_header()?;
            Ok(Item::Def(name, signature, self.value()?))
        } else if self.cursor.eat(Token::Val) {
            self.assumption()
        } else if self.cursor.eat(Token::Type) {
            self.type_declaration()
        } else if self.cursor.at(Token::Data) {
            Err(self
                .lacking("data types", "declare an abstract `type`, and its operations with `val`"))
        } else {
            self.directive()
        }
    }

    fn type_declaration(&mut self) -> Parsed<Item> {
        let name = self.type_name()?;
        let parameters = self.lowers()?;
        if !self.cursor.eat(Token::Colon) {
            return Ok(Item::Type(name, parameters, Polarity::Positive));
        }
        if self.cursor.text() != "neg" {
            return Err(self.cursor.unexpected("`neg`"));
        }
        self.cursor.advance();
        Ok(Item::Type(name, parameters, Polarity::Negative))
    }

    fn directive(&mut self) -> Parsed<Item> {
        Ok(match self.cursor.directive()? {
            "#infer" => Item::Infer(self.term()?),
            "#eval" => Item::Eval(self.term()?),
            "#nf" => Item::Nf(self.ty()?),
            "#sub" => Item::Sub(self.two_types(Token::Subtype)?),
            "#equiv" => Item::Equiv(self.two_types(Token::Comma)?),
            "#lub" => Item::Lub(self.two_types(Token::Comma)?),
            "#antiunify" => Item::Antiunify(self.two_types(Token::Comma)?),
            _ => {
                let ty = self.ty()?;
                self.cursor.expect(Token::Without)?;
                let mut hidden = vec![self.upper()?];
                while self.cursor.at(Token::Upper) {
                    hidden.push(self.upper()?);
                }
                Item::Upgrade(ty, hidden)
            }
        })
    }
}

//! From text to items.

mod pattern;
mod term;

use calculi_kernel::text::{Dialect, Parsed, Parser as _, Token, tokens};
use calculi_kernel::types::{TypeParser, TypeSyntax};
use calculi_kernel::{Name, Symbol};

use crate::syntax::{Binding, Data, Item, Syntax, Term, TermNode, Type};

pub(crate) const DIALECT: Dialect =
    Dialect::new(&[Token::And], &["#infer", "#sub", "#unify", "#elaborate", "#eval"]);

calculi_kernel::parser_basics!();

impl<'s> TypeParser<'s> for Parser<'_, 's> {
    type Head = Symbol;

    fn type_syntax(&mut self) -> &mut TypeSyntax<Symbol> {
        &mut self.syntax.types
    }

    fn quantifier(token: Token) -> Option<Symbol> {
        (token == Token::Forall).then_some(Symbol::FORALL)
    }
}

impl Parser<'_, '_> {
    pub(crate) fn item(&mut self) -> Parsed<Item> {
        if self.cursor.eat(Token::Def) {
            self.definition()
        } else if self.cursor.eat(Token::Val) {
            self.assumption()
        } else if self.cursor.eat(Token::Type) {
            let (name, parameters) = self.type_header()?;
            Ok(Item::Type(name, parameters))
        } else if self.cursor.eat(Token::Data) {
            self.data()
        } else {
            self.directive()
        }
    }

    fn directive(&mut self) -> Parsed<Item> {
        match self.cursor.directive()? {
            "#infer" => Ok(Item::Infer(self.term()?)),
            "#elaborate" => Ok(Item::Elaborate(self.term()?)),
            "#eval" => Ok(Item::Eval(self.term()?)),
            "#sub" => self.two_types(Token::Subtype).map(|[left, right]| Item::Sub(left, right)),
            _ => self.two_types(Token::Comma).map(|[left, right]| Item::Unify(left, right)),
        }
    }

    fn definition(&mut self) -> Parsed<Item> {
        let recursive = self.cursor.eat(Token::Rec);
        let binding = |parser: &mut Self| {
            let (name, signature) = parser.header()?;
            parser.binding_body(name, signature)
        };
        let bindings = if recursive {
            let group = self.separated(Token::And, binding).inspect_err(|_| self.skip_group())?;
            self.syntax.bindings.add(group)
        } else {
            let only = binding(self)?;
            self.syntax.bindings.add([only])
        };
        Ok(Item::Def { bindings, recursive })
    }

    /// After an error in a group, finds the names of the members still to come.
    fn skip_group(&mut self) {
        let count = |open: usize, token| match token {
            Token::Let => open + 1,
            Token::In => open.saturating_sub(1),
            _ => open,
        };
        let mut open_lets =
            tokens(self.cursor.item_so_far()).map(|(token, _)| token).fold(0, count);
        while !self.cursor.at_item_boundary() {
            let token = self.cursor.token();
            self.cursor.advance();
            open_lets = count(open_lets, token);
            if token == Token::And && open_lets == 0 {
                drop(self.header());
            }
        }
    }

    #[inline]
    fn binding_body(&mut self, name: Name, signature: Option<Type>) -> Parsed<Binding> {
        self.cursor.expect_definition()?;
        Ok(Binding { name, signature, body: self.term()? })
    }

    fn type_header(&mut self) -> Parsed<(Name, Vec<Name>)> {
        let name = self.type_name()?;
        Ok((name, self.lowers()?))
    }

    fn data(&mut self) -> Parsed<Item> {
        self.data_declaration().map(Item::Data).inspect_err(|_| {
            let skipped = self.skip_constructors();
            self.introduced.extend(skipped.into_iter().map(Introduced::Constructor));
        })
    }

    fn data_declaration(&mut self) -> Parsed<Data> {
        let (name, parameters) = self.type_header()?;
        self.cursor.expect(Token::Equals)?;
        self.cursor.eat(Token::Bar);
        let constructors = self.separated(Token::Bar, |parser| {
            let name = parser.upper()?;
            parser.introduced.push(Introduced::Constructor(name.symbol));
            let mut fields = Vec::new();
            while parser.at_type_atom() {
                fields.push(parser.type_atom()?);
            }
            Ok((name, fields))
        })?;
        self.cursor.end_item()?;
        Ok(Data { name, parameters, constructors })
    }
}

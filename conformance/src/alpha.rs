//! Compares result lines up to the names of bound variables.
//!
//! It works on tokens, so it needs no declarations and serves for anyone's checker.

use calculi_kernel::Span;
use calculi_kernel::text::{Token, tokens};

/// Whether two result lines differ only in the names that their binders give.
///
/// ```
/// use calculi_conformance::same_up_to_bound_names as same;
///
/// assert!(same("k : forall a b. a -> b -> a", "k : forall x y. x -> y -> x"));
/// assert!(!same("k : forall a b. a -> b -> a", "k : forall a b. a -> b -> b"));
/// ```
pub fn same_up_to_bound_names(first: &str, second: &str) -> bool {
    let [first, second] = [first, second].map(calculi_kernel::text::composed);
    first == second || canonical(&first) == canonical(&second)
}

struct Binder<'l> {
    name: &'l str,
    number: usize,
    /// How many brackets are open around it. It ends when one of them closes.
    depth: usize,
    /// The binder of `x : A -> B` or `{x : A | e}` is not in scope in `A`.
    waiting: bool,
}

/// The binders between a quantifier or lambda and its dot.
struct Header {
    depth: usize,
    /// The depth of the kind, sort or type that is being passed over.
    annotation: Option<usize>,
}

/// The line with each bound name replaced by the number of its binder.
fn canonical(line: &str) -> String {
    let tokens: Vec<(Token, Span)> = tokens(line).collect();
    let (mut binders, mut headers) = (Vec::<Binder<'_>>::new(), Vec::<Header>::new());
    let (mut text, mut copied, mut depth, mut count) = (String::new(), 0, 0_usize, 0);
    for (index, &(token, span)) in tokens.iter().enumerate() {
        let name = &line[span.range()];
        let header = headers.last_mut();
        match token {
            Token::LeftParen | Token::LeftBrace | Token::LeftBracket => depth += 1,
            Token::RightParen | Token::RightBrace | Token::RightBracket => {
                if let Some(header) = header.filter(|header| header.annotation == Some(depth)) {
                    header.annotation = None;
                }
                depth = depth.saturating_sub(1);
                binders.retain(|binder| binder.depth <= depth);
            }
            // In `polarized`, a `.` follows soon. In the others, these words may be names.
            Token::Forall | Token::Lambda | Token::BigLambda => {
                headers.push(Header { depth, annotation: None })
            }
            Token::Exists if is_kind(&tokens, index + 1, Token::Lower) => {
                headers.push(Header { depth, annotation: None });
            }
            Token::Dot => drop(headers.pop()),
            Token::Colon | Token::Comma | Token::Greater => {
                if let Some(header) =
                    header.filter(|header| header.annotation.is_none_or(|at| at == depth))
                {
                    header.annotation = (token == Token::Colon).then_some(depth);
                }
            }
            Token::Arrow | Token::Bar | Token::Semicolon => {
                let waiting = binders.last_mut().filter(|last| last.waiting && last.depth == depth);
                match waiting {
                    Some(binder) => binder.waiting = false,
                    None if token != Token::Arrow => binders.retain(|binder| binder.depth < depth),
                    None => {}
                }
            }
            Token::Lower => {
                let in_header =
                    header.filter(|header| header.annotation.is_none()).map(|header| header.depth);
                if in_header.is_some() || names_an_argument(line, &tokens, index) {
                    let (depth, waiting) = (in_header.unwrap_or(depth), in_header.is_none());
                    binders.push(Binder { name, number: count, depth, waiting });
                    count += 1;
                    text.extend([&line[copied..span.range().start], "§"]);
                    copied = span.range().end;
                } else if let Some(binder) =
                    binders.iter().rfind(|binder| binder.name == name && !binder.waiting)
                {
                    text.extend([
                        &line[copied..span.range().start],
                        &format!("§{}", binder.number),
                    ]);
                    copied = span.range().end;
                }
            }
            _ => {}
        }
    }
    text + &line[copied..]
}

fn is_kind(tokens: &[(Token, Span)], index: usize, kind: Token) -> bool {
    tokens.get(index).is_some_and(|&(token, _)| token == kind)
}

/// Whether the name at `index` is the `x` of `x : A -> B` or `{x : A | e}`. At the start of a line it
/// is a definition's name, unless the type goes on to use it: unused binders are never printed.
fn names_an_argument(line: &str, tokens: &[(Token, Span)], index: usize) -> bool {
    let text = |index: usize| &line[tokens[index].1.range()];
    let is_used = || {
        let mut later = (1..tokens.len()).filter(|&other| text(other) == text(0));
        later.next().is_some_and(|first| {
            let in_refinement =
                tokens[..first].iter().any(|&(token, _)| matches!(token, Token::Bar | Token::Less));
            in_refinement && !is_kind(tokens, first + 1, Token::Colon)
        })
    };
    is_kind(tokens, index + 1, Token::Colon)
        && match index.checked_sub(1) {
            Some(previous) => !matches!(tokens[previous].0, Token::Let | Token::Rec | Token::And),
            None => is_used(),
        }
}

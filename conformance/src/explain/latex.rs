//! Proof trees that fit a page. A premise that would not fit gets a name and a tree of its own.

use std::collections::VecDeque;

use calculi_kernel::derivation::{Derivation, Step};

use super::{label, premises};

/// In characters of the judgments' font.
const LINE: usize = 150;
const GAP: usize = 4;
const NAME: usize = 6;
const TALLEST: usize = 12;
/// With more premises than this, only the first and last are named above the line.
const WIDEST_ROW: usize = 12;
const LONGEST_JUDGMENT: usize = 3_000;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{amssymb,ebproof}
\setlength{\parindent}{0pt}
\begin{document}
";

pub(super) fn document(file: &str, derivations: &[Derivation]) -> String {
    let mut out = format!("{PREAMBLE}{{\\Large\\ttfamily {}}}\n\\footnotesize\n", escape(file));
    for derivation in derivations {
        out += &format!("\n\\subsection*{{\\normalfont\\ttfamily {}}}\n", escape(&derivation.item));
        Trees::of(&derivation.steps).write(&mut out);
    }
    out + "\\end{document}\n"
}

struct Trees<'s> {
    steps: &'s [Step],
    premises: Vec<Vec<usize>>,
    /// The width and height of each step's whole tree.
    sizes: Vec<(usize, usize)>,
    /// The trees still to be drawn, each with its number if it is a premise of another.
    waiting: VecDeque<(usize, Option<usize>)>,
    named: usize,
}

impl<'s> Trees<'s> {
    fn of(steps: &'s [Step]) -> Self {
        let ((roots, premises), mut sizes) = (premises(steps), vec![(0, 0); steps.len()]);
        for (index, step) in steps.iter().enumerate().rev() {
            let above = premises[index].iter().map(|&premise| sizes[premise]);
            let (width, height) = above.fold((0, 0), |(width, height), size| {
                (width + size.0 + GAP, usize::max(height, size.1))
            });
            sizes[index] =
                (width.max(step.judgment.chars().count()) + label(step).len(), height + 1);
        }
        Self {
            steps,
            premises,
            sizes,
            waiting: roots.into_iter().map(|root| (root, None)).collect(),
            named: 0,
        }
    }

    fn write(mut self, out: &mut String) {
        while let Some((step, number)) = self.waiting.pop_front() {
            let name = number.map(|number| format!("\\mathcal{{D}}_{{{number}}} = \\;"));
            *out += &format!(
                "\\begin{{center}}${}$\\begin{{prooftree}}\n",
                name.unwrap_or_else(|| "{}".to_owned())
            );
            self.tree(step, out);
            *out += "\\end{prooftree}\\end{center}\n";
        }
    }

    /// A premise is drawn in place only if all of its tree fits, so this recursion is shallow.
    fn tree(&mut self, index: usize, out: &mut String) {
        let (step, mut above) = (&self.steps[index], std::mem::take(&mut self.premises[index]));
        if above.len() > WIDEST_ROW && self.sizes[index].0 > LINE {
            let first = self.named + 1;
            above.drain(..).for_each(|premise| self.defer(premise));
            *out += &format!(
                "\\hypo{{\\mathcal{{D}}_{{{first}}} \\quad \\cdots \\quad \\mathcal{{D}}_{{{}}}}}\n",
                self.named
            );
            above.push(index);
        } else {
            let mut room = LINE.saturating_sub(above.len() * (NAME + GAP) + label(step).len());
            for &premise in &above {
                let (width, height) = self.sizes[premise];
                if width <= room + NAME && height < TALLEST {
                    room = room + NAME - width;
                    self.tree(premise, out);
                } else {
                    self.defer(premise);
                    *out += &format!("\\hypo{{\\mathcal{{D}}_{{{}}}}}\n", self.named);
                }
            }
        }
        let judgment = escape(&step.judgment);
        let boxed = if step.judgment.chars().count() > LINE - 20 {
            "\\parbox[t]{0.8\\linewidth}{\\raggedright"
        } else {
            "\\mbox{"
        };
        *out += &format!(
            "\\infer{{{}}}[\\textsf{{{}}}]{{{boxed}\\ttfamily {judgment}}}}}\n",
            above.len(),
            escape(&label(step))
        );
    }

    fn defer(&mut self, step: usize) {
        self.named += 1;
        self.waiting.push_back((step, Some(self.named)));
    }
}

/// No character of `text` keeps a meaning to TeX. One that its fonts lack is shown by its number.
fn escape(text: &str) -> String {
    let mut out = String::new();
    for (index, character) in text.chars().enumerate() {
        let symbol = match character {
            _ if index == LONGEST_JUDGMENT => return out + "\\dots{}",
            'a'..='z'
            | 'A'..='Z'
            | '0'..='9'
            | '('
            | ')'
            | '.'
            | ','
            | ':'
            | ';'
            | '='
            | '+'
            | '-'
            | '*'
            | '/'
            | '<'
            | '>'
            | '|'
            | '@' => {
                out.push(character);
                continue;
            }
            'À'..='ÿ' if !"ÐðÞþ×÷".contains(character) => {
                out.push(character);
                continue;
            }
            _ if character.is_whitespace() => {
                out += "\\ ";
                continue;
            }
            '!'..='~' => {
                out += &format!("{{\\char{}}}", u32::from(character));
                continue;
            }
            '⊢' => "\\vdash",
            '⊣' => "\\dashv",
            '⇒' => "\\Rightarrow",
            '⇐' => "\\Leftarrow",
            '→' => "\\to",
            '⟶' => "\\longrightarrow",
            '⇝' => "\\leadsto",
            '≤' => "\\leq",
            '≥' => "\\geq",
            '∀' => "\\forall",
            '∃' => "\\exists",
            'λ' => "\\lambda",
            'Λ' => "\\Lambda",
            '↑' => "\\uparrow",
            '↓' => "\\downarrow",
            '…' => "\\ldots",
            '·' | '•' => "\\cdot",
            '✗' | '×' => "\\times",
            _ => &format!("\\langle\\mathtt{{U{:04X}}}\\rangle", u32::from(character)),
        };
        out += &format!("${symbol}$");
    }
    out
}

//! Very deep, very long and explosive input, on a small stack and in whatever build the tests use.

use calculi_conformance::{Calculus, Code, Engine, Options, Settings};
use test_case::test_case;

use Calculus::*;

const SMALL_STACK: usize = 2 << 20;

fn codes(calculus: Calculus, source: String, settings: Settings) -> Vec<Code> {
    let check = move || {
        calculus.check(&source, &settings).diagnostics.iter().map(|error| error.code).collect()
    };
    std::thread::Builder::new().stack_size(SMALL_STACK).spawn(check).unwrap().join().unwrap()
}

/// `before «open» middle «close» after`, with the marked parts `n` times over.
fn nest(template: &str, n: usize) -> String {
    let parts = template.split(['«', '»']).enumerate();
    parts.map(|(index, part)| part.repeat(if index % 2 == 1 { n } else { 1 })).collect()
}

#[test_case(Hm, "#eval «(»1«)»")]
#[test_case(Hm, r"def f = \x. x #eval «f (»1«)»")]
#[test_case(Hm, r"#elaborate «\(x : Int). »1")]
#[test_case(Hm, "#eval 1« + 1»")]
#[test_case(Hm, "#eval «(1, »1«)»")]
#[test_case(Hm, "#eval «if false then 1 else »2")]
#[test_case(Hm, "#eval «let x = »1« in x»")]
#[test_case(Hm, "val f : «Int -> »Int #infer f« 1»")]
#[test_case(Hm, "type L a val x : «L (»Int«)» #infer x")]
#[test_case(Hm, "data N = Z | S N #eval case Z of «S (»Z«)» -> 1 | _ -> 2 end")]
#[test_case(Hm, "data O a = N | S a #infer «S (»N«)»")]
#[test_case(Polarized, "#eval «(»1«)»")]
#[test_case(Polarized, "#eval «{return »1«}»")]
#[test_case(Polarized, r"#infer «\(x : Int). »return x")]
#[test_case(Polarized, r"#infer «/\a. \(x : a). »return x")]
#[test_case(Polarized, "#eval «(1, »1«)»")]
#[test_case(Polarized, "#eval «let x = »return 1«; return x»")]
#[test_case(Polarized, "#sub «forall a. a -> »up Int <: «Int -> »up Int")]
#[test_case(Polarized, "#lub «down up »down up Int, «down up »down up Bool")]
#[test_case(Polarized, "type L a #antiunify «L (»down up Int«)», «L (»down up Bool«)»")]
#[test_case(Linear, "#eval «(»1«)»")]
#[test_case(Linear, r"def f = \x. x #eval «f (»1«)»")]
#[test_case(Linear, r"#infer «\(x : Int). »1")]
#[test_case(Linear, r"#infer «/\a. »1")]
#[test_case(Linear, "#eval «(1, »1«)»")]
#[test_case(Linear, "#eval («inr (»1«)» : «Unit + »Int)")]
#[test_case(Linear, "#eval «if false then 1 else »2")]
#[test_case(Linear, "#eval «let x = »1« in x»")]
#[test_case(Linear, "val f : «Int -> »Int #infer f« 1»")]
#[test_case(Linear, "type L a #sub «L (»!Int«)» <: «L (»Int«)»")]
#[test_case(Linear, "#sub «Int -> »!Int <: «!Int -> »Int")]
#[test_case(
    Linear,
    "type L a val one : forall a. a -> L a val nil : forall a. L a #infer «one (»nil«)»"
)]
#[test_case(Liquid, "#eval «(»1«)»")]
#[test_case(Liquid, r"#infer «\x. »x + 1")]
#[test_case(Liquid, r"def f : Int -> Int = \x. x #eval «f (»1«)»")]
#[test_case(Liquid, r"#infer «\(x : Int). »unit")]
#[test_case(Liquid, "#eval (1« + 1» : Int)")]
#[test_case(Liquid, "#eval («if false then 1 else »2 : Int)")]
#[test_case(Liquid, "#eval («let x = »1« in x» : Int)")]
#[test_case(Liquid, "val f : «Int -> »Int def x : Int = f« 1»")]
#[test_case(Liquid, "type L a #sub «L (»Int«)» <: «L (»Int«)»")]
#[test_case(Liquid, "#sub {v : Int | «not (not (»0 < v«))»} <: {v : Int | 0 <= v}")]
fn nesting_works_to_ten_thousand_levels_and_then_is_a_limit(calculus: Calculus, template: &str) {
    assert_eq!(codes(calculus, nest(template, 10_000), Options::verified().into()), []);
    let mut too_deep = codes(calculus, nest(template, 200_000), Options::verified().into());
    too_deep.dedup();
    assert_eq!(too_deep, [Code::Limit]);
}

#[test_case(Hm, "#eval let x = 0 in «let x = x + 1 in »x")]
#[test_case(Hm, "#eval let x = 0 in «let (x, y) = (x, x) in »x")]
#[test_case(Hm, r"def f = \x. «let x = (x, true) in »x")]
#[test_case(Hm, "def x = 0 «def x = x + 1 » #eval x")]
#[test_case(Hm, "#eval case 7 of «| 1 -> 1 »| _ -> 0 end")]
#[test_case(
    Polarized,
    r"def id = {/\a. \(x : a). return x} #eval let x = 0; «let x = id(x); »return x"
)]
#[test_case(Polarized, "val p : exists n. down n #infer «let exists (n, x) = p; »return unit")]
#[test_case(Polarized, "#infer let x = 0; «let x = (x, true); »return x")]
#[test_case(
    Polarized,
    "val p : exists n. down n val id : down (forall a. a -> up a) \
     #infer «let exists (n, x) = p; let y = id(x); »return unit"
)]
#[test_case(Linear, r"def id = \x. x #eval let x = 0 in «let x = id x in »x")]
#[test_case(Linear, "#eval let x = 0 in «let (x, y) = (x, x) in let unit = unit in »x")]
#[test_case(Linear, r"def id = \x. x def f = \x. «let x = id (x, true) in »x")]
#[test_case(
    Liquid,
    r"def f : Int -> {v : Int | 0 <= v} = \y. let x = y % 2 in «let x = x + 1 in »x"
)]
#[test_case(
    Liquid,
    r"def id = \x. x #eval (let x = 0 in «let x = id x in »x : {v : Int | v == 0})"
)]
fn chains_have_any_length(calculus: Calculus, template: &str) {
    assert_eq!(codes(calculus, nest(template, 60_000), Options::verified().into()), []);
}

#[test_case("#eval let x = 0 in «let x = x + 1 in »x")]
#[test_case("#eval let x = 0 in «let (x, y) = (x, x) in »x")]
fn chains_by_the_rules_are_one_level_too(template: &str) {
    let mut settings = Settings::from(Options::verified());
    (settings.engine, settings.options.limits.depth) = (Engine::Rules, 100);
    assert_eq!(codes(Hm, nest(template, 5_000), settings), []);
}

#[test_case(Hm, r"def main = let f = \x. (x, x) in «let f = \x. f (f x) in »f"; "hm doubling")]
#[test_case(Hm, r"def f = \x. (x, x) «def f = \x. f (f x) »"; "hm doubling at top level")]
#[test_case(Hm, "def x = let x = 1 in «let x = (x, x) in »x"; "hm type too large to print")]
#[test_case(Hm, "#eval let x = 1 in «let x = (x, x) in »x"; "hm value too large to print")]
#[test_case(Hm, r"def rec f = \x. f x #eval f 1"; "hm endless loop")]
#[test_case(Hm, r"def rec f = \x. 1 + f x #eval f 1"; "hm endless recursion")]
#[test_case(Hm, r"data N = Z | S N def rec f = \x. f (S x) #eval f Z"; "hm endless data")]
#[test_case(
    Polarized,
    r"def f = {/\a. \(x : a). return (x, x)} «def f = {/\a. \(x : a). let y = f(x); let z = f(y); return z} »";
    "polarized doubling"
)]
#[test_case(Polarized, "#infer let x = 1; «let x = (x, x); »return x"; "polarized type too large to print")]
#[test_case(
    Polarized,
    "#eval let f = {return 1}; «let f = {let a = f(); let b = f(); return b}; »let r = f(); return r";
    "polarized endless evaluation"
)]
#[test_case(Linear, r"def f = \x. (x, 1) «def f = \x. f (f x) »"; "linear doubling")]
#[test_case(Linear, "#infer let x = 1 in «let x = (x, x) in »x"; "linear type too large to print")]
#[test_case(Linear, r"def f = \(x : Int). x «def f = \x. f (f x) » #eval f 1"; "linear endless evaluation")]
#[test_case(Liquid, r"data P a b = P a b def f = \x. P x x «def f = \x. f (f x) »"; "liquid doubling")]
#[test_case(Liquid, r"def rec f : Int -> Int = \x. f x #eval f 1"; "liquid endless loop")]
#[test_case(Liquid, r"def f : Bool -> {v : Int | v == 0} = \b. «let x = if b then »0« else 0 in if b then x else x»"; "liquid large query")]
fn an_explosive_item_is_a_limit_and_spares_the_next(calculus: Calculus, template: &str) {
    let mut settings = Settings::from(Options::verified());
    let limits = &mut settings.options.limits;
    (limits.nodes, limits.print, limits.steps) = (50_000, 1_000_000, 1_000_000);
    let found = codes(calculus, nest(template, 40) + "\ndef wrong : Int = true", settings);
    let (last, before) = found.split_last().unwrap();
    assert!(!before.is_empty() && before.iter().all(|&code| code == Code::Limit), "{found:?}");
    assert_eq!(*last, Code::Mismatch);
}

fn with_few_nodes(mut options: Options) -> Settings {
    options.limits.nodes = 20_000;
    options.into()
}

/// Each item leaves some thousand types that no declaration holds, and the last needs the first.
#[test_case(Hm, r"def p = \x. (x, 1) «def p = \x. p (p x) »", r"(\z. 1) (p v)")]
#[test_case(Hm, r"def p = \x. (x, 1) «def p = \x. p (p x) »", "p v + 1")]
#[test_case(
    Polarized,
    r"def p = {/\a. \(x : a). return (x, 1)} «def p = {/\a. \(x : a). let y = p(x); let z = p(y); return z} »",
    "{let x = p(v); return 1}"
)]
#[test_case(
    Linear,
    r"def p = \x. (x, 1) «def p = \x. p (p x) » val eat : forall a. a -> Int",
    "eat (p v)"
)]
fn earlier_items_leave_no_less_room(calculus: Calculus, prelude: &str, body: &str) {
    let items = (0..100).map(|k| format!("type T{k} val v : T{k} def d = {body}\n"));
    let source = nest(prelude, 10) + "\n" + &items.collect::<String>() + "def same = p";
    let report = calculus.check(&source, &with_few_nodes(Options::verified()));
    let unexpected = report.diagnostics.iter().find(|error| error.code != Code::Mismatch);
    assert!(unexpected.is_none(), "{unexpected:?}");
    let lines = report.lines();
    assert_eq!(lines[10].replacen('p', "same", 1), lines[lines.len() - 1]);
}

#[test]
fn a_signature_past_the_limit_spares_the_next_item() {
    let binders: String = (0..300).map(|k| format!("forall a{k}. a{k} -> ")).collect();
    let result: String = (0..300).map(|k| format!("a{k} * ")).collect();
    let wide = format!("val f : down ({binders}up ({result}Int))\n").repeat(5);
    let source = wide + r"def twice = {/\a. \(x : a). return (x, x)}";
    assert_eq!(codes(Polarized, source, with_few_nodes(Options::default())), [Code::Limit; 5]);
}

#[test]
fn a_definition_too_costly_to_run_keeps_its_verdict() {
    let members: String = (0..300).map(|k| format!(r"and f{k} = \x. x ")).collect();
    let source = format!(r"def rec f = \x. x {members} #eval 1 #eval f 2");
    let report = Hm.check(&source, &with_few_nodes(Options::default()));
    let codes: Vec<Code> = report.diagnostics.iter().map(|error| error.code).collect();
    assert_eq!((report.results.len(), &codes[..]), (302, &[Code::Limit][..]));
}

#[test]
fn random_bytes_are_errors_with_places() {
    let mut rng = fastrand::Rng::with_seed(1);
    for &calculus in Calculus::ALL {
        let bytes: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(100_000).collect();
        let source = calculi_kernel::text::decode(&bytes);
        let report = calculus.check(&source, &Settings::default());
        let renderer = calculi_conformance::Renderer::new("noise", &source, false);
        assert!(!report.is_ok());
        for error in &report.diagnostics {
            assert!(
                renderer.render(error).contains(&format!("noise:{}:{}", error.line, error.column))
            );
        }
    }
}

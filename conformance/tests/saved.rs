//! Sources and tables mean the same however they were saved.

mod support;

use serde_json::{Value, json};
use support::calculi;
use test_case::test_case;

/// Every calculus reads it alike. The error stands after a tab, an accent and two wide letters.
const SOURCE: &str = "-- résumé\ndef café = 1\n\ndef\té名前 = nowhere\n#eval café\n";
const TABLE: &str = "# résumé\n[[case]]\nname = 'café'\nsource = '''\ndef café = 1\ndef y = z\n'''\n\
                     hm.reject = 'unbound'\nhm.line = 2\n\n\
                     [[case]]\nname = 'b'\nsource = 'def é = true'\nlinear.expect = ['é : Bool']\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

fn with_a_legacy_comment(text: &str) -> Vec<u8> {
    let (before, after) = text.split_once('é').unwrap();
    [before.as_bytes(), b"\xe9", after.as_bytes()].concat()
}

#[test_case(|text| text.into(); "as it is")]
#[test_case(|text| format!("\u{feff}{text}").into(); "with a byte order mark")]
#[test_case(|text| utf16(text, u16::to_le_bytes); "as UTF-16, low byte first")]
#[test_case(|text| utf16(&text.replace('\n', "\r\n"), u16::to_be_bytes); "as UTF-16, high byte first")]
#[test_case(|text| text.replace('\n', "\r\n").into(); "with CRLF")]
#[test_case(|text| text.replace('\n', "\r").into(); "with CR")]
#[test_case(|text| text.trim_end().into(); "with no last newline")]
#[test_case(|text| text.replace(' ', "\u{a0}").into(); "with no-break spaces")]
#[test_case(|text| text.replacen("café", "cafe\u{301}", 1).into(); "with an accent after its letter")]
#[test_case(with_a_legacy_comment; "with a legacy byte in a comment")]
fn a_file_reads_the_same(save: fn(&str) -> Vec<u8>) {
    for name in ["a.hm", "a.POL", "A.Lin", "a.LIQ"] {
        let ran = calculi(&["check", "--json", name], &[(name, &save(SOURCE))]);
        let report: Value = serde_json::from_str(&ran.out).unwrap();
        let (results, errors) = (&report["results"], &report["diagnostics"]);
        assert!(results[0]["text"].as_str().unwrap().starts_with("café : "), "{report}");
        assert_eq!(
            json!([
                results[1]["text"],
                errors[0]["code"],
                errors[0]["line"],
                errors[0]["column"],
                errors[1]
            ]),
            json!(["1", "unbound", 4, 11, null])
        );
    }
    let ran = calculi(&["repl"], &[("-", &save(SOURCE))]);
    assert!(ran.out == "café : Int\n1\n" && ran.err.contains("input:1:11"), "{ran:?}");
    let ran = calculi(&["conform", "T.TOML"], &[("T.TOML", &save(TABLE))]);
    assert_eq!((ran.out.as_str(), ran.err.as_str()), ("2 passed, 0 failed\n", ""));
}

#[test]
fn the_mark_stands_under_its_place_after_tabs_and_wide_letters() {
    let drawn = calculi(&["check", "a.hm"], &[("a.hm", SOURCE.as_bytes())]).err;
    assert!(drawn.contains("4 | def    é名前 = nowhere\n  |                ^^^^^^^"), "{drawn}");
}

#[test_case("def x = “a”".as_bytes(), "curly")]
#[test_case("def x’ = 1".as_bytes(), "curly")]
#[test_case("def x = 2 – 1".as_bytes(), "dash")]
#[test_case(b"def caf\xe9 = 1", "UTF-8")]
#[test_case(b"d\0e\0f\0", "UTF-16")]
fn a_stray_character_is_named(source: &[u8], name: &str) {
    for file in ["a.hm", "a.pol", "a.lin", "a.liq"] {
        let ran = calculi(&["check", file], &[(file, source)]);
        assert!(ran.code == 1 && ran.err.contains(name), "{}", ran.err);
    }
}

#[test_case(b"def caf\xe9 = 1", 2; "in a name")]
#[test_case(b"def x = 1 -- caf\xe9", 0; "in a comment")]
fn a_legacy_byte_never_changes_a_case(source: &[u8], code: i32) {
    let table = [b"[[case]]\nname = 'a'\nhm.accept = true\nsource = '", source, b"'"].concat();
    let ran = calculi(&["conform", "t.toml"], &[("t.toml", &table)]);
    assert!(
        ran.code == code && (code == 0 || ran.err.contains("t.toml:4: key `source`")),
        "{ran:?}"
    );
}

#[test_case(&["conform", "t.toml", "--name", "cafe\u{301}"])]
#[test_case(&["explain", "a.hm", "--item", "cafe\u{301}"])]
fn a_name_on_the_command_line_may_have_its_accent_apart(arguments: &[&str]) {
    let files = [("t.toml", TABLE.as_bytes()), ("a.hm", "def café = 1".as_bytes())];
    assert_eq!(calculi(arguments, &files).code, 0);
}

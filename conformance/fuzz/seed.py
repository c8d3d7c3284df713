"""Writes the source of each conformance case of one calculus into its corpus."""

import sys
import tomllib
from pathlib import Path


def main(calculus: str) -> None:
    here: Path = Path(__file__).parent
    corpus: Path = here / "corpus" / calculus
    corpus.mkdir(parents=True, exist_ok=True)
    for table in (here.parent / "tables").glob("*.toml"):
        for case in tomllib.loads(table.read_text(encoding="utf-8"))["case"]:
            if calculus in case:
                source: str = case[calculus].get("source", case.get("source"))
                (corpus / f"{table.stem}-{case['name']}").write_text(source, encoding="utf-8")


main(sys.argv[1])

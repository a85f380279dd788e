#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints how many tests in one of Meson's testlog.json files passed and failed. Skipping counts as failing."""
import json
import re
import sys
from pathlib import Path


def count(result: str, output: str) -> tuple[int, int]:
    """A program that speaks TAP counts by its cases, any other as one test."""
    cases = re.findall(r"^(?:not )?ok\b.*", output, re.MULTILINE)
    passed = sum(case.startswith("ok") and "# SKIP" not in case.upper() for case in cases)
    failed = len(cases) - passed
    return (passed, max(failed, 1)) if result != "OK" else (passed if cases else 1, failed)


def main() -> None:
    total_passed = total_failed = 0
    for line in Path(sys.argv[1]).read_text().splitlines():
        test = json.loads(line)
        passed, failed = count(test["result"], test["stdout"])
        total_passed += passed
        total_failed += failed
        if failed:
            print(f"failed or skipped: {test['name']}", file=sys.stderr)
    if total_passed + total_failed == 0:
        sys.exit("no test ran")
    print(total_passed, total_failed)


if __name__ == "__main__":
    main()

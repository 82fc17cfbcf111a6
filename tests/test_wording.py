"""Messages hold their options as fields, which each interface spells."""

import ast
import pickle
import shlex
from pathlib import Path

import pytest

import sgmodels as sg
from sgmodels._cli.arguments import parser
from sgmodels._cli.spelling import spelt
from sgmodels._wording import ByInterface, Message, Option, _parsed


@pytest.mark.parametrize(
    ("field", "python", "command_line"),
    [
        (Message("{fixed=}"), "fixed=", "--fix"),
        (Message('{errors="linear"}'), 'errors="linear"', "--errors linear"),
        (Message("{dayfirst=False}"), "dayfirst=False", "--monthfirst"),
        (Message("{SomersTag}"), "SomersTag", "--curve somers"),
        (Message("{TypicalGompertz}"), "TypicalGompertz", "--curve gompertz"),
        (Option("fixed", {"L0": ...}), 'fixed={"L0": ...}', "--fix L0=..."),
        (
            Option("length_limits", (25.0, None)),
            "length_limits=(25, None)",
            "--min-length 25",
        ),
        (
            Option("random", {"intercept": ["day caught", "age"]}),
            'random={"intercept": ["day caught", "age"]}',
            "--random 'day caught,age'",
        ),
        (
            Option("random", {"Linf": "id", "K": "id"}),
            'random={"Linf": "id", "K": "id"}',
            "--random Linf,K=id",
        ),
        (ByInterface("this", Message("{text=}")), "this", "--text"),
        ("nrep {fixed=} {}", "nrep {fixed=} {}", "nrep {fixed=} {}"),
    ],
)
def test_each_interface_has_its_own_spelling(field, python, command_line):
    message = Message("Use {}.", field)
    assert message == f"Use {python}."
    assert spelt(message) == f"Use {command_line}."


def test_a_message_pickles_as_plain_text():
    assert b"sgmodels" not in pickle.dumps(Message("{fixed=}"))


def templates():
    for path in Path(sg.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message":
                yield path.name, node.args[0], node.args[1:]


def test_every_template_has_its_fields_and_names_real_flags():
    fit = parser()._subparsers._group_actions[0].choices["fit"]
    flags = {flag for action in fit._actions for flag in action.option_strings}
    for file, template, fields in templates():
        # A user's words could reach a template only through an f-string.
        assert not isinstance(template, ast.JoinedStr), file
        if isinstance(template, ast.Constant):
            parts = _parsed(template.value)
            if not any(isinstance(each, ast.Starred) for each in fields):
                assert parts.count(None) == len(fields), template.value
            for option in (each for each in parts if isinstance(each, Option)):
                words = shlex.split(spelt(option))
                assert {w for w in words if w.startswith("--")} <= flags, template.value

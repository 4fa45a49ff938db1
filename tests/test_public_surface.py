"""What has been released stays: commands, flags, JSON keys, settings and Python names.

`released/surface.json` lists the facts of each topic. A release may add facts to it, and never
loses or changes one. Only public entry points are used, so that the internals are free to move.
"""

import inspect
import io
import json
import re
from contextlib import redirect_stdout, suppress
from functools import partial
from pathlib import Path

import pytest

import structtui
from structtui.cli.main import main

SURFACE = Path(__file__).parent / "released" / "surface.json"
# For each kind of problem: an example, and any flags that keep its run short.
EXAMPLES = {
    "formula": "booth-beam",
    "truss": "three-bar",
    "frame": "cofer-1",
    "plate": "smith-4",
    "discrete formula": "pressure-vessel-discrete --set max_nodes=5 --set max_combinations=0",
    "discrete frame": "pezeshk-two-bay --set max_nodes=0 --set max_combinations=0",
}
# The keys of these objects are the user's own names.
KEYED_BY_NAME = {"variables", "sections", "parameters", "cases"}
KEYED_BY_NAME |= {"displacements", "reactions", "members", "elements"}
JSON_TYPES = {str: "text", int: "number", float: "number", bool: "boolean"}


def printed(command):
    with redirect_stdout(io.StringIO()) as out, suppress(SystemExit):
        main(command.split())
    return out.getvalue()


def reply(command):
    return json.loads(printed(f"{command} --json"))


def keys(value, path=""):
    """The path to each value in some JSON, with its type unless it is null."""
    if isinstance(value, dict):
        named = re.split(r"[ .]", path)[-1] in KEYED_BY_NAME
        for key, item in value.items():
            yield from keys(item, f"{path}.{'*' if named else key}")
    elif isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif value is not None:
        yield f"{path}: {JSON_TYPES[type(value)]}"
    if value in (None, [], {}):
        yield path


def flags():
    """Each command's arguments, and each flag with the form of its value."""
    for command in ["", *re.findall(r"^    (\w+)", printed("--help"), re.MULTILINE)]:
        for entry in re.findall(r"^  ([-A-Z]\S*(?: \S+)*)", printed(f"{command} -h"), re.MULTILINE):
            yield f"{command} {entry}".strip()


def methods():
    for method in reply("methods")["methods"]:
        for setting in method["settings"]:
            name = f"{method['name']}.{setting['name']}"
            yield f"{name} = {setting['default']!r}"
            if isinstance(setting["default"], str):
                yield from (f"{name} may be {word}" for word in setting["allowed"].split(", "))


def examples():
    return (example["name"] for example in reply("examples")["examples"])


def json_of_a_run(kind):
    example = EXAMPLES[kind].split()[0]
    yield from keys(reply(f"run {EXAMPLES[kind]}"), "run ")
    yield from keys(reply(f"analyze {example}"), "analyze ")
    yield from keys(reply(f"export {example} --to run.json"), "export ")
    yield from keys(json.loads(Path("run.json").read_text(encoding="utf-8")), "run.json ")
    for file in reply(f"export {example} --to run.csv")["files"]:
        heading = Path(file).read_text(encoding="utf-8-sig").splitlines()[0]
        yield from (f"{Path(file).name} {column}" for column in heading.split(","))
    if "formula" not in kind:
        yield from keys(reply(f"show {example} --member 1")["check"], "show .check")
        yield from keys(reply(f"analyze {example} --member 1")["check"], "analyze .check")


def json_of_the_other_commands():
    reply("run booth-beam")
    for command in (
        "restart booth-beam --at 1",
        "show booth-beam",
        "stop booth-beam",
        "compare booth-beam three-bar --methods sqp",
        "sweep welded-beam --vary P=5000:6000:2 --jobs 1",
        "sessions",
        "examples",
        "methods",
    ):
        yield from keys(reply(command), f"{command.split()[0]} ")


def arguments(name, function):
    """The kind and default of each, and its place if it can be given by place."""
    given = [p for p in inspect.signature(function).parameters.values() if p.kind != p.VAR_KEYWORD]
    yield f"{name} requires {', '.join(p.name for p in given if p.default is p.empty)}"
    for place, p in enumerate(given):
        kind = p.kind.description + ("" if p.kind == p.KEYWORD_ONLY else f" {place}")
        argument = f"{name}({p.name}{'' if p.default is p.empty else f'={p.default!r}'})"
        yield f"{argument}: {kind}"
        if p.kind == p.POSITIONAL_OR_KEYWORD:
            yield f"{argument}: keyword-only"  # such calls still work


def python_names():
    for name in structtui.__all__:
        value = getattr(structtui, name)
        yield f"{name}: {'class' if inspect.isclass(value) else 'function'}"
        if inspect.isfunction(value):
            yield from arguments(name, value)
    result = structtui.restart(structtui.solve("booth-beam"), at=1)
    yield from arguments("Result.design", result.design)
    yield from arguments("Result.export", result.export)
    for name, value in {
        "Result": result,
        "Result.parent": result.parent,
        "Result.constraints[]": result.constraints[0],
        "Iteration": result.history[0],
        "Problem": result.problem,
        "Minimum": structtui.minimize(lambda x: (x[0] - 1) ** 2, [0.0]),
    }.items():
        public = (key for key in dir(value) if not key.startswith("_"))
        yield from (f"{name}.{key}" for key in public)


TOPICS = {
    "flags": flags,
    "methods": methods,
    "examples": examples,
    **{f"json of a {kind}": partial(json_of_a_run, kind) for kind in EXAMPLES},
    "json of the other commands": json_of_the_other_commands,
    "python": python_names,
}


@pytest.mark.parametrize("topic", TOPICS)
def test_nothing_released_is_lost_or_changed(topic, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released = json.loads(SURFACE.read_text(encoding="utf-8"))[topic]
    now = set(TOPICS[topic]())
    if topic.startswith("json"):  # a key that was null or empty may have gained a value
        now |= {fact[: end.start()] for fact in now for end in re.finditer(r"[.:\[]", fact)}
    if topic == "methods":  # a run that is still gaining is no longer cut off at 300 iterations
        now |= {fact.replace("max_iterations = 10000", "max_iterations = 300") for fact in now}
    assert released
    assert [fact for fact in released if fact not in now] == []


def test_the_flags_of_run_are_keywords_of_solve_events_and_restart(tmp_path):
    changes = {
        "method": "slp",
        "settings": {"max_iterations": 0},
        "parameters": {"P": 5000},
        "start": {"h": 0.75},
        "allow_command": False,
    }
    solved = structtui.solve("welded-beam", sessions=tmp_path, **changes)
    *_, streamed = structtui.events("welded-beam", sessions=tmp_path, **changes)
    restarted = structtui.restart(structtui.solve("welded-beam"), **changes)
    for result in solved, streamed, restarted:
        assert isinstance(result, structtui.Result)
        assert (result.method, result.iterations, result.design(0)["h"]) == ("slp", 0, 0.75)
        assert result.problem.parameters["P"] == 5000


def test_bad_input_is_an_input_error_or_exit_code_2():
    with pytest.raises(structtui.InputError):
        structtui.load("no-such-problem")
    assert main(["run", "no-such-problem"]) == 2

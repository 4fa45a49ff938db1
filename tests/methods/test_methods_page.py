"""The manual's settings tables. Run this module to write them afresh."""

from structtui.methods.registry import METHODS
from tests.manual import DOCS

PAGE = DOCS / "methods.md"
BEGIN, END = "<!-- python -m tests.methods.test_methods_page -->\n", "<!-- end of tables -->\n"


def shown(default):
    return f"{default:g}" if isinstance(default, float) else str(default)


def declarations():
    """For each distinct setting, the methods that take it, by their default."""
    takers = {}
    for method in METHODS.values():
        for setting in method.settings:
            key = setting.name, setting.allowed, setting.meaning
            takers.setdefault(key, {}).setdefault(shown(setting.default), []).append(method.name)
    return takers


def tables():
    shared = ["| setting | range | meaning | default |", "|---|---|---|---|"]
    own = ["| method | setting | default | range | meaning |", "|---|---|---|---|---|"]
    for (name, allowed, meaning), defaults in declarations().items():
        if sum(map(len, defaults.values())) > len(METHODS) / 2:
            shared.append(f"| `{name}` | {allowed} | {meaning} | {by_method(defaults)} |")
        else:
            own += [
                f"| {quoted(methods)} | `{name}` | {default} | {allowed} | {meaning} |"
                for default, methods in defaults.items()
            ]
    return "\n".join(["", *shared, "", *own, "", ""])


def by_method(defaults):
    return "; ".join(
        default if len(methods) == len(METHODS) else f"{default} ({quoted(methods)})"
        for default, methods in defaults.items()
    )


def quoted(names):
    return ", ".join(f"`{name}`" for name in names)


def current_page():
    page = PAGE.read_text(encoding="utf-8")
    return page[: page.index(BEGIN)] + BEGIN + tables() + page[page.index(END) :]


def test_the_settings_tables_are_current():
    assert PAGE.read_text(encoding="utf-8") == current_page(), f"run: {BEGIN[5:-5]}"


def test_every_method_is_described():
    headings = [line for line in PAGE.read_text(encoding="utf-8").splitlines() if line[:1] == "#"]
    assert [name for name in METHODS if f"`{name}`" not in " ".join(headings)] == []


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")

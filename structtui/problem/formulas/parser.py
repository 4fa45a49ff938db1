"""Parse formulas and constraints by Dijkstra's shunting yard, which needs no recursion."""

import math
from dataclasses import dataclass
from itertools import pairwise

from structtui.errors import InputError, suggestion
from structtui.problem import limits
from structtui.problem.formulas.formula import Apply, Comparison, Formula, Name, Response, Step
from structtui.problem.formulas.operations import COMPARISONS, FUNCTIONS
from structtui.problem.formulas.tokens import RESPONSES, Token, refusal, tokens, unquoted

_PRECEDENCE = dict.fromkeys(COMPARISONS, 0) | {"+": 1, "-": 1, "*": 2, "/": 2, "negate": 3, "^": 4}
_CHAINED = ("min", "max")


def parse_formula(text: str) -> Formula:
    """Raises InputError with the column. Names are not looked up here."""
    parser = _Parser(text)
    if parser.relations:
        cause = "a comparison belongs in a constraint or in if(...), not"
        raise parser.refuse(parser.relations[0], cause)
    return Formula(text.strip(), parser.sides[0].steps)


def parse_constraint(text: str) -> tuple[Comparison, ...]:
    """One comparison, or two for a range."""
    parser = _Parser(text)
    relations = parser.relations
    if not relations:
        raise InputError("a constraint needs <=, >= or ==, as in 'stress <= 100'")
    if len(relations) > 2 or "".join(r.text[0] for r in relations) not in ("<<", ">>", *"<>="):
        cause = "a range has the form 'low <= x <= high'; this comparison does not fit"
        raise parser.refuse(relations[-1], cause)
    return tuple(
        Comparison(right, left)
        if relation.text[0] == ">"
        else Comparison(left, right, equal=relation.text == "==")
        for relation, (left, right) in zip(relations, pairwise(parser.sides), strict=True)
    )


@dataclass
class _Bracket:
    opening: Token
    outer_operators: list[str]
    arguments: int = 1
    compared: bool = False

    @property
    def function(self) -> str:
        return self.opening.text if self.opening.kind == "call" else ""


class _Parser:
    """Reads the text as sides, with a relation between each two."""

    def __init__(self, text: str) -> None:
        if len(text) > limits.FORMULA_LENGTH:
            raise InputError(
                f"the formula is longer than the limit of {limits.FORMULA_LENGTH:,} characters; "
                "split it into definitions"
            )
        if not text.strip():
            raise InputError("the formula is empty")
        self.text = text
        self.sides: list[Formula] = []
        self.relations: list[Token] = []
        self._steps: list[Step] = []
        self._operators: list[str] = []
        self._brackets: list[_Bracket] = []
        wants_value = True
        for token in tokens(text):
            wants_value = self._value(token) if wants_value else self._after_value(token)
        if wants_value:
            raise refusal(text, len(text.rstrip()), "a value is missing")
        if self._brackets:
            opening = self._brackets[-1].opening.match.end() - 1
            raise refusal(text, opening, "the '('", " is not closed")
        self._end_side(len(text))

    def refuse(self, token: Token, cause: str, hint: str = "") -> InputError:
        return refusal(self.text, token.match.start(), cause, hint)

    def _value(self, token: Token) -> bool:
        """Takes a token where a value is due, and says whether one still is."""
        match token:
            case ("number", _, _):
                self._steps.append(self._number(token))
            case ("name", name, _):
                self._steps.append(Name(name))
            case ("response", kind, found):
                subject, case = unquoted(found["subject"]), unquoted(found["case"] or "")
                self._steps.append(Response(kind, subject, case))
            case ("call", _, _) | (_, "(", _):
                self._open(token)
            case ("symbol", "-", _):
                self._operators.append("negate")
            case ("symbol", "+", _):
                pass
            case _:
                raise self.refuse(token, f"a value is missing before '{token.match[0]}'")
        return token.kind in ("symbol", "call")

    def _after_value(self, token: Token) -> bool:
        match token:
            case ("power", _, _):
                self._steps += [self._number(token), Apply("^")]
                return False
            case ("symbol", ")", _):
                self._close(token)
                return False
            case ("symbol", ",", _):
                self._next_argument(token)
            case ("symbol", symbol, _) if symbol in COMPARISONS:
                self._compare(token)
            case ("symbol", symbol, _) if symbol in _PRECEDENCE:
                # A power groups from the right, so it leaves an earlier power waiting.
                self._unwind(_PRECEDENCE[symbol] + (symbol == "^"))
                self._operators.append(symbol)
            case _:
                cause = f"an operator is missing before '{token.match[0]}'"
                raise self.refuse(token, cause, "; write * to multiply")
        return True

    def _number(self, token: Token) -> float:
        number = float(token.text)
        if not math.isfinite(number):
            raise self.refuse(token, "the number", " is too large")
        return number

    def _unwind(self, precedence: int = 0) -> None:
        while self._operators and _PRECEDENCE[self._operators[-1]] >= precedence:
            self._steps.append(Apply(self._operators.pop()))

    def _open(self, token: Token) -> None:
        name = token.text
        if name in RESPONSES:
            examples = {"frequency": "frequency(1)", "buckling_factor": "buckling_factor('wind')"}
            example = examples.get(name, f"{name}(3) or {name}(3, 'wind')")
            raise self.refuse(token, f"cannot read {name}(...)", f"; write it as {example}")
        if token.kind == "call" and name not in FUNCTIONS:
            hint = suggestion(name[:40], [*FUNCTIONS, *RESPONSES]) or "; write * to multiply"
            raise self.refuse(token, f"unknown function '{name}'", hint)
        if len(self._brackets) == limits.FORMULA_NESTING:
            cause = f"brackets are nested deeper than the limit of {limits.FORMULA_NESTING:,}"
            raise self.refuse(token, cause)
        self._brackets.append(_Bracket(token, self._operators))
        self._operators = []

    def _next_argument(self, token: Token) -> None:
        if not self._brackets or not self._brackets[-1].function:
            hint = "; numbers take a decimal point and no thousands separator"
            raise self.refuse(token, "a comma stands outside any function", hint)
        self._unwind()
        self._brackets[-1].arguments += 1

    def _close(self, token: Token) -> None:
        if not self._brackets:
            raise self.refuse(token, "the ')'", " closes nothing")
        self._unwind()
        bracket = self._brackets.pop()
        self._operators = bracket.outer_operators
        if bracket.function:
            self._check_arguments(bracket)
            calls = bracket.arguments - 1 if bracket.function in _CHAINED else 1
            self._steps += [Apply(bracket.function)] * calls

    def _check_arguments(self, bracket: _Bracket) -> None:
        name, given = bracket.function, bracket.arguments
        arity = FUNCTIONS[name].arity
        if given < arity or (given > arity and name not in _CHAINED):
            wanted = f"{arity} or more" if name in _CHAINED else str(arity)
            hint = f" takes {wanted} argument{'s' * (arity > 1)}, not {given}"
            raise self.refuse(bracket.opening, name, hint)
        if name == "if" and not bracket.compared:
            hint = " needs a comparison first, as in if(a < b, x, y)"
            raise self.refuse(bracket.opening, name, hint)

    def _compare(self, token: Token) -> None:
        if not self._brackets:
            self._end_side(token.match.start())
            self.relations.append(token)
            return
        bracket = self._brackets[-1]
        if bracket.function != "if" or bracket.arguments > 1 or bracket.compared:
            hint = "; inside brackets, only the first argument of if(...) takes one"
            raise self.refuse(token, "a comparison is out of place", hint)
        bracket.compared = True
        self._unwind()
        self._operators.append(token.text)

    def _end_side(self, end: int) -> None:
        self._unwind()
        start = self.relations[-1].match.end() if self.relations else 0
        self.sides.append(Formula(self.text[start:end].strip(), tuple(self._steps)))
        self._steps = []

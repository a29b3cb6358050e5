"""Reads LaTeX as a person would, into a number. It shares nothing with the printer."""

import re

import mpmath as mp

from symoptics import HeunC, HeunG

_IGNORED = r"\\begin\{\w+\}|\\end\{\w+\}|\\bigg?[lr]|\\quad|\\notag|\\\\|\\,|&"
_NAME = r"(?:\\Delta)?(?:\\(?:bar|tilde|mathit|mathsf|mathrm)\{[^{}]*\}|\\[A-Za-z]+|[A-Za-z])"
_TOKEN = re.compile(rf"\{{\}}_\{{\d\}}F_\{{1\}}|J_|{_NAME}'?(?:_\{{(?:\\mathrm\{{\w+\}}|[^{{}}]*)\}})?|\d+|\\[{{}}]|\S")
_CLOSING = {"(": ")", "[": "]", r"\{": r"\}", "{": "}"}
_FUNCTIONS = {
    r"\ln": mp.log,
    r"\exp": mp.exp,
    r"\sin": mp.sin,
    r"\cos": mp.cos,
    r"\tanh": mp.tanh,
    r"\Gamma": mp.gamma,
    r"\mathrm{Li}_{2}": lambda z: mp.polylog(2, z),
    "{}_{1}F_{1}": mp.hyp1f1,
    "{}_{2}F_{1}": mp.hyp2f1,
    r"\mathit{H\ell}": HeunG._imp_,
    r"\mathit{Hc}": HeunC._imp_,
}


def read(latex, values):
    reader = _Reader(latex, values)
    value = reader.sum()
    assert not reader.tokens, reader.tokens[::-1]
    return value


def read_fragment(latex, values):
    """The value of the first equation, once the definitions that follow it have been put back in their order."""
    displays = "".join(
        match[2] for match in re.finditer(r"\\begin\{(equation|align|gather)\}(.*?)\\end\{\1", latex, re.S)
    )
    first, *definitions = (part.split("=") for part in re.split(r"[,.]? \\label\{.*?\}", displays)[:-1])
    values = dict(values)
    for name, formula in definitions:
        values[re.sub(_IGNORED, "", name).strip()] = read(formula, values)
    return read(first[1], values)


class _Reader:
    def __init__(self, latex, values):
        self.tokens = _TOKEN.findall(re.sub(_IGNORED, " ", latex))[::-1]
        self.values = {"i": mp.j, "e": mp.e, r"\pi": mp.pi} | values

    def take(self, *options):
        return self.tokens.pop() if self.tokens and self.tokens[-1] in options else None

    def sum(self):
        total = -self.product() if self.take("-") else self.product()
        while sign := self.take("+", "-"):
            total += self.product() if sign == "+" else -self.product()
        return total

    def product(self):
        """Everything after a slash is in the denominator."""
        value = self.power()
        while self.tokens and self.tokens[-1] not in (*"+-,;", *_CLOSING.values()):
            self.take(r"\times")
            value = value / self.product() if self.take("/") else value * self.power()
        return value

    def power(self):
        value = self.atom()
        return value ** self.atom() if self.take("^") else value

    def listed(self, opening):
        items = [self.sum()]
        while self.take(",", ";"):
            items.append(self.sum())
        assert self.take(_CLOSING[opening])
        return items

    def atom(self):
        token = self.tokens.pop()
        if token in _CLOSING:
            (value,) = self.listed(token)
            return value
        if token.isdigit():
            return mp.mpf(token)
        if token == r"\frac":
            return self.atom() / self.atom()
        if token == r"\sqrt":
            return mp.sqrt(self.atom())
        if token == "J_":
            return mp.besselj(self.atom(), self.atom())
        if token.rstrip("'") not in _FUNCTIONS:
            return mp.mpmathify(self.values[token])
        function, exponent = _FUNCTIONS[token.rstrip("'")], self.atom() if self.take("^") else 1
        opening = self.take(*_CLOSING)
        *parameters, z = self.listed(opening) if opening else [self.atom()]
        if token.endswith("'"):
            return mp.diff(lambda z: function(*parameters, z), z)
        return function(*parameters, z) ** exponent

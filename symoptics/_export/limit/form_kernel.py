"""A limiting form as a kernel, with the entry points of the exact one."""

import ast
import keyword
from dataclasses import replace
from importlib.resources import files

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._export.exact_solution import profile_phrase, profile_words, statuses
from symoptics._export.languages.identifiers import Scope
from symoptics._export.limit.depth_integrals import depth_routines
from symoptics._export.limit.routines.special_routines import SINGULAR_FORM
from symoptics._export.limit.tracked_formulas import ROUNDOFF, Formulas, Tracked
from symoptics._export.subject import Subject
from symoptics._limits.expansion import DEPARTURE, STRONG_GAIN, Expansion
from symoptics._model.branches.lossy import Lossy
from symoptics._model.symbols import MODEL, beta, deps, eps, eta, eta1, kappa, n1
from symoptics._numerics.formulas.iterated import IteratedIntegrals
from symoptics._numerics.kernel.build import ENTRY_POINTS, describe
from symoptics._numerics.kernel.dead_code import Functions, specialise
from symoptics._numerics.kernel.from_sympy import Function, as_complex, code, real
from symoptics._numerics.kernel.language import PRIMITIVES

MAX_INTEGRALS = 150
MAX_OPERATIONS = 20000
_LONGEST_SHOWN = 600  # characters of a formula in the header
_VARIABLES = "shape status missing term known kernels sums errors steps t_far error"
_FAILURE = "return {}, 0, missing, missing, missing, missing, missing, nan"
_PREPARE = '''
def prepare(parameters: Complexes, shape: Complexes) -> int:
    """Keeps the shape parameters, and gives the status: a form means nothing for a shape that is no profile."""
    {}
    return examine_shape(parameters, shape)
'''


def limiting_subject(expansion: Expansion) -> Subject:
    source = _source(expansion)
    profile, count = expansion.profile, len(expansion.terms)
    return Subject(
        source=source,
        parameters=profile.parameter_names,
        polarization=expansion.polarization,
        shape=str(profile.shape),
        summary=f"the limit {expansion.regime}, to {count} term{'s' * (count > 1)}, of {profile_phrase(profile)}",
        method=_method(expansion),
        error="the estimated relative distance of Sigma from the exact one: the size of the next two orders, plus "
        "rounding. It is infinite where they have no value, or cannot be trusted",
        has_t_far="t_far" in expansion.from_departure,
        statuses=statuses(source) | {SINGULAR_FORM: "the form is singular or overflows, or a depth integral diverges"},
        command=(*profile_words(profile, expansion.polarization), "--limit", expansion.regime, "--terms", str(count)),
    )


def without_subtraction(expansion: Expansion) -> dict[sp.Expr, sp.Expr]:
    """Phi as a sum of its own, if one of the terms is −Y₂: adding Y₂ back would lose its digits."""
    departure, Y2 = sp.Add(*expansion.stable_terms), expansion.system.Y2
    return {expansion.from_departure["Phi"]: departure + Y2} if -Y2 in sp.Add.make_args(departure) else {}


def _method(expansion: Expansion) -> str:
    conditions = [condition.relation for condition in expansion.conditions]
    formulas = [("Phi - Y2", sp.Add(*expansion.terms))]
    formulas += [(named.lhs, named.rhs) for named in expansion.needed_by(*expansion.terms, *conditions)]
    shown = "".join(f"  {left} = {right}\n" for left, right in formulas)
    shown = f"With I the imaginary unit,\n\n{shown}\n" if all(map(_is_short, shown.splitlines())) else ""
    holds = "".join(f"  {condition!r}\n" for condition in expansion.conditions if _is_short(repr(condition)))
    quadrature = (
        "\nA depth integral comes from its closed form if that is elementary and does not cancel, and otherwise from "
        "adaptive quadrature. So do those in the estimate of error, which takes most of the time."
    )
    if "Root" in shown + holds:
        holds += "\nWaveRoot is the root described above. RootNear(z, g) is the root of z that is nearer to g.\n"
    if "Lossy" in shown:
        holds += "\nLossy(eps) is eps + i0, the limit of small loss.\n"
    return (
        f"This is an approximation, and the function does not test whether it applies: look at `error`. {shown}"
        f"It holds if\n\n{holds}{quadrature if expansion.iterated else ''}"
    ).rstrip()


def _is_short(line: str) -> bool:
    return len(line) <= _LONGEST_SHOWN


def _source(expansion: Expansion) -> str:
    """The exact kernel lends its test of the shape, and its arithmetic."""
    exact = describe(expansion.profile, expansion.polarization)
    packages = (files(f"symoptics.{stage}.routines") for stage in ("_numerics.kernel", "_export.limit"))
    paths = [path for package in packages for path in sorted(package.iterdir(), key=lambda path: path.name)]
    functions: Functions = {}
    constants: dict[str, object] = {}
    _collect([*(p.read_text("utf-8") for p in paths if p.name.endswith(".py")), exact.source], functions, constants)
    functions["examine_shape"] = functions.pop("prepare")
    functions["examine_shape"].name = "examine_shape"
    first, count = int(str(constants["SHAPE_SIZE"])), len(exact.parameters)
    constants["SHAPE_SIZE"] = first + count
    solver = _Solver(expansion, first, Scope([*functions, *constants, *PRIMITIVES, *keyword.kwlist], False))
    texts = [_PREPARE.format("\n    ".join(f"shape[{first + j}] = parameters[{j}]" for j in range(count)))]
    texts += [solver.source()]
    if solver.iterated.links:
        series = None if exact.rational else [argument.arg for argument in functions["shape_series"].args.args]
        texts += depth_routines(solver.iterated, series)
    _collect(texts, functions, constants)
    used = specialise(functions, constants, ENTRY_POINTS).values()
    read = {"SHAPE_SIZE", *(node.id for function in used for node in ast.walk(function) if isinstance(node, ast.Name))}
    header = "\n".join(f"{name} = {value!r}" for name, value in constants.items() if name in read)
    return "\n\n\n".join([header, *map(ast.unparse, used)]) + "\n"


def _collect(texts: list[str], functions: Functions, constants: dict[str, object]) -> None:
    """A later definition replaces an earlier one."""
    for statement in (statement for text in texts for statement in ast.parse(text).body):
        match statement:
            case ast.FunctionDef(name):
                functions[name] = statement
            case ast.Assign([ast.Name(name)], ast.Constant(value)):
                constants[name] = value


class _Solver:
    """Writes `solve`: first the kept terms, then the omitted ones, which need only a few digits."""

    def __init__(self, expansion: Expansion, first_parameter: int, scope: Scope) -> None:
        self._expansion, self._first_parameter = expansion, first_parameter
        self._scope = scope.inner([*_VARIABLES.split(), *(symbol.name for symbol in MODEL)])
        self._kept = expansion.chain(*expansion.stable_terms, *expansion.from_departure.values())
        self._omitted = {k: v for k, v in expansion.chain(*expansion.omitted).items() if k not in self._kept}
        whole = expansion.iterated or IteratedIntegrals((), ())
        early, both = whole.part(self._kept), whole.part([*self._kept, *self._omitted])
        self.iterated = replace(both, links=(*early.links, *(link for link in both.links if link not in early.links)))
        self._early = len(early.links)
        self._places = {link.surface: place for place, link in enumerate(self.iterated.links)}
        formulas = [*expansion.terms, *expansion.omitted, *(self._kept | self._omitted).values()]
        if len(both.links) > MAX_INTEGRALS or sum(map(sp.count_ops, formulas)) > MAX_OPERATIONS:
            raise InputError(
                f"this form is too large to export: the limits are {MAX_INTEGRALS} depth integrals and "
                f"{MAX_OPERATIONS} operations; ask for fewer terms"
            )
        self._function = Function(
            "solve(shape: Complexes, kappa: float, eps: complex, deps: complex, n1: float, beta: float) "
            "-> tuple[int, int, complex, complex, complex, complex, complex, float]",
            "Gives the status, no steps, Sigma, r, t, t_far, Phi and the error. X_error is the relative rounding of X.",
        )
        self._formulas = Formulas(self._function, self._scope, {})

    def source(self) -> str:
        expansion, add, formulas = self._expansion, self._function.add, self._formulas
        self._inputs()
        self._define(self._kept, precise=True)
        phi, phi_error = formulas.known[DEPARTURE] = formulas.define(sp.Add(*expansion.stable_terms), "phi")
        for node, formula in without_subtraction(expansion).items():
            formulas.known[node] = formulas.define(formula, "admittance")
        add("t_far = missing")
        if "t_far" in expansion.from_departure:
            far, far_error = formulas.define(expansion.from_departure["t_far"], "far_field")
            add(f"t_far = {far} if {far_error} < USELESS or {far} == 0j else t_far")
        formulas.tracking = False
        Sigma, r, t, Phi = (formulas.define(expansion.from_departure[k], k)[0] for k in ("Sigma", "r", "t", "Phi"))
        sound = f"{phi_error} * size_of({phi}) <= USELESS * (size_of({phi}) + size_of({Phi}))"
        with self._function.block(f"if not (isfinite(size_of({Sigma} + {r} + {t})) and {sound})"):
            add(_FAILURE.format("SINGULAR_FORM"))
        self._define(self._omitted, precise=False)
        sizes = [f"modulus({formulas.define(term, 'omitted')[0]})" for term in expansion.omitted]
        share = f"omitted_share({' + '.join(sizes)}, {phi})" if sizes else "inf"
        add("steps = 0", f"error = {phi_error} + {share}")
        if expansion.local:
            deep, near = (formulas.define(medium - beta**2, "square")[0] for medium in (eps, expansion.surface_eps))
            add(f"error = inf if -{deep}.imag > {STRONG_GAIN} * modulus({deep}) else error")
            strong = f"-{near}.imag > {STRONG_GAIN} * sqrt(modulus({deep} * {near}))"
            add(f"error = inf if {near}.real > 0.0 and {strong} else error")
        add(f"return SUCCESS, steps, {Sigma}, {r}, {t}, t_far, {Phi}, error")
        return self._function.source

    def _inputs(self) -> None:
        expansion, add, known = self._expansion, self._function.add, self._formulas.known
        add("missing = complex(nan, nan)", "status = input_status(kappa, eps, deps, n1, beta)")
        with self._function.block("if status != SUCCESS"):
            add(_FAILURE.format("status"))
        for place, symbol in enumerate(expansion.profile.parameters, self._first_parameter):
            known[symbol] = (sp.Symbol(self._scope.claim(f"given_{symbol.name}")), sp.S.Zero)
            add(f"{known[symbol][0]} = shape[{place}]")
        add("eta = wave_root(less_square(eps, beta))", "eta1 = sqrt((n1 - beta) * (n1 + beta))")
        if expansion.polarization == "p" and expansion.iterated is not None:  # a zero of ε is the limit of small loss
            add("eps = complex(eps.real, 1e-40 * abs(eps.real)) if eps.imag == 0.0 else eps")
        known |= {symbol: (real(symbol.name), sp.S.Zero) for symbol in (kappa, n1, beta)}
        known |= {eps: (eps, sp.S.Zero), deps: (deps, sp.S.Zero), eta: (eta, 2 * ROUNDOFF)}
        known[Lossy(eps)] = known[eps]
        known[eta1] = (real("eta1"), 2 * ROUNDOFF)
        if self.iterated.links:
            sizes = {"known": len(self.iterated.inputs) + 1} | dict.fromkeys(("kernels", "sums", "errors"), "LINKS")
            add(*(f"{name} = complexes({size})" for name, size in sizes.items()))

    def _define(self, chain: dict[sp.Symbol, sp.Expr], precise: bool) -> None:
        """Only a name that is defined from a depth integral waits for the quadrature."""
        formulas, waiting = self._formulas, set(self._places) & set(chain)
        closed: dict[sp.Symbol, Tracked] = {}
        for name, formula in chain.items():
            if name not in waiting and formula.free_symbols & waiting:
                waiting.add(name)
            elif name not in waiting and formulas.lacks(formula):
                formulas.postpone(name, formula)
            elif name not in waiting:
                formulas.known[name] = formulas.define(formula, name.name)
            elif not formulas.lacks(formula) and not formula.free_symbols & waiting:
                tracking, formulas.tracking = formulas.tracking, True
                closed[name] = formulas.define(formula, name.name)
                formulas.tracking = tracking
        if integrals := [name for name in chain if name in self._places]:
            self._integrate(integrals, closed, precise)
        for name, formula in chain.items():
            if name in waiting and name not in self._places:
                formulas.known[name] = formulas.define(formula, name.name)

    def _integrate(self, names: list[sp.Symbol], closed: dict[sp.Symbol, Tracked], precise: bool) -> None:
        add, formulas = self._function.add, self._formulas
        count = self._early if precise else len(self.iterated.links)
        # What only the omitted orders need has no value yet while the kept ones are found.
        values = {name: formulas.known.get(name, (sp.S.Zero,))[0] for name in self.iterated.inputs}
        read = sp.Tuple(*(formula for _, formula in self.iterated.sources)).free_symbols
        lines = [f"known[{place}] = {as_complex(values[name])}" for place, name in enumerate(values) if name in read]
        lines += [f"kernels[{j}] = {as_complex(self.iterated.links[j].kernel.xreplace(values))}" for j in range(count)]
        # One that is not needed is left out, since a pole near its path would stop the others too.
        inner = set().union(*(link.integrand.free_symbols for link in self.iterated.links[:count]))
        for name, (value, error) in closed.items():
            if self.iterated.links[j := self._places[name]].function not in inner:
                lines += [f"kernels[{j}] = missing if is_sound({value}, {code(error)}) else kernels[{j}]"]
        lines += [
            f"depth_integrals(shape, known, kernels, {count}, {'NODES' if precise else 'ROUGH_NODES'}, sums, errors)"
        ]
        for name in names:
            value, error = formulas.known[name] = closed.get(name) or formulas.variables(name.name)
            summed = f"sums[{self._places[name]}]", f"errors[{self._places[name]}].real"
            if name in closed:
                lines += [f"{value}, {error} = better({value}, {error}, {', '.join(summed)})"]
            else:
                lines += [f"{value} = {summed[0]}", f"{error} = {summed[1]}"]
        if all(name in closed for name in names):
            sound = " and ".join(f"is_sound({value}, {code(error)})" for value, error in closed.values())
            with self._function.block(f"if not ({sound})"):
                add(*lines)
        else:
            add(*lines)

"""Rewrites a routine in the plainer statements that C, Fortran and MATLAB have in common.

Afterwards, a routine that fills an array or gives several values is called only by a statement of its own.
"""

import ast

from symoptics._export.languages.typed_ast import LanguageError, Program, Routine, parts

Block = list[ast.stmt]


def _assign(target: ast.expr, value: ast.expr) -> ast.stmt:
    return ast.Assign([target], value, lineno=0)


def _names(*nodes: ast.AST) -> set[str]:
    return {name.id for node in nodes for name in ast.walk(node) if isinstance(name, ast.Name)}


def _indices(node: ast.AST) -> set[str]:
    return {
        ast.unparse(part.slice) for part in ast.walk(node) if isinstance(part, ast.Subscript) and _names(part.slice)
    }


def assigned(body: Block) -> set[str]:
    nodes = [node for statement in body for node in ast.walk(statement)]
    targets = [part for node in nodes if isinstance(node, ast.Assign) for part in parts(node.targets[0])]
    targets += [node.target for node in nodes if isinstance(node, ast.AugAssign | ast.For)]
    return {target.id for target in targets if isinstance(target, ast.Name)}


class Lowering:
    """`ternary` and `short_circuit` say whether the language has a conditional expression, and lazy logic.

    `aliasing` says whether a variable that is an argument of a call may also take one of its results.
    """

    def __init__(
        self, program: Program, routine: Routine, *, ternary: bool, short_circuit: bool, aliasing: bool
    ) -> None:
        self._program, self._routine = program, routine
        self._ternary, self._short_circuit, self._aliasing = ternary, short_circuit, aliasing

    def block(self, body: Block) -> Block:
        lowered: Block = []
        for statement in body:
            self._statement(statement, lowered)
        return lowered

    def _temporary(self, stem: str, like: ast.expr) -> ast.Name:
        return self._routine.temporary(stem, self._program.type_of(like, self._routine))

    def _is_procedure(self, node: ast.AST) -> bool:
        callee = self._program.callee(node)
        return callee is not None and not callee.is_function

    def _needs_statement(self, node: ast.AST) -> bool:
        if isinstance(node, ast.IfExp):
            return not self._ternary or any(map(self._is_procedure, ast.walk(node)))
        if isinstance(node, ast.BoolOp):
            first, *later = node.values
            guarded = not self._short_circuit and any(_indices(value) - _indices(first) for value in later)
            return guarded or any(self._needs_statement(part) for value in later for part in ast.walk(value))
        return self._is_procedure(node)

    def _statement(self, statement: ast.stmt, out: Block) -> None:
        match statement:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                held = [self._held("next", value, out) for value in values]
                out += map(_assign, targets, held)
            case ast.Assign([target], value):
                self._store(target, value, out)
            case ast.Expr(ast.Call() as call):
                self._call([], call, out)
            case ast.AugAssign():
                statement.value = self._value(statement.value, out)
                out.append(statement)
            case ast.Return(ast.IfExp(test, first, second) as choice) if self._needs_statement(choice):
                self._statement(ast.If(test, [ast.Return(first)], [ast.Return(second)]), out)
            case ast.Return(ast.Call() as call) if len(self._routine.results) > 1:
                results: list[ast.expr] = [self._routine.temporary("part", kind) for kind in self._routine.results]
                self._call(results, call, out)
                out.append(ast.Return(ast.Tuple(results)))
            case ast.Return(value):
                out.append(ast.Return(value and self._value(value, out)))
            case ast.If(test, body, orelse):
                out.append(ast.If(self._value(test, out), self.block(body), self.block(orelse)))
            case ast.For(ast.Name(name), ast.Call() as span, body):
                changed = assigned(body)
                if name != "_" and name in changed:
                    raise LanguageError(statement)
                span.args = [self._held("bound", end, out) if _names(end) & changed else end for end in span.args]
                statement.target = self._routine.temporary("turn", "int") if name == "_" else statement.target
                statement.iter, statement.body = self._value(span, out), self.block(body)
                out.append(statement)
            case _:
                out.append(statement)

    def _store(self, target: ast.expr, value: ast.expr, out: Block) -> None:
        if isinstance(value, ast.Call) and self._is_procedure(value):
            self._call(parts(target), value, out)
        elif isinstance(value, ast.IfExp) and self._needs_statement(value):
            branches = [[_assign(target, branch)] for branch in (value.body, value.orelse)]
            changing = [[] if ast.unparse(target) == ast.unparse(value.orelse) else branches[1]]
            self._statement(ast.If(value.test, branches[0], *changing), out)
        else:
            out.append(_assign(target, self._value(value, out)))

    def _call(self, targets: list[ast.expr], call: ast.Call, out: Block) -> None:
        """Each result goes to a plain variable of its own type, or to `_`."""
        callee = self._program.callee(call)
        if callee is None:
            raise LanguageError(call)
        call.args = [self._value(argument, out) for argument in call.args]
        receivers, copies = [], []
        for target, kind in zip(targets or [ast.Name("_")] * len(callee.results), callee.results, strict=True):
            plain = isinstance(target, ast.Name) and (
                target.id == "_" or self._program.type_of(target, self._routine) == kind
            )
            aliased = plain and not self._aliasing and _names(target) <= _names(*call.args)
            plain = plain and not aliased
            stem = f"new_{ast.unparse(target)}" if aliased else "part"
            receivers.append(target if plain else self._routine.temporary(stem, kind))
            copies += [] if plain else [_assign(target, receivers[-1])]
        out += [_assign(ast.Tuple(receivers), call), *copies]

    def _held(self, stem: str, value: ast.expr, out: Block) -> ast.expr:
        variable = self._temporary(stem, value)
        self._store(variable, value, out)
        return variable

    def _value(self, node: ast.expr, out: Block) -> ast.expr:
        """An expression for the same value, once the statements added to `out` have run."""
        if not self._needs_statement(node):
            for name, child in ast.iter_fields(node):
                if isinstance(child, ast.expr):
                    setattr(node, name, self._value(child, out))
                elif isinstance(child, list):
                    setattr(node, name, [self._value(c, out) if isinstance(c, ast.expr) else c for c in child])
            return node
        if not isinstance(node, ast.BoolOp):
            return self._held("choice" if isinstance(node, ast.IfExp) else "outcome", node, out)
        verdict = self._held("holds", node.values[0], out)
        undecided = verdict if isinstance(node.op, ast.And) else ast.UnaryOp(ast.Not(), verdict)
        out += self.block([ast.If(undecided, [_assign(verdict, value)], []) for value in node.values[1:]])
        return verdict


def unset_when_read(routine: Routine) -> list[str]:
    """The variables that a compiler cannot see to be set before they are read. It would warn of them."""
    doubtful: set[str] = set()

    def follow(body: Block, known: set[str]) -> set[str]:
        for statement in body:
            match statement:
                case ast.If(test, first, second):
                    doubtful.update(_names(test) - known)
                    known = follow(first, known) & follow(second, known)
                case ast.For(target, span, inner):
                    doubtful.update(_names(span) - known)
                    follow(inner, known | _names(target))
                case ast.Assign([target], value):
                    places = [part for part in parts(target) if isinstance(part, ast.Subscript)]
                    doubtful.update(_names(value, *places) - known)
                    known = known | assigned([statement])
                case _:
                    doubtful.update(_names(statement) - known)
                    known = known if isinstance(statement, ast.AugAssign) else set(routine.variables)
        return known

    follow(routine.body, set())
    for node in routine.walk():
        if isinstance(node, ast.For) and _names(node.target) & doubtful:  # languages differ on its last value
            raise LanguageError(node)
    return [name for name in routine.variables if name in doubtful]

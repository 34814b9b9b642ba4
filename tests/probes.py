"""Rewrites a module so that it reports the choices that branch coverage cannot see."""

import ast
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

BROKEN = "broken"


class Probe(NamedTuple):
    """What an invalid input decodes to is compared with nothing, so it proves only the probes that are `of_rules`."""

    place: str
    text: str
    wanted: tuple
    of_rules: bool


class Probes:
    def __init__(self):
        self.all, self.seen, self._latest = [], set(), set()

    def run(self, source, path, names, kinds):
        """Runs a module in `names`. `kinds` has all the values of some variables, by function and variable."""
        tree = ast.parse(source)
        rewriter = _Rewriter(self.all, path, kinds, tree)
        code = compile(ast.fix_missing_locations(rewriter.visit(tree)), str(path), "exec")
        assert set(rewriter.variables) == set(kinds), f"{path} lacks one of {list(kinds)}"
        names.update(_note=self._latest.add, _truth=self._truth, _extreme=self._extreme, _finish=self._finish)
        exec(code, names)

    def end_input(self, valid):
        self.seen |= {outcome for outcome in self._latest if valid or self.all[outcome[0]].of_rules}
        self._latest.clear()

    def missed(self):
        for number, probe in enumerate(self.all):
            lacking = [str(outcome) for outcome in probe.wanted if (number, outcome) not in self.seen]
            if lacking:
                subject = "nothing" if probe.of_rules else "nothing valid"
                yield f"{probe.place}: {subject} makes `{probe.text}` {', '.join(lacking)}"

    def _truth(self, number, value):
        self._latest.add((number, bool(value)))
        return value

    def _extreme(self, number, function, *values):
        winner = function(values)
        if values.count(winner) == 1:
            self._latest.add((number, values.index(winner)))
        return winner

    def _finish(self, number, method):
        try:
            method()
        except Exception:
            self._latest.add((number, BROKEN))
            raise


def _is_call(node, *names):
    return isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in names


def _names(tree, context):
    return [node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, context)]


def _filled(template, at, *parts):
    """An expression that stands on the line of `at`, with the parts in place of `_0`, `_1` and so on."""

    class Filler(ast.NodeTransformer):
        def visit_Name(self, node):
            return parts[int(node.id[1:])] if node.id[1:].isdigit() and node.id[0] == "_" else node

    tree = ast.parse(template, mode="eval").body
    for node in ast.walk(tree):
        ast.copy_location(node, at)
    return Filler().visit(tree)


def _unchained(node):
    """`a < b < c` as `a < b and b < c`, and `(a, b) == (c, d)` as `a == c and b == d`. No term may have effects."""
    match node:
        case ast.Compare(ast.Tuple(lefts), [ast.Eq() as sign], [ast.Tuple(rights)]):
            links = [(sign, sides) for sides in zip(lefts, rights, strict=False)]
            if any(isinstance(side, ast.Starred) for side in [*lefts, *rights]):
                return node
        case ast.Compare(first, [_, _, *_] as signs, others):
            links = zip(signs, pairwise([first, *others]), strict=True)
        case _:
            return node
    return _filled(" and ".join(ast.unparse(ast.Compare(left, [sign], [right])) for sign, (left, right) in links), node)


class _Rewriter(ast.NodeTransformer):
    def __init__(self, probes, path, kinds, tree):
        self.probes, self.path, self.kinds, self.variables, self.function = probes, path, kinds, {}, None
        # A variable or a function that nothing but rules uses is a part of those rules.
        rules = [node.args[0] for node in ast.walk(tree) if _is_call(node, "require")]
        uses, in_rules = (
            Counter(_names(tree, ast.Load)),
            Counter(name for rule in rules for name in _names(rule, ast.Load)),
        )
        self.helpers = {name for name in in_rules if in_rules[name] == uses[name]}
        self.named_rules = self.helpers & {rule.id for rule in rules if isinstance(rule, ast.Name)}

    def add(self, node, text, wanted):
        of_rules = wanted == [BROKEN] or self.function in self.helpers
        self.probes.append(Probe(f"{self.path}:{node.lineno}", text, tuple(wanted), of_rules))
        return len(self.probes) - 1

    def condition(self, node, keeps_value=False):
        node = _unchained(node)
        if isinstance(node, ast.BoolOp):
            node.values = [self.condition(value, keeps_value) for value in node.values]
            return node
        number, is_comparison = self.add(node, ast.unparse(node), [False, True]), isinstance(node, ast.Compare)
        inner = self.generic_visit(node) if is_comparison else self.visit(node)
        if keeps_value and not is_comparison:
            return _filled(f"_truth({number}, _0)", node, inner)
        # This is several times faster than a call, under a tracer.
        return _filled(f"not _note(({number}, True)) if _0 else _note(({number}, False)) or False", node, inner)

    def rule(self, node):
        """Each term of a conjunction is a rule of its own."""
        node = _unchained(node)
        if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
            node.values = [self.rule(value) for value in node.values]
            return node
        if _is_call(node, "all") and isinstance(node.args[0], ast.GeneratorExp):
            node.args[0].elt = self.rule(node.args[0].elt)
            return node
        return _filled(f"_0 or _note(({self.add(node, ast.unparse(node), [BROKEN])}, {BROKEN!r}))", node, node)

    def visit_Call(self, node):
        text = ast.unparse(node)
        if _is_call(node, "require"):
            node.args[0] = self.rule(node.args[0])
            return node
        self.generic_visit(node)
        if isinstance(node.func, ast.Attribute) and node.func.attr == "finish":
            return _filled(f"_finish({self.add(node, text, [BROKEN])}, _0)", node, node.func)
        if _is_call(node, "min", "max") and len(node.args) > 1:
            number = self.add(node, f"the winner of {text}", range(len(node.args)))
            node.func, node.args = _filled("_extreme", node), [_filled(str(number), node), node.func, *node.args]
        return node

    def visit_Compare(self, node):
        return self.condition(node)

    def visit_BoolOp(self, node):
        node.values = [
            *(self.condition(one, keeps_value=True) for one in node.values[:-1]),
            self.visit(node.values[-1]),
        ]
        return node

    def visit_If(self, node):
        test, node.test = node.test, None
        self.generic_visit(node)
        refuses = isinstance(node, ast.If) and isinstance(node.body[-1], ast.Raise)  # Branch coverage sees these.
        node.test = test if refuses or isinstance(test, ast.Constant) else self.condition(test)
        return node

    def visit_While(self, node):
        return self.visit_If(node)

    def visit_IfExp(self, node):
        return self.visit_If(node)

    def visit_comprehension(self, node):
        node.iter, node.ifs = self.visit(node.iter), [self.condition(test) for test in node.ifs]
        return node

    def visit_FunctionDef(self, node):
        outer, self.function = self.function, node.name
        self.generic_visit(node)
        node.body[:0] = self.notes(node, [argument.arg for argument in node.args.args])
        self.function = outer
        return node

    def visit_Assign(self, node):
        assigned = _names(node.targets[0], ast.Store)
        if isinstance(node.value, ast.BoolOp | ast.Compare) and self.named_rules.intersection(assigned):
            node.value = self.rule(node.value)
            return node
        return [self.generic_visit(node), *self.notes(node, assigned)]

    def visit_For(self, node):
        self.generic_visit(node)
        node.body[:0] = self.notes(node, _names(node.target, ast.Store))
        return node

    def notes(self, node, variables):
        """Statements that note the values of those variables that are kinds."""
        statements = []
        for variable in variables:
            if (key := (self.function, variable)) in self.kinds:
                if key not in self.variables:
                    self.variables[key] = self.add(node, variable, self.kinds[key])
                note = _filled(f"_note(({self.variables[key]}, {variable}))", node)
                statements.append(ast.copy_location(ast.Expr(note), node))
        return statements

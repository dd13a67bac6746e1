"""Small random programs whose functions mix written label variables, joins and meets with labels left to inference.

They have the right shapes, and may or may not be secure. `gen` seldom makes such functions.
"""
import random

LATTICES = [
    ("", ["L", "H"]),
    ("lattice { L < A < H; L < B < H };\n", ["L", "A", "B", "H"]),
    ("lattice { L < A < H; L < B < H; L < C < H };\n", ["L", "A", "B", "C", "H"]),
]


class Generator:
    def __init__(self, calculus, seed):
        self.dice, self.monadic, self.count = random.Random(seed), calculus in ("cg", "slio"), 0
        self.lattice, self.constants = self.dice.choice(LATTICES)

    def name(self, stem):
        self.count += 1
        return f"{stem}{self.count}"

    def pick(self, scope, kind):
        """A name of this kind, more likely a recent one, or None."""
        names = [name for name, own in scope if own == kind]
        return names[max(self.dice.randrange(len(names)) for _ in "ab")] if names else None

    def label(self, scope, depth=1):
        if depth and self.dice.random() < 0.3:
            operator = self.dice.choice(["\\/", "\\/", "/\\"])
            return f"({self.label(scope, 0)} {operator} {self.label(scope, 0)})"
        variables = [name for name, kind in scope if kind == "label"]
        return self.dice.choice(variables if variables and self.dice.random() < 0.85 else self.constants)

    def type(self, kind, label):
        if self.monadic:
            return f"{'ref' if kind == 'cell' else 'Labeled'} {label} int"
        return f"ref int^{label}" if kind == "cell" else f"int^{label}"

    def function(self, scope, depth):
        """A definition up to its `in`, and the name with its parameters' kinds."""
        name, inside, header = self.name("f"), list(scope), []
        for _ in range(self.dice.choice([0, 0, 1, 1, 2, 2])):
            header.append(self.name("'v"))
            inside.append((header[-1], "label"))
        if header and self.dice.random() < 0.25:
            header.append(f"[{self.label(inside, 0)} <= {self.label(inside)}]")
        kinds = tuple(self.dice.choice(["value", "value", "cell"]) for _ in range(self.dice.randint(1, 3)))
        kinds += ("cell",) * (self.pick(scope, "cell") is None and "cell" not in kinds)
        for kind in kinds:
            parameter, is_written = self.name("x"), self.dice.random() < (0.55 if header else 0.1)
            header.append(f"({parameter} : {self.type(kind, self.label(inside))})" if is_written else parameter)
            inside.append((parameter, kind))
        recursive = self.dice.random() < 0.3
        body = self.term(inside + [(name, kinds)] * recursive, depth)
        return f"let{' rec' * recursive} {name} {' '.join(header)} = {body} in\n", (name, kinds)

    def argument(self, scope, kind):
        if kind == "value" and self.dice.random() < 0.25:
            return "(Lb 0)" if self.monadic else "0"
        return self.pick(scope, kind)

    def term(self, scope, depth):
        """An int, or in CG and SLIO* a computation of one."""
        value, cell, monadic = self.argument(scope, "value"), self.pick(scope, "cell"), self.monadic
        functions = [(name, kinds) for name, kinds in scope if isinstance(kinds, tuple)]
        form = self.dice.randrange(12 if depth else 4)

        def inner(*more):
            return self.term(scope + list(more), depth - 1)

        if form in (2, 3, 4) and functions:
            name, kinds = functions[max(self.dice.randrange(len(functions)) for _ in "ab")]
            return f"({name} {' '.join(self.argument(scope, kind) for kind in kinds)})"
        if form == 1:
            return f"(bind b = !{cell} in unlabel b)" if monadic else f"!{cell}"
        if form < 5:
            return f"(unlabel {value})" if monadic else f"({value} + 0)"
        if form == 5:
            return f"(bind a = {inner()} in {inner()})" if monadic else f"({inner()} + {inner()})"
        if form in (6, 7):
            return f"({cell} := {value}; {inner()})"
        if form == 8:
            return f"({'bind' if monadic else 'let'} a = {inner()} in if a < 1 then {inner()} else {inner()})"
        if form == 9:
            name, ty = self.name("y"), self.type("value", self.label(scope) if self.dice.random() < 0.4 else "_")
            first = f"bind b = toLabeled {inner()} in let {name} : {ty} = b" if monadic else f"let {name} : {ty} = {inner()}"
            return f"({first} in {inner((name, 'value'))})"
        if form == 10:
            name = self.name("r")
            return f"({'bind' if monadic else 'let'} {name} = new {value} in {inner((name, 'cell'))})"
        definition, function = self.function(scope, depth - 1)
        return f"({definition}{inner(function)})"

    def program(self):
        head, scope = self.lattice, []
        for name in ("p", "q"):
            head += f"input {name} : {self.type('value', self.dice.choice(self.constants))} = 1;\n"
            scope.append((name, "value"))
        ends_in_a_name = self.dice.random() < 0.4
        # Only a program with no `bind` around its functions can end in the name of one, so there they take a cell.
        if not self.monadic:
            body = "let r = new 0 in\n"
        else:
            body = "" if ends_in_a_name else "bind r = new (Lb 0) in\n"
        scope += [("r", "cell")] * bool(body)
        for _ in range(self.dice.randint(1, 3)):
            definition, function = self.function(scope, 2)
            body += definition
            scope.append(function)
        if ends_in_a_name:
            return head, "", body + scope[-1][0] + "\n"
        return head, "", body + self.term(scope, 2) + "\n"


def program(calculus, seed):
    """The declarations, the `output` (there is none) and the body of a program."""
    return Generator(calculus, seed).program()

"""A cell tagged ``yours`` as a student gets it: a function with no body, and a check on it."""

import ast
from dataclasses import dataclass

from brinelib.book.sealing import seal


@dataclass(frozen=True)
class ToWrite:
    """The `code` of a cell tagged ``yours``, and that of the cell of `trials` that follows it."""

    code: str
    trials: str

    @property
    def function(self) -> ast.FunctionDef:
        match ast.parse(self.code).body:
            case [ast.FunctionDef(decorator_list=[]) as function] if ast.get_docstring(function):
                return function
        raise ValueError(f"a 'yours' cell holds one function, with a docstring:\n{self.code}")

    def blank(self) -> str:
        """The signature and the docstring, with ``...`` for a body."""
        head = self.code.splitlines()[: self.function.body[0].end_lineno]
        return "\n".join(
            ["# Your turn: write this function in place of the dots.", *head, "    ..."]
        )

    def _calls(self) -> list[tuple[str, str]]:
        """Each call that the trials make: its arguments in words, and as the code of a tuple."""
        names, calls = [parameter.arg for parameter in self.function.args.args], []
        for node in ast.walk(ast.parse(self.trials)):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == self.function.name:
                if node.keywords:  # A student may rename the parameters.
                    raise ValueError(
                        f"give the trial {ast.unparse(node)} its arguments by position"
                    )
                given = list(map(ast.unparse, node.args))
                words = [
                    f"the lesson's {name}" if code == name else f"{name} = {code}"
                    for name, code in zip(names, given, strict=False)
                ]
                calls.append((", ".join(words), f"({', '.join(given)},)"))
        if len(calls) < 2:
            raise ValueError(f"follow {self.function.name} with a 'trials' cell of several calls")
        return calls

    def checker(self) -> str:
        """The line of the set-up that holds the book's version and the trials, sealed."""
        name = self.function.name
        return f'check_{name} = Yours(globals(), "{seal([name, self.code, self._calls()])}")'

    def check(self) -> str:
        """The cell that checks the student's function."""
        name = self.function.name
        return f"{name} = check_{name}({name})  # Run this after each change above."

"""The ways of changing a global that cannot carry anything from one run to the next.

Each test takes the last word of the global's name, and the functions that might use it.
"""

import ast
import dis
import itertools
import types
from collections.abc import Callable, Iterator, Sequence

from lpso.components.base.review.code import names_in
from lpso.engine.fingerprint.source import syntax_of

Functions = Sequence[types.FunctionType]


def is_log(word: str, functions: Functions) -> bool:
    """Whether it is only ever appended to."""
    return all(
        following.argval in ("append", "extend")
        for function in functions
        for body in _bodies(function.__code__)
        for step, following in itertools.pairwise(dis.get_instructions(body))
        if step.opname.startswith("LOAD") and step.argval == word
    )


def is_scratch(word: str, functions: Functions) -> bool:
    """Whether each function overwrites it before reading it."""
    return _holds(_overwrites_first, word, functions)


def is_memo(word: str, functions: Functions) -> bool:
    """Whether it is only looked up, and filled in with values that follow from their keys."""
    return _holds(_only_remembers, word, functions)


def _holds(test: Callable[[str, ast.FunctionDef], bool], word: str, functions: Functions) -> bool:
    codes = [f.__code__ for f in functions if word in {*names_in(f), *f.__code__.co_freevars}]
    trees = [syntax_of(code, code.co_filename) for code in codes]
    return bool(trees) and all(isinstance(t, ast.FunctionDef) and test(word, t) for t in trees)


def _overwrites_first(word: str, function: ast.FunctionDef) -> bool:
    words, body, counter = {word}, list(function.body), None
    while body:
        statement = body.pop(0)
        uses = [node for node in ast.walk(statement) if _word(node) in words]
        match statement:
            case _ if not uses:
                continue
            case ast.Assign([ast.Name(alias)], value) if uses == [value]:
                words.add(alias)
                continue
            case ast.For(ast.Name(name), ast.Call(ast.Name("range"), [_])) if counter is None:
                body, counter = list(statement.body), name
                continue
            case ast.Assign(
                [ast.Subscript(array, ast.Slice(None, _, None) | ast.Constant() as at)]
            ):
                return uses == [array] and getattr(at, "value", ...) is ...
            case ast.Assign([ast.Subscript(array, ast.Name(index))]):
                return uses == [array] and index == counter and not _reads_ahead(words, body)
            case ast.Expr(ast.Call(ast.Attribute(array, "fill" | "clear"))):
                return uses == [array]
            case ast.Expr(ast.Call(keywords=[ast.keyword("out", array)])):
                return uses == [array]
        return False
    return False


def _reads_ahead(words: set[str], statements: list[ast.stmt]) -> bool:
    """Whether the rest of a loop's body may read places that the loop has yet to write."""
    nodes = [node for statement in statements for node in ast.walk(statement)]
    plain = [n.value for n in nodes if isinstance(n, ast.Subscript) and type(n.slice) is ast.Name]
    return any(_word(node) in words and node not in plain for node in nodes)


def _only_remembers(word: str, function: ast.FunctionDef) -> bool:
    nodes, allowed = list(ast.walk(function)), []
    for node in nodes:
        match node:
            case ast.Subscript(table, _, ast.Load()):
                allowed.append(table)
            case ast.If(
                ast.Compare(key, [ast.NotIn()], [table]),
                [*_, ast.Assign([ast.Subscript(filled, at)])],
                [],
            ) if ast.dump(key) == ast.dump(at) and _follows_from(key, node, function, filled):
                allowed += [table, filled]
    return all(node in allowed for node in nodes if _word(node) == word)


def _follows_from(key: ast.expr, block: ast.If, function: ast.FunctionDef, table: ast.expr) -> bool:
    """Whether a block reads no variable that is not in the key, and keeps its own to itself."""
    inside = [node for statement in block.body for node in ast.walk(statement)]
    outside = [node for node in ast.walk(function) if node not in inside]
    own, others = _assigned(inside), _assigned(outside)
    keys = [key, *(n.value for n in outside if _defines(n, key))]  # type: ignore[attr-defined]
    known = {ast.unparse(part) for each in keys for part in getattr(each, "elts", [each])}

    def is_known(node: ast.AST) -> bool:
        if node is table or ast.unparse(node) in known:
            return True
        if isinstance(node, ast.Name):
            return node.id not in others
        return _word(node) != _word(table) and all(map(is_known, ast.iter_child_nodes(node)))

    escapes = any(isinstance(node, ast.Name) and node.id in own for node in outside)
    return len(keys) <= 2 and not escapes and all(map(is_known, block.body))


def _defines(node: ast.AST, key: ast.expr) -> bool:
    return isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == ast.unparse(key)


def _assigned(nodes: list[ast.AST]) -> set[str]:
    stored = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    return stored | {node.arg for node in nodes if isinstance(node, ast.arg)}


def _word(node: ast.AST) -> str | None:
    return getattr(node, "id", None) or getattr(node, "attr", None)


def _bodies(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for each in code.co_consts:
        if isinstance(each, types.CodeType):
            yield from _bodies(each)

"""From numba's typed code to LLVM's, in three grades. None of them changes a result."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import ir as numba_ir
from numba.core import lowering
from numba.core.analysis import compute_cfg_from_blocks

from lpso.engine.compiler.arrays import DATA, Array, view
from lpso.engine.compiler.processor import has_avx512
from lpso.engine.compiler.shortcuts import target_context, typing_context

_COUNT = ir.IntType(32)


class HintingLower(lowering.Lower):
    """For any code: hints to LLVM that suit loops over a few dozen coordinates."""

    def lower_function_body(self) -> Any:
        entry = super().lower_function_body()
        flow = compute_cfg_from_blocks(self.blocks)
        for loop in flow.loops().values():
            hints = self._loop_hints()
            body = {self.ends[label] for label in loop.body}
            for block in body:
                if self.blkmap[loop.header] in block.terminator.operands:
                    block.terminator.set_metadata("llvm.loop", hints)
        return entry

    def pre_lower(self) -> None:
        super().pre_lower()
        if getattr(self.func_ir.func_id.func, "is_seldom", False):
            self.function.attributes.add("noinline")
        self.ends: dict[int, Any] = {}
        self.labels = {id(block): label for label, block in self.blocks.items()}

    def post_block(self, block: Any) -> None:
        super().post_block(block)
        self.ends[self.labels[id(block)]] = self.builder.block

    def _loop_hints(self) -> Any:
        """By default LLVM unrolls a vector loop so far that one of 30 steps never enters it, and
        finishes the remainder one number at a time."""
        hints: list[Any]
        if getattr(self.func_ir.func_id.func, "is_scalar", False):
            hints = [("vectorize.width", _COUNT(1)), ("unroll.count", _COUNT(4))]
        else:
            hints = [("interleave.count", _COUNT(1)), ("unroll.runtime.disable",)]
            hints += [("vectorize.predicate.enable", ir.IntType(1)(1))] * has_avx512()
        nodes = [self.module.add_metadata([f"llvm.loop.{name}", *rest]) for name, *rest in hints]
        loop = ir.values.MDValue(self.module, nodes, name=str(len(self.module.metadata)))
        loop.operands = (loop, *nodes)
        return loop


class BriefLower(HintingLower):
    """For our own code, which catches no exceptions. It is quicker, and leaves LLVM less to do."""

    def setup_function(self, descriptor: Any) -> None:
        super().setup_function(descriptor)
        self.context: Any = target_context(self.context, self.function)

    def lower_block(self, block: Any) -> None:
        self.pre_block(block)
        for statement in block.body:
            self.loc = statement.loc
            if isinstance(statement, numba_ir.Assign):
                name = statement.target.name
                self.storevar(self.lower_assign(self.typeof(name), statement), name)
            else:
                self.lower_inst(statement)
        self.post_block(block)

    def lower_binop(self, result: Any, expr: Any, symbol: Any) -> Any:
        if symbol is operator.pow:  # numba multiplies out a constant power
            return super().lower_binop(result, expr, symbol)
        function = typing_context().resolve_value_type(symbol)
        takes = self.fndesc.calltypes[expr].args
        signature = typing_context().resolve_function_type(function, takes, {})
        operands = tuple(map(self._cast_var, (expr.lhs, expr.rhs), takes))
        value = self.context.get_function(function, signature)(self.builder, operands)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def alloca_lltype(self, name: str, kind: Any, datamodel: Any = None) -> Any:
        """Without a debugger's record of it, for which numba asks LLVM its size."""
        with self.builder.goto_entry_block():
            variable = self.builder.alloca(kind)
            self.builder.store(kind(None), variable)
        return variable


class TrustingLower(BriefLower):
    """For the engine and our components, which keep two rules.

    An argument called `out` or `out_...` overlaps no other array, so loops need no test for
    overlap. No index is negative, so none is wrapped round.
    """

    def setup_function(self, descriptor: Any) -> None:
        super().setup_function(descriptor)
        # Any array that it returns belongs to a node, so only Python needs a reference to it.
        self.context.enable_nrt &= not self.flags.no_cpython_wrapper

    def lower_expr(self, result: Any, expr: Any) -> Any:
        if expr.op == "getattr" and expr.attr in ("size", "shape") and self._is_array(expr.value):
            return getattr(Array(self.builder, self.loadvar(expr.value.name)), expr.attr)
        if expr.op in ("getitem", "static_getitem"):
            index = expr.index if expr.op == "getitem" else expr.index_var
            if self._is_plain(expr.value, index):
                kind = self.fndesc.calltypes[expr].return_type
                return self.context.cast(
                    self.builder, self._item(expr.value, index, kind), kind, result
                )
        return super().lower_expr(result, expr)

    def lower_inst(self, statement: Any) -> None:
        if isinstance(statement, numba_ir.SetItem | numba_ir.StaticSetItem):
            index = getattr(statement, "index_var", statement.index)
            if self._is_plain(statement.target, index):
                kind = self.typeof(statement.target.name).dtype
                at, rest = self._locate(statement.target, index)
                if not rest:
                    value = self._cast_var(statement.value, kind)
                    return self.context.pack_value(self.builder, kind, value, at)
        return super().lower_inst(statement)

    def _is_array(self, variable: Any) -> bool:
        kind = self.typeof(variable.name)
        return isinstance(kind, types.Array) and kind.layout == "C"

    def _is_plain(self, array: Any, index: Any) -> bool:
        """Whether a contiguous array is indexed by whole numbers alone."""
        if self.context.enable_boundscheck or not self._is_array(array):
            return False
        kind = self.typeof(index.name)
        kinds = kind if isinstance(kind, types.BaseTuple) else [kind]
        return all(isinstance(each, types.Integer) for each in kinds)

    def _item(self, array: Any, index: Any, kind: Any) -> Any:
        at, rest = self._locate(array, index)
        if rest:
            return view(self.context, self.builder, kind, at, rest)
        return self.context.unpack_value(self.builder, kind, at)

    def _locate(self, variable: Any, index: Any) -> tuple[Any, list[Any]]:
        """Where an element or a row begins, and the extents of the axes that have no index."""
        builder, kind = self.builder, self.typeof(index.name)
        array = Array(builder, self.loadvar(variable.name))
        if isinstance(kind, types.BaseTuple):
            both = self._cast_var(index, types.UniTuple(types.int64, len(kind)))
            offset, *others = (builder.extract_value(both, k) for k in range(len(kind)))
        else:
            offset, others = self._cast_var(index, types.int64), []
        extents = [array.extent(axis) for axis in range(1, self.typeof(variable.name).ndim)]
        for axis, extent in enumerate(extents):
            offset = builder.mul(offset, extent)
            offset = builder.add(offset, others[axis]) if axis < len(others) else offset
        return array.at(offset), extents[len(others) :]

    def extract_function_arguments(self) -> Any:
        values = super().extract_function_arguments()
        words = iter(self.call_conv.get_arguments(self.function))
        for name, kind in zip(self.fndesc.args, self.fndesc.argtypes, strict=True):
            own = [next(words) for _ in self.context.get_arg_packer([kind]).argument_types]
            if name.partition("_")[0] == "out" and isinstance(kind, types.Array):
                own[DATA].add_attribute("noalias")
        return values

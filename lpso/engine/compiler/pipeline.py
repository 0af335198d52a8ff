"""numba's pipeline, with hints to LLVM that suit loops over a few dozen coordinates.

None of them changes a result.
"""

import functools
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import compiler, lowering, typed_passes
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.compiler_machinery import register_pass

from lpso.engine.compiler.libraries import CalleeLibrary, OncePassLibrary
from lpso.engine.compiler.processor import has_avx512

_ARRAY_WORDS_BEFORE_DATA = 4
_COUNT = ir.IntType(32)


class _Lower(lowering.Lower):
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


class _TrustingLower(_Lower):
    """For the engine and our components, which keep two rules.

    An argument called `out` or `out_...` overlaps no other array, so loops need no test for
    overlap. No index is negative, so none is wrapped round.
    """

    def lower_getitem(self, result: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        return super().lower_getitem(result, expr, value, index, _unsigned(signature))

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        return super().lower_setitem(target, index, value, _unsigned(signature))

    def extract_function_arguments(self) -> Any:
        values = super().extract_function_arguments()
        words = iter(self.call_conv.get_arguments(self.function))
        for name, kind in zip(self.fndesc.args, self.fndesc.argtypes, strict=True):
            own = [next(words) for _ in self.context.get_arg_packer([kind]).argument_types]
            if name.partition("_")[0] == "out" and isinstance(kind, types.Array):
                own[_ARRAY_WORDS_BEFORE_DATA].add_attribute("noalias")
        return values


def _unsigned(signature: Any) -> Any:
    array, index, *rest = signature.args
    if not isinstance(array, types.Array):
        return signature
    if index == types.int64:
        index = types.uint64
    elif index == types.UniTuple(types.int64, 2):
        index = types.UniTuple(types.uint64, 2)
    return signature.return_type(array, index, *rest)


# Our own code has no closures, array expressions, `with` blocks or literal types.
_UNNEEDED = {
    "FindLiterallyCalls",
    "InlineClosureLikes",
    "InlineInlinables",
    "InlineOverloads",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "NopythonRewrites",
    "WithLifting",
}


@functools.cache
def pipeline(trusting: bool, built_in: bool, callee: bool) -> type:
    """A `callee` is only ever linked into other code. Built-in code takes fewer passes."""

    @register_pass(mutates_CFG=True, analysis_only=False)
    class Lowering(typed_passes.NativeLowering):
        _name = f"lpso_lowering_{trusting}_{built_in}_{callee}"
        lowering_class = _TrustingLower if trusting else _Lower

        def run_pass(self, state: Any) -> Any:
            if built_in:
                library = CalleeLibrary if callee else OncePassLibrary
                state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
                state.library.enable_object_caching()
            return super().run_pass(state)

    class Pipeline(compiler.CompilerBase):
        def define_pipelines(self) -> list[Any]:
            manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
            manager.passes = [
                (Lowering if step is typed_passes.NativeLowering else step, description)
                for step, description in manager.passes
                if not (built_in and step.__name__ in _UNNEEDED)
            ]
            manager.finalize()
            return [manager]

    return Pipeline

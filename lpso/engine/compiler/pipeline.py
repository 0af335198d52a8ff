"""The passes that numba runs: all of its own for users' code, and a few for ours."""

import functools
from typing import Any

from numba.core import compiler, ir_utils, ssa, transforms, typed_passes, untyped_passes
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.interpreter import Interpreter
from numba.core.rewrites import static_binop, static_getitem, static_raise

from lpso.engine.compiler.libraries import CalleeLibrary, OncePassLibrary
from lpso.engine.compiler.lowering import BriefLower, HintingLower, TrustingLower
from lpso.engine.compiler.shortcuts import typing_context

# They find the constants in `x ** 2`, `pair[0]` and `raise Error("text")`.
_REWRITES = (
    static_binop.DetectStaticBinops,
    static_getitem.RewriteConstGetitems,
    static_raise.RewriteConstRaises,
)


class UsersPipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_lowering(HintingLower) if step is typed_passes.NativeLowering else step, description)
            for step, description in manager.passes
        ]
        manager.finalize()
        return [manager]


@functools.cache
def built_in_pipeline(trusting: bool, callee: bool) -> type:
    """For code without closures, array expressions, `with`, `try` or starred arguments.

    A `callee` is only ever linked into other code.
    """
    library = CalleeLibrary if callee else OncePassLibrary
    lowering = _lowering(TrustingLower if trusting else BriefLower, library)

    class Pipeline(compiler.CompilerBase):
        def define_pipelines(self) -> list[Any]:
            self.state.typingctx = typing_context()
            steps = [_Reading, untyped_passes.FixupArgs, typed_passes.NopythonTypeInference]
            steps.append(_StrippingPhis)
            if self.state.flags.nrt and not (trusting and callee):
                steps.append(typed_passes.IRLegalization)  # it marks where each reference ends
            manager = PassManager("nopython")
            manager._ENFORCING = False  # it would work out the live variables after each pass
            for step in (*steps, lowering, typed_passes.NoPythonBackend):
                manager.add_pass(step)
            manager.finalize()
            return [manager]

    return Pipeline


class _PlainInterpreter(Interpreter):
    def post_process(self, peepholes: Any, code: Any) -> Any:
        return code


@register_pass(mutates_CFG=True, analysis_only=False)
class _Reading(FunctionPass):
    """From bytecode to numba's own code, in which each variable is assigned once."""

    _name = "lpso_reading"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir = _PlainInterpreter(state.func_id).interpret(state.bc)
        for rewrite in (each(state) for each in _REWRITES):
            for label, block in code.blocks.items():
                if rewrite.match(code, block, None, None):
                    code.blocks[label] = rewrite.apply()
        code.blocks = transforms.canonicalize_cfg(code.blocks)
        code = state.func_ir = ssa.reconstruct_ssa(code)
        code._definitions = ir_utils.build_definitions(code.blocks)
        return True


@register_pass(mutates_CFG=True, analysis_only=False)
class _StrippingPhis(typed_passes.PreLowerStripPhis):
    _name = "lpso_stripping_phis"

    def run_pass(self, state: Any) -> bool:
        state.func_ir = self._strip_phi_nodes(state.func_ir)
        return True


@functools.cache
def _lowering(lower: type, library: type | None = None) -> type:
    @register_pass(mutates_CFG=True, analysis_only=False)
    class Lowering(typed_passes.NativeLowering):
        _name = f"lpso_{lower.__name__}_{library and library.__name__}"
        lowering_class = lower

        def run_pass(self, state: Any) -> Any:
            if library:
                state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
                state.library.enable_object_caching()
            return super().run_pass(state)

    return Lowering

"""numba's code libraries, without the work that our own code does not need."""

import types
from typing import Any

from llvmlite import binding
from numba.core import codegen


class OncePassLibrary(codegen.JITCodeLibrary):
    """numba optimises three times, to prune reference counts. Our code keeps almost none."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        manager = self._codegen._module_pass_manager()
        if isinstance(manager, tuple):  # LLVM's new pass manager, which comes with a builder
            manager[0].run(self._final_module, manager[1])
        else:
            manager.run(self._final_module)


class CalleeLibrary(OncePassLibrary):
    """A function that is linked into each caller, and optimised and made machine code there."""

    _shared_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """numba would keep a copy with the old linkage, to make machine code of."""
        self._ensure_finalized()
        if self._shared_module is None:
            self._shared_module = self._final_module
            for function in self._final_module.functions:
                if not function.is_declaration and function.linkage == binding.Linkage.external:
                    function.linkage = "linkonce_odr"
        return self._shared_module

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """numba would give the machine code its Python environment, but there is neither."""
        return types.SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

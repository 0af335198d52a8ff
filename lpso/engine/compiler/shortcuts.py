"""Less work for numba in our own code, which is plain and repeats a few operations many times."""

import copy
import functools
from typing import Any

from numba import types
from numba.core import callconv, cgutils, cpu, typing
from numba.core.registry import cpu_target
from numba.extending import intrinsic


class _Remembering(typing.Context):
    """numba tries every overload of an operator, each time that it meets the operator."""

    signatures: dict[tuple[Any, ...], Any]

    def resolve_function_type(self, function: Any, args: Any, keywords: Any) -> Any:
        if keywords or isinstance(function, types.Dispatcher | types.BoundFunction):
            return super().resolve_function_type(function, args, keywords)
        key = (function, *args)
        if self.signatures.get(key) is None:
            self.signatures[key] = super().resolve_function_type(function, args, keywords)
        return self.signatures[key]


@functools.cache
def typing_context() -> Any:
    """It shares its tables with numba's own."""
    context = copy.copy(cpu_target.typing_context)
    context.__class__, context.signatures = _Remembering, {}
    return context


class _BriefCalls(callconv.CPUCallConv):
    """Calls from a function that catches no exception. A callee reports straight to its caller."""

    def call_function(
        self, builder: Any, callee: Any, returns: Any, takes: Any, args: Any, attrs: Any = None
    ) -> Any:
        caller = self.context.caller
        if builder.function is not caller or isinstance(returns, types.Optional) or attrs:
            return super().call_function(builder, callee, returns, takes, args, attrs)
        with builder.goto_entry_block():
            result = builder.alloca(self.get_return_type(returns).pointee)
        words = self._get_arg_packer(takes).as_arguments(builder, args)
        code = builder.call(callee, [result, self._get_excinfo_argument(caller), *words])
        fields = dict.fromkeys(callconv.Status._fields)
        fields |= {"code": code, "is_error": cgutils.is_not_null(builder, code)}
        value = self.context.get_returned_value(builder, returns, builder.load(result))
        return callconv.Status(**fields), value

    def return_status_propagate(self, builder: Any, status: Any) -> None:
        if status.excinfoptr is None:
            builder.ret(status.code)
        else:
            super().return_status_propagate(builder, status)


class _BriefContext(cpu.CPUContext):
    @property
    def call_conv(self) -> Any:
        return _BriefCalls(self)


def target_context(context: Any, caller: Any) -> Any:
    """A copy of `context` for lowering one function."""
    brief = copy.copy(context)
    brief.__class__, brief.caller, brief.typing_context = _BriefContext, caller, typing_context()
    return brief


def _extreme(sign: str) -> Any:
    """As in Python, an earlier number wins unless a later one beats it."""

    @intrinsic
    def extreme(typing: Any, *numbers: Any) -> Any:
        kind = typing.unify_types(*numbers)

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            compare = builder.fcmp_ordered if kind == types.float64 else builder.icmp_signed
            winner, *others = cgutils.unpack_tuple(builder, args[0])
            for other in others:
                winner = builder.select(compare(sign, other, winner), other, winner)
            return winner

        takes = types.StarArgTuple.from_types([kind] * len(numbers))
        return (kind(takes), emit) if kind in (types.float64, types.int64) else None

    return extreme


@intrinsic
def _whole(typing: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.cast(builder, args[0], number, types.int64)

    return types.int64(number), emit


#: For each of these, numba would compile a function of its own, once for each type of argument.
BUILTINS = {"min": _extreme("<"), "max": _extreme(">"), "int": _whole}

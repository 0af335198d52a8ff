"""numba's view of a node: a pointer to its table, whose fields read as attributes.

A method of a concrete class is called directly and may be inlined. A method of an interface is
called through the address in the table, by numba's own convention, which passes exceptions on.
"""

import inspect
import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, errors, imputils
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import NativeValue, infer_getattr, models, register_model, unbox

from lpso.engine.compiler.arrays import WORD, Array, view
from lpso.engine.compiler.dispatchers import dispatcher_for
from lpso.engine.compiler.types import ChoiceType, MemberIterator, Members, NodeType, numba_type
from lpso.engine.core.interfaces import Schedule, read_schedule
from lpso.engine.core.swarm import Swarm
from lpso.engine.memory.layout import Collection, Reference, Scalar, Scheduled, layout_of
from lpso.engine.part import ArrayOf

_registry = imputils.builtin_registry


@register_model(NodeType)
@register_model(Members)
class _TableModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@register_model(ChoiceType)
class _OptionModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD)


@register_model(MemberIterator)
class _IteratorModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("members", kind.members), ("index", types.EphemeralPointer(types.int64))]
        super().__init__(manager, kind, members)


@unbox(NodeType)
def _from_address(node: NodeType, number: Any, c: Any) -> Any:
    return NativeValue(c.builder.inttoptr(c.pyapi.long_as_longlong(number), WORD.as_pointer()))


def _word(builder: Any, table: Any, at: Any, constant: bool = True) -> Any:
    """Load a word. Saying that it never changes lets LLVM lift the load out of loops."""
    word = builder.load(builder.gep(table, [WORD(at) if isinstance(at, int) else at]))
    if constant:
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


def _table(builder: Any, table: Any, at: Any) -> Any:
    return builder.inttoptr(_word(builder, table, at), WORD.as_pointer())


def _callee(function: Any, node: NodeType) -> Any:
    """A method with a guard is inlined, as a second call would cost more than the guard's work."""
    layout = node.layout
    is_guarded = layout.checked and hasattr(layout.cls, f"checked_{function.__name__}")
    return types.Dispatcher(dispatcher_for(function, layout.checked, is_guarded))


def _call(context: Any, builder: Any, callee: Any, takes: Any, args: Any) -> Any:
    signature = callee.get_call_type(context.typing_context, tuple(takes), {})
    call = context.get_function(callee, signature)
    context.add_linking_libs(getattr(call, "libs", ()))
    return call(builder, args)


def _direct_signature(typing: Any, node: NodeType, function: Any, args: Any) -> Any:
    return _callee(function, node).get_call_type(typing, (node, *map(types.unliteral, args)), {})


@infer_getattr
class _Attributes(AttributeTemplate):
    key = NodeType

    def generic_resolve(self, node: NodeType, name: str) -> Any:
        layout = node.layout
        if name in layout.fields:
            return numba_type(layout.fields[name].kind)
        if name == "home":
            return numba_type(Reference(Swarm))
        member = getattr(layout.cls, name, None)
        if isinstance(member, property):
            return _direct_signature(self.context, node, member.fget, ()).return_type
        if name in layout.slots if layout.is_interface else inspect.isfunction(member):
            return types.BoundFunction(_method_template(name), node)
        return None


_templates: dict[str, type] = {}


def _method_template(name: str) -> type:
    if name in _templates:
        return _templates[name]

    class Method(AbstractTemplate):
        key = (NodeType, name)

        def generic(self, args: Any, keywords: Any) -> Any:
            layout = self.this.layout
            if keywords:
                raise errors.TypingError(f"give the arguments of {name} by position")
            if not layout.is_called_by_address(name):
                function = getattr(layout.cls, name)
                return _direct_signature(self.context, self.this, function, args).as_method()
            slot = layout.slots[name]
            takes = [numba_type(kind) for kind in slot.takes]
            if len(args) != len(takes) or not all(map(self.context.can_convert, args, takes)):
                raise errors.TypingError(f"{name} takes {tuple(takes)}, not {args}")
            return numba_type(slot.returns)(*takes).replace(recvr=self.this)

    @_registry.lower((NodeType, name), NodeType, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        layout, returns = signature.args[0].layout, signature.return_type
        if not layout.is_called_by_address(name):
            method = _callee(getattr(layout.cls, name), signature.args[0])
            return _call(context, builder, method, signature.args, args)
        if context.enable_boundscheck and layout.slots[name].for_particle:
            _check_call(context, builder, signature, args)
        shape = context.call_conv.get_function_type(returns, signature.args)
        word = _word(builder, args[0], 1 + list(layout.slots).index(name))
        callee = builder.inttoptr(word, shape.as_pointer())
        status, result = context.call_conv.call_function(
            builder, callee, returns, signature.args, args
        )
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return result

    cpu_target.target_context.install_registry(_registry)
    _templates[name] = Method
    return Method


def _check_call(context: Any, builder: Any, signature: Any, args: Any) -> None:
    """A checked part must not pass a wrong particle or array on to an unchecked one."""
    size = _word(builder, args[1], layout_of(Swarm).fields["size"].offset)
    _raise_unless(context, builder, builder.icmp_unsigned("<", args[2], size), "particle")
    axis = signature.args[0].layout.cls.array_length
    for kind, given in zip(signature.args, args, strict=True):
        if axis and isinstance(kind, types.Array):
            length = Array(builder, given).size
            wanted = _word(builder, args[1], layout_of(Swarm).fields[axis].offset)
            fine = builder.icmp_signed("==", length, wanted)
            _raise_unless(context, builder, fine, f"array: its length must be swarm.{axis}")


def _raise_unless(context: Any, builder: Any, fine: Any, what: str) -> None:
    with cgutils.if_unlikely(builder, builder.not_(fine)):
        context.call_conv.return_user_exc(builder, IndexError, (f"no such {what}",))


@_registry.lower_getattr_generic(NodeType)
def _get(context: Any, builder: Any, node: NodeType, table: Any, name: str) -> Any:
    layout = node.layout
    if name == "home":
        return _table(builder, table, 0)
    if name not in layout.fields:
        getter = getattr(layout.cls, name).fget
        return _call(context, builder, _callee(getter, node), [node], [table])
    field = layout.fields[name]
    match field.kind:
        case Reference() | Collection():
            return _table(builder, table, field.offset)
        case ArrayOf():
            return _array(context, builder, numba_type(field.kind), table, field.offset)
        case Scheduled():
            return _scheduled(context, builder, table, field.offset)
    word = _word(builder, table, field.offset, constant=field.state is None)
    if field.kind == Scalar("float64"):
        return builder.bitcast(word, ir.DoubleType())
    return builder.icmp_signed("!=", word, WORD(0)) if field.kind == Scalar("bool") else word


def _array(context: Any, builder: Any, kind: Any, table: Any, at: int) -> Any:
    shape = [_word(builder, table, at + 1 + axis) for axis in range(kind.ndim)]
    for extent in shape:
        extent.set_metadata("range", builder.module.add_metadata([WORD(0), WORD(2**40)]))
    element = context.get_data_type(kind.dtype)
    data = builder.inttoptr(_word(builder, table, at), element.as_pointer())
    return view(context, builder, kind, data, shape)


def _scheduled(context: Any, builder: Any, table: Any, at: int) -> Any:
    constant = builder.bitcast(_word(builder, table, at), ir.DoubleType())
    value = cgutils.alloca_once(builder, ir.DoubleType())
    builder.store(constant, value)
    schedule = _table(builder, table, at + 1)
    with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, schedule)):
        takes = [numba_type(Reference(Schedule))]
        reader = types.Dispatcher(dispatcher_for(read_schedule, False))
        builder.store(_call(context, builder, reader, takes, [schedule]), value)
    return builder.load(value)


@_registry.lower_setattr_generic(NodeType)
def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    node, given = signature.args
    field = node.layout.fields.get(name)
    if field is None or field.state is None or not isinstance(field.kind, Scalar):
        raise errors.TypingError(f"only a number declared with lpso.state() can be set: {name}")
    value = context.cast(builder, args[1], given, numba_type(field.kind))
    word = builder.zext(value, WORD) if field.kind.dtype == "bool" else builder.bitcast(value, WORD)
    builder.store(word, builder.gep(args[0], [WORD(field.offset)]))


@infer_global(operator.eq)
@infer_global(operator.ne)
class _CompareOption(AbstractTemplate):
    prefer_literal = True

    def generic(self, args: Any, keywords: Any) -> Any:
        option, text = args
        if not (isinstance(option, ChoiceType) and isinstance(text, types.StringLiteral)):
            return None
        if text.literal_value not in option.options:
            raise errors.TypingError(f"{text.literal_value!r} is not one of {option.options}")
        return types.boolean(option, text)


def _compare(symbol: str) -> Any:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        option, text = signature.args
        return builder.icmp_signed(symbol, args[0], WORD(option.options.index(text.literal_value)))

    return lower


_registry.lower(operator.eq, ChoiceType, types.StringLiteral)(_compare("=="))
_registry.lower(operator.ne, ChoiceType, types.StringLiteral)(_compare("!="))


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.int64(args[0]) if isinstance(args[0], Members) else None


@infer_global(operator.getitem)
class _Member(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        if isinstance(args[0], Members) and isinstance(args[1], types.Integer):
            return args[0].member(args[0], types.int64)
        return None


@_registry.lower(len, Members)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _word(builder, args[0], 0)


@_registry.lower(operator.getitem, Members, types.Integer)
def _member(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    members, index = args
    if context.enable_boundscheck:
        fine = builder.icmp_unsigned("<", index, _word(builder, members, 0))
        _raise_unless(context, builder, fine, "member")
    return _table(builder, members, builder.add(index, WORD(1)))


@_registry.lower("getiter", Members)
def _iterate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    iterator = context.make_helper(builder, signature.return_type)
    iterator.members, iterator.index = args[0], cgutils.alloca_once_value(builder, WORD(0))
    return iterator._getvalue()


@_registry.lower("iternext", MemberIterator)
@imputils.iternext_impl(imputils.RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, args: Any, result: Any) -> None:
    iterator = context.make_helper(builder, signature.args[0], args[0])
    index = builder.add(builder.load(iterator.index), WORD(1))
    more = builder.icmp_signed("<=", index, _word(builder, iterator.members, 0))
    result.set_valid(more)
    with builder.if_then(more):
        result.yield_(_table(builder, iterator.members, index))
        builder.store(index, iterator.index)

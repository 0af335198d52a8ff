"""Contiguous arrays as LLVM values. numba's own helpers copy one to memory to read each field."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from llvmlite import ir

WORD = ir.IntType(64)
# The places of the fields in numba's array.
_SIZE, _ITEMSIZE, DATA, _SHAPE, _STRIDES = 2, 3, 4, 5, 6


class Array(NamedTuple):
    builder: Any
    value: Any

    @property
    def data(self) -> Any:
        return self.builder.extract_value(self.value, DATA)

    @property
    def size(self) -> Any:
        return self.builder.extract_value(self.value, _SIZE)

    @property
    def shape(self) -> Any:
        return self.builder.extract_value(self.value, _SHAPE)

    def extent(self, axis: int) -> Any:
        return self.builder.extract_value(self.value, [_SHAPE, axis])

    def at(self, index: Any) -> Any:
        """The address of an element, counting through all rows."""
        return self.builder.gep(self.data, [index], inbounds=True)


def view(context: Any, builder: Any, kind: Any, data: Any, shape: Sequence[Any]) -> Any:
    """An array without an owner, so that reference counting has nothing to do."""
    itemsize = WORD(getattr(kind.dtype, "bitwidth", 8) // 8)
    size, stride = shape[-1], itemsize
    array = context.get_value_type(kind)(None)
    for axis in reversed(range(kind.ndim)):
        array = builder.insert_value(array, shape[axis], [_SHAPE, axis])
        array = builder.insert_value(array, stride, [_STRIDES, axis])
        if axis > 0:
            size, stride = builder.mul(size, shape[axis - 1]), builder.mul(stride, shape[axis])
    for place, field in ((_SIZE, size), (_ITEMSIZE, itemsize), (DATA, data)):
        array = builder.insert_value(array, field, place)
    return array

"""A Numba type that holds one number for each of several samples, in SIMD registers.

Arithmetic on it compiles to LLVM's vector instructions, so the kernel reads like scalar code and
does not depend on the compiler's guess. A plain number that meets it takes its precision.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from slfem.numerics.arrays import Array
from slfem.numerics.compiling import inlined

SINGLE_LANES, DOUBLE_LANES = 32, 4
"""Samples go in single precision, several registers' worth at a time, so that one can divide while
the next waits for its operands. Double precision mostly solves one member, and fills one register."""
_FLAGS = ("contract", "nsz")
_INT = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self, real: Any) -> None:
        self.real, self.count = real, SINGLE_LANES if real.bitwidth == 32 else DOUBLE_LANES
        super().__init__(f"lanes({real})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        vector = ir.VectorType(manager.lookup(lanes.real).get_value_type(), lanes.count)
        super().__init__(manager, lanes, vector)


@inlined
def lane_count(table: Array) -> int:
    return SINGLE_LANES if table.itemsize == 4 else DOUBLE_LANES


def _splat(builder: Any, value: Any, count: int) -> Any:
    """A vector with `value` in each of `count` lanes."""
    one = builder.insert_element(ir.VectorType(value.type, count)(None), value, _INT(0))
    return builder.shuffle_vector(one, one, ir.VectorType(_INT, count)(None))


def _operation(emit: Callable[..., Any]) -> Any:
    """A lane-wise intrinsic of two operands, one of which may be a plain number."""

    @intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, _Lanes) else right

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = [
                value
                if kind == lanes
                else _splat(builder, context.cast(builder, value, kind, lanes.real), lanes.count)
                for value, kind in zip(values, signature.args, strict=True)
            ]
            return emit(builder, *operands)

        return lanes(left, right), build

    return operation


def _define(symbol: Any, emit: Callable[..., Any]) -> None:
    """Overload a Python operator for lanes."""
    operation = _operation(emit)

    def apply(left: Any, right: Any) -> Any:
        return operation(left, right)

    @overload(symbol, jit_options={"forceinline": True})
    def choose(left: Any, right: Any) -> Any:
        return apply if isinstance(left, _Lanes) or isinstance(right, _Lanes) else None


_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FLAGS))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FLAGS))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FLAGS))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b, flags=_FLAGS))
# A NaN on the left is passed on, so that the caller can see it.
at_least = _operation(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a))
at_most = _operation(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), b, a))
is_equal = _operation(
    lambda builder, a, b: builder.uitofp(builder.fcmp_ordered("==", a, b), a.type)
)
"""1 in the lanes where the operands are equal, and 0 in the others."""


def _address(context: Any, builder: Any, kind: Any, value: Any, row: Any, first: Any) -> Any:
    """A pointer into a C-ordered table, its vector type, and the entries left in that row."""
    array = context.make_array(kind)(context, builder, value)
    length = builder.extract_value(array.shape, 1)
    entry = builder.gep(array.data, [builder.add(builder.mul(row, length), first)])
    vector = context.get_value_type(_Lanes(kind.dtype))
    return builder.bitcast(entry, vector.as_pointer()), vector, builder.sub(length, first)


def _masked(builder: Any, name: str, vector: Any, left: Any) -> tuple[str, Any]:
    """The name of LLVM's masked load or store, and the mask of the first `left` lanes."""
    lane = ir.VectorType(left.type, vector.count)(list(range(vector.count)))
    mask = builder.icmp_signed("<", lane, _splat(builder, left, vector.count))
    return f"llvm.masked.{name}.v{vector.count}{vector.element.intrinsic_name}.p0", mask


def _call(builder: Any, name: str, returns: Any, arguments: list[Any]) -> Any:
    kind = ir.FunctionType(returns, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _is_table(kind: Any) -> bool:
    return isinstance(kind, types.Array) and (kind.ndim, kind.layout) == (2, "C")


@intrinsic
def read(_: Any, table: Any, row: Any, first: Any) -> Any:
    """Load a row's entries from `first` on. Lanes past its end hold 1."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        address, vector, left = _address(context, builder, table, *values)
        name, mask = _masked(builder, "load", vector, left)
        return _call(builder, name, vector, [address, _INT(1), mask, vector([1.0] * vector.count)])

    return (_Lanes(table.dtype)(table, types.intp, types.intp), build) if _is_table(table) else None


@intrinsic
def write(_: Any, table: Any, row: Any, first: Any, lanes: Any) -> Any:
    """Store into a row from `first` on. Lanes past its end are dropped."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> None:
        address, vector, left = _address(context, builder, table, *values[:3])
        name, mask = _masked(builder, "store", vector, left)
        _call(builder, name, ir.VoidType(), [values[3], address, _INT(1), mask])

    signature = types.none(table, types.intp, types.intp, _Lanes(table.dtype))
    return (signature, build) if _is_table(table) else None


def _slot(context: Any, builder: Any, kind: Any, value: Any, slot: Any) -> Any:
    data = context.make_array(kind)(context, builder, value).data
    vector = context.get_value_type(_Lanes(kind.dtype))
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [slot])


@intrinsic
def get(_: Any, scratch: Any, slot: Any) -> Any:
    """Load a slot of `scratch`, a flat array that is taken as slots of one vector each."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_slot(context, builder, scratch, *values), align=1)

    return _Lanes(scratch.dtype)(scratch, types.intp), build


@intrinsic
def put(_: Any, scratch: Any, slot: Any, lanes: Any) -> Any:
    """Store into a slot of `scratch`."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _slot(context, builder, scratch, *values[:2]), align=1)

    return types.none(scratch, types.intp, _Lanes(scratch.dtype)), build

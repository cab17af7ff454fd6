"""Eight numbers that a kernel works on at once, in the processor's vector registers.

A solve waits on memory, so eight right-hand sides cost little more than one. Numba does not vectorise loops
as short as that, so this type maps to LLVM's own vectors, which it compiles for any processor. Lanes add,
subtract and multiply with lanes and with numbers, in single precision only if both are.

The functions work only inside kernels, on C-ordered arrays that they read as rows of `LANES` numbers.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

LANES = 8

_INDEX, _BYTES = ir.IntType(32), ir.IntType(8).as_pointer()
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic  # callers leave out the first argument
_FLAGS = ("contract", "nsz")


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), LANES))


def _converted(context: Any, builder: Any, value: Any, given: Any, wanted: _Lanes) -> Any:
    """Lanes in another precision, or a number in every lane."""
    vector = context.get_value_type(wanted)
    if not isinstance(given, _Lanes):
        number = context.cast(builder, value, given, wanted.dtype)
        return _shuffled(builder, builder.insert_element(vector(None), number, _INDEX(0)), [0] * LANES)
    if given == wanted:
        return value
    return (builder.fpext if wanted.dtype == types.float64 else builder.fptrunc)(value, vector)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(order))(order))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, of: Any) -> Any:
    """That of the item which the second argument numbers, when the first is read as items `of` a type."""
    array, number = signature.args[:2]
    assert array.layout == "C"
    data = context.make_array(array)(context, builder, arguments[0]).data
    items = builder.bitcast(data, context.get_value_type(of).as_pointer())
    return builder.gep(items, [context.cast(builder, arguments[1], number, types.intp)])


@intrinsic
def load(_typing: Any, array: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, _Lanes(array.dtype)), align=4)

    return _Lanes(array.dtype)(array, row), build


@intrinsic
def store(_typing: Any, array: Any, row: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        lanes = _converted(context, builder, arguments[2], value, _Lanes(array.dtype))
        builder.store(lanes, _address(context, builder, signature, arguments, _Lanes(array.dtype)), align=4)

    return types.void(array, row, value), build


@intrinsic
def entry(_typing: Any, array: Any, place: Any) -> Any:
    """`array.flat[place]`, without the cost of negative indices."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, array.dtype))

    return array.dtype(array, place), build


@intrinsic
def prefetch(_typing: Any, array: Any, place: Any) -> Any:
    """Start to fetch `array.flat[place]` from memory. A place outside the array does no harm."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, arguments, array.dtype), _BYTES)
        declared = ir.FunctionType(ir.VoidType(), [_BYTES, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, declared, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(3), _INDEX(1)])  # to read, to keep, as data

    return types.void(array, place), build


@intrinsic
def spread(_typing: Any, number: Any) -> Any:
    """The number in every lane."""

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _converted(context, builder, arguments[0], number, _Lanes(number))

    return _Lanes(number)(number), build


def _lanewise(combine: Callable[[Any, Any, Any], Any], *operators: Any) -> Any:
    @intrinsic
    def operation(_typing: Any, left: Any, right: Any) -> Any:
        is_single = all(getattr(each, "dtype", each) == types.float32 for each in (left, right))
        result = _Lanes(types.float32 if is_single else types.float64)

        def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            pair = zip(arguments, (left, right), strict=True)
            return combine(builder, *(_converted(context, builder, *each, result) for each in pair))

        return result(left, right), build

    def typed(left: Any, right: Any) -> Any:
        if isinstance(left, _Lanes) or isinstance(right, _Lanes):
            return lambda left, right: operation(left, right)
        return None

    typed.__annotations__ = {}  # Numba wants the same signature as that of the lambda
    for each in operators:
        overload(each, jit_options={"forceinline": True})(typed)
    return operation


def _reduction(combine: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_typing: Any, lanes: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            vector = arguments[0]
            while half := vector.type.count // 2:
                halves = (_shuffled(builder, vector, [*range(at, at + half)]) for at in (0, half))
                vector = combine(builder, *halves)
            return builder.extract_element(vector, _INDEX(0))

        return lanes.dtype(lanes), build

    return operation


def _sum(builder: Any, left: Any, right: Any) -> Any:
    return builder.fadd(left, right, flags=_FLAGS)


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


_lanewise(_sum, operator.add, operator.iadd)
_lanewise(lambda builder, a, b: builder.fsub(a, b, flags=_FLAGS), operator.sub, operator.isub)
_lanewise(lambda builder, a, b: builder.fmul(a, b, flags=_FLAGS), operator.mul)
larger = _lanewise(_larger)
total, largest = _reduction(_sum), _reduction(_larger)

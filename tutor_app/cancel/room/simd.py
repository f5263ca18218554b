"""A SIMD number type for numba: one complex value for each bin of a tile of 16 adjacent bins.

The kernels do the same small linear algebra in every bin. Written with this type they read as
scalar code and compile to full-width SIMD on any processor, which the auto-vectoriser does not
achieve on triangular loops.

`load` and `store` work on float32 (..., 2, TILE_BINS), real parts then imaginary; the `_real` pair
on any float32 array; the `_bins` pair on ordinary complex64 spectra. All take a flat index, counted
in tiles, into a C-contiguous array, and none checks its bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

TILE_BINS = 16
"""Bins in a tile: one 512-bit register of float32. Stored rooms depend on it."""

kernel = njit(nogil=True, cache=True, fastmath=True, error_model="numpy")

_VECTOR = ir.VectorType(ir.FloatType(), TILE_BINS)
_PAIR = ir.LiteralStructType([_VECTOR, _VECTOR])
_ZERO = ir.Constant(_VECTOR, None)
_DEINTERLEAVE = [*range(0, 2 * TILE_BINS, 2), *range(1, 2 * TILE_BINS, 2)]
_INTERLEAVE = [lane + part * TILE_BINS for lane in range(TILE_BINS) for part in (0, 1)]
_FAST = ("fast",)  # lets LLVM fuse multiply-adds, and drop the zero parts of real values


class _TileType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Tile")


_tile = _TileType()


@register_model(_TileType)
class _TileModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _PAIR)


def _join(builder: Any, real: Any, imag: Any) -> Any:
    return builder.insert_value(builder.insert_value(ir.Constant(_PAIR, None), real, 0), imag, 1)


def _split(builder: Any, value: Any) -> tuple[Any, Any]:
    return builder.extract_value(value, 0), builder.extract_value(value, 1)


def _addresses(context: Any, builder: Any, signature: Any, args: Any, parts: int) -> list[Any]:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    vectors = builder.bitcast(data, _VECTOR.as_pointer())
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    first = builder.mul(index, index.type(parts))
    return [builder.gep(vectors, [builder.add(first, index.type(part))]) for part in range(parts)]


def _shuffled(builder: Any, vectors: Any, order: list[int]) -> list[Any]:
    kind = ir.VectorType(ir.IntType(32), TILE_BINS)
    masks = (ir.Constant(kind, order[:TILE_BINS]), ir.Constant(kind, order[TILE_BINS:]))
    return [builder.shuffle_vector(*vectors, mask) for mask in masks]


def _is_contiguous(array: Any, dtype: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == dtype and array.layout == "C"


def _loader(dtype: Any, parts: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        found = _addresses(context, builder, signature, args, parts)
        vectors = [*(builder.load(at, align=4) for at in found), _ZERO][:2]
        if dtype == types.complex64:
            vectors = _shuffled(builder, vectors, _DEINTERLEAVE)
        return _join(builder, *vectors)

    def load(_: Any, array: Any, index: Any) -> Any:
        return (_tile(array, index), generate) if _is_contiguous(array, dtype) else None

    return intrinsic(load)


def _storer(dtype: Any, parts: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vectors: Any = _split(builder, args[2])
        if dtype == types.complex64:
            vectors = _shuffled(builder, vectors, _INTERLEAVE)
        found = _addresses(context, builder, signature, args, parts)
        for vector, at in zip(vectors, found, strict=False):
            builder.store(vector, at, align=4)
        return context.get_dummy_value()

    def store(_: Any, array: Any, index: Any, value: Any) -> Any:
        return (types.none(array, index, value), generate) if _is_contiguous(array, dtype) else None

    return intrinsic(store)


def _unary(formula: Callable[..., tuple[Any, Any]]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _join(builder, *formula(builder, *_split(builder, args[0])))

    return intrinsic(lambda _, value: (_tile(_tile), generate))


def _binary(formula: Callable[..., tuple[Any, Any]]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        parts = (*_split(builder, args[0]), *_split(builder, args[1]))
        return _join(builder, *formula(builder, *parts))

    return intrinsic(lambda _, left, right: (_tile(_tile, _tile), generate))


def _add_operator(symbol: Any, formula: Callable[..., tuple[Any, Any]]) -> None:
    compute = _binary(formula)

    @overload(symbol)
    def choose(left, right):  # type: ignore[no-untyped-def]  # numba compares the signatures
        if left == _tile and right == _tile:
            return lambda left, right: compute(left, right)
        return None


def _product(b: Any, re: Any, im: Any, re2: Any, im2: Any) -> tuple[Any, Any]:
    return (
        b.fsub(b.fmul(re, re2, flags=_FAST), b.fmul(im, im2, flags=_FAST), flags=_FAST),
        b.fadd(b.fmul(re, im2, flags=_FAST), b.fmul(im, re2, flags=_FAST), flags=_FAST),
    )


def _sqrt(builder: Any, real: Any, _: Any) -> tuple[Any, Any]:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    sqrt = cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{TILE_BINS}f32")
    return builder.call(sqrt, [real]), _ZERO


def _broadcast(_: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = context.cast(builder, args[0], signature.args[0], types.float32)
        vector = _ZERO
        for lane in range(TILE_BINS):
            vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
        return _join(builder, vector, _ZERO)

    return _tile(number), generate


broadcast: Any = intrinsic(_broadcast)
"""One real number in every bin of a tile."""
load, store = _loader(types.float32, 2), _storer(types.float32, 2)
load_real, store_real = _loader(types.float32, 1), _storer(types.float32, 1)
load_bins, store_bins = _loader(types.complex64, 2), _storer(types.complex64, 2)
conj = _unary(lambda b, re, im: (re, b.fneg(im, flags=_FAST)))
real = _unary(lambda b, re, im: (re, _ZERO))
abs_squared = _unary(lambda b, re, im: (_product(b, re, im, re, b.fneg(im, flags=_FAST))[0], _ZERO))
"""The squared magnitude."""
sqrt_real = _unary(_sqrt)
"""The square root of the real part."""
max_real = _binary(lambda b, x, _, y, __: (b.select(b.fcmp_ordered(">", x, y), x, y), _ZERO))
"""The larger real part; the second if the first is NaN."""

_add_operator(
    operator.add, lambda b, x, i, y, j: (b.fadd(x, y, flags=_FAST), b.fadd(i, j, flags=_FAST))
)
_add_operator(
    operator.sub, lambda b, x, i, y, j: (b.fsub(x, y, flags=_FAST), b.fsub(i, j, flags=_FAST))
)
_add_operator(operator.mul, _product)
_add_operator(
    operator.truediv, lambda b, x, i, y, _: (b.fdiv(x, y, flags=_FAST), b.fdiv(i, y, flags=_FAST))
)  # divides by the real part only

"""Arithmetic on 64 bits that Python has no operator for."""

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic


def _folded_product(typing: Any, one: Any, other: Any) -> Any:
    """The exclusive or of the two halves of a 128-bit product."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(factor, wide) for factor in args))
        return builder.trunc(builder.xor(product, builder.lshr(product, wide(64))), args[0].type)

    return types.uint64(types.uint64, types.uint64), generate


folded_product: Any = intrinsic(_folded_product)

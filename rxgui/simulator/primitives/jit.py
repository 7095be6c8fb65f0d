"""How kernels are compiled and cached: every numba flag of the project is here."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numba
import numba.experimental.function_type  # or a first compile adds its types while threads read them
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, overload, register_jitable

from rxgui.system.kernel_cache import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Without its runtime numba counts no references, and refuses any allocation. No fastmath: the
# kernels rely on inf, and counts must not depend on the processor's instructions.
_FLAGS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_CACHE_LINE = 64  # bytes


def inlined(function: Function) -> Function:
    """A piece of a kernel, merged into its callers."""
    return cast(Function, register_jitable(forceinline=True, **_FLAGS)(function))


def rarely_called(function: Function) -> Function:
    """A piece of a kernel that is better kept out of its callers."""
    return cast(Function, register_jitable(forceinline=False, **_FLAGS)(function))


@inlined
def unsigned(index: int) -> np.uint64:
    """An index that numba need not check for counting from the end, in the hottest look-ups."""
    return np.uint64(index)


@inlined
def widened(index: int) -> int:
    """With 64 bits, as numba needs where it meets others in one variable."""
    return np.int64(index)  # type: ignore[return-value]


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """Start to load an element that will soon be needed. Its index may be out of range."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        size = context.get_abi_sizeof(data.type.pointee)
        for offset in (*range(0, size - 1, _CACHE_LINE), size - 1):
            byte = builder.gep(address, [cgutils.int32_t(offset)])
            builder.call(function, [byte, *map(cgutils.int32_t, (0, 3, 1))])

    return numba.void(array, numba.intp), generate


def chosen_by_type(variants: Mapping[type, Any]) -> Callable[..., Any]:
    """One of several pieces, chosen while compiling by the NamedTuple in the first argument."""

    def call(method: Any, *arguments: Any) -> Any:
        return variants[type(method)](method, *arguments)

    def choose(method: Any, *arguments: Any) -> Any:
        return variants[method.instance_class]

    overload(call, jit_options={"forceinline": True, **_FLAGS}, strict=False)(choose)
    return call


def kernel(function: Function) -> Function:
    """An entry point from Python. It releases the GIL, and is cached for the user."""
    others_folder = numba.config.CACHE_DIR
    # numba reads the folder while it decorates, so the program's other kernels keep theirs.
    numba.config.CACHE_DIR = str(kernel_cache())
    try:
        return cast(Function, numba.njit(nogil=True, cache=True, **_FLAGS)(function))
    finally:
        numba.config.CACHE_DIR = others_folder

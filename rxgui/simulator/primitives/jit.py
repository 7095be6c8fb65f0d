"""How kernels are compiled and cached: every numba flag of the project is here.

A feature that an experiment does not use is None in its kernel's arguments. Where a piece asks
whether one of its own arguments `is None`, and it is, numba leaves out the other branch. So that
feature costs no time to compile or to run.
"""

import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
import numba.experimental.function_type  # or a first compile adds its types while threads read them
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, overload, register_jitable

from rxgui.system.kernel_cache import own_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Without its runtime numba counts no references, and refuses any allocation. No fastmath: the
# kernels rely on inf, and counts must not depend on the processor's instructions.
_FLAGS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_CACHE_LINE = 64  # bytes
_configuring = threading.Lock()


def inlined(function: Function) -> Function:
    """A piece of a kernel, merged into its callers."""
    return cast(Function, register_jitable(forceinline=True, **_FLAGS)(function))


def rarely_called(function: Function) -> Function:
    """A piece of a kernel that is better kept out of its callers."""
    return cast(Function, register_jitable(forceinline=False, **_FLAGS)(function))


# An index that numba need not check for counting from the end, in the hottest look-ups.
unsigned = np.uint64
# With 64 bits, as numba needs where it meets others in one variable.
widened = cast(Callable[[int], int], np.int64)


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


class EntryPoint(Generic[Arguments, Result]):
    """A function that Python calls. It releases the GIL, and is cached for the user."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self._function = function
        self._by_kind: dict[object, Callable[Arguments, Result]] = {}

    def __call__(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> Result:
        return self.compiled_for(*arguments)(*arguments, **_)

    def compiled_for(self, *arguments: Any) -> Callable[Arguments, Result]:
        """A caller with many short calls may keep it."""
        if (kind := _kind_of(arguments)) not in self._by_kind:
            function, signature = self._function, tuple(map(numba.typeof, arguments))
            with own_folder(f"{function.__module__}.{function.__name__}{signature}") as folder:
                dispatcher = _cached_in(folder, function)
                dispatcher.compile(signature)
            self._by_kind[kind] = dispatcher
        return self._by_kind[kind]


def _kind_of(value: object) -> object:
    """What decides its type in numba, which takes a millisecond to find that for a world."""
    if isinstance(value, tuple):
        return type(value), *map(_kind_of, value)
    if isinstance(value, np.ndarray | np.void):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return type(value)


def _cached_in(folder: Path, function: Function) -> Any:
    """numba reads the folder while it decorates, so the program's other kernels keep theirs."""
    with _configuring:
        others_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return numba.njit(nogil=True, cache=True, **_FLAGS)(function)
        finally:
            numba.config.CACHE_DIR = others_folder


kernel = EntryPoint

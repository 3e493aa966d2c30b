"""The only module that imports numba. It turns a kernel's source into machine code, and that into a function."""

import pickle
import platform
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from types import CodeType, FunctionType
from typing import Annotated, Any, cast, get_origin, get_type_hints

import llvmlite
import numba
from llvmlite import binding
from numba import types
from numba.core import compiler, event, registry, serialize

from .cache import SUFFIX
from .records import record_type
from .source import HELPER_OPTIONS, KernelSource, short_digest

_PLAIN_TYPES = {int: types.int64, float: types.float64, bool: types.boolean, bytearray: numba.typeof(bytearray(1))}
_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_X86_64_V3 = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")
"""The features of nearly every x86 processor since 2015."""


@cache
def processor_level() -> str:
    """Name the instruction set that child processes compile for.

    It is that of a whole family, not of this very processor. So a cache that was filled on one machine serves on the
    next, and vectorised sums are added in the same order on both.
    """
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return "generic"
    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:
        return "x86-64"
    return "x86-64-v3" if all(features.get(name) for name in _X86_64_V3) else "x86-64"


def own_processor() -> str:
    """Name the processor that numba compiles for in this process."""
    _, name, features = registry.cpu_target.target_context.codegen().magic_tuple()
    return f"{name}{features}"


def file_name(kernel: KernelSource, processor: str) -> str:
    """Return the name under which a kernel is cached. It covers everything that its machine code depends on."""
    system = sys.implementation.cache_tag, binding.get_process_triple()
    tools = numba.__version__, llvmlite.__version__, bool(numba.config.BOUNDSCHECK)
    return f"{kernel.name}-{kernel.digest}-{short_digest(processor, system, tools)}{SUFFIX}"


def compile_kernel(kernel: KernelSource) -> bytes:
    """Compile a kernel in this process, and return its machine code in the form that `load_kernel` takes."""
    (result,) = _compiled(kernel).overloads.values()
    return cast(bytes, serialize.dumps(result._reduce()))


def load_kernel(kernel: KernelSource, machine_code: bytes) -> Callable[..., Any]:
    """Return a function that checks the types of its arguments, and then runs the machine code."""
    dispatcher = _dispatcher(kernel.function, kernel.options)
    dispatcher.targetctx.refresh()
    dispatcher.add_overload(compiler.CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(machine_code)))
    dispatcher.disable_compile()
    return cast(Callable[..., Any], dispatcher)


def watch_compiler(callback: Callable[[], None]) -> AbstractContextManager[object]:
    """Call back before each pass of the compiler. An exception from there ends the compilation safely."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            callback()

        def on_end(self, _: object) -> None:
            pass

    return cast(AbstractContextManager[object], event.install_listener("numba:run_pass", Listener()))


def _dispatcher(function: Callable[..., Any], options: dict[str, object]) -> Any:
    """Do what `numba.njit` does, but also where the host has set NUMBA_DISABLE_JIT for its own code."""
    return registry.CPUDispatcher(py_func=function, locals={}, targetoptions=_OPTIONS | options)


@cache
def _compiled(kernel: KernelSource) -> Any:
    dispatcher = _dispatcher(_calling_compiled_code(kernel.function), kernel.options)
    dispatcher.compile(tuple(_types_of(kernel.function)))
    dispatcher.disable_compile()
    return dispatcher


@cache
def _helper(function: Callable[..., Any]) -> Any:
    dispatcher = _dispatcher(_calling_compiled_code(function), getattr(function, HELPER_OPTIONS))
    resolve = dispatcher.get_call_template  # left alone, it compiles again for each constant that it is passed
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher


def _calling_compiled_code(function: Callable[..., Any]) -> Callable[..., Any]:
    """Copy a function, so that it sees numba's version of each helper and kernel. The originals stay plain Python."""
    namespace = dict(function.__globals__)
    for name in _names_used(function.__code__) & namespace.keys():
        if isinstance(namespace[name], KernelSource):
            namespace[name] = _compiled(namespace[name])
        elif isinstance(namespace[name], FunctionType) and hasattr(namespace[name], HELPER_OPTIONS):
            namespace[name] = _helper(namespace[name])
    return FunctionType(function.__code__, namespace, function.__name__, function.__defaults__)


def _names_used(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names_used(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


def _types_of(annotated: Any) -> list[object]:
    """Return numba's types for a function's arguments, or for the fields of a named tuple."""
    hints = get_type_hints(annotated, include_extras=True)
    return [_type_of(hint) for name, hint in hints.items() if name != "return"]


def _type_of(hint: Any) -> object:
    if get_origin(hint) is Annotated:
        element, dimensions = hint.__metadata__
        element = getattr(types, element) if isinstance(element, str) else numba.from_dtype(record_type(element))
        return types.Array(element, dimensions, "C")
    return _PLAIN_TYPES[hint] if hint in _PLAIN_TYPES else types.BaseTuple.from_types(_types_of(hint), hint)

"""Kernels that each propagation method fills in for itself."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from numba.extending import overload

from .linking import PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNELS: dict[tuple[Callable[..., Any], type], Callable[..., Any]] = {}


def by_tables(declaration: Function) -> Function:
    """Declare a kernel whose first argument, a method's named tuple of tables, picks its implementation.

    The choice is made as the caller is compiled, so it costs nothing, and only the method in use is ever compiled.
    """

    def declared(tables: Any, *others: Any) -> Any:
        return _KERNELS[declared, type(tables)](tables, *others)

    @overload(declared, strict=False, jit_options={"forceinline": True, "_nrt": False, "pipeline_class": PartCompiler})
    def compile_choice(tables: Any, *others: Any) -> Callable[..., Any]:
        chosen = _KERNELS[declared, tables.instance_class]
        return lambda tables, *others: chosen(tables, *others)

    declared.__doc__ = declaration.__doc__
    return cast(Function, declared)


def implements(declared: Callable[..., Any], tables: type) -> Callable[[Function], Function]:
    """Register a kernel as what a declared one stands for when it is given tables of this class."""

    def register(function: Function) -> Function:
        _KERNELS[declared, tables] = function
        return function

    return register


def modules_for(classes: Iterable[type]) -> set[str]:
    """The modules that define some classes, and those of the kernels that are registered for them."""
    wanted = set(classes)
    kernels = (getattr(kernel, "py_func", kernel) for (_, tables), kernel in _KERNELS.items() if tables in wanted)
    return {item.__module__ for item in (*wanted, *kernels)}

"""Named tuples of arrays that kernels hand on by their address.

numba passes a tuple as all of its numbers, and an array as seven or more. A scene is thus hundreds of arguments to each
call, which take long to copy and longer to compile.
"""

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed
from numba.core.types.containers import BaseNamedTuple, BaseTuple
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_builtin, lower_getattr_generic, models, register_model, type_callable

Held = TypeVar("Held")


def by_reference(value: Held) -> Held:
    """The same named tuple, for reading its fields. It lasts until the calling kernel ends or comes here again."""
    return value


class Reference(types.Type):
    """The address of a named tuple of the type `held`."""

    def __init__(self, held: Any) -> None:
        self.held, self.instance_class = held, held.instance_class
        super().__init__(f"&{held}")

    @property
    def key(self) -> Any:
        return self.held

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """A short name in symbols, which numba makes unique by a number of its own."""
        return self.instance_class.__name__, ()


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.held).get_value_type().as_pointer())


def _has_arrays(kind: Any) -> bool:
    return isinstance(kind, BaseNamedTuple) and any(isinstance(own, types.Array) or _has_arrays(own) for own in kind)


def _field_type(reference: Reference, name: str) -> Any:
    """A field that is such a tuple too is handed on by its address as well."""
    kind = reference.held[reference.held.fields.index(name)]
    return Reference(kind) if _has_arrays(kind) else kind


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return _field_type(reference, name) if name in reference.held.fields else None


@lower_getattr_generic(Reference)
def _lower_field(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, address, 0, reference.held.fields.index(name))
    kind = _field_type(reference, name)
    return field if isinstance(kind, Reference) else impl_ret_borrowed(context, builder, kind, builder.load(field))


@type_callable(by_reference)
def _type_reference(context: Any) -> Any:
    def result(value: Any) -> Any:
        if not isinstance(value, BaseNamedTuple):
            return None
        kinds = [own.held if isinstance(own, Reference) else own for own in value]
        return Reference(BaseTuple.from_types(kinds, value.instance_class))

    return result


@lower_builtin(by_reference, BaseNamedTuple)
def _lower_reference(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Fields that are references are copied in, so that all lies behind one address, where no store can change it."""
    address = cgutils.alloca_once(builder, context.get_value_type(signature.return_type.held))
    for index, kind in enumerate(signature.args[0]):
        field, value = cgutils.gep_inbounds(builder, address, 0, index), builder.extract_value(values[0], index)
        if isinstance(kind, Reference):
            size = context.get_constant(types.intp, context.get_abi_sizeof(context.get_value_type(kind.held)))
            cgutils.raw_memcpy(builder, field, value, size, 1)
        else:
            builder.store(value, field)
    return address

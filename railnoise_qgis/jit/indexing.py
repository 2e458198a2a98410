"""Check an index with one comparison.

numba counts a negative index from the end and then tests both bounds, at every access. Here an index is compared
without its sign, and all else happens out of the way, for the rare one that fails.
"""

import operator
from typing import Any

from numba.core import cgutils, lowering, types, typing
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NativeLowering
from numba.core.types.containers import BaseTuple, UniTuple


def _is_plain(signature: Any) -> bool:
    """Whether an array is indexed by whole numbers alone."""
    array, index = signature.args[:2]
    indices = index if isinstance(index, BaseTuple) else [index]
    return isinstance(array, types.Array) and all(isinstance(own, types.Integer) for own in indices)


class _Lowering(lowering.Lower):
    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if not (self.context.enable_boundscheck and _is_plain(signature)):
            return super().lower_getitem(result, expression, array, index, signature)
        value = self._access(operator.getitem, signature, array, index)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if not (self.context.enable_boundscheck and _is_plain(signature)):
            return super().lower_setitem(array, index, value, signature)
        return self._access(operator.setitem, signature, array, index, value)

    def _access(self, operation: Any, signature: Any, *variables: Any) -> Any:
        """Check the indices here, and leave the access itself to numba."""
        context, builder, (array_type, index_type, *others) = self.context, self.builder, signature.args
        array, index, *values = (self._cast_var(own, kind) for own, kind in zip(variables, signature.args, strict=True))
        shape = cgutils.unpack_tuple(builder, context.make_array(array_type)(context, builder, array).shape)
        is_tuple = isinstance(index_type, BaseTuple)
        given = (
            zip(cgutils.unpack_tuple(builder, index), index_type, strict=True) if is_tuple else [(index, index_type)]
        )
        checked = [
            self._within(context.cast(builder, own, kind, types.intp), length)
            for (own, kind), length in zip(given, shape, strict=False)
        ]
        unsigned = UniTuple(types.uintp, len(checked)) if is_tuple else types.uintp
        index = context.make_tuple(builder, unsigned, checked) if is_tuple else checked[0]
        access = context.subtarget(enable_boundscheck=False).get_function(
            operation, typing.signature(signature.return_type, array_type, unsigned, *others)
        )
        return access(builder, (array, index, *values))

    def _within(self, index: Any, length: Any) -> Any:
        """The index as counted from the start. The function raises IndexError if there is no such place."""
        builder, before = self.builder, self.builder.block
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, length)):
            from_end = builder.add(index, length)
            with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", from_end, length)):
                self.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
            aside = builder.block
        either = builder.phi(index.type)
        either.add_incoming(index, before)
        either.add_incoming(from_end, aside)
        return either


@register_pass(mutates_CFG=True, analysis_only=False)
class LowerWithQuickChecks(NativeLowering):
    """numba's lowering, but for its checks of indices."""

    _name = "railnoise_lowering"
    lowering_class = _Lowering

"""Passes a large named tuple to compiled code by reference.

Numba passes tuples by value, so each call would copy hundreds of words, and the compiler would
track each of them through every function. Compiled code reads the fields just as it would anyway.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.core.typing.typeof import typeof_impl
from numba.extending import NativeValue, models, register_model, unbox

Kind = TypeVar("Kind", bound=type)


def by_reference(kind: Kind) -> Kind:
    """Decorates a named tuple's class. Compiled code can then read one, but not make one."""
    by_value = typeof_impl.dispatch(tuple)
    typeof_impl.register(kind, lambda value, context: Reference(by_value(value, context)))
    return kind


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target

    def type_of(self, field: str) -> Any:
        found = self.target[self.target.fields.index(field)]
        return Reference(found) if isinstance(found, types.BaseNamedTuple) else found


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, field: str) -> Any:
        return reference.type_of(field) if field in reference.target.fields else None


def _unbox(reference: Reference, value: Any, context: Any) -> Any:
    """The tuple lies on the stack of the wrapper that Python calls, for as long as that call."""
    native = context.unbox(reference.target, value)
    pointer = cgutils.alloca_once_value(context.builder, native.value)
    return NativeValue(pointer, is_error=native.is_error, cleanup=native.cleanup)


def _read_field(_: Any, builder: Any, reference: Reference, pointer: Any, field: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(field))
    return address if isinstance(reference.type_of(field), Reference) else _load(builder, address)


def _load(builder: Any, address: Any) -> Any:
    """Loads word by word, and marks each as constant, so that loops keep them in registers."""
    kind = address.type.pointee
    if not isinstance(kind, ir.Aggregate):
        word = builder.load(address)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    whole = ir.Constant(kind, ir.Undefined)
    for index in range(len(kind)):
        part = _load(builder, cgutils.gep_inbounds(builder, address, 0, index))
        whole = builder.insert_value(whole, part, index)
    return whole


register_model(Reference)(_Model)
infer_getattr(_Fields)
unbox(Reference)(_unbox)
lower_getattr_generic(Reference)(_read_field)

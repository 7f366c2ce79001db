"""Teaches numba to read and write the tables of `tables.py`.

Inside a kernel a column supports `column[i]` and `len(column)`. Integers are read as int64, and a
negative index is out of bounds. Each access is labelled with its field, which tells LLVM that two
fields never overlap and lets it vectorise loops and keep counts in registers.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    NativeValue,
    intrinsic,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)
from numba.np.numpy_support import from_dtype

from cystiagent.jit.tables import Column, Nested, Scalar, Table

_I64 = ir.IntType(64)


class TableType(types.Type):
    """A pointer to a table's first word."""

    def __init__(self, table: type[Table]) -> None:
        self.table = table
        super().__init__(f"Table({table.__name__})")


class ColumnType(types.Type):
    """An address and a length."""

    def __init__(self, dtype: np.dtype[Any], label: str) -> None:
        self.stored = from_dtype(dtype)
        self.loaded = types.int64 if dtype.kind == "i" else self.stored
        self.label = label
        super().__init__(f"Column({label}, {dtype})")


@register_model(TableType)
class _TableModel(models.PrimitiveModel):
    def __init__(self, manager: Any, table: TableType) -> None:
        super().__init__(manager, table, _I64.as_pointer())


@register_model(ColumnType)
class _ColumnModel(models.StructModel):
    def __init__(self, manager: Any, column: ColumnType) -> None:
        members = [("data", types.CPointer(column.stored)), ("length", types.int64)]
        super().__init__(manager, column, members)


@typeof_impl.register(Table)
def _type_of_table(table: Table, context: Any) -> TableType:
    return TableType(type(table))


@unbox(TableType)
def _unbox_table(table: TableType, value: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(value, "address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), _I64.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = TableType

    def generic_resolve(self, table: TableType, name: str) -> Any:
        field = table.table.fields.get(name)
        if isinstance(field, Nested):
            return TableType(field.table)
        if isinstance(field, Column):
            return ColumnType(field.dtype, field.label)
        return from_dtype(field.dtype) if isinstance(field, Scalar) else None


def labelled(builder: Any, access: Any, label: str) -> Any:
    """Mark a load or store for type-based alias analysis. Without a label it may touch anything."""
    if label:
        module = builder.module
        kind = module.add_metadata([label, module.add_metadata(["tables"]), _I64(0)])
        access.set_metadata("tbaa", module.add_metadata([kind, kind, _I64(0)]))
    return access


def _word(builder: Any, table: Any, offset: int, holds: Any) -> Any:
    return builder.bitcast(builder.gep(table, [_I64(offset)], inbounds=True), holds.as_pointer())


@lower_getattr_generic(TableType)
def _get_field(context: Any, builder: Any, table: TableType, value: Any, name: str) -> Any:
    field = table.table.fields[name]
    if isinstance(field, Scalar):
        holds = context.get_value_type(from_dtype(field.dtype))
        load = builder.load(_word(builder, value, field.offset, holds))
        return labelled(builder, load, field.label)
    if isinstance(field, Column):
        layout = context.get_value_type(ColumnType(field.dtype, field.label))
        parts = [
            labelled(builder, builder.load(_word(builder, value, field.offset + i, part)), "head")
            for i, part in enumerate(layout.elements)
        ]
        return cgutils.pack_struct(builder, parts)
    return _word(builder, value, field.offset, _I64)


@lower_setattr_generic(TableType)
def _set_scalar(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    field = signature.args[0].table.fields[name]
    value = context.cast(builder, args[1], signature.args[1], from_dtype(field.dtype))
    store = builder.store(value, _word(builder, args[0], field.offset, value.type))
    labelled(builder, store, field.label)


@type_callable(operator.getitem)
def _type_getitem(context: Any) -> Any:
    return lambda column, index: column.loaded if isinstance(column, ColumnType) else None


@type_callable(operator.setitem)
def _type_setitem(context: Any) -> Any:
    return lambda column, index, value: types.none if isinstance(column, ColumnType) else None


@type_callable(len)
def _type_len(context: Any) -> Any:
    return lambda column: types.int64 if isinstance(column, ColumnType) else None


def element_address(context: Any, builder: Any, kind: ColumnType, column: Any, index: Any) -> Any:
    if context.enable_boundscheck:
        outside = builder.icmp_unsigned(">=", index, builder.extract_value(column, 1))
        with builder.if_then(outside, likely=False):
            message = f"index out of bounds in {kind.label}"
            context.call_conv.return_user_exc(builder, IndexError, (message,))
    return builder.gep(builder.extract_value(column, 0), [index], inbounds=True)


def _element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    index = context.cast(builder, args[1], signature.args[1], types.int64)
    return element_address(context, builder, signature.args[0], args[0], index)


@lower_builtin(operator.getitem, ColumnType, types.Integer)
def _getitem(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    column = signature.args[0]
    load = labelled(
        builder, builder.load(_element(context, builder, signature, args)), column.label
    )
    return context.cast(builder, load, column.stored, column.loaded)


@lower_builtin(operator.setitem, ColumnType, types.Integer, types.Any)
def _setitem(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    column = signature.args[0]
    value = context.cast(builder, args[2], signature.args[2], column.stored)
    store = builder.store(value, _element(context, builder, signature, args))
    labelled(builder, store, column.label)
    return context.get_dummy_value()


@lower_builtin(len, ColumnType)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


def _words(typing: Any, table: TableType) -> Any:
    """A table of scalars as one column of raw words, for loops over all its fields."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.pack_struct(builder, [args[0], _I64(table.table.width)])

    return ColumnType(np.dtype(np.uint64), "")(table), generate


words: Any = intrinsic(_words)


def _block_of(typing: Any, table: TableType, length: Any) -> Any:
    """So many raw words from the start of a table, as one column."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.pack_struct(builder, args)

    return ColumnType(np.dtype(np.uint64), "")(table, types.int64), generate


def _table_at(typing: Any, like: TableType, address: Any) -> Any:
    """The table at an address, of the same class as `like`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[1], _I64.as_pointer())

    return like(like, types.uint64), generate


block_of: Any = intrinsic(_block_of)
table_at: Any = intrinsic(_table_at)

"""The names of `typing` that annotations on the `faidx` path need, without `typing`, whose import costs as much as
all of that path's own modules. Those modules postpone their annotations, so at run time any object will do."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO, Any, NoReturn, Protocol, Self, TypeVar
else:
    Any = NoReturn = Protocol = Self = object
    IO = list  # Anything that takes a subscript.

    def TypeVar(name, **_):
        return object


__all__ = ["IO", "TYPE_CHECKING", "Any", "NoReturn", "Protocol", "Self", "TypeVar"]

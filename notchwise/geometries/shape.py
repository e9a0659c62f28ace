"""What every named shape offers, and the checks that they share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, get_args

from notchwise.core.errors import MISSING, Fault, InputError
from notchwise.core.keys import Key, Kind, keys_of
from notchwise.core.notices import Notice
from notchwise.geometries.bodies import Body
from notchwise.geometries.dimensions import ROOT_RADIUS, Derived, beyond_the_mesher, in_mm, narrow_fault, value_fault
from notchwise.geometries.outlines.pieces import coordinates, place
from notchwise.geometries.outlines.region import Region
from notchwise.geometries.section import Section
from notchwise.geometries.solids.cad import Cad

if TYPE_CHECKING:
    from notchwise.geometries.solids.survey import Survey


@dataclass(frozen=True, kw_only=True)
class Shape:
    """A notched part: the base of every shape. Impossible dimensions raise InputError.

    x runs along the part. Dimensions are given by keyword. A length is in mm, or text such as "1 1/8 in".
    """

    name: ClassVar[str]
    loads: ClassVar[tuple[str, ...]]
    size_key: ClassVar[str]  # the dimension that the others are measured against
    example: ClassVar[Mapping[str, Any]]  # the dimensions in its template and in the manual
    narrow_key: ClassVar[str | None] = None  # the size less twice `depth`, which may be given in place of that
    standard: ClassVar[str] = ""  # where its `standard_sizes` are from

    radius: Annotated[float, ROOT_RADIUS]

    def __post_init__(self) -> None:
        values, faults = self.checked({name: getattr(self, name) for name in self.dimensions()})
        if faults:
            raise InputError(faults)
        if self.narrow_key:
            narrow = values[self.size_key] - 2 * values["depth"]
            object.__setattr__(self, self.narrow_key, Derived(f"{narrow:.13g}"))
        for name, key in self.dimensions().items():
            value = values.get(name, getattr(self, name))
            if isinstance(value, Real) and key.kind != "flag" and not isinstance(value, Derived):
                value = int(float(value)) if key.kind == "count" else float(value)
            object.__setattr__(self, name, value)
        _ = self.region  # an outline has checks of its own

    def _repr_html_(self) -> str:
        from notchwise.reporting.notebook import shape_html

        return shape_html(self)

    @classmethod
    def dimensions(cls) -> Mapping[str, Key]:
        """The declaration of each dimension, from the size of the part down to its details."""
        table: type = cls
        return _in_order(table, cls.size_key, cls.narrow_key)

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[Fault]]:
        """The dimensions in mm, with `depth` in place of the `narrow_key`, and all that is wrong with them."""
        values, faults = in_mm(cls.dimensions(), given)
        if cls.standard:
            faults += cls._set_standard_sizes(values)
            given = {**given, **values}
        if key := cls.narrow_key:
            narrow = values.pop(key, None)
            if given.get("depth") is None and given.get(key) is None and "depth" not in [f.key for f in faults]:
                faults.append(Fault("depth", MISSING, f"{cls.name} needs it or {key}, in mm"))
            elif given.get("depth") is not None and narrow is not None and not isinstance(narrow, Derived):
                faults.append(Fault(key, "says the same as depth", "give one of them, and not both"))
            elif given.get("depth") is None and narrow is not None:
                faults += cls._set_depth(values, key, narrow)
        values = {name: value for name, value in values.items() if name != "depth" or value is not None or not key}
        return values, faults + cls.faults(values)

    @classmethod
    def standard_sizes(cls, given: Mapping[str, Any]) -> dict[str, Derived | None]:
        """The dimensions that its `standard` sets for those that are given. None where that lists no such part."""
        raise NotImplementedError

    @classmethod
    def _set_standard_sizes(cls, values: dict[str, Any]) -> list[Fault]:
        values |= {name: None for name, value in values.items() if isinstance(value, Derived)}
        keys = cls.dimensions()
        given = {name: value for name, value in values.items() if value is not None}
        if any(value_fault(name, keys[name], value) for name, value in given.items()) or cls.size_key not in given:
            return []
        given |= {"depth": None} if cls.narrow_key in given and "depth" not in given else {}
        sizes = {name: size for name, size in cls.standard_sizes(given).items() if name not in given}
        values |= sizes
        remedy = f"{cls.standard} has no such size, so give it in mm"
        return [Fault(name, MISSING, remedy) for name, size in sizes.items() if size is None]

    @classmethod
    def _set_depth(cls, values: dict[str, Any], key: str, narrow: Any) -> list[Fault]:
        keys, size = cls.dimensions(), values.get(cls.size_key)
        if fault := value_fault(key, keys[key], narrow):
            return [fault]
        if size is None or value_fault(cls.size_key, keys[cls.size_key], size):
            return []
        if fault := narrow_fault(key, narrow, cls.size_key, size):
            return [fault]
        values["depth"] = float(f"{(size - narrow) / 2:.13g}")
        return []

    @classmethod
    def lengths(cls, values: Mapping[str, Any]) -> dict[str, float]:
        """Those of the values that scale with the part."""
        names = [name for name, key in cls.dimensions().items() if key.kind == "length" and name != cls.narrow_key]
        return {name: values[name] for name in names if values.get(name) is not None}

    @classmethod
    def faults(cls, values: Mapping[str, Any]) -> list[Fault]:
        """All that is wrong with these dimensions, some of which may be absent."""
        keys = cls.dimensions()
        faults = [fault for name, value in values.items() if (fault := value_fault(name, keys[name], value))]
        unsound = {fault.key for fault in faults}
        sound = {name: value for name, value in values.items() if name not in unsound and value is not None}
        if cls.size_key in sound:
            faults += list(cls.conflicts(sound)) or beyond_the_mesher(cls.lengths(sound), cls.size_key)
        return faults

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        """Faults between dimensions that are each sound."""
        raise NotImplementedError

    @property
    def size(self) -> float:
        return float(getattr(self, self.size_key))

    @property
    def scale(self) -> float:
        """The mm in a unit length of its solution."""
        return self.survey.size if self.cad else self.size

    @property
    def stock_diameter(self) -> float | None:
        """The largest diameter of a round part."""
        return None

    def unit(self) -> Self:
        """The same shape with a size of 1. Shapes that differ only in scale give equal ones.

        A solid from CAD keeps its size, for which the tolerances of its kernel are meant.
        """
        if self.cad:
            return self
        ratios = {name: float(f"{length / self.size:.11e}") for name, length in self.lengths(vars(self)).items()}
        return replace(self, **ratios)

    def table(self) -> dict[str, Any]:
        """The `[geometry]` table of this shape."""
        values = {name: getattr(self, name) for name in self.dimensions() if name != self.narrow_key}
        return {"shape": self.name} | {name: value for name, value in values.items() if value is not None}

    def identity(self) -> object:
        """All that decides its stresses, for the cache."""
        return self.table()

    @property
    def region(self) -> Region | None:
        """Its whole outline in mm, if it is solved as one."""
        return None

    @property
    def cad(self) -> Cad | None:
        """Its solid, if it is meshed with tetrahedra."""
        return None

    @property
    def survey(self) -> "Survey":
        """Of its `cad`."""
        from notchwise.geometries.solids.survey import survey

        assert self.cad is not None
        return survey(self.cad)

    @property
    def has_one_arc(self) -> bool:
        """Whether it is solved on its `section`."""
        return self.region is None and self.cad is None

    def cautions(self) -> list[Notice]:
        """What the user should know of the part itself."""
        if self.cad:
            return _sharp_notices("edge", [coordinates(point.round(3)) for point in self.survey.sharp_edges])
        corners = self.region.sharp_corners if self.region else ()
        return _sharp_notices("corner", [place(corner.point) for corner in corners])

    def section(self) -> Section:
        """The section of a shape with one arc, in units of `size`."""
        raise NotImplementedError

    def body(self) -> Body:
        raise NotImplementedError

    def gross_modulus(self, load: str) -> float | None:
        """The force (N) or moment (N·mm) per MPa of gross nominal stress. None for a plate of unknown thickness."""
        raise NotImplementedError

    def moment_ratio(self, load: str, axis: str) -> float:
        """The gross stress of the bending `axis` under the moment that gives `load` a unit one. 1 on a round bar."""
        own, other = self.gross_modulus(load), self.gross_modulus(axis)
        return own / other if own and other else 1.0

    def net_factor(self, load: str) -> float | None:
        """The net nominal stress over the gross one, or None where no formula is standard."""
        raise NotImplementedError

    def own_net_factor(self, load: str, notch: int) -> float | None:
        """Like `net_factor`, for the smallest section through one of several notches."""
        return self.net_factor(load)

    def yield_factor(self, load: str) -> float:
        """Like `net_factor`, for the check on net-section yield: always there, and allowing for eccentricity."""
        return self.net_factor(load) or 1.0

    def shape_factor(self, load: str) -> float:
        """The fully plastic load of the weakest section over the one at which its outer fibre yields. A rectangle's."""
        return 1.5 if load.endswith("bending") else 1.0


def _sharp_notices(kind: str, places: list[str]) -> list[Notice]:
    """The one warning for all of a part's sharp inner corners or edges."""
    listed = ", ".join(places[:6]) + (f" and {len(places) - 6} more places" if len(places) > 6 else "")
    text = (
        f"A sharp inner {kind}, at {listed} mm, has no finite Kt, and a crack may well start there. Every figure is "
        "for the rounded notches only. Give it the radius that the tool leaves."
    )
    return [Notice("sharp-corner", text)] if places else []


@cache
def _in_order(shape: type, size_key: str, narrow_key: str | None) -> Mapping[str, Key]:
    keys = keys_of(shape)

    def rank(name: str) -> tuple[int, bool, bool, bool]:
        """By kind. Within a kind: the size, the required ones with the radius last, the optional ones."""
        kind = get_args(Kind).index(keys[name].kind)
        optional = not keys[name].required and name not in ("depth", narrow_key)
        return kind, name != size_key, optional, name == "radius"

    return {name: keys[name] for name in sorted(keys, key=rank)}


def eccentricity_factor(offset: Any, ligament: Any) -> Any:
    """By how much a force yields a rectangular ligament sooner when it acts off its centre.

    The ligament b is fully plastic at (N/N_p)² + M/M_p = 1, with M = N·e and M_p = N_p·b/4.
    So N_p/N = 2e/b + √((2e/b)² + 1).
    """
    eccentricity = 2 * offset / ligament
    return eccentricity + (eccentricity**2 + 1) ** 0.5

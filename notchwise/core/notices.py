"""Warnings, each with a stable code and a severity."""

from collections.abc import Iterable
from typing import Literal, Self

Severity = Literal["danger", "caution", "note"]

# A method that gives one of these is outside its validity, and never gives the answer.
OUTSIDE_VALIDITY = {
    "swt-in-shear": "SWT on planes, at a root that is largely in shear",
    "opening-stress-in-shear": "`short-crack`, at a root that is largely in shear",
    "knee-contradicts-curve": "The fatigue limit and its knee do not lie on the plain S-N curve",
    "sharper-than-calibrated": "The notch is sharper than any that calibrated L",
    "not-as-fitted": "An option differs from the one that the curve was fitted with",
    "curve-from-notched-tests": "A curve fitted for `critical-distance` is used by another method",
    "notch-too-sharp": "`plastic-knee` on a net Kt above 4",
    "surface-ignored": "The method is for a polished part, and `total-life` allows for this one's surface",
    "elastic-method-yields": "`stress-life` above the yield strength",
}
_DANGERS = {
    "no-life": "The case has a load, but no valid method gives a life",
    "methods-disagree": "Valid methods differ more than tenfold",
    "net-section-yield": "The whole section yields, which the notch rules do not allow for",
    "static-failure": "The life is under 100 cycles, or the section or the mean stress reaches the strength",
    "profile-too-short": "The stress is read from a depth that the profile or the ligament does not have",
    "coarse-mesh": "Imported stresses are too far apart for the critical distance",
    "doubtful-stresses": "An imported result is not static, jumps, seems to have yielded, or has a sharp corner, "
    "a loaded face or an order of components in doubt",
    "sharp-corner": "The part has a sharp inner corner or edge, which has no finite Kt and is not assessed",
    "shear-under-compression": "A scalar method credits a compressive mean stress against cyclic shear",
    "recipe-on-sharp-root": "A named equivalent stress is read deep under a sharp root",
    "hardening-understated": "A stainless steel is loaded out of phase, and its extra hardening is not given",
    "check-fails": "A safety factor is below the one that is required",
    "check-incomplete": "There is no yield strength, and so no static check",
    "batch-strengths": "A safety check rests on the strengths of one tested batch, and not on a grade's",
    "life-ignores-input": "The life leaves out a surface or a temperature that shortens it",
    "not-reached": "No value within a search's bounds reaches its target",
    "not-monotonic": "In a search, life or Kt turns back",
}
_CAUTIONS = {
    "not-converged": "A model missed its tolerance, or leaves out a ridge",
    "nominal-section": "A nominal stress refers to a chamfered end, or to a section that is not round",
    "key-frets": "A keyway is assessed empty, and a fitted key frets",
    "end-near-notch": "A loaded end is so near a notch that it changes Kt",
    "notch-in-compression": "A unit load compresses a notch more than it pulls any, so Kt is not the larger peak",
    "pin-pushes": "A pin load is negative at times, and counts as zero there",
    "input-not-read": "An input has no effect on any life",
    "input-assumed": "A file, a column or a unit was read in a way that should be checked",
    "unit-assumed": "A file states no unit, so one was assumed",
    "ratio-extrapolated": "The load ratio is beyond those of the material's data",
    "outside-tests": "The life, the ratio or a constant is outside what tests support",
    "no-sn-curve": "The load is above the fatigue limit, and there is no S-N curve",
    "mean-stress": "The mean stress is treated roughly",
    "limit-under-spectrum": "Cycles under the fatigue limit count as harmless among larger ones",
    "assumed-constant": "A constant was assumed",
    "estimated-constants": "A life rests on constants that are estimated from the strength",
    "crack-arrests": "A crack starts, and the life rests on its all but stopping",
    "load-order": "Failure comes within the first repetition",
    "median-life": "The method has no scatter, so the life is the median",
    "nominal-stress": "The life holds only for a true nominal stress",
    "section-not-checked": "The root yields, and there is no nominal stress by which to check the section",
    "lower-load-governs": "A lower level of the same load gives a shorter life, which is the one given",
    "plain-surface-governs": "The surface away from the notch has the shortest life",
    "cracked-model": "A limit of the cracked models",
    "plastic-model": "A limit of the elastic-plastic model",
    "search-gaps": "Some values in a search gave no result",
    "file-not-written": "A picture, a table or the report could not be made",
}
_NOTES = {
    "peak-stress": "There is no critical distance or no depth, so the stress at the root is used",
    "elastic-kf": "There is no cyclic curve, so the elastic Kf is used",
    "initiation-only": "There is no depth, so `total-life` is the life to a crack",
    "life-and-check-differ": "The part is under the safety check's fatigue limit, yet its life is finite",
    "long-life": "The life is past 10⁸ cycles",
    "hot-spot": "The hot spot is not where the first principal stress is largest",
}
CODES: dict[Severity, dict[str, str]] = {"danger": OUTSIDE_VALIDITY | _DANGERS, "caution": _CAUTIONS, "note": _NOTES}
_SEVERITIES = {code: severity for severity, codes in CODES.items() for code in codes}


class InputWarning(UserWarning):
    """A doubt about a file, from a reader that has no result to put it in. The command prints it as any warning."""


class Notice(str):
    """The text of a warning, with the `code` of its kind and that kind's `severity`."""

    code: str
    severity: Severity

    def __new__(cls, code: str, text: str) -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.severity = code, _SEVERITIES[code]
        return notice

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    def about(self, subject: str) -> "Notice":
        """The same warning, led by the method or the model that gave it."""
        return Notice(self.code, f"{subject}: {self}")


def as_notices(code: str, texts: Iterable[str]) -> list[Notice]:
    """Warnings of one kind, from a stage that gives plain text. Any that has a code keeps it."""
    return [text if isinstance(text, Notice) else Notice(code, text) for text in texts]


def warning_keys(warnings: Iterable[Notice]) -> dict[str, list]:
    """Two keys of a result: `warnings` holds the texts, and `notices` each again with its code and its severity."""
    notices = [{"code": text.code, "severity": text.severity, "message": str(text)} for text in warnings]
    return {"warnings": [notice["message"] for notice in notices], "notices": notices}

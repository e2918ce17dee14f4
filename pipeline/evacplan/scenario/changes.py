"""What may change in a scenario once its evacuation is under way. What is past stays as it was."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evacplan.errors import InputError
from evacplan.scenario.schema import Closure, Scenario
from evacplan.support.progress import log

_CAPACITIES = ("capacity_vehicles", "capacity_people")


def as_changes(settings: Mapping[str, object]) -> dict[str, object]:
    """The values of --set, for a run folder's scenario. Files count from the working folder."""
    for key in settings:
        first, *rest = key.split(".")
        is_capacity = first == "shelters" and rest and rest[-1] in _CAPACITIES
        if not (is_capacity or first in ("closures", "hazard", "deadline_s")):
            raise InputError(
                f"--set {key}: that cannot change once people are on their way. Set closures, "
                "hazard, deadline_s or a shelter's capacity, or plan again with `evacplan run`."
            )
    return {key: _with_whole_paths(value) for key, value in settings.items()}


def _with_whole_paths(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_whole_paths(each) for each in value]
    if isinstance(value, dict) and isinstance(value.get("file"), str):
        return value | {"file": str(Path(value["file"]).expanduser().absolute())}
    return value


def from_then_on(old: Scenario, new: Scenario, at_s: float) -> Scenario:
    """The `new` scenario, differing from the `old` one only from `at_s` on.

    Closures are added to the old ones, or change those of the same name. A hazard replaces the
    old one's later stages.
    """
    if (
        new.deadline_s != old.deadline_s
        and min(new.deadline_s or at_s + 1, old.deadline_s or at_s + 1) <= at_s
    ):
        raise InputError(
            f"--set deadline_s: a deadline cannot change once it is past, at {at_s:g} s."
        )
    fresh = [each for each in new.closures if each not in old.closures]
    named = {each.name: each for each in fresh if each.name}
    closures = [_revised(each, named.pop(each.name or "", each), at_s) for each in old.closures]
    added = [each for each in fresh if not each.name or each.name in named]
    closures += [_not_before(each, at_s) for each in added]
    hazard = [each for each in old.hazard if each.from_s <= at_s]
    later = [each for each in new.hazard if each not in hazard]
    if early := sum(each.from_s < at_s for each in later):
        log.info(
            "Of the new hazard, %d stages begin before %g s. They count from then", early, at_s
        )
    hazard += [each.model_copy(update={"from_s": max(each.from_s, at_s)}) for each in later]
    return new.model_copy(update={"closures": closures, "hazard": hazard})


def _revised(old: Closure, new: Closure, at_s: float) -> Closure:
    """Of a closure that has begun, only the end can change."""
    if old.from_s >= at_s or new == old:
        return new if new == old else _not_before(new, at_s)
    is_over = old.until_s is not None and old.until_s <= at_s
    if is_over or (old.way, old.street, old.polygon) != (new.way, new.street, new.polygon):
        raise InputError(
            f'--set closures: "{old.name}" {"ended" if is_over else "began"} before {at_s:g} s, '
            "and the past cannot change. Add a closure with another name."
        )
    return old.model_copy(update={"until_s": new.until_s and max(new.until_s, at_s)})


def _not_before(closure: Closure, at_s: float) -> Closure:
    what = f'"{closure.name}"' if closure.name else "a new one"
    if closure.until_s is not None and closure.until_s <= at_s:
        raise InputError(
            f"--set closures: {what} would end by {at_s:g} s. Times count from the order."
        )
    if 0 < closure.from_s < at_s:
        log.warning(f"Of the closures, {what} counts from {at_s:g} s, as the past cannot change.")
    return closure.model_copy(update={"from_s": max(closure.from_s, at_s)})

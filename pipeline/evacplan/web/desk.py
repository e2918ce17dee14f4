"""The state of each scenario: its text, its undo steps, and the jobs that follow a change."""

import threading
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from evacplan.errors import InputError
from evacplan.scenario.load import parse_toml
from evacplan.support.cache import cache_key
from evacplan.web.documents import Edit, as_json, edited, estimated_keys
from evacplan.web.history import Stack
from evacplan.web.jobs import Job, Lane
from evacplan.web.workspace import CONFIRMED, Clash, Missing, Workspace

_ESTIMATES = ("unmanaged", "zonal")
_LANE_OF = {"check": "quick", "unmanaged": "quick", "zonal": "orders", CONFIRMED: "sumo"}
"""No slow job keeps a quick one waiting. All others are in the lane "maps"."""
State = dict[str, Any]


class Desk:
    """Whatever is saved or finished is on disk. Only the open and the failed jobs are held here."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._lanes = {name: Lane(workspace) for name in {*_LANE_OF.values(), "maps"}}
        self._jobs: dict[tuple[str, str], Job] = {}
        """By key and task."""
        self._errands: dict[str, Job] = {}
        """The jobs that belong to no version of a scenario, by their ids."""
        self._lock = threading.RLock()

    def state(self, plan: str) -> State:
        """The scenario as it is on disk. The check and the estimates are started if they lack."""
        with self._lock:
            text = self.workspace.text(plan)
            past, future = self._stacks(plan)
            state: State = {"plan": plan, "version": cache_key(text), "text": text}
            state |= {"can_undo": bool(past), "can_redo": bool(future)}
            try:
                document = parse_toml(text, Path(f"{plan}.toml"))
            except InputError as error:
                return state | {"fault": str(error), "document": {}, "estimated": [], "jobs": {}}
            key = self.workspace.key(plan, document)
            self._follow(plan, key)
            jobs = {task: self._shown(key, task) for task in _LANE_OF}
            if (earlier := self._confirming(plan)) and earlier.arguments["key"] != key:
                jobs["earlier"] = earlier.shown()
            state |= {"document": as_json(document), "estimated": estimated_keys(text)}
            return state | {"key": key, "jobs": jobs}

    def edit(self, plan: str, version: str, edits: list[Edit]) -> None:
        with self._lock:
            text = edited(self._text_at(plan, version), edits, Path(f"{plan}.toml"))
            self.rewrite(plan, version, text)

    def rewrite(self, plan: str, version: str, text: str) -> None:
        with self._lock:
            parse_toml(text, Path(f"{plan}.toml"))
            if (before := self._text_at(plan, version)) != text:
                past, future = self._stacks(plan)
                past.push(before)
                self.workspace.save(plan, text)
                future.clear()

    def step(self, plan: str, version: str, *, is_back: bool) -> None:
        """Undo, or redo."""
        with self._lock:
            source, other = self._stacks(plan)[:: 1 if is_back else -1]
            if source:
                other.push(self._text_at(plan, version))
                self.workspace.save(plan, source.top())
                source.pop()

    def copy(self, plan: str, title: str) -> str:
        """Keep a what-if beside its scenario. Returns its name."""
        with self._lock:
            edits, path = [Edit(path=["name"], value=title)], Path(f"{plan}.toml")
            text = edited(self.workspace.text(plan), edits, path)
            self.workspace.save(name := self.workspace.free_name(title), text)
            return name

    def remove(self, plan: str) -> None:
        with self._lock:
            self.workspace.set_aside(self.workspace.scenario(plan))
            for stack in self._stacks(plan):
                stack.clear()
            self._forget([job for job in self._jobs.values() if job.arguments["plan"] == plan])

    def confirm(self, plan: str, key: str) -> None:
        with self._lock:
            is_ready = all(self.workspace.view(key, task).exists() for task in _ESTIMATES)
            if self.state(plan).get("key") != key or not is_ready:
                raise Clash("There is no estimate of the scenario as it is now. Wait for that.")
            if (job := self._confirming(plan)) and job.arguments["key"] == key:
                return
            self.cancel(plan)
            if not self.workspace.view(key, CONFIRMED).exists():
                self._start(plan, key, CONFIRMED)

    def cancel(self, plan: str) -> None:
        """Stop the confirming of this scenario, or of an earlier version."""
        with self._lock:
            self._forget([*filter(None, [self._confirming(plan)])])

    def retry(self) -> None:
        """Forget the failures, so that those jobs are started again."""
        with self._lock:
            self._forget([job for job in self._jobs.values() if job.state == "failed"])

    def base_map(self, network: dict[str, Any]) -> State:
        """The job that draws the map of a `[network]` table, with the drawing's key."""
        source = {
            k: network[k] for k in ("osm", "sumo", "place", "bbox", "url", "sha256") if k in network
        }
        key = self.workspace.key("", source)
        with self._lock:
            if self.workspace.base_map(key).exists():
                return {"map": key}
            if not ((job := self._errands.get(key)) and job.is_open):
                self._errands[key] = self._submit("draw_map", network=source, key=key)
            return {"map": key, "job": key}

    def errand(self, task: str, **arguments: object) -> State:
        """Start a job, and return the id under which it can be followed."""
        with self._lock:
            self._errands[name := uuid.uuid4().hex] = self._submit(task, **arguments)
        return {"job": name}

    def errand_named(self, name: str) -> Job:
        if name not in self._errands:
            raise Missing("This job is not known. Was the server started again?")
        return self._errands[name]

    def close(self) -> None:
        with self._lock:
            self._forget([*self._jobs.values(), *self._errands.values()])
        for lane in self._lanes.values():
            lane.close()

    def _follow(self, plan: str, key: str) -> None:
        """Drop the jobs of earlier versions, but for a confirming, and start those of this one."""
        own = [job for job in self._jobs.values() if job.arguments["plan"] == plan]
        outdated = [job for job in own if job.arguments["key"] != key and job.task != CONFIRMED]
        self._forget([*outdated, *(job for job in own if job.state in ("done", "cancelled"))])
        for task in ("check", *_ESTIMATES):
            if (key, task) not in self._jobs and not self.workspace.view(key, task).exists():
                self._start(plan, key, task)
                if task == "check":
                    self.workspace.drop_old_estimates(self._keys_in_use())

    def _keys_in_use(self) -> set[str]:
        keys = {key for key, _ in self._jobs}
        for plan in self.workspace.plans():
            with suppress(InputError):
                keys.add(self.workspace.key(plan, self.workspace.document(plan)))
        return keys

    def _start(self, plan: str, key: str, task: str) -> None:
        self._jobs[key, task] = self._submit(task, plan=plan, key=key)

    def _submit(self, task: str, **arguments: object) -> Job:
        return self._lanes[_LANE_OF.get(task, "maps")].submit(Job(task, arguments))

    def _shown(self, key: str, task: str) -> State | None:
        if self.workspace.view(key, task).exists():
            return {"state": "done"}
        return job.shown() if (job := self._jobs.get((key, task))) else None

    def _confirming(self, plan: str) -> Job | None:
        jobs = (job for job in self._jobs.values() if job.task == CONFIRMED and job.is_open)
        return next((job for job in jobs if job.arguments["plan"] == plan), None)

    def _forget(self, jobs: list[Job]) -> None:
        for job in jobs:
            job.cancel.set()
        self._jobs = {name: job for name, job in self._jobs.items() if job not in jobs}

    def _text_at(self, plan: str, version: str) -> str:
        if cache_key(text := self.workspace.text(plan)) != version:
            raise Clash(
                f"{plan}.toml was changed meanwhile, in another tab or program. This is how it is "
                "now. Make your change again."
            )
        return text

    def _stacks(self, plan: str) -> tuple[Stack, Stack]:
        folder = self.workspace.inside(self.workspace.own / "history" / cache_key(plan))
        return Stack(folder / "undo"), Stack(folder / "redo")

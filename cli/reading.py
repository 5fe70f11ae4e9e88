"""From the options that were given to the library's inputs."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from merit_db.model.question.input_values import parse_input
from merit_db.model.question.inputs import INPUTS, RATE_FIELDS, Inputs
from merit_db.model.question.scenarios import Scenario, parse_scenario
from merit_db.model.results.cautions import input_cautions
from merit_db.model.rules.any_kind import KINDS, RULE_PARTS, kind_named
from merit_db.model.rules.rule import AnyRule
from merit_db.model.values import parsing
from merit_db.model.values.labels import NAME_FIELDS, Labels
from merit_db.model.values.looks import refuse_rival_stops
from merit_db.model.values.paper import DEFAULT_PAPER, Paper, check_paper
from merit_db.support.errors import InputError
from merit_db.support.wording import listed
from merit_db.support.writing import check_destination, check_writable

from . import console, options

if TYPE_CHECKING:
    from merit_db.conduct.study import Study
    from merit_db.files.open_study import OpenStudy
    from merit_db.report.content.sections import Document


class Request:
    """The options of one command, with the study file that fills in what they leave out."""

    def __init__(
        self, given: options.Given, *, repeats: bool = False, own: Sequence[str] = ()
    ) -> None:
        """The command sets its ``own`` options beside the study's values itself."""
        self.given, self._own = options.as_typed(given), own
        self.kind = kind_named(given) or KINDS[0]
        refuse_rival_stops(given)
        self.study: Study | None = None
        if (path := self.text("study")) is not None:
            self.study = self.opened.open(Path(path))
            self._check_against(self.study, repeats)
        if "amend" in self and not (self.study and "save" in self):
            raise InputError(
                "amend", "`amend` needs the study to change, in `study`, and a file for `save`."
            )

    @cached_property
    def opened(self) -> OpenStudy:
        from merit_db.files.open_study import OpenStudy

        return OpenStudy()

    def __contains__(self, name: str) -> bool:
        return name in self.given

    def text(self, name: str) -> str | None:
        texts = list(dict.fromkeys(self.given.get(name, [])))
        if len(texts) > 1:
            raise InputError(
                name, f"`{name}` is given more than once: {listed(texts)}. Give it once."
            )
        return texts[0] if texts else None

    @staticmethod
    def _value(name: str, text: str) -> Any:
        return RULE_PARTS[name].parse(name, text) if name in RULE_PARTS else parse_input(name, text)

    def values(self, name: str) -> list[Any]:
        return [self._value(name, text) for text in self.given.get(name, [])]

    def _may_change(self, name: str) -> bool:
        """Whether an option may overrule the study. Asking for recalibration always may."""
        return name in ("recalibrate", *self._own) or "amend" in self

    def typed(self, names: Iterable[str]) -> dict[str, Any]:
        """The values of those inputs that were given."""
        texts = {name: self.text(name) for name in names}
        return {name: self._value(name, text) for name, text in texts.items() if text is not None}

    def settings(self, names: Collection[str]) -> dict[str, Any]:
        """The values of those inputs that the study has, or that were given."""
        if self.study is None:
            return self.typed(names)
        from merit_db.conduct.amending import kept_setting

        kept = {name: kept_setting(self.study, name) for name in names}
        return kept | self.typed(filter(self._may_change, names))

    def _check_against(self, study: Study, repeats: bool) -> None:
        from merit_db.conduct.amending import agrees, contradiction

        for name in (*INPUTS, *RULE_PARTS):
            values = [] if self._may_change(name) else self.values(name)
            others = [value for value in values if not agrees(study, name, value)]
            # A table may set other values beside the study's own.
            if others and not (repeats and len(others) < len(values)):
                raise contradiction(study, name, others[0])

    def check_unless_unstated(self, names: Iterable[str]) -> None:
        """These may fill a gap in the study, but not contradict it."""
        if self.study:
            from merit_db.conduct.amending import contradiction, kept_setting

            for name, value in self.typed(names).items():
                if kept_setting(self.study, name) not in (None, value):
                    raise contradiction(self.study, name, value)

    def require(self, names: Sequence[str], purpose: str = "") -> None:
        missing = [] if self.study else [name for name in names if name not in self]
        if missing:
            raise InputError(
                missing[0],
                f"{listed([f'`{name}`' for name in missing])} "
                f"{'is' if len(missing) == 1 else 'are'} missing{purpose}. Give "
                f"{'it' if len(missing) == 1 else 'them'}, or a study file with `study`.",
            )

    def inputs(self) -> Inputs:
        """Its cautions come at once, as they may explain why no design is found."""
        self.require(RATE_FIELDS)
        implied = self.kind.switch()
        if self.study:
            from merit_db.conduct.amending import amended_inputs

            inputs = amended_inputs(
                self.study, self.typed(filter(self._may_change, INPUTS)) | implied
            )
        else:
            inputs = Inputs(**self.typed(INPUTS) | implied)
        console.warn(*input_cautions(inputs))
        return inputs

    def require_rule(self, purpose: str = "") -> None:
        self.require([*self.kind.PARTS], purpose)

    def rule(self, doses: int) -> AnyRule:
        """The study's, unamended, or the one that the options give."""
        if self.study:
            return self.study.rule
        self.require_rule()
        allocation = self.typed(["allocation"]).get("allocation")
        return self.kind.of(self.typed(RULE_PARTS), doses, allocation)

    def rule_changes(self) -> dict[str, Any]:
        return self.typed(RULE_PARTS) if "amend" in self else {}

    def why_amended(self) -> str:
        if "reason" in self and "amend" not in self:
            raise InputError(
                "reason", "`reason` is given without `amend`. Leave it out, or add that."
            )
        return self.text("reason") or ""

    def labels(self) -> Labels:
        names = {name: self.text(name) or "" for name in NAME_FIELDS}
        labels = Labels(**names, dose_labels=tuple(self.given.get("dose_label", ())))
        if self.study:
            from merit_db.conduct.amending import merged_labels

            return merged_labels(self.study, labels)
        return labels

    def scenarios(self) -> tuple[Scenario, ...]:
        kept = self.study.scenarios if self.study else ()
        typed = (parse_scenario(text) for text in self.given.get("scenario", ()))
        return (*kept, *(scenario for scenario in typed if scenario not in kept))

    def what_if(self) -> dict[str, Any]:
        """The keyword arguments of ``evaluate``."""
        true_rho = self.text("true_rho")
        sizes = {name: self.text(name) for name in ("patients", "eff_patients")}
        return {
            "scenarios": self.scenarios(),
            "true_rho": None if true_rho is None else parsing.number("true_rho", true_rho),
            **{name: None if x is None else parsing.counts(name, x) for name, x in sizes.items()},
            "recalibrate": "recalibrate" in self,
        }

    def paper(self) -> Paper:
        return check_paper(self.text("paper") or DEFAULT_PAPER)

    def records(self, *kinds: str) -> list[Path]:
        """The files that are asked for beside the printed result. A kind is its own option."""
        paths = [path for kind in kinds if (path := self.destination(kind, f".{kind}"))]
        self.paper()  # a wrong one is refused before any work is done
        if "paper" in self and not paths:
            options = " or ".join(f"`{kind}`" for kind in kinds)
            raise InputError("paper", f"`paper` is about a file to write. Name one with {options}.")
        return paths

    def write(self, paths: Iterable[Path], document: Document) -> None:
        from merit_db.report.render.files import write_file

        for path in paths:
            write_file(path, document, self.paper(), overwrite="force" in self)
            console.changed(f'Wrote "{path}".')

    def may_replace(self, name: str) -> bool:
        """A study that is amended or given definitions may replace its own file unasked."""
        if name == "save" and self.study and any(x in self for x in ("amend", *options.DATA)):
            source, target = Path(self.text("study") or ""), Path(self.text("save") or "")
            if target.exists() and target.samefile(source):
                return True
        return "force" in self

    def destination(self, name: str, *suffixes: str) -> Path | None:
        """A file to write, checked before any work is done for it."""
        if (path := self.text(name)) is None:
            return None
        if name == "save":
            from merit_db.files.study_file import check_replaceable

            check_replaceable(path, self.study)
        target = check_destination(path, self.may_replace(name), *suffixes)
        sources = ["data", "tox_data", "eff_data", "database"]
        for source in sources if name == "save" else [*sources, "study"]:
            read = Path(self.text(source) or "")
            if read.is_file() and target.exists() and target.samefile(read):
                raise InputError(name, f'"{path}" is the `{source}` file. Choose another name.')
        check_writable(target)
        return target

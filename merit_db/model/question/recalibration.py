"""Whether the boundaries are chosen anew for arms that end off plan. This alone decides it."""

from dataclasses import dataclass

from merit_db.support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Recalibration:
    """It is ``provided`` for by the design, or ``asked`` for on the day.

    ``rule_at_every_size`` names the kind of rule, if its boundaries suit any size as they stand.
    ``incomputable`` says why these arms have no error rates, if they have none.
    """

    provided: bool = False
    asked: bool = False
    rule_at_every_size: str = ""
    has_looks: bool = False
    has_stopped_arm: bool = False
    has_separate_denominators: bool = False
    incomputable: str = ""

    @property
    def suits_the_design(self) -> bool:
        return not (self.rule_at_every_size or self.has_looks)

    @property
    def exception(self) -> str:
        """Why even a provision does not hold for these arms; empty if it does."""
        if self.has_stopped_arm:
            return "an arm stopped early, and the size of such an arm is itself an outcome"
        return (
            "the two endpoints have separate denominators" if self.has_separate_denominators else ""
        )

    def applies(self) -> bool:
        """Refuses what is asked for and cannot be done."""
        if not (self.asked or self.provided):
            return False
        if self.rule_at_every_size:
            raise InputError(
                "recalibrate",
                f"`recalibrate` cannot be used with a {self.rule_at_every_size}, whose boundaries "
                "apply as they stand at every arm size. Leave out `recalibrate`, or use a count "
                "rule.",
            )
        if self.has_looks:
            raise InputError(
                "recalibrate",
                "`recalibrate` cannot be used with interim looks: with them an arm's size depends "
                "on its outcomes, and recalibration must not. Leave out `recalibrate`, or the "
                "looks.",
            )
        if (obstacle := self.exception or self.incomputable) and not self.provided:
            raise InputError(
                "recalibrate",
                f"`recalibrate` cannot be used here, because {obstacle}. Without `recalibrate` the "
                "planned boundaries still apply, as rates.",
            )
        if self.incomputable and not self.exception:
            raise InputError(
                "patients",
                f"The design provides for recalibration, which cannot be computed: {obstacle}. "
                "Check `patients`.",
            )
        return not obstacle

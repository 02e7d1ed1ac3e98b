"""Programming one card: recognise it, open it, plan, save, write, read back and prove."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from usimemu.coding.identities import Iccid
from usimemu.coding.keys import ADM1
from usimemu.coding.path import DF_GSM, USIM
from usimemu.errors import CardError, InputError
from usimemu.files.card_models import MODELS, CardModel, model_of_atr
from usimemu.files.lookup import name_of, path_of
from usimemu.programming import backup, card_keys, doctor, exports, outputs, sources
from usimemu.programming.backup import Backup, Backups, read_backup
from usimemu.programming.card_files import CardFiles, Edit, not_held, write_edits
from usimemu.programming.finding import Finding
from usimemu.programming.plan import (
    Plan,
    check_fit,
    plan_comparison,
    plan_programming,
    plan_restoration,
    validate,
)
from usimemu.programming.proof import Proof, prove
from usimemu.programming.request import Request
from usimemu.programming.subscriber import Subscriber
from usimemu.programming.values import card_imsi, shown_imsi
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import check_adm_counter, pin_is_enabled, present_adm, present_pin, tries_left
from usimemu.terminal.link import Link
from usimemu.terminal.pcsc import PcscLink


class Outcome(NamedTuple):
    differences: list[Edit]  # each with what the card holds as `old`
    proofs: list[Proof]

    @property
    def passed(self) -> bool:
        return not self.differences and all(proof.passed is not False for proof in self.proofs)


class Card(NamedTuple):
    """A recognised card. Learning this much takes no key."""

    files: CardFiles
    model: CardModel
    iccid: Iccid

    @classmethod
    def at(cls, link: Link, expected: CardModel | None = None) -> Card:
        model = model_of_atr(link.atr)
        if model is None:
            found = f"has the unknown ATR {link.atr.hex().upper()}" if link.atr else "does not show its ATR"
            raise CardError(
                f"the card in {link.name} {found}; usimemu programs only the "
                f"{', '.join(known.name for known in MODELS)}. No key was sent"
            )
        if expected not in (None, model):
            raise CardError(f"by its ATR the card is a {model.name}, not the type given. No key was sent")
        files = CardFiles(CardClient(link, gsm=False))
        return cls(files, model, Iccid.from_bytes(files.read(path_of("EF_ICCID")).data))


class Job:
    """Making one sends no key, `unlock` sends each key once, and only `carry_out` writes."""

    def __init__(self, card: Card, request: Request, before_key: Callable[[], None] = lambda: None) -> None:
        self.card, self.request, self._before_key = card, request, before_key
        self._files, self._client = card.files, card.files.client
        self._backups = Backups(request.backups, card.model.name, card.iccid.digits)
        self.row = None
        if request.key_file:
            earlier = self._backups.earlier_iccids()
            self.row = sources.row_of_card(
                request.key_file, card.iccid, earlier, request.given, lambda: shown_imsi(self._files)
            )
        self.wanted = request.subscriber(self.row)
        self._new_iccid = self._settle_iccid()
        self.restored = self._find_backup() if request.restore else None
        self._before = backup.RESTORE if self.restored else backup.PROGRAM
        latest = self._backups.latest(self._before)
        self.unfinished = latest if latest and latest.is_unfinished else None
        self.has_new_keys = self._generate_keys()
        self.adm_tries = tries_left(self._client, ADM1)
        self.backup_path: Path | None = None
        self.is_open = False  # the card has accepted its keys
        self.has_own_constants = False  # known once there is a plan
        self.algorithms: dict[str, str | None] = {}  # and so are these, as fields of a subscriber

    def unlock(self, *, comparing: bool = False) -> None:
        """Check all that can be checked without ADM1, then verify it."""
        force, wanted = self.request.force_adm, self.wanted
        if comparing:
            self._check_comparable()
        else:
            outputs.check_places(self.request)
        if self.restored:
            check_fit(self._files, self.restored.files)
        if wanted.adm:
            check_adm_counter(self._client, force=force)
        if pin_is_enabled(self._client):
            if wanted.pin is None:
                raise InputError("the card's PIN1 is enabled; give it with --pin. No key was sent")
            present_pin(self._client, wanted.pin)
        if not self.restored:
            validate(self._files, self.card.model, wanted, writing=not comparing)
            self._check_outputs()
        if wanted.adm:
            self._before_key()
            present_adm(self._client, wanted.adm, force=force)
        self.is_open = True

    def plan(self) -> Plan:
        has_adm = self.wanted.adm is not None
        if self.restored:
            plan = plan_restoration(self._files, self.restored.files, has_adm=has_adm)
            if self.restored.unread:
                names = ", ".join(map(name_of, self.restored.unread))
                plan.warnings.append(f"the backup lacks {names}, which the card would not show")
            return plan
        if not has_adm and (card_keys.asks_for_keys(self.wanted) or self.request.reset_sqn):
            raise CardError("the key and SQN files need ADM1; give it with --adm. Nothing was written")
        unfinished = self.unfinished is not None and self.unfinished.new_identity
        plan = plan_programming(
            self._files,
            self.card.model,
            self.wanted,
            unfinished=unfinished,
            reset_sqn=self.request.reset_sqn,
            has_adm=has_adm,
        )
        if unread := [name_of(edit.path) for edit in plan.edits if edit.old is None]:
            plan.warnings.append(f"the card does not show {', '.join(unread)}, so --restore cannot undo that")
        self.has_own_constants = plan.has_own_constants
        fields = {DF_GSM: "algorithm_2g", USIM: "algorithm"}
        self.algorithms = {
            fields[keys.application]: new.algorithm
            for keys, _, new in plan.keys
            if keys.application in fields
        }
        self._check_exported_keys(plan)
        return plan

    def check(self, *, is_copy: bool = False) -> tuple[Plan, Outcome]:
        """Compare the card with what is asked, and try its keys. No file is written.

        A copy of an image has no SQN to spare, so it gets every challenge.
        """
        self._check_comparable()
        if self.restored:
            plan = plan_restoration(self._files, self.restored.files, has_adm=True)
        else:
            plan = plan_comparison(self._files, self.card.model, self.wanted)
        proofs = prove(self._files, self.card.model, plan.keys, will_restore=False, is_copy=is_copy)
        outcome = Outcome([edit for edit in plan.edits if edit.old is not None], proofs)
        unread = [edit.path for edit in plan.edits if edit.path not in plan.key_files]
        if outcome.passed and unread:
            advice = "" if self.wanted.adm else "; give --adm"
            names = ", ".join(dict.fromkeys(map(name_of, unread)))
            whose = "the backup's " * bool(self.restored)
            raise CardError(f"{whose}{names} cannot be read from the card, and so not compared{advice}")
        is_unseen = card_keys.asks_for_keys(self.wanted) and any(old.k is None for _, old, _ in plan.keys)
        if outcome.passed and is_unseen and not any(proof.passed for proof in proofs):
            raise CardError("the keys can be neither read nor tried; give --adm, or both K and OPc")
        return plan, outcome

    def confirm(self, plan: Plan, ask: Callable[[], bool]) -> bool:
        """Put a question to the user. A card that had to be let go meanwhile is opened and compared anew."""
        link = self._client.link
        is_let_go = isinstance(link, PcscLink) and link.let_go()
        if not (agreed := ask()) or not is_let_go:
            return agreed
        self._client.reset()
        if Iccid.from_bytes(self._client.read(path_of("EF_ICCID")).data) != self.card.iccid:
            raise CardError("another card is in the reader now. Nothing was written")
        if self.wanted.pin:
            present_pin(self._client, self.wanted.pin)
        if self.wanted.adm:
            present_adm(self._client, self.wanted.adm)
        for path, old, _ in plan.edits:
            if old is not None and self._client.read(path) != old:
                raise CardError(f"another program changed {name_of(path)} meanwhile. Nothing was written")
        return True

    def carry_out(self, plan: Plan, progress: Callable[[int, int], None] | None = None) -> Outcome:
        client, model = self._client, self.card.model
        if self.has_new_keys and self.request.generated_keys:
            exports.append_keys(self.request.generated_keys, self._new_keys())
        if plan.edits or plan.new_identity:
            self.backup_path = self._backups.begin(self._backup(plan), self.unfinished)
        write_edits(client, plan.edits, progress)
        differences = not_held(client, plan.edits)
        # Should this run be cut now, the next renews the SQN files only if it has this one's reason to.
        proofs = prove(
            self._files, model, plan.keys, will_restore=plan.new_identity or self.request.reset_sqn
        )
        differences += self._undo_challenges(plan) if proofs else []
        outcome = Outcome(differences, proofs)
        if outcome.passed:
            self._backups.finish()
            for network, path in self.request.exports:
                exports.add_to_export(path, network, [self._for_network(plan)])
        return outcome

    def faults(self) -> list[Finding]:
        """What would stop the card from attaching, as it is now."""
        return [finding for finding in doctor.examine(CardFiles(self._client)) if finding.is_fault]

    def _undo_challenges(self, plan: Plan) -> list[Edit]:
        planned = {edit.path: edit for edit in plan.edits}
        edits = []
        for path in card_keys.sqn_paths(self._files, self.card.model):
            if path in planned:
                edits.append(planned[path])
            elif old := self._files.peek(path):
                edits.append(Edit(path, old, old))
        moved = not_held(self._client, edits) + [edit for edit in edits if edit.old is None]
        write_edits(self._client, moved)
        return not_held(self._client, moved)

    def _settle_iccid(self) -> Iccid:
        own, wanted, model = self.card.iccid, self.wanted.iccid, self.card.model
        if wanted is None or wanted == own:
            return own
        if model.iccid_writable:
            return wanted
        if own.has_check_digit and own.digits[:-1] == wanted.digits:
            self.wanted = replace(self.wanted, iccid=None)
            return own
        raise InputError(
            f"this card's ICCID is {own}, not {wanted}, and a {model.name} never lets it be changed. "
            "If it is the right card, leave the ICCID out. No key was sent"
        )

    def _find_backup(self) -> Backup:
        restore = self.request.restore
        found = read_backup(restore) if isinstance(restore, Path) else self._backups.latest(backup.PROGRAM)
        if found is None:
            raise InputError(f"{self._backups.folder} has no backup of the ICCID {self.card.iccid}")
        if found.model != self.card.model.name or self.card.iccid.digits not in (
            found.iccid,
            found.new_iccid,
        ):
            raise InputError(
                f"{found.path} belongs to another card, the {found.model} with the ICCID {found.iccid}; "
                f"this is the {self.card.model.name} with the ICCID {self.card.iccid}. No key was sent"
            )
        self._new_iccid = Iccid(found.iccid)
        return found

    def _generate_keys(self) -> bool:
        """Whether keys were invented that are not yet stored."""
        path = self.request.generated_keys
        if path is None:
            return False
        if self._new_iccid.problem:
            raise InputError("generated keys are stored by ICCID, and the card has none; give --iccid")
        outputs.check_regular(path, "the generated keys")
        stored = sources.stored_keys(path, self._new_iccid)
        keep_opc = self.request.given.opc is not None
        self.wanted = sources.with_generated_keys(self.wanted, stored, keep_opc=keep_opc)
        return stored is None

    def _new_keys(self) -> Subscriber:
        given = self.wanted
        imsi = given.imsi or card_imsi(self._files)
        keys = Subscriber(self._new_iccid, imsi, given.k, given.op, given.opc, given.algorithm)
        return replace(keys, algorithm_2g=given.algorithm_2g, tuak=given.tuak)

    def _backup(self, plan: Plan) -> Backup:
        files = {edit.path: edit.old for edit in plan.edits if edit.old is not None}
        if plan.new_identity:  # the proof may move these, even where the plan does not
            paths = card_keys.sqn_paths(self._files, self.card.model)
            files |= {path: old for path in paths if (old := self._files.peek(path))}
        unread = tuple(edit.path for edit in plan.edits if edit.old is None)
        iccids = self.card.iccid.digits, self._new_iccid.digits
        return Backup(self.card.model.name, *iccids, self._before, plan.new_identity, files, unread)

    def _for_network(self, plan: Plan) -> Subscriber:
        keys = next((new.credentials() for keys, _, new in plan.keys if keys.application == USIM), None)
        if keys is None:
            raise InputError("the card's keys are not known, so it cannot be exported; give K and OPc")
        return Subscriber(
            self._new_iccid,
            plan.imsi,
            keys.k,
            opc=keys.opc,
            algorithm=keys.algorithm,
            algorithm_2g=self.algorithms.get("algorithm_2g"),
            msisdn=self.wanted.msisdn,
        )

    def _check_comparable(self) -> None:
        if self.has_new_keys:
            raise InputError(f"{self.request.generated_keys} has no keys for the ICCID {self._new_iccid}")
        if not (self.restored or self.wanted.has_values or self.request.given.iccid):
            raise InputError(
                "there is nothing to compare the card with; give values, or a key file with columns such as "
                "IMSI, Ki and OPC. No key was sent"
            )

    def _check_outputs(self) -> None:
        request, generated = self.request, self.request.generated_keys
        if generated and self.has_new_keys:
            exports.addition_to_keys(generated, self._new_keys())
        if not request.exports:
            return
        subscriber = replace(
            self.wanted, iccid=self._new_iccid, imsi=self.wanted.imsi or card_imsi(self._files)
        )
        iccids = [self.card.iccid, self._new_iccid, *map(Iccid, self._backups.earlier_iccids())]
        stored = sources.generated_keys(generated) if generated else None
        for file in filter(None, (request.key_file, stored)):
            outputs.check_sole_owner(request, subscriber, iccids, file)
        outputs.check_exports(request, [subscriber])

    def _check_exported_keys(self, plan: Plan) -> None:
        """What only the open card tells. A dry run must tell it too."""
        if self.request.exports and plan.has_own_constants:
            raise CardError(
                "the card has Milenage constants of its own, which no export can carry, so the subscriber "
                "would not authenticate; 'usimemu doctor --fix' writes the usual ones. Nothing was written"
            )
        for network, path in self.request.exports:
            subscriber = self._for_network(plan)
            if network == exports.OSMO_HLR:
                _check_gsm_keys(plan, subscriber)
            exports.merged_export(path, network, [subscriber])
            if exports.has_other_keys(path, network, subscriber):
                plan.warnings.append(
                    f"{path} has other keys for the IMSI {plan.imsi}; they are replaced, "
                    "and a card that holds them will no longer authenticate"
                )


def _check_gsm_keys(plan: Plan, subscriber: Subscriber) -> None:
    """OsmoHLR serves 2G too, and gets one set of keys for both."""
    for keys, _, new in plan.keys:
        own = new.credentials()
        if keys.gsm and not (own and own.k == subscriber.k and own.opc in (None, subscriber.opc)):
            raise CardError(
                "the card's 2G key is not the USIM's, or its algorithm is none of OsmoHLR's; "
                "give K, OPc and --algorithm. Nothing was written"
            )

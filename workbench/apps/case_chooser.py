"""Opening one's own records with no path to type."""

from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
from IPython.display import display

from workbench.apps import controls, look
from workbench.apps.panel import text_html
from workbench.cases.case import Case, load_case
from workbench.errors import InputError
from workbench.io.readers.archives import is_packed_folder
from workbench.io.uploads import Upload

_UNITS = {"counts, with responses": None} | {
    f"{name}, SI": name for name in ("displacement", "velocity", "acceleration")
}
_MOST_ENTRIES = 500


class _DropZone(anywidget.AnyWidget):
    _esm = files(__package__).joinpath("drop_zone.js").read_text("utf-8")


class CaseChooser(widgets.VBox):
    """Drop an archive or a folder, or pick one of those or a manifest on the kernel's machine.

    What is dropped is copied or unpacked to a new folder under ``uploads``, and replaces nothing.
    If the same was dropped before, that folder opens again, with its picks.

    Parameters
    ----------
    source : str or Path
        What is open until something is chosen: anything that ``load_case`` takes.
    folder : str or Path
        Where the list of folders begins, and where ``uploads`` is made.

    Attributes
    ----------
    case : Case
        The last that opened.
    error : InputError or None
        Why the last choice did not open.
    """

    def __init__(self, source: str | Path = "tonga-1996", folder: str | Path = ".") -> None:
        self.case: Case = load_case(source)
        super().__init__()
        self.error: Exception | None = None
        self._source, self._folder = source, Path(folder).resolve()
        self._uploads, self._upload = self._folder / "uploads", list[Upload]()
        self.zone, self.message = _DropZone(), widgets.HTML()
        self.entries = controls.menu("or go to", "Folders and manifests where the kernel runs", 330)
        self.use = widgets.Button(tooltip="Read the records in it", layout={"width": "auto"})
        self.units = controls.menu("units", "What the samples are", 220, options=_UNITS, index=0)
        typed = {"continuous_update": False, "style": {"description_width": "initial"}}
        self.mechanism = widgets.Text(
            description="mechanism", placeholder="strike/dip/rake", **typed
        )
        self.magnitude = widgets.Text(
            description="Mw", placeholder="from the event's file", **typed
        )
        self.zone.on_msg(lambda _, message, buffers: self.receive(message, buffers))
        self.entries.observe(self._entry_chosen, "value")
        self.use.on_click(lambda _: self.choose(self._folder))
        for control in (self.units, self.mechanism, self.magnitude):
            control.observe(lambda _: self.choose(self._source), "value")
        self.add_class("workbench-panel")
        self.children = (
            self.zone,
            controls.row(self.entries, self.use),
            controls.row(self.units, self.mechanism, self.magnitude),
            self.message,
            widgets.HTML(look.style(self.model_id), layout={"display": "none"}),
        )
        self._list()
        self.message.value = text_html(f"Open: {self.case.title}.")

    def __repr__(self) -> str:
        return f"<CaseChooser on {self.case.name!r}>"

    def _ipython_display_(self) -> None:
        text = "CaseChooser: run this cell to choose your records."
        display({**self._repr_mimebundle_(), "text/plain": text}, raw=True)

    def choose(self, source: str | Path) -> None:
        """Read a folder or a manifest, with the units, mechanism and magnitude on screen."""
        self._source, self.message.value = source, text_html(f"Reading {source}…")
        typed: dict[str, Any] = {
            name: getattr(self, name).value or None for name in ("mechanism", "magnitude")
        }
        try:
            case = load_case(source, units=self.units.value, **typed)
            band = "body" if case.serves("body") else "long-period"
            data = case.data(band)
        except InputError as error:
            self._refuse(error)
            return
        self.case, self.error = case, None
        count = len(data.stations)
        left_out = f"; {len(data.dropped)} files or channels left out" if data.dropped else ""
        self.message.value = text_html(
            f"Open: {case.path}, with {count} station{'s' * (count != 1)}"
            f"{' (synthetic)' if data.synthetic else ''}{left_out}. Now run the cells below."
        )

    def receive(self, message: Mapping[str, Any], buffers: Sequence[Any] = ()) -> None:
        """Take a message of the browser's, and answer whether it should go on."""
        kind, ok = message["kind"], True
        try:
            if kind == "begin":
                self._abandon()
                self._upload.append(Upload(self._uploads, message["name"], message["bytes"]))
            elif kind == "failed" or not self._upload:
                raise InputError(f"The upload broke off: {message.get('cause', 'try again')}")
            elif kind == "piece":
                self._upload[0].add(message["path"], message["at"], b"".join(buffers))
            else:
                self.choose(self._upload.pop().finish())
                self._list()
        except (InputError, OSError) as error:
            self._abandon()
            self._refuse(error)
            ok = False
        finally:
            self.zone.send({"ok": ok})

    def _abandon(self) -> None:
        while self._upload:
            self._upload.pop().abandon()

    def _refuse(self, error: Exception) -> None:
        self.error, text = error, f"{error}. Still open: {self.case.title}."
        self.message.value = text_html(text, "var(--jp-error-color1, #b00)")

    def _list(self) -> None:
        folder = self._folder
        options: list[tuple[str, Path | None]] = [(str(folder), None), ("↑ up", folder.parent)]
        try:
            for path in sorted(each for each in folder.iterdir() if each.name[0] != "."):
                if path.is_dir() or path.suffix.lower() == ".toml" or is_packed_folder(path):
                    options.append((path.name + ("/" if path.is_dir() else ""), path))
        except OSError as error:
            self._refuse(InputError(f"{folder}: cannot be read: {error.strerror}"))
        self.entries.options, self.entries.index = options[:_MOST_ENTRIES], 0
        self.use.description = f"Open {folder.name or folder}"

    def _entry_chosen(self, change: Any) -> None:
        if (path := change["new"]) and path.is_dir():
            self._folder = path
            self._list()
        elif path:
            self.choose(path)

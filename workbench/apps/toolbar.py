"""The row of buttons that ends every explorer."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from pathlib import Path
from typing import Protocol

import ipywidgets as widgets

from workbench.apps import controls
from workbench.apps.panel import text_html
from workbench.apps.recipe import Recipe
from workbench.errors import InputError
from workbench.io.panel_state import AlreadyThere

_BLOCK = (
    '<pre style="line-height: 1.35; white-space: pre-wrap; user-select: all; margin: 4px 0; '
    'padding: 6px; color: inherit; background: var(--jp-layout-color2, #eee)">{}</pre>'
)


class Operated(Protocol):
    """What a toolbar needs of its explorer."""

    file_formats: tuple[str, ...]

    def reset(self) -> None:
        """Put the controls back where they began."""

    def paper_values(self) -> None:
        """Move the controls to the published values."""

    def save_state(self, path: str, *, overwrite: bool = False) -> Path:
        """Write the controls to a file."""

    def restore_state(self, source: str) -> tuple[str, ...]:
        """Set the controls from a file."""

    def _paper(self) -> Mapping[str, object]: ...

    def _recipe(self) -> Recipe: ...

    def _saver(self, kind: str) -> Callable[..., Path]: ...


class Toolbar(widgets.VBox):
    """Reset, the paper's values, the code, and files. Its errors leave the picture as it is."""

    def __init__(self, explorer: Operated, name: str) -> None:
        super().__init__()
        self._explorer = explorer
        self._replace: Callable[[], object] | None = None
        self.error: Exception | None = None
        self.status, self.code = widgets.HTML(), widgets.HTML()
        self.name = widgets.Text(
            name,
            description="file",
            tooltip="A name or a path, from the notebook's folder; the suffix is added",
            style={"description_width": "initial"},
            layout={"width": "200px", "margin": "2px 2px 2px 18px"},
        )
        self.kind = controls.menu(
            "as", "The format: gif is a movie, nc a NetCDF grid", 90, options=explorer.file_formats
        )
        self.kind.layout.margin = "2px 2px 2px 6px"
        button = self._button
        self.reset = button("Reset", "Put the controls back where they began", explorer.reset)
        self.paper = button(
            "Paper's values",
            "Move the controls to what was published. Settings without a control stay",
            explorer.paper_values,
        )
        self.show_code = widgets.ToggleButton(
            description="Code", tooltip="The Python and the command for what is on screen"
        )
        self.show_code.layout.width = "auto"
        self.show_code.observe(lambda _: self.follow(), "value")
        self.save = button("Save state", "Write the controls to a JSON file", self._save_state)
        self.restore = button("Restore", "Set the controls from that file", self._restore)
        self.save_figure = button("Save figure", "Write the picture to a file", self._save_figure)
        self.replace = button("Replace it", "Write over the file", lambda: None)
        self.replace.button_style, self.replace.layout.display = "warning", "none"
        self.name.observe(lambda _: self._ask(None), "value")
        first = self.reset, self.paper, self.show_code, self.name, self.save, self.restore
        self.children = (
            controls.row(*first, self.save_figure, self.kind),
            controls.row(self.status, self.replace),
            self.code,
        )

    def follow(self) -> None:
        """Bring the code, and the offer of the paper's values, up to date with the picture."""
        self.paper.disabled = not self._explorer._paper()
        if not self.show_code.value:
            self.code.value = ""
            return
        try:
            recipe = self._explorer._recipe()
        except Exception as error:
            self.code.value = text_html(f"There is no code for these values: {error}")
            return
        blocks = (_BLOCK.format(escape(each)) for each in (recipe.python, recipe.command) if each)
        self.code.value = "".join(blocks) + text_html(recipe.note)

    def say(self, text: str) -> None:
        """Show a line under the buttons."""
        self.status.value = text_html(text) if text else ""

    def _button(self, label: str, tooltip: str, action: Callable[[], object]) -> widgets.Button:
        def clicked(button: widgets.Button) -> None:
            chosen = self._replace if button is self.replace else action
            self._ask(None)
            try:
                if chosen:
                    chosen()
            except Exception as error:
                self.error = error
                kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
                self.status.value = text_html(f"{kind}{error}", "var(--jp-error-color1, #b00)")

        button = widgets.Button(description=label, tooltip=tooltip, layout={"width": "auto"})
        button.on_click(clicked)
        return button

    def _ask(self, replace: Callable[[], object] | None) -> None:
        self._replace, self.replace.layout.display = replace, None if replace else "none"
        self.error, self.status.value = None, ""

    def _path(self, suffix: str) -> str:
        name = self.name.value.strip().strip('"')
        stem, _, typed = name.rpartition(".")
        if not name:
            raise InputError("Type a name for the file.")
        if typed.lower() == suffix:
            return name
        return f"{stem if typed.lower() in ('json', *self.kind.options) else name}.{suffix}"

    def _write(self, save: Callable[..., Path], path: str, overwrite: bool = False) -> None:
        try:
            self.say(f"Saved {save(path, overwrite=overwrite).absolute()}")
        except AlreadyThere as error:
            self._ask(partial(self._write, save, path, True))
            self.say(f"{error}.")

    def _save_state(self) -> None:
        self._write(self._explorer.save_state, self._path("json"))

    def _save_figure(self) -> None:
        self._write(self._explorer._saver(self.kind.value), self._path(self.kind.value))

    def _restore(self) -> None:
        self._explorer.restore_state(self._path("json"))

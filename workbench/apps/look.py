"""How panels look: live, in light and dark themes, and as a still where no widget can run."""

import base64

# ipywidgets draws a menu's arrow in black, and a switch that is on hardly differs from one that is
# off. Tables in a panel miss the rules that JupyterLab gives to those in a cell's output.
_RULES = """
.workbench-panel {position: relative}
.workbench-stale {opacity: 0.3; filter: grayscale(1)}
.workbench-drop {
  padding: 18px; border: 2px dashed #888; border-radius: 6px; text-align: center;
  color: var(--jp-content-font-color1, inherit);
}
.workbench-drop .jupyter-button {width: auto; margin-left: 6px; vertical-align: middle}
.workbench-alert {
  padding: 2px 8px; border-left: 4px solid #d55e00; background: #d55e0026; font-weight: bold;
}
.workbench-panel .widget-html:has(> .widget-html-content:empty) {display: none}
.workbench-busy {cursor: progress}
.workbench-busy::after {
  content: "working…"; position: absolute; top: 2px; right: 4px; padding: 2px 8px;
  border-radius: 9px; color: #fff; background: #0072b2; pointer-events: none;
  animation: workbench-appear 0.4s step-end;
}
@keyframes workbench-appear {from {opacity: 0} to {opacity: 1}}
.workbench-panel .widget-dropdown > select {
  background-image: linear-gradient(45deg, transparent 50%, currentColor 50%),
    linear-gradient(135deg, currentColor 50%, transparent 50%);
  background-size: 5px 5px; background-position: right 12px center, right 7px center;
}
.workbench-panel .jupyter-button.mod-active {color: #fff; background-color: #0072b2}
.workbench-panel .widget-checkbox label {display: flex; align-items: center}
.workbench-panel .widget-html-content {line-height: 1.4}
.workbench-panel table {border-collapse: collapse}
.workbench-panel thead {border-bottom: 1px solid var(--jp-border-color1, #bbb)}
.workbench-panel tbody tr:nth-child(even) {background: var(--jp-rendermime-table-row-background)}
"""


def style(panel_id: str) -> str:
    """A panel's style sheet. It is on the page only if the widget is, and then hides the still."""
    name = f".workbench-still-{panel_id}"
    hidden = f"{name} {{display: none}} .jp-OutputArea-child:has({name}) {{display: none}}"
    return f"<style>{_RULES}{hidden}</style>"


def still(png: bytes, panel_id: str) -> dict[str, str]:
    """A panel's picture as a cell's output, for an exported page or a notebook without a kernel."""
    data = base64.b64encode(png).decode()
    html = (
        f'<img class="workbench-still-{panel_id}" alt="The panel, as it first appeared" '
        f'style="max-width: 100%" src="data:image/png;base64,{data}">'
    )
    return {"text/html": html, "image/png": data}

// Shows a panel's PNG, and answers the mouse from the chart that comes with it (plots/spots.py).
// Places are shares of the picture, from its top left.

const NEAR_PX = 9;
const SVG = "http://www.w3.org/2000/svg";
const PACKED = ["at", "x", "y", "arrivals"];

function unpack(text) {
  const raw = atob(text), bytes = new Uint8Array(raw.length);
  for (let k = 0; k < raw.length; k++) bytes[k] = raw.charCodeAt(k);
  return new Float32Array(bytes.buffer);
}

function readChart(text) {
  return JSON.parse(text, (key, value) => {
    if (typeof value === "string" && (PACKED.includes(key) || key === "values")) return unpack(value);
    if (key === "values" || key === "centres") return value.map(([name, v]) => [name, unpack(v)]);
    return value;
  });
}

const inside = (box, [x, y]) => x >= box[0] && x <= box[2] && y >= box[1] && y <= box[3];

function reading(label, value) {
  const size = Math.abs(value), short = Number(value.toPrecision(size >= 100 ? 4 : 3));
  const number = size && (size >= 1e6 || size < 1e-4) ? short.toExponential() : String(short);
  return `${label}: ${Number.isFinite(value) ? number : "none"}`;
}

function between(edges, value) {
  for (let k = 0; k + 1 < edges.length; k++)
    if ((value - edges[k]) * (value - edges[k + 1]) <= 0) return k;
  return -1;
}

// The index of the nearest of some points, and how many pixels away it is.
function nearest(at, [x, y], [width, height]) {
  let best = [-1, Infinity];
  for (let k = 0; k < at.length; k += 2) {
    const far = Math.hypot((at[k] - x) * width, (at[k + 1] - y) * height);
    if (far < best[1]) best = [k / 2, far];
  }
  return best;
}

function cellAt(cells, point) {
  const box = cells.box;
  if (!inside(box, point)) return null;
  let [x, y] = point;
  if (cells.polar) {
    const east = (2 * x - box[0] - box[2]) / (box[2] - box[0]);
    const north = (box[1] + box[3] - 2 * y) / (box[3] - box[1]);
    const turn = 2 * Math.PI, first = cells.x[0];
    x = first + ((Math.atan2(east, north) - first) % turn + turn) % turn;
    y = Math.hypot(east, north);
  }
  const column = between(cells.x, x), row = between(cells.y, y);
  return column < 0 || row < 0 ? null : [column, row];
}

// What lies under a point: lines of text, and the shapes to light up.
function look(chart, point, size) {
  const found = {lines: [], shapes: []}, spots = chart.spots ?? [];
  let least = NEAR_PX;
  spots.forEach((spot, index) => {
    const far = spot.box ? (inside(spot.box, point) ? NEAR_PX - 1 : Infinity)
      : nearest(spot.at, point, size)[1];
    if (far < least) [least, found.spot, found.index] = [far, spot, index];
  });
  if (found.spot) {
    const {text, station, values, at, dots} = found.spot;
    found.lines.push(text);
    if (values) {
      const [k] = nearest(at, point, [size[0], dots ? size[1] : 0]);
      found.lines.push(...values.map(([name, each]) => reading(name, each[k])));
      found.shapes.push({ring: at.subarray(2 * k, 2 * k + 2), radius: 2});
    }
    for (const spot of spots.filter(each => each === found.spot || (station && each.station === station)))
      found.shapes.push(spot.box ? {box: spot.box} : {ring: spot.at, radius: 6});
    return found;
  }
  for (const axes of (chart.axes ?? []).filter(each => inside(each.box, point))) {
    const [left, top, right, bottom] = axes.box;
    const shares = [(point[0] - left) / (right - left), (bottom - point[1]) / (bottom - top)];
    let values = axes.limits.map(([low, high], k) =>
      axes.log[k] ? low * (high / low) ** shares[k] : low + (high - low) * shares[k]);
    let name = "";
    for (const curve of axes.curves) {
      const [k, far] = nearest(curve.at, point, size);
      if (far >= least) continue;
      [least, name, values] = [far, curve.name, curve.values.subarray(2 * k, 2 * k + 2)];
      found.shapes = [{ring: curve.at.subarray(2 * k, 2 * k + 2), radius: 4}];
    }
    found.lines = [name, ...axes.labels.map((label, k) => reading(label, values[k]))];
  }
  for (const cells of chart.cells ?? []) {
    const cell = cellAt(cells, point);
    if (!cell) continue;
    const [column, row] = cell, {x, y, arrivals} = cells, index = row * (x.length - 1) + column;
    found.cells = cells;
    found.lines.push(...cells.centres.map(([name, each], k) => reading(name, each[cell[k]])));
    found.lines.push(...cells.values.map(([name, each]) => reading(name, each[index])));
    if (!cells.polar && cells.centres.length)
      found.shapes.push({box: [x[column], y[row], x[column + 1], y[row + 1]], open: true});
    if (arrivals) {
      const each = arrivals.length / ((x.length - 1) * (y.length - 1));
      found.shapes.push({ticks: arrivals.subarray(index * each, (index + 1) * each)});
    }
  }
  return found;
}

function render({model, el}) {
  const add = (parent, tag, className) => parent.appendChild(Object.assign(document.createElement(tag), {className}));
  const frame = add(el, "div", "workbench-frame");
  const picture = add(frame, "img", "workbench-picture");
  const overlay = frame.appendChild(document.createElementNS(SVG, "svg"));
  const lens = Object.assign(add(frame, "button", "workbench-lens"), {textContent: "+", tabIndex: -1});
  const tip = add(frame, "div", "workbench-tip");
  const inset = add(frame, "img", "workbench-inset");
  Object.assign(picture, {alt: "The panel's picture", draggable: false});
  Object.assign(inset, {alt: "An enlarged trace", title: "Click to close"});
  lens.title = "Enlarge this trace";
  tip.setAttribute("role", "status");
  frame.tabIndex = 0;
  frame.setAttribute("role", "application");
  frame.setAttribute("aria-label", "Picture. Arrows move a pointer, Enter clicks, + enlarges.");
  frame.dataset.lmSuppressShortcuts = "true";

  let chart = null, point = null, held = null, found = {}, byKeys = false, waiting = false;
  const size = () => [picture.clientWidth, picture.clientHeight];

  function showPng(image, name) {
    const old = image.src, bytes = model.get(name);
    image.hidden = !bytes?.byteLength;
    if (!image.hidden) image.src = URL.createObjectURL(new Blob([bytes], {type: "image/png"}));
    if (old) URL.revokeObjectURL(old);
  }

  function draw(tag, className, attributes) {
    const shape = overlay.appendChild(document.createElementNS(SVG, tag));
    for (const [name, value] of Object.entries({class: className, ...attributes}))
      shape.setAttribute(name, value);
  }

  function drawShape({box, open, ring, radius, ticks}) {
    const [w, h] = size();
    if (box) {
      const [x, y] = [Math.min(box[0], box[2]) * w, Math.min(box[1], box[3]) * h];
      const [width, height] = [Math.abs(box[2] - box[0]) * w, Math.abs(box[3] - box[1]) * h];
      draw("rect", open ? "open" : "lit", {x, y, width, height});
    }
    if (ring) draw("circle", "ring", {cx: ring[0] * w, cy: ring[1] * h, r: radius});
    for (let k = 0; k < (ticks?.length ?? 0); k += 2)
      if (Number.isFinite(ticks[k])) draw("path", "tick", {d: `M${ticks[k] * w} ${ticks[k + 1] * h + 3}v-20`});
  }

  function hover() {
    overlay.replaceChildren();
    tip.hidden = lens.hidden = true;
    if (!point) return;
    chart ??= readChart(model.get("chart"));
    const [w, h] = size();
    found = look(chart, point, [w, h]);
    if (held?.boxed) drawShape({box: [...held.start, ...point]});
    if (byKeys) drawShape({ring: point, radius: 3});
    found.shapes.forEach(drawShape);
    const hint = found.spot?.station ? model.get("hint") : found.cells?.hint;
    frame.style.cursor = found.cells?.boxed ? "crosshair" : hint ? "pointer" : "";
    if (found.spot?.box && found.spot.values && !held) {
      const [, top, right] = found.spot.box;
      Object.assign(lens.style, {left: `${right * w - 14}px`, top: `${top * h}px`});
      lens.hidden = false;
    }
    tip.textContent = [...found.lines, hint].filter(Boolean).join("\n");
    tip.hidden = !tip.textContent;
    const [x, y] = [point[0] * w, point[1] * h];
    // What lights up with a trace lies mostly to its right.
    const before = (found.spot?.box ? found.spot.box[0] * w : x - 12) - 4 - tip.offsetWidth;
    const left = x + 16 + tip.offsetWidth > w || (found.spot?.box && before > 0);
    tip.style.left = `${left ? Math.max(before, 0) : x + 16}px`;
    tip.style.top = `${Math.max(y + 20 + tip.offsetHeight > h ? y - 20 - tip.offsetHeight : y + 20, 0)}px`;
  }

  function moveTo(event) {
    const box = picture.getBoundingClientRect();
    point = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
    byKeys = false;
    hover();
  }

  const press = shift => ({start: point, shift, station: found.spot?.station ?? "", boxed: found.cells?.boxed});
  const tell = kind => model.send({kind, ...held, now: point});
  function enlarge(index) {
    model.send({kind: "enlarge", index});
    tip.hidden = true;
  }

  frame.onpointerdown = event => {
    if (event.button || event.target !== picture) return;
    moveTo(event);
    held = press(event.shiftKey);
    picture.setPointerCapture(event.pointerId);
  };
  frame.onmousedown = event => {  // the notebook would select cells on a shift-click
    event.preventDefault();
    event.stopPropagation();
  };
  frame.onpointermove = event => {
    if (event.target === inset) return frame.onpointerleave();
    moveTo(event);
    if (!held || waiting || !model.get("follows")) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      if (held) tell("move");
    });
  };
  frame.onpointerup = frame.onpointercancel = event => {
    if (!held) return;
    moveTo(event);
    tell(event.type === "pointerup" && inside([0, 0, 1, 1], point) ? "release" : "cancel");
    held = null;
    hover();
  };
  frame.onpointerleave = frame.onblur = () => {
    if (!held) point = null;
    hover();
  };
  frame.onkeydown = event => {
    const step = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
    if (step) {
      const pixels = event.shiftKey ? 40 : 8;
      point = (point ?? [0.25, 0.5]).map((at, k) => Math.min(Math.max(at + step[k] * pixels / size()[k], 0), 1));
      byKeys = true;
      hover();
    } else if (event.key === "Enter" && point && !event.ctrlKey) {
      model.send({kind: "release", ...press(event.shiftKey), now: point});
    } else if (event.key === "+" && point && found.spot?.values) enlarge(found.index);
    else if (event.key === "Escape" && !inset.hidden) enlarge(null);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  lens.onclick = () => enlarge(found.index);
  inset.onclick = () => enlarge(null);

  let density;
  function reportScreen() {  // again after a zoom, or a move to another screen
    model.set("pixel_ratio", window.devicePixelRatio || 1);
    model.save_changes();
    if (density) density.onchange = null;
    density = matchMedia(`(resolution: ${window.devicePixelRatio}dppx)`);
    density.onchange = reportScreen;
  }

  const follow = {
    value: () => showPng(picture, "value"),
    inset: () => showPng(inset, "inset"),
    width_px: () => { frame.style.width = `${model.get("width_px")}px`; },
    follows: () => { frame.style.touchAction = model.get("follows") ? "none" : ""; },
    chart: () => { chart = null; frame.dataset.charts = Number(frame.dataset.charts ?? -1) + 1; hover(); },
  };
  for (const [name, changed] of Object.entries(follow)) {
    model.on(`change:${name}`, changed);
    changed();
  }
  reportScreen();
  window.addEventListener("resize", reportScreen);
  return () => {
    density.onchange = null;
    window.removeEventListener("resize", reportScreen);
    for (const image of [picture, inset]) URL.revokeObjectURL(image.src);
  };
}

export default {render};

// Sends dropped or chosen files to the kernel in pieces, one at a time: a server refuses large messages.

const PIECE_BYTES = 2 ** 21;

async function* filesUnder(entry) {
  if (entry.isFile) return yield [entry.fullPath, await new Promise((...ends) => entry.file(...ends))];
  const reader = entry.createReader();
  for (let some; (some = await new Promise((...ends) => reader.readEntries(...ends))).length; )
    for (const each of some) yield* filesUnder(each);
}

function render({model, el}) {
  const zone = el.appendChild(Object.assign(document.createElement("div"), {className: "workbench-drop"}));
  const line = document.createElement("span");
  let answered = null, busy = false;
  model.on("msg:custom", message => answered?.(message.ok));

  const ask = (message, buffers) => new Promise(resolve => {
    answered = resolve;
    model.send(message, undefined, buffers);
  });

  async function upload(files) {
    if (busy || !files.length) return;
    busy = true;
    const total = files.reduce((sum, [, file]) => sum + file.size, 0);
    let sent = 0;
    try {
      if (!await ask({kind: "begin", name: files[0][0], bytes: total})) return;
      for (const [path, file] of files)
        for (let at = 0; at === 0 || at < file.size; at += PIECE_BYTES) {
          const piece = await file.slice(at, at + PIECE_BYTES).arrayBuffer();
          if (!await ask({kind: "piece", path, at}, [piece])) return;
          line.textContent = ` Sent ${Math.round(100 * (sent += piece.byteLength) / (total || 1))}%.`;
        }
      await ask({kind: "end"});
    } catch (error) {
      await ask({kind: "failed", cause: String(error.message ?? error)});
    } finally {
      [busy, line.textContent] = [false, ""];
    }
  }

  function chooser(label, options) {
    const input = Object.assign(document.createElement("input"), {type: "file", hidden: true, ...options});
    input.onchange = () => {
      upload([...input.files].map(file => [file.webkitRelativePath || file.name, file]));
      input.value = "";
    };
    const look = {textContent: label, className: "jupyter-button", onclick: () => input.click()};
    return [Object.assign(document.createElement("button"), look), input];
  }

  zone.append("Drop a zip or a folder here, or ", ...chooser("Choose files", {multiple: true}),
    ...chooser("Choose a folder", {webkitdirectory: true}), line);
  zone.ondragover = zone.ondragenter = event => {
    event.preventDefault();
    event.stopPropagation();
  };
  zone.ondrop = async event => {
    zone.ondragover(event);
    const items = [...event.dataTransfer.items].map(item => [item.webkitGetAsEntry(), item.getAsFile()]);
    const files = [];
    for (const [entry, file] of items)
      if (entry) for await (const each of filesUnder(entry)) files.push(each);
      else if (file) files.push([file.name, file]);
    upload(files);
  };
}

export default {render};

// Follows the server's state, and hands it and the keyboard to the monitor or the laboratory.

import { bench } from './laboratory.js';
import { byId, notify, pause, setText, whileNoting } from './page.js';
import { player } from './player.js';
import { getJson, NoAnswer, post } from './server.js';

let state = null;

/** Gives up the file that is being opened. */
let opening = null;

async function apply(next) {
  state = next;
  const { name } = state.feed ?? state.laboratory;
  setText('mode', state.feed ? 'monitor' : 'link laboratory');
  setText('source-name', name);
  document.title = `${name} – Scanlink`;
  byId('monitor').hidden = !state.feed;
  byId('laboratory').hidden = !state.laboratory;
  byId('open').hidden = !state.takes_files;
  byId('scene').hidden = !state.takes_files;
  byId('return').hidden = !state.takes_files || !state.first_source;
  byId('return').title = `Back to ${state.first_source}`;
  bench.update(state);
  await player.update(state);
}

async function upload(file, signal) {
  // A browser that is cut off in mid-upload never shows the server's reason, so these two are checked here.
  const { takes_files: takesFiles, most_upload_bytes: mostBytes } = state ?? (await getJson('state'));
  if (!takesFiles) throw new Error('only the machine that runs this monitor can change what it shows');
  if (file.size > mostBytes) {
    throw new Error(`the file is over the limit of ${mostBytes / 2 ** 20} MiB; start the monitor on it instead`);
  }

  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    throw new Error(`'${file.name}' cannot be read; if it is a folder, drop a file from inside it`);
  }

  await post('open', { name: file.name }, { body: file, signal });
}

/** A later file takes the place of one that is still being opened. */
function open(file) {
  if (!file) return;
  opening?.abort();
  opening = new AbortController();
  whileNoting(`opening ${file.name}…`, () => upload(file, opening.signal));
}

byId('open').addEventListener('click', () => byId('file').click());
byId('file').addEventListener('change', ({ target }) => {
  open(target.files[0]);
  target.value = '';
});

for (const path of ['scene', 'return']) {
  byId(path).addEventListener('click', () => {
    opening?.abort();
    whileNoting(null, () => post(path));
  });
}

for (const type of ['dragenter', 'dragover', 'dragleave', 'drop']) {
  addEventListener(type, event => {
    event.preventDefault();
    document.body.classList.toggle('dropping', type === 'dragover');
    if (type === 'drop') open(event.dataTransfer.files[0]);
  });
}

/** Whether the control with the focus has its own use for a key. */
function isForControl({ target, key }) {
  if (target.matches('input[type="range"]')) return key.length > 1;
  if (target.matches('input, select')) return true;
  return key === ' ' && target.matches('button, summary');
}

addEventListener('keydown', event => {
  if (!state || event.ctrlKey || event.metaKey || event.altKey || isForControl(event)) return;
  const keys = (state.feed ? player : bench).keys();
  const action = keys[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  if (!action) return;
  event.preventDefault();
  action(event);
});

// After a click, Space should play, and not press that button again.
addEventListener('click', event => {
  if (event.detail > 0) event.target.closest('button')?.blur();
});

const { dataset } = document.documentElement;
const prefersDark = matchMedia('(prefers-color-scheme: dark)');
dataset.theme = localStorage.getItem('theme') ?? '';
prefersDark.addEventListener('change', player.redraw);
byId('theme').addEventListener('click', () => {
  const isDark = dataset.theme ? dataset.theme === 'dark' : prefersDark.matches;
  dataset.theme = isDark ? 'light' : 'dark';
  localStorage.setItem('theme', dataset.theme);
  player.redraw();
});

while (true) {
  try {
    await apply(await getJson('state'));
  } catch (error) {
    // Any other refusal means that the source has just changed, and the next state tells of that.
    if (error instanceof NoAnswer) notify(error.message, 1000);
    else if (error instanceof TypeError) reportError(error);
  }

  await pause(250);
}

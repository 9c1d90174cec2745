// Saves a run of pictures as video or PDF, and a recording's sound as WAV.

import { byId, download, whileNoting } from './page.js';
import { getJson, postForFile } from './server.js';
import { shadeTimeline } from './timeline.js';

const ends = [byId('stretch-from'), byId('stretch-to')];
let feed = null;

/** Gives the view that the player shows, if that is not the feed's own. */
let currentView = () => null;

/** The picture that some typed text means. Pages are counted from 1, and pictures from 0. */
export async function locate(text) {
  if (!feed.document) return getJson('find', { what: text });
  const page = Number(text);
  if (!Number.isInteger(page) || page < 1 || page > feed.pictures) {
    throw new Error(`type a page number from 1 to ${feed.pictures}`);
  }

  return { number: page - 1 };
}

/** An end that is left empty is null. */
const locateEnds = () => Promise.all(ends.map(({ value }) => (value.trim() ? locate(value) : null)));

async function shade() {
  const [from, to] = await locateEnds().catch(() => []);
  shadeTimeline(byId('stretch').hidden || (!from && !to) ? null : { from: from?.second, to: to?.second });
}

function setOpen(isOpen) {
  byId('stretch').hidden = !isOpen;
  byId('stretch-open').ariaExpanded = isOpen;
  shade();
}

/** @param end 0 for the start and 1 for the end. */
export function markEnd(end, number) {
  ends[end].value = feed.document ? number + 1 : number;
  setOpen(true);
}

async function save(ending) {
  const [from, to] = ending === 'wav' ? [] : await locateEnds();
  const view = currentView();
  const range = from || to ? ends.map(input => input.value.trim() || input.placeholder) : [];
  const name = [feed.name.replace(/\.\w+$/, ''), ...range, view].filter(Boolean).join('-');
  download(await postForFile('save', { as: ending, first: from?.number, last: to?.number, view }), `${name}.${ending}`);
}

export function updateStretch(state, view) {
  const isNew = feed?.generation !== state.generation;
  feed = state;
  currentView = view;
  byId('save-wav').hidden = !feed.sound;
  if (!isNew) return;
  byId('stretch').reset();
  setOpen(false);
}

for (const ending of ['mp4', 'pdf', 'wav']) {
  byId(`save-${ending}`).addEventListener('click', () => whileNoting('saving…', () => save(ending)));
}

byId('stretch-open').addEventListener('click', () => setOpen(byId('stretch').hidden));
byId('stretch').addEventListener('change', shade);
byId('stretch').addEventListener('submit', event => event.preventDefault());

// The tree of a recording's tracks. A click on one that can be decoded switches to it.

import { byId, element, markCurrent, whileNoting } from './page.js';
import { getJson, post } from './server.js';

/** The source that the tree was last fetched for. */
let listed = null;

function row(track, feed, mayChange) {
  const parts = [element('b', '', track.id), element('span', '', track.name), element('i', '', track.holds ?? '')];
  if (!track.can_be_shown) return element('div', 'track', ...parts);
  const button = element('button', 'track', ...parts);
  button.value = track.id;
  button.disabled = !mayChange;
  button.addEventListener('click', () => {
    if (track.id !== feed.track) whileNoting(`opening track ${track.id}…`, () => post('track', { id: track.id }));
  });
  return button;
}

export async function updateTracks(feed, mayChange) {
  if (feed.generation === listed) return;
  if (!(feed.tracks > 1)) {
    byId('tracks-card').hidden = true;
    return;
  }

  const tracks = await getJson('tracks');
  listed = feed.generation;
  const root = byId('tracks');
  const items = new Map();
  root.replaceChildren();
  for (const track of tracks) {
    const item = element('li', '', row(track, feed, mayChange), element('ul', ''));
    (items.get(track.parent)?.lastChild ?? root).append(item);
    items.set(track.id, item);
  }

  byId('tracks-card').hidden = false;
  markCurrent(root, items.get(feed.track)?.firstChild);
}

// A document's pages in small. Each is fetched when it is scrolled into sight.

import { byId, element, markCurrent } from './page.js';
import { paint } from './screen.js';
import { getPicture } from './server.js';

/** A long document has only the block of pages that holds the one on show. */
const blockPages = 200;

const list = byId('thumbnails');
let first = 0;
let pick = null;

/** They are fetched one after another, so that the page on show never waits behind many. */
let queue = Promise.resolve();

async function load(button) {
  if (!button.isConnected) return;
  const picture = await getPicture({ number: button.value }, 'thumbnail');
  paint(button.firstChild, picture);
  button.classList.toggle('damaged', picture.damage > 0);
}

const watcher = new IntersectionObserver(
  entries => {
    for (const { target } of entries.filter(entry => entry.isIntersecting)) {
      watcher.unobserve(target);
      queue = queue.then(() => load(target)).catch(() => {});
    }
  },
  { root: list, rootMargin: '200px' },
);

function thumbnail(number) {
  const button = element('button', '', element('canvas', ''), element('span', '', number + 1));
  button.value = number;
  button.ariaLabel = `Page ${number + 1}`;
  button.addEventListener('click', () => pick(number));
  watcher.observe(button);
  return button;
}

export function clearThumbnails() {
  watcher.disconnect();
  list.replaceChildren();
  list.hidden = true;
}

export function showThumbnails(pages, current) {
  const block = current - (current % blockPages);
  if (block !== first) clearThumbnails();
  first = block;
  list.hidden = pages < 2;
  const end = Math.min(pages, first + blockPages);
  for (let number = first + list.childElementCount; number < end; number++) list.append(thumbnail(number));
  const button = list.children[current - first];
  if (!button?.ariaCurrent) markCurrent(list, button);
}

export function onThumbnailPick(callback) {
  pick = callback;
}

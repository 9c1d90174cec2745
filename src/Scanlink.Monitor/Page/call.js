// A fax call's T.30 exchange as a ladder. It follows the page on show, and a click on a burst turns to its page.

import { showConstellation } from './constellation.js';
import { byId, capitalised, counted, element, markCurrent, setText } from './page.js';
import { getJson } from './server.js';

const ladder = byId('ladder');
const chooser = byId('call-choice');

let generation = null;
let calls = [];

/** The call on the ladder, its signals, and the one of them that is marked. */
let current = null;
let signals = [];
let marked = null;

/** The picture that the ladder last followed. */
let followed = null;

/** False if some page could not be read, since the others are then not where the calls say. */
let hasAllPages = false;
let turnTo = null;

/** A late answer about another call or burst is dropped. */
let requests = 0;

async function mark(index) {
  const request = ++requests;
  const signal = signals[index];
  marked = signal;
  markCurrent(ladder, ladder.children[index]?.firstChild);
  const symbols = signal?.has_symbols ? await getJson('constellation', { call: current, signal: index }) : null;
  if (request === requests) showConstellation(symbols && signal, symbols);
}

function rung(signal, index) {
  const isPage = signal.page != null;
  const name = isPage && signal.name === 'page' ? `page ${signal.page + 1}` : signal.name;
  const parts = [
    element('time', '', signal.second.toFixed(1)),
    element('b', `arrow ${signal.end ?? 'unknown'}`, name),
    element('span', '', signal.meaning),
  ];
  const isBurst = isPage || signal.has_symbols;
  const row = element(isBurst ? 'button' : 'div', 'rung', ...parts);
  row.title = signal.end ? `From the ${signal.end}` : 'From either end';
  if (isBurst) {
    row.addEventListener('click', () => {
      mark(index);
      if (isPage && hasAllPages) turnTo(calls[current].first_page + signal.page);
    });
  }

  return element('li', '', row);
}

function describe(call) {
  const parties = [call.sender && `from ${call.sender}`, call.receiver && `to ${call.receiver}`].filter(Boolean);
  const sentences = [[counted(call.pages, 'page'), ...parties, `in ${Math.round(call.seconds)} s`].join(' ')];
  if (call.failure) sentences.push(capitalised(call.failure));
  if (signals.length < call.signals) sentences.push(`The first ${signals.length} of ${call.signals} signals are shown`);
  return `${sentences.join('. ')}.`;
}

async function showCall(number) {
  const request = ++requests;
  const exchange = await getJson('exchange', { call: number });
  if (request !== requests) return;
  const call = calls[number];
  current = number;
  signals = exchange;
  chooser.value = number;
  setText('call-outcome', describe(call));
  byId('call-outcome').classList.toggle('failed', Boolean(call.failure));
  setText('caller', call.caller ?? 'caller');
  setText('answerer', call.called ?? 'answerer');
  ladder.replaceChildren(...signals.map(rung));
  byId('call-card').hidden = false;
  await mark(signals.findIndex(signal => signal.has_symbols));
}

async function follow(picture) {
  followed = picture;
  const number = calls.findIndex(call => picture < call.first_page + call.pages);
  if (number !== current) await showCall(number);
  const page = picture - calls[number].first_page;
  if (marked?.page !== page) await mark(signals.findIndex(signal => signal.page === page));
}

/** Takes the feed, and the number of the picture on show if there is one. */
export async function updateCall(feed, picture) {
  if (feed.generation !== generation) {
    byId('call-card').hidden = true;
    if (!feed.calls) return;
    calls = await getJson('calls');
    generation = feed.generation;
    followed = null;
    chooser.hidden = calls.length < 2;
    const label = (call, i) => `call ${i + 1} of ${calls.length}, ${counted(call.pages, 'page')}`;
    chooser.replaceChildren(...calls.map((call, i) => new Option(label(call, i), i)));
    await showCall(0);
  }

  hasAllPages = feed.pictures === calls.reduce((sum, call) => sum + call.pages, 0);
  if (hasAllPages && picture != null && picture !== followed) await follow(picture);
}

export function onCallPagePick(callback) {
  turnTo = callback;
}

chooser.addEventListener('change', async () => {
  const number = chooser.selectedIndex;
  await showCall(number);
  if (hasAllPages && calls[number].pages > 0) turnTo(calls[number].first_page);
});

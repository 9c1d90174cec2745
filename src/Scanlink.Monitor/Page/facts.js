// The lists of words beside the picture: side data, the file's summary, and messages.

import { byId, element } from './page.js';

const mostItems = 200;

function valueText(value) {
  if (typeof value !== 'boolean') return String(value);
  return value ? 'yes' : 'no';
}

function factRow([key, value]) {
  const name = element('dt', '', key.replaceAll('_', ' '));
  if (typeof value !== 'object') return [name, element('dd', '', valueText(value))];
  const numbered = items => Object.fromEntries(items.slice(0, mostItems).map((item, i) => [i + 1, item]));
  const rows = factRows(Array.isArray(value) ? numbered(value) : value);
  return rows.length ? [name, element('dd', 'group', element('dl', 'facts', ...rows))] : [];
}

/** Rows of names and values; groups and lists are nested. */
function factRows(facts) {
  const known = Object.entries(facts).filter(([, value]) => value != null && value !== '');
  return known.flatMap(factRow);
}

export function showFacts(facts) {
  const rows = factRows(facts);
  byId('facts').replaceChildren(...(rows.length ? rows : [element('dt', '', 'none')]));
}

/** The ladder shows the exchange. */
export function showSummary(summary, isOpen = false) {
  const rows = factRows({ ...summary, exchange: null });
  byId('summary').replaceChildren(...rows);
  byId('summary-card').hidden = rows.length === 0;
  byId('summary-card').open = isOpen;
}

/** The latest comes first. */
export function showMessages(messages) {
  const latestFirst = messages.toReversed();
  byId('messages-card').hidden = messages.length === 0;
  if (byId('messages').textContent !== latestFirst.join('')) {
    byId('messages').replaceChildren(...latestFirst.map(text => element('li', '', text)));
  }
}

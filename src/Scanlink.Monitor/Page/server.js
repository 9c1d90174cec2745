// Requests to the command. A refusal is thrown with the server's own words.

/** The server did not answer at all. */
export class NoAnswer extends Error {}

async function ask(path, query = {}, options = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null);
  let response;
  try {
    response = await fetch(`${path}?${new URLSearchParams(given)}`, options);
  } catch (error) {
    throw error.name === 'AbortError' ? error : new NoAnswer('the monitor does not answer; it may have been stopped');
  }

  if (!response.ok) throw new Error((await response.text()) || 'the monitor could not do that');
  return response;
}

export const getJson = async (path, query) => (await ask(path, query)).json();

export const post = async (path, query, options) => (await ask(path, query, { method: 'POST', ...options })).json();

export const postForFile = async (path, query) => (await ask(path, query, { method: 'POST' })).blob();

/** The parts of a reply, each of which follows its length. */
async function getParts(path, query) {
  const bytes = await (await ask(path, query)).arrayBuffer();
  const view = new DataView(bytes);
  const parts = [];
  for (let at = 0; at < bytes.byteLength; at += 4 + parts.at(-1).length) {
    parts.push(new Uint8Array(bytes, at + 4, view.getUint32(at)));
  }

  return parts;
}

const parse = bytes => JSON.parse(new TextDecoder().decode(bytes));

/** Null if there is no picture yet. */
export async function getPicture(query, path = 'picture') {
  const [entry, description, samples] = await getParts(path, query);
  return entry ? { ...parse(entry), ...parse(description), samples } : null;
}

export async function getPair(number) {
  const parts = await getParts('pair', { number });
  return [0, 2].map(at => ({ ...parse(parts[at]), samples: parts[at + 1] }));
}

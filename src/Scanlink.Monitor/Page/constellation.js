// One burst's symbols as the equalizer gave them, over the modem's own points.

import { byId, freshContext, setText } from './page.js';

const canvas = byId('constellation');
let plot = null;

function drawPairs(coordinates, draw) {
  for (let i = 0; i + 1 < coordinates.length; i += 2) draw(coordinates[i], coordinates[i + 1]);
}

function redraw() {
  const context = freshContext(canvas);
  if (!plot) return;
  const middle = canvas.width / 2;
  const scale = middle / (1.25 * Math.max(...plot.points.map(Math.abs)));
  const dot = (x, y, size) =>
    context.fillRect(middle + x * scale - size / 2, middle - y * scale - size / 2, size, size);
  context.fillStyle = '#2a333c';
  context.fillRect(0, Math.floor(middle), canvas.width, 1);
  context.fillRect(Math.floor(middle), 0, 1, canvas.height);
  context.fillStyle = '#5ff0ae90';
  drawPairs(plot.symbols, (x, y) => dot(x, y, 1.6 * devicePixelRatio));
  context.fillStyle = '#ffffffc0';
  drawPairs(plot.points, (x, y) => dot(x, y, 1.5 * devicePixelRatio));
}

const figure = (value, unit) => (value == null ? null : `${Number(value.toFixed(1))} ${unit}`);

/** With no signal it is taken away. */
export function showConstellation(signal, symbols) {
  plot = symbols;
  byId('burst').hidden = !signal;
  if (!signal) return;
  setText('burst-name', `${signal.name} at ${signal.second.toFixed(1)} s`);
  setText('burst-modem', signal.modem);
  setText('burst-noise', figure(signal.signal_to_noise, 'dB'));
  setText('burst-level', figure(signal.level, 'dBm0'));
  setText('burst-offset', figure(signal.carrier_offset, 'Hz'));
  redraw();
}

new ResizeObserver(redraw).observe(canvas);

// The strip beside the picture: each line's coding mode on the left, its state on the right, and their legend.

import { byId, element, freshContext } from './page.js';

const modeColours = ['#3d6a94', '#4fc3c8', '#9b8cf0', '#7d8791', '#d6dde3', '#8fb85a'];

/** In the order of the decoders' LineStatus. */
const states = [
  { name: 'intact', colour: '#1d5a3f' },
  { name: 'repaired', colour: '#f5d43d' },
  { name: 'concealed', colour: '#ff8a3d' },
  { name: 'damaged', colour: '#ff4d57' },
  { name: 'missing', colour: '#e05ce0' },
];

function legendRow(name, colour, marks, mark) {
  const count = marks.split(mark).length - 1;
  const key = element('i', 'key');
  key.style.background = colour;
  return element('li', count ? '' : 'none', key, name, element('b', '', count));
}

export function drawStrip({ modes, row_modes: rowModes, row_states: rowStates, height: rows }) {
  const canvas = byId('strip');
  const context = freshContext(canvas);
  const column = Math.floor(canvas.width * 0.46);
  const right = canvas.width - column;
  const top = row => Math.floor((row * canvas.height) / rows);
  const fill = (left, row, colour) => {
    context.fillStyle = colour;
    context.fillRect(left, top(row), column, Math.max(1, top(row + 1) - top(row)));
  };

  for (let row = 0; row < rows; row++) {
    if (rowModes[row] !== '-') fill(0, row, modeColours[rowModes[row]]);
    fill(right, row, states[0].colour);
  }

  // Where lines are thinner than pixels, damage is painted last, so that it always shows.
  for (let row = 0; row < rows; row++) {
    if (rowStates[row] !== '0') fill(right, row, states[rowStates[row]].colour);
  }

  byId('modes').replaceChildren(...modes.map((name, i) => legendRow(name, modeColours[i], rowModes, i)));
  byId('fates').replaceChildren(...states.map(({ name, colour }, i) => legendRow(name, colour, rowStates, i)));
}

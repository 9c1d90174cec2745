// Rate and damage over the whole source, with a cursor at the picture on show.

import { byId, clamp, clockText, freshContext, rateText, setText } from './page.js';
import { getJson } from './server.js';

const canvas = byId('timeline');
let line = null;
let cursor = 0;

/** The seconds of the stretch that is to be saved; an end that is not given is the source's own. */
let stretch = null;

/** A canvas cannot read light-dark(), so it asks an element that has the colour. */
const colourOf = selector => getComputedStyle(document.querySelector(selector)).backgroundColor;

const placeOf = seconds => ((seconds - line.start) / line.span) * canvas.width;

/** @param extent Gives the top and the height of a value's bar. */
function drawBars(context, values, extent) {
  const left = column => Math.floor((column * canvas.width) / values.length);
  values.forEach((value, column) => {
    const [top, height] = extent(value);
    if (value > 0) context.fillRect(left(column), top, left(column + 1) - left(column), height);
  });
}

export function drawTimeline(seconds = cursor) {
  cursor = seconds;
  const context = freshContext(canvas);
  if (!line?.count) return;
  const { width, height } = canvas;
  const damageBand = height * 0.3;
  const rateBand = height - damageBand;
  const most = Math.max(1, ...line.rates) * 1.15;
  const rateTop = rate => rateBand * (1 - rate / most);
  context.fillStyle = colourOf('.key.rate');
  context.globalAlpha = 0.22;
  drawBars(context, line.rates, rate => [rateTop(rate), rateBand - rateTop(rate)]);
  context.globalAlpha = 1;
  drawBars(context, line.rates, rate => [rateTop(rate), 1.5 * devicePixelRatio]);

  // By the root, so that one bad line still shows.
  context.fillStyle = colourOf('.key.damage');
  drawBars(context, line.damage, share => [height - damageBand * (0.15 + 0.85 * Math.sqrt(share)), damageBand]);

  context.fillStyle = getComputedStyle(canvas).color;
  const cursorWidth = 2 * devicePixelRatio;
  context.fillRect(Math.min(placeOf(cursor), width - cursorWidth), 0, cursorWidth, height);
  if (stretch) {
    const left = placeOf(stretch.from ?? line.start);
    const right = placeOf(stretch.to ?? line.start + line.span);
    context.globalAlpha = 0.2;
    context.fillRect(left, 0, Math.max(0, right - left) + cursorWidth, height);
  }
}

export function shadeTimeline(seconds) {
  stretch = seconds;
  drawTimeline();
}

export async function loadTimeline() {
  line = await getJson('timeline', { columns: clamp(Math.round(canvas.clientWidth / 2), 1, 2048) });
  setText('axis-start', clockText(line.start, 0));
  setText('axis-end', clockText(line.start + line.span, 1));
  setText('axis-rate', `to ${rateText(Math.max(0, ...line.rates))}`);
  drawTimeline();
}

/** Calls back with the second under the pointer, on a click and through a drag. */
export function onTimelinePick(pick) {
  const follow = event => {
    if (line?.count && canvas.hasPointerCapture(event.pointerId)) {
      pick(line.start + line.span * clamp(event.offsetX / canvas.clientWidth, 0, 1));
    }
  };
  canvas.addEventListener('pointerdown', event => {
    canvas.setPointerCapture(event.pointerId);
    follow(event);
  });
  canvas.addEventListener('pointermove', follow);
}

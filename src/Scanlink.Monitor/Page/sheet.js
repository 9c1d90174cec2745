// A document's page: fitted to the stage or zoomed, and reduced smoothly to the size at which it is shown.

import { byId, clamp, setText } from './page.js';
import { drawScaled, paint } from './screen.js';

const zoomStep = Math.SQRT2;

/** In the screen's pixels for each of the page's. */
const mostMagnification = 8;

/** The stage's padding on both sides, and the strip with its gap, as the style sheet has them. */
const padding = 20;
const stripWidth = 34;

const stage = byId('stage');
const canvas = byId('picture');

/** The page, sample for sample. */
export const original = document.createElement('canvas');

let page = null;

/** The size as a multiple of that at which the whole page fits. */
let zoom = 1;

function fittedWidth() {
  const across = stage.offsetWidth - padding - stripWidth;
  const down = stage.offsetHeight - padding;
  return Math.max(1, Math.min(across, down * page.aspect, page.width * mostMagnification));
}

export function layOutSheet() {
  if (!page) return;
  const width = Math.max(1, Math.floor(fittedWidth() * zoom));
  const onScreen = side => Math.max(1, Math.round(side * devicePixelRatio));
  byId('bezel').style.width = `${width + stripWidth}px`;
  canvas.classList.toggle('magnified', width >= 3 * page.width);
  setText('zoom', `${Math.round((100 * width) / page.width)}%`);
  const across = Math.min(page.width, onScreen(width));
  const down = Math.min(page.height, onScreen(width / page.aspect));
  drawScaled(original, canvas, across, down);
}

/** Null gives the stage back to video. */
export function showSheet(picture) {
  const isTurned = picture?.number !== page?.number;
  page = picture;
  if (!page) {
    zoom = 1;
    byId('bezel').style.width = '';
    canvas.classList.remove('magnified');
    return;
  }

  paint(original, page);
  byId('bezel').style.setProperty('--aspect', page.aspect);
  zoom = Math.min(zoom, mostZoom());
  layOutSheet();
  if (isTurned) stage.scrollTop = 0;
}

const mostZoom = () => Math.max(1, (page.width * mostMagnification) / fittedWidth());

/** Keeps the spot under the pointer where it is, or with no pointer the middle of the stage. */
function setZoom(wanted, pointer) {
  if (!page) return;
  const frame = stage.getBoundingClientRect();
  const x = pointer?.clientX ?? frame.left + frame.width / 2;
  const y = pointer?.clientY ?? frame.top + frame.height / 2;
  const before = canvas.getBoundingClientRect();
  zoom = clamp(wanted, 1, mostZoom());
  layOutSheet();
  const after = canvas.getBoundingClientRect();
  stage.scrollLeft += after.left + ((x - before.left) / before.width) * after.width - x;
  stage.scrollTop += after.top + ((y - before.top) / before.height) * after.height - y;
}

export const zoomIn = () => setZoom(zoom * zoomStep);
export const zoomOut = () => setZoom(zoom / zoomStep);
export const zoomToFit = () => setZoom(1);

byId('zoom-in').addEventListener('click', zoomIn);
byId('zoom-out').addEventListener('click', zoomOut);
byId('zoom-fit').addEventListener('click', zoomToFit);
stage.addEventListener('dblclick', event => setZoom(zoom > 1 ? 1 : 3, event));

// A pinch on a touch pad arrives as the wheel with Ctrl.
stage.addEventListener('wheel', event => {
  if (!page || !event.ctrlKey) return;
  event.preventDefault();
  setZoom(zoom * 2 ** clamp(-event.deltaY / 100, -0.5, 0.5), event);
});

canvas.addEventListener('pointerdown', event => {
  if (page && event.pointerType === 'mouse') canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener('pointermove', event => {
  if (event.pointerType === 'mouse' && canvas.hasPointerCapture(event.pointerId)) {
    stage.scrollBy(-event.movementX, -event.movementY);
  }
});

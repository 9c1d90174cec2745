// What every part of the page uses. Text only ever goes in as text, since much of it comes from files.

/** A browser draws nothing on a canvas with a longer side. */
export const mostCanvasSide = 16384;

export const byId = id => document.getElementById(id);

export const pause = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));

export const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

export const capitalised = text => text.charAt(0).toUpperCase() + text.slice(1);

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function setText(id, text) {
  const node = byId(id);
  const shown = String(text ?? '–');
  if (node.textContent !== shown) node.textContent = shown;
}

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

/** Marks one of a list's buttons, and scrolls the list to it without moving the page. */
export function markCurrent(list, button) {
  list.querySelector('[aria-current]')?.removeAttribute('aria-current');
  if (!button) return;
  button.ariaCurrent = true;
  const inner = button.getBoundingClientRect();
  const outer = list.getBoundingClientRect();
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    list.scrollTop += (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
  }

  if (inner.left < outer.left || inner.right > outer.right) {
    list.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}

let noticeTimer;

/** Shows a message for a while, or with no text takes it away. */
export function notify(text, milliseconds = 7000) {
  setText('notice', text && capitalised(text));
  byId('notice').hidden = !text;
  clearTimeout(noticeTimer);
  if (text) noticeTimer = setTimeout(() => notify(null), milliseconds);
}

/** Shows a message while some work lasts, and then why it failed, if it did. */
export async function whileNoting(text, work) {
  notify(text, 3_600_000);
  try {
    await work();
    notify(null);
  } catch (error) {
    if (error.name !== 'AbortError') notify(error.message, 12_000);
  }
}

export function rateText(rate) {
  if (rate == null) return null;
  if (rate >= 999_500) return `${Number((rate / 1e6).toFixed(3))} Mbit/s`;
  return `${Number((rate / 1e3).toFixed(rate < 1e5 ? 1 : 0))} kbit/s`;
}

export function clockText(seconds, digits = 3) {
  const twoDigits = number => String(Math.floor(number)).padStart(2, '0');
  const rounded = Number(seconds.toFixed(digits));
  const rest = (rounded % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, '0');
  return `${twoDigits(rounded / 3600)}:${twoDigits((rounded / 60) % 60)}:${rest}`;
}

/** Gives a canvas one pixel for each of the screen's, and clears it. */
export function freshContext(canvas) {
  canvas.width = clamp(Math.round(canvas.clientWidth * devicePixelRatio), 1, mostCanvasSide);
  canvas.height = clamp(Math.round(canvas.clientHeight * devicePixelRatio), 1, mostCanvasSide);
  return canvas.getContext('2d');
}

export function download(blob, name) {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(blob);
  link.download = name.replace(/[^\p{L}\p{N}._-]+/gu, '_');
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

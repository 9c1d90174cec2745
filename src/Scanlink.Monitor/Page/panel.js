// The lamps, meters and readouts of IRIG 210 section 2.3.5, and the words that say which picture is on show.

import { showFacts, showMessages } from './facts.js';
import { byId, clockText, rateText, setText } from './page.js';

/** A link's counters over the last few seconds, oldest first. */
let history = [];
let picture = null;
let feed = null;

/** Whether the picture is the latest of a live source, so that the link's state is its state too. */
let isFollowing = false;

const lampTitles = { good: 'present', warn: 'warning', bad: 'fault', off: 'off' };

function light(id, state) {
  byId(id).dataset.state = state;
  byId(id).title = lampTitles[state];
}

const kibibytes = bytes => `${Math.round(bytes / 1024)} KiB`;

function setMeter(id, { share = 0, text, isUnder, isOver }) {
  const meter = byId(id);
  meter.querySelector('b').style.width = `${100 * Math.min(1, share)}%`;
  meter.querySelector('span').textContent = text;
  meter.querySelector('.under').dataset.state = isUnder ? 'bad' : 'off';
  meter.querySelector('.over').dataset.state = isOver ? 'bad' : 'off';
}

/** How fast one of the link's counters has grown, over about so many seconds. */
function growth(counter, seconds) {
  const now = history.at(-1);
  const then = history.findLast(sample => sample.time <= now.time - seconds) ?? history[0];
  return now.time > then.time ? (now[counter] - then[counter]) / (now.time - then.time) : 0;
}

/** Whether a live source's next picture is overdue. */
function isStale() {
  if (!feed.live || !isFollowing) return false;
  const longestWait = Math.max(1, 3 / (picture?.picture_rate || 1));
  return feed.last_picture == null || feed.now - feed.last_picture >= longestWait;
}

function encoderBuffer() {
  const buffer = picture?.buffer;
  if (!buffer) return { text: 'not reported' };
  if (buffer.misread) return { text: 'read error' };
  return {
    share: buffer.bytes / buffer.capacity,
    text: kibibytes(buffer.bytes),
    isUnder: buffer.bytes === 0,
    isOver: buffer.bytes >= buffer.capacity,
  };
}

function decoderBuffer(link, hasClock) {
  if (!link) return { text: 'not in use' };
  return {
    share: link.waiting_bytes / link.capacity_bytes,
    text: kibibytes(link.waiting_bytes) + (link.lost_datagrams ? `, ${link.lost_datagrams} datagrams lost` : ''),
    isUnder: !hasClock && link.bytes > 0,
    isOver: growth('overflow_bytes', 2) > 0,
  };
}

function waitingText(hasClock) {
  if (feed.live && feed.ended) return 'The source has ended';
  if (feed.link && !hasClock) return `No signal on ${feed.link.address}`;
  return 'Waiting for a picture';
}

function showLamps() {
  const { link } = feed;
  const hasPicture = Boolean(picture) && !isStale();
  const hasClock = link ? growth('bytes', 0.6) > 0 : hasPicture;
  const hasInput = link ? growth('bytes_at_last_signal', 0.6) > 0 : hasPicture;
  const severity = picture?.damage > 0.25 ? 'bad' : 'warn';
  light('lamp-input', hasInput ? 'good' : 'off');
  light('lamp-clock', hasClock ? 'good' : 'off');
  if (hasPicture) light('lamp-lock', picture.locked ? 'good' : severity);
  else light('lamp-lock', hasClock ? 'bad' : 'off');
  light('lamp-errors', hasPicture && picture.damage > 0 ? severity : 'off');
  light('lamp-mismatch', hasPicture && picture.buffer?.mismatched ? 'bad' : 'off');

  const showsLink = link && isFollowing;
  setText('rate-name', showsLink ? 'Link rate' : 'Video rate');
  setText('rate', rateText(showsLink ? 8 * growth('bytes', 3) : picture?.bit_rate));
  setText('picture-rate', isStale() ? 0 : picture?.picture_rate?.toFixed(1));
  byId('waiting').hidden = feed.document ? Boolean(picture) : hasPicture;
  setText('waiting', waitingText(hasClock));
  setMeter('encoder-buffer', encoderBuffer());
  setMeter('decoder-buffer', decoderBuffer(link, hasClock));
}

function countText() {
  const isReading = !feed.ended && !feed.live;
  if (feed.document) return `of ${feed.pictures}${isReading ? ' so far' : ''}`;
  if (feed.live) return '';
  return `of 0–${feed.pictures - 1}${isReading ? `, indexing ${Math.round(100 * feed.indexed)}%` : ''}`;
}

/** Why a file has nothing on the stage. */
function emptyText() {
  if (feed.calls) return 'No page came through. What the two ends said is below.';
  if (feed.sound) return 'This is sound, with no pictures.';
  return 'There are no pictures to show. What the file holds is below.';
}

export function showPicture(shown, follows) {
  picture = shown;
  isFollowing = follows;
  setText('number', picture && picture.number + (feed.document ? 1 : 0));
  setText('time-name', picture && !picture.time ? 'Elapsed' : 'Time code');
  setText('time', picture?.time ?? (picture?.timed ? clockText(picture.seconds) : null));
  byId('time').style.setProperty('--letters', byId('time').textContent.length);
  setText('codec', picture?.codec);
  setText('size', picture?.size);
  const pageFacts = feed.document ? { format: picture?.codec, pixels: picture?.size } : {};
  showFacts({ ...pageFacts, ...picture?.facts });
  showLamps();
}

export function showFeed(state) {
  feed = state;
  const isRecent = sample => sample.time > feed.now - 4 && sample.time < feed.now && sample.bytes > 0;
  history = feed.link ? [...history.filter(isRecent), { time: feed.now, ...feed.link }] : [];
  setText('noun', feed.document ? 'page' : 'picture');
  setText('count', countText());
  setText('empty', emptyText());
  setText('facts-name', feed.document ? 'This page' : 'Side data');
  setText('stretch-open', feed.document ? 'Save pages…' : 'Save a stretch…');
  byId('seek-text').placeholder = feed.document ? 'Go to page' : 'Picture or time';
  showMessages(feed.messages);
  showLamps();
}

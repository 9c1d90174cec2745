// Plays, steps and seeks. Only one picture is ever asked for at a time, and always the one that is due by then.

import { onCallPagePick, updateCall } from './call.js';
import { showSummary } from './facts.js';
import { byId, clamp, notify, pause, setText } from './page.js';
import { showFeed, showPicture } from './panel.js';
import { paint, savePng } from './screen.js';
import { getJson, getPicture, NoAnswer } from './server.js';
import { layOutSheet, original, showSheet, zoomIn, zoomOut, zoomToFit } from './sheet.js';
import { locate, markEnd, updateStretch } from './stretch.js';
import { drawStrip } from './strip.js';
import { clearThumbnails, onThumbnailPick, showThumbnails } from './thumbnails.js';
import { drawTimeline, loadTimeline, onTimelinePick } from './timeline.js';
import { updateTracks } from './tracks.js';

let feed = null;
let shown = null;

/** Whether the source has ended, and all that is known of it has been fetched. */
let isComplete = false;

/** The seek that waits its turn, and the one that is under way. */
let wanted = null;
let asked = null;

/** While playing: the source's time less the browser's, in seconds. Null when paused. */
let clock = null;
let isFetching = false;

/** 'arrived' or 'mended' while the view is flipped from the feed's own, and otherwise null. */
let view = null;

const now = () => performance.now() / 1000;

const isPlaying = () => clock !== null;

function setPlaying(plays) {
  clock = plays ? (shown?.seconds ?? 0) - now() : null;
  byId('play').ariaLabel = plays ? 'Pause' : 'Play';
  showPicture(shown, plays);
}

function redraw() {
  if (shown) drawStrip(shown);
  drawTimeline(shown?.seconds);
}

/** The label tells of the picture that is on the screen, and not of one that has only been asked for. */
function showView() {
  const isFlipping = Boolean(shown) && shown.view !== view;
  const isAsArrived = shown?.view ? shown.view === 'arrived' : feed.mended === false;
  const label = isAsArrived ? 'As it arrived' : 'Mended';
  byId('flip').hidden = Boolean(feed.live);
  byId('flip').ariaPressed = isAsArrived;
  byId('view').hidden = !isAsArrived && !isFlipping && !view;
  setText('view', isFlipping ? `${label}; decoding the other way…` : label);
}

function show(picture) {
  shown = picture;
  showSheet(feed.document ? picture : null);
  if (feed.document) showThumbnails(feed.pictures, picture.number);
  else paint(byId('picture'), picture);
  showPicture(picture, isPlaying());
  showView();
  redraw();
}

/** What playing asks for next. */
function due() {
  return feed.live ? { after: shown?.number ?? -1 } : { second: clock + now() };
}

async function fetchNext() {
  const { generation } = feed;
  const askedView = view;
  asked = wanted;
  wanted = null;
  const early = asked || feed.live ? 0 : shown?.next_seconds - (clock + now());
  if (early > 0) {
    await pause(Math.min(50, 1000 * early));
    return;
  }

  const picture = await getPicture({ ...(asked ?? due()), view: askedView });
  if (generation !== feed?.generation || (!asked && !isPlaying())) return;
  if (picture) show({ ...picture, view: askedView });
  else if (askedView) wanted ??= asked;
  if (asked && isPlaying()) setPlaying(true);
  if (!feed.live && shown?.next_seconds == null) {
    if (feed.ended) setPlaying(false);
    else await pause(100);
  } else if (!asked) {
    // A hidden tab has no frames, and so asks for nothing.
    await new Promise(requestAnimationFrame);
  }
}

async function fetchAll() {
  if (isFetching) return;
  isFetching = true;
  while (feed && (wanted || isPlaying())) {
    const { generation } = feed;
    try {
      await fetchNext();
    } catch (error) {
      if (view && generation === feed?.generation && !(error instanceof NoAnswer)) {
        notify(error.message);
        flip();
      }

      await pause(500);
    }
  }

  isFetching = false;
  asked = null;
}

function seek(query, keepsPlaying = false) {
  if (!keepsPlaying || feed.live) setPlaying(false);
  wanted = query;
  fetchAll();
}

/** Fetches the picture on show again, unless another is on its way. */
function refresh() {
  if (!shown || isPlaying()) return;
  wanted ??= asked ?? { number: shown.number };
  fetchAll();
}

function step(pictures) {
  const from = (wanted ?? asked)?.number ?? shown?.number ?? 0;
  seek({ number: clamp(from + pictures, 0, feed.live ? Infinity : feed.pictures - 1) });
}

function jump(seconds) {
  const from = (wanted ?? asked)?.second ?? shown?.seconds ?? 0;
  seek({ second: from + seconds }, true);
}

function togglePlay() {
  setPlaying(!isPlaying());
  if (isPlaying() && !feed.live && shown?.next_seconds == null) wanted = { number: 0 };
  fetchAll();
}

function flip() {
  if (feed.live) {
    notify('only a recording can be flipped; a live source is decoded once, as it comes');
    return;
  }

  const other = feed.mended ? 'arrived' : 'mended';
  view = view ? null : other;
  showView();
  refresh();
}

function savePicture() {
  if (!shown) return;
  const number = feed.document ? `page-${shown.number + 1}` : shown.number;
  savePng(feed.document ? original : byId('picture'), shown.aspect, `${feed.name}-${number}`);
}

const buttons = {
  first: () => seek({ number: 0 }),
  back: () => step(-1),
  play: togglePlay,
  forward: () => step(1),
  last: () => seek({}),
  flip,
  save: savePicture,
};

const commonKeys = {
  Home: buttons.first,
  End: buttons.last,
  g: () => byId('seek-text').select(),
  i: () => shown && markEnd(0, shown.number),
  o: () => shown && markEnd(1, shown.number),
  m: flip,
  s: savePicture,
};

const keysByKind = {
  video: {
    ...commonKeys,
    ' ': togglePlay,
    ArrowLeft: event => (event.shiftKey ? jump(-1) : step(-1)),
    ArrowRight: event => (event.shiftKey ? jump(1) : step(1)),
    PageUp: () => jump(-10),
    PageDown: () => jump(10),
  },
  document: {
    ...commonKeys,
    ' ': buttons.forward,
    ArrowLeft: buttons.back,
    ArrowRight: buttons.forward,
    PageUp: buttons.back,
    PageDown: buttons.forward,
    '+': zoomIn,
    '=': zoomIn,
    '-': zoomOut,
    0: zoomToFit,
  },
  empty: {},
};

function kind() {
  if (feed.document) return 'document';
  return feed.live || feed.pictures > 0 ? 'video' : 'empty';
}

function start() {
  shown = null;
  view = null;
  isComplete = false;
  wanted = kind() === 'empty' || feed.live ? null : { number: 0 };
  showSheet(null);
  clearThumbnails();
  showSummary({});
  for (const id of ['picture', 'strip']) byId(id).width = 1;
  showView();
  setPlaying(Boolean(feed.live));
  fetchAll();
}

async function complete() {
  isComplete = true;
  if (feed.live) return;

  // What is said of the first pictures, such as their rate and buffer, rests on later ones.
  if (kind() === 'video') refresh();
  showSummary(await getJson('summary').catch(() => ({})), kind() === 'empty' && !feed.calls);
}

/** Takes the server's state, several times a second. */
async function update(state) {
  const isNew = feed?.generation !== state.generation;
  const wasOnLast = !isNew && shown?.number === feed.pictures - 1;
  feed = state.feed && { ...state.feed, generation: state.generation };
  if (!feed) return;
  byId('monitor').dataset.kind = kind();
  showFeed(feed);
  updateStretch(feed, () => view);
  if (isNew) start();
  if (feed.document && shown) {
    showThumbnails(feed.pictures, shown.number);

    // A link's new page is turned to only from the last one, since an earlier one is being read.
    if (isPlaying()) setPlaying(false);
    if (feed.link && wasOnLast && shown.number < feed.pictures - 1) seek({});
  }

  if (!isComplete && kind() === 'video') await loadTimeline();
  if (!isComplete && feed.ended) await complete();
  await updateTracks(feed, state.takes_files);
  await updateCall(feed, shown?.number);
}

export const player = { redraw, update, keys: () => keysByKind[kind()] };

for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener('click', action);
onTimelinePick(second => seek({ second }, true));
onThumbnailPick(number => seek({ number }));
onCallPagePick(number => seek({ number }));
new ResizeObserver(redraw).observe(byId('bezel'));
new ResizeObserver(layOutSheet).observe(byId('stage'), { box: 'border-box' });

byId('seek').addEventListener('submit', async event => {
  event.preventDefault();
  try {
    const { number } = await locate(byId('seek-text').value);
    notify(null);
    byId('seek-text').blur();
    seek({ number });
  } catch (error) {
    notify(error.message);
  }
});

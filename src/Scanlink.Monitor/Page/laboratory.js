// The link laboratory: three sliders, the source beside the result, and their figures.

import { byId, pause, rateText, setText } from './page.js';
import { paint, savePng } from './screen.js';
import { getPair, post } from './server.js';

const kilobits = [
  9.6, 14.4, 32, 64, 128, 192, 256, 384, 512, 768, 1152, 1544, 2048, 3152, 6312, 8448, 12624, 22368, 34368, 44736,
];
const rates = kilobits.map(rate => Math.round(1000 * rate));
const errorRatios = ['0', '1e-7', '1e-6', '3e-6', '1e-5', '3e-5', '1e-4', '3e-4', '1e-3', '3e-3', '1e-2'];
const sliders = {
  codec: byId('codec-slider'),
  rate: byId('rate-slider'),
  ber: byId('ber-slider'),
  position: byId('lab-position'),
};

let laboratory = null;
let outcome = null;

/** Gives up the trial that is under way. */
let trial = null;
let aspect = 1;
let isPlaying = false;

/** Whether the pictures on the screen are not those of the latest trial and position. */
let isStale = false;
let isFetching = false;

const chosen = () => ({
  codec: laboratory.codecs[sliders.codec.value],
  rate: rates[sliders.rate.value],
  ber: errorRatios[sliders.ber.value],
});

function setPlaying(plays) {
  isPlaying = plays;
  byId('lab-play').ariaLabel = plays ? 'Pause' : 'Play';
  showPictures();
}

async function showPair() {
  const [source, result] = await getPair(sliders.position.value);
  paint(byId('source'), source);
  paint(byId('result'), result);
  aspect = source.aspect;
  setText('source-note', source.size + (outcome.is_cut ? `, its first ${outcome.pictures} pictures` : ''));
}

/** Keeps the two pictures at the slider's place. In play that follows the clock, so a slow browser skips. */
async function showPictures() {
  isStale = true;
  if (isFetching) return;
  isFetching = true;
  let last = performance.now();
  let picturesDue = 0;
  while (laboratory && outcome && (isStale || (isPlaying && outcome.pictures > 1))) {
    const time = await new Promise(requestAnimationFrame);
    if (!outcome) break;
    const seconds = Math.max(0, time - last) / 1000;
    last = time;
    picturesDue = isPlaying ? picturesDue + seconds * (outcome.source_rate ?? 1) : 0;
    if (picturesDue < 1 && !isStale) continue;
    sliders.position.value = (sliders.position.valueAsNumber + Math.floor(picturesDue)) % outcome.pictures;
    picturesDue %= 1;
    isStale = false;
    await showPair().catch(() => pause(300));
  }

  isFetching = false;
}

function showOutcome({ result, refusal }) {
  setText('result-note', result?.description ?? '');
  setText('psnr', result && (result.psnr == null ? 'exact' : `${result.psnr.toFixed(2)} dB`));
  setText('ssim', result?.ssim.toFixed(3));
  setText('achieved', rateText(result?.bit_rate));
  setText('lab-picture-rate', result && Number(result.picture_rate.toPrecision(3)));
  setText('errors', result?.errors);
  setText('refusal', refusal);
  byId('refusal').hidden = !refusal;
  byId('result').style.visibility = refusal ? 'hidden' : '';
  outcome = result ?? outcome ?? { pictures: 1 };
  sliders.position.max = outcome.pictures - 1;
  showPictures();
}

function labelSlider(name, text) {
  setText(`${name}-value`, text);
  sliders[name].ariaValueText = text;
}

/** A move of a slider gives up the trial before it. */
async function runTrial() {
  const { codec, rate, ber } = chosen();
  labelSlider('codec', codec.label);
  labelSlider('rate', rateText(rate));
  labelSlider('ber', ber === '0' ? 'none' : ber);
  trial?.abort();
  trial = new AbortController();
  const { signal } = trial;
  byId('laboratory').ariaBusy = true;
  await pause(80);
  const answer = await post('trial', { codec: codec.name, rate, ber }, { signal }).then(
    result => ({ result }),
    error => ({ refusal: error.message }),
  );
  if (signal.aborted) return;
  showOutcome(answer);
  byId('laboratory').ariaBusy = false;
}

function step(pictures) {
  sliders.position.value = sliders.position.valueAsNumber + pictures;
  setPlaying(false);
}

const togglePlay = () => setPlaying(!isPlaying);

function save() {
  const { codec, rate } = chosen();
  if (outcome) savePng(byId('result'), aspect, `${laboratory.name}-${codec.name}-${rate}`);
}

/** Takes the server's state, several times a second. */
function update(state) {
  const isNew = laboratory?.generation !== state.generation;
  laboratory = state.laboratory && { ...state.laboratory, generation: state.generation };
  if (!laboratory) trial?.abort();
  if (!laboratory || !isNew) return;
  outcome = null;
  sliders.codec.max = laboratory.codecs.length - 1;
  sliders.position.value = 0;
  setPlaying(!matchMedia('(prefers-reduced-motion)').matches);
  runTrial();
}

const keys = { ' ': togglePlay, ArrowLeft: () => step(-1), ArrowRight: () => step(1), s: save };

export const bench = { update, keys: () => keys };

Object.assign(sliders.rate, { max: rates.length - 1, value: rates.indexOf(1_544_000) });
Object.assign(sliders.ber, { max: errorRatios.length - 1, value: errorRatios.indexOf('1e-3') });
sliders.rate.addEventListener('input', runTrial);
sliders.ber.addEventListener('input', runTrial);
sliders.position.addEventListener('input', () => setPlaying(false));
byId('lab-play').addEventListener('click', togglePlay);
byId('lab-save').addEventListener('click', save);

// A new codec takes the rate to the nearest that it can work at.
sliders.codec.addEventListener('input', () => {
  const { codec, rate } = chosen();
  if (rate < codec.least_rate) sliders.rate.value = rates.findIndex(each => each >= codec.least_rate);
  runTrial();
});

// The link laboratory: three sliders, the source beside the result, and their figures.

import { byId, pause, rateText, setText } from './page.js';
import { paint, savePng } from './screen.js';
import { getPair, post } from './server.js';

const rates = [9.6, 14.4, 32, 64, 128, 192, 256, 384, 512, 768, 1152, 1544, 2048, 3152, 6312, 8448, 12624, 22368, 34368, 44736].map(kilobits => Math.round(1000 * kilobits));
const errorRatios = ['0', '1e-7', '1e-6', '3e-6', '1e-5', '3e-5', '1e-4', '3e-4', '1e-3', '3e-3', '1e-2'];
const sliders = { codec: byId('codec-slider'), rate: byId('rate-slider'), ber: byId('ber-slider'), position: byId('lab-position') };

let laboratory = null, outcome = null, trial = null, aspect = 1, isPlaying = false, isStale = false, isFetching = false;

const chosen = () => ({ codec: laboratory.codecs[sliders.codec.value], rate: rates[sliders.rate.value], ber: errorRatios[sliders.ber.value] });

function setPlaying(plays) {
  isPlaying = plays;
  byId('lab-play').ariaLabel = plays ? 'Pause' : 'Play';
  showPictures();
}

/** Keeps the two pictures at the slider's place. In play that follows the clock, so a slow browser skips. */
async function showPictures() {
  isStale = true;
  if (isFetching) return;
  isFetching = true;
  for (let last = performance.now(), owed = 0; laboratory && outcome && (isStale || (isPlaying && outcome.pictures > 1));) {
    const time = await new Promise(requestAnimationFrame);
    owed = isPlaying && outcome ? owed + Math.max(0, time - last) / 1000 * (outcome.source_rate ?? 1) : 0;
    last = time;
    if (!outcome || (owed < 1 && !isStale)) continue;
    sliders.position.value = (sliders.position.valueAsNumber + Math.floor(owed)) % outcome.pictures;
    [owed, isStale] = [owed % 1, false];
    await getPair(sliders.position.value).then(([source, result]) => {
      paint(byId('source'), source);
      paint(byId('result'), result);
      aspect = source.aspect;
      setText('source-note', source.size + (outcome.is_cut ? `, its first ${outcome.pictures} pictures` : ''));
    }).catch(() => pause(300));
  }
  isFetching = false;
}

function showOutcome(result, refusal) {
  setText('result-note', result?.description ?? '');
  setText('psnr', result && (result.psnr == null ? 'exact' : `${result.psnr.toFixed(2)} dB`));
  setText('ssim', result?.ssim.toFixed(3));
  setText('achieved', rateText(result?.bit_rate));
  setText('lab-picture-rate', result && +result.picture_rate.toPrecision(3));
  setText('errors', result?.errors);
  setText('refusal', refusal);
  byId('refusal').hidden = !refusal;
  byId('result').style.visibility = refusal ? 'hidden' : '';
  outcome = result ?? outcome ?? { pictures: 1 };
  sliders.position.max = outcome.pictures - 1;
  showPictures();
}

/** A move of a slider gives up the trial before it. */
async function runTrial() {
  const { codec, rate, ber } = chosen();
  for (const [name, text] of [['codec', codec.label], ['rate', rateText(rate)], ['ber', ber === '0' ? 'none' : ber]]) {
    setText(`${name}-value`, text);
    sliders[name].ariaValueText = text;
  }

  trial?.abort();
  const { signal } = trial = new AbortController();
  byId('laboratory').ariaBusy = true;
  await pause(80);
  const [result, refusal] = await post('trial', { codec: codec.name, rate, ber }, { signal }).then(found => [found], error => [null, error.message]);
  if (signal.aborted) return;
  showOutcome(result, refusal);
  byId('laboratory').ariaBusy = false;
}

function step(pictures) {
  sliders.position.value = sliders.position.valueAsNumber + pictures;
  setPlaying(false);
}

const save = () => outcome && savePng(byId('result'), aspect, `${laboratory.name}-${chosen().codec.name}-${chosen().rate}`);

export const bench = {
  keys: { ' ': () => setPlaying(!isPlaying), ArrowLeft: () => step(-1), ArrowRight: () => step(1), s: save },

  /** Takes the server's state, several times a second; null when there is no laboratory. */
  update(state, generation) {
    const isNew = laboratory?.generation !== generation;
    laboratory = state && { ...state, generation };
    if (!laboratory || !isNew) return;
    [outcome, sliders.codec.max, sliders.position.value] = [null, laboratory.codecs.length - 1, 0];
    setPlaying(!matchMedia('(prefers-reduced-motion)').matches);
    runTrial();
  },
};

Object.assign(sliders.rate, { max: rates.length - 1, value: rates.indexOf(1_544_000) });
Object.assign(sliders.ber, { max: errorRatios.length - 1, value: errorRatios.indexOf('1e-3') });
sliders.rate.addEventListener('input', runTrial);
sliders.ber.addEventListener('input', runTrial);
sliders.position.addEventListener('input', () => setPlaying(false));
byId('lab-play').addEventListener('click', bench.keys[' ']);
byId('lab-save').addEventListener('click', save);

// A new codec takes the rate to the nearest that it can work at.
sliders.codec.addEventListener('input', () => {
  const { codec, rate } = chosen();
  if (rate < codec.least_rate) sliders.rate.value = rates.findIndex(each => each >= codec.least_rate);
  runTrial();
});

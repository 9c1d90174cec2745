// Puts pictures on a canvas. The style sheet stretches the canvas to the true shape.

import { download, mostCanvasSide } from './page.js';

/** Each fills opaque white pixels from one layout of samples. */
const painters = {
  grey({ samples }, pixels) {
    for (let i = 0; i < samples.length; i++) {
      pixels[4 * i] = samples[i];
      pixels[4 * i + 1] = samples[i];
      pixels[4 * i + 2] = samples[i];
    }
  },

  rgb({ samples }, pixels) {
    for (let i = 0; 3 * i < samples.length; i++) {
      pixels[4 * i] = samples[3 * i];
      pixels[4 * i + 1] = samples[3 * i + 1];
      pixels[4 * i + 2] = samples[3 * i + 2];
    }
  },

  bits({ samples, width, height }, pixels) {
    const stride = (width + 7) >> 3;
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        if (samples[y * stride + (x >> 3)] & (0x80 >> (x & 7))) {
          const at = 4 * (y * width + x);
          pixels[at] = 0;
          pixels[at + 1] = 0;
          pixels[at + 2] = 0;
        }
      }
    }
  },

  /** Rec. 601 in 4:2:0. */
  video({ samples, width, height }, pixels) {
    const stride = (width + 1) >> 1;
    const blues = width * height;
    const reds = blues + stride * ((height + 1) >> 1);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const at = y * width + x;
        const chromaAt = (y >> 1) * stride + (x >> 1);
        const luma = 1.16438 * (samples[at] - 16);
        const blue = samples[blues + chromaAt] - 128;
        const red = samples[reds + chromaAt] - 128;
        pixels[4 * at] = luma + 1.59603 * red;
        pixels[4 * at + 1] = luma - 0.39176 * blue - 0.81297 * red;
        pixels[4 * at + 2] = luma + 2.01723 * blue;
      }
    }
  },
};

function resize(canvas, width, height) {
  if (canvas.width !== width) canvas.width = width;
  if (canvas.height !== height) canvas.height = height;
  return canvas;
}

/** Sample for sample. */
export function paint(canvas, picture) {
  const image = new ImageData(picture.width, picture.height);
  painters[picture.layout](picture, image.data.fill(255));
  resize(canvas, picture.width, picture.height).getContext('2d').putImageData(image, 0, 0);
  canvas.parentElement?.style.setProperty('--aspect', picture.aspect);
}

/**
 * Draws one canvas on another at a size. A browser's own scaling looks at only a few samples for each pixel, and so
 * drops thin strokes. That is harmless down to a half, so this goes by halves.
 */
export function drawScaled(source, target, width, height) {
  let from = source;
  while (from.width > 2 * width || from.height > 2 * height) {
    const half = document.createElement('canvas');
    half.width = from.width > 2 * width ? Math.ceil(from.width / 2) : from.width;
    half.height = from.height > 2 * height ? Math.ceil(from.height / 2) : from.height;
    half.getContext('2d').drawImage(from, 0, 0, half.width, half.height);
    from = half;
  }

  const context = resize(target, width, height).getContext('2d');
  context.imageSmoothingQuality = 'high';
  context.drawImage(from, 0, 0, width, height);
}

/** Saves with square pixels, and with no side shorter than it was coded. */
export function savePng(canvas, aspect, name) {
  const height = Math.max(canvas.height, canvas.width / aspect);
  const fit = Math.min(1, mostCanvasSide / height, mostCanvasSide / (height * aspect));
  const whole = side => Math.max(1, Math.ceil(side * fit - 0.5));
  const square = document.createElement('canvas');
  drawScaled(canvas, square, whole(height * aspect), whole(height));
  square.toBlob(blob => download(blob, `${name}.png`));
}

import type { Picture } from '../../engine/export/svg';

/** What every current browser allows a canvas. */
const LONGEST_SIDE = 16_384;
const MOST_PIXELS = 2 ** 26;
const LEAST_READABLE_SCALE = 0.6;

/** Twice the size, where that fits. Undefined if the picture is too large to stay readable. */
export async function pngOf({ svg, width, height }: Picture): Promise<Blob | undefined> {
  const scale = Math.min(2, LONGEST_SIDE / Math.max(width, height), Math.sqrt(MOST_PIXELS / (width * height)));
  if (scale < LEAST_READABLE_SCALE) return undefined;
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  await image.decode();
  const size = { width: Math.floor(width * scale), height: Math.floor(height * scale) };
  const canvas = Object.assign(document.createElement('canvas'), size);
  canvas.getContext('2d')?.drawImage(image, 0, 0, size.width, size.height);
  return new Promise((resolve) => canvas.toBlob((blob) => resolve(blob ?? undefined)));
}
